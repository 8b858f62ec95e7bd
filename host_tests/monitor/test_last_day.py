"""A test day at a glance, and the failures that leave a siren with no fault."""

import csv
import io

import pytest

from sirenctl.fleet import export, last_day, table
from support.desk import DAY_S
from support.fleets import Site


def shown(desk):
    return {name: (row["state"], row["last_day"]) for name, row in desk.sirens().items()}


def later(desk, seconds, *sites):
    desk.now += seconds
    desk.take(site.status() for site in sites)


def test_one_that_sounded_one_with_no_order_and_one_with_a_void_pulse_differ_at_a_glance(desk):
    sites = [desk.site(name) for name in ("sounded", "idle", "void")]
    fleet = desk.archive.fleet

    def lines():
        rows = table.lines(fleet.worst_first(desk.now), desk.now)
        return [" ".join(row.plain.split()) for row in rows]

    assert "24 h" not in lines()[0] + desk.views.fleet({})
    desk.take(sites[2].void_pulse())
    desk.alarm(sites[0], "passed", "passed")
    assert [line.partition(" service")[0] for line in lines()[1:]] == [
        "void void pulse void pulse",
        "idle ok no order",
        "sounded ok sounded",
    ]
    sirens = fleet.worst_first(desk.now)
    assert last_day.summary(sirens, desk.now) == "Last 24 h: 1 void pulse, 1 no order, 1 sounded"
    rows = csv.DictReader(io.StringIO(export.as_csv(sirens, [], desk.now)))
    assert [row["last_day"] for row in rows] == ["void-pulse", "not-ordered", "passed"]
    later(desk, DAY_S - 61, *sites)
    assert shown(desk)["void"] == ("void-pulse", "void-pulse")
    later(desk, 1, *sites)
    assert set(shown(desk).values()) == {("ok", "not-ordered")}


def test_a_siren_that_is_not_heard_is_not_said_to_have_had_no_order(desk):
    desk.site()
    desk.now += 180
    assert shown(desk) == {"a": ("stale", None)}


@pytest.mark.parametrize(("width_ms", "state"), [(199, "ok"), (200, "void-pulse")])
def test_noise_is_no_void_pulse_even_after_restarts(desk, is_released, width_ms, state):
    site = desk.site(is_released=is_released)
    desk.take(site.void_pulse(width_ms))
    desk.restart()
    for _ in range(2):
        assert shown(desk)["a"][0] == state
        desk.now += 10
        desk.take(site.restart())
    assert shown(desk)["a"][0] == state


def test_noise_hides_neither_an_alarm_nor_a_void_pulse(desk, is_released):
    sounded, void = (desk.site(name, is_released=is_released) for name in ("sounded", "void"))
    desk.take(void.void_pulse())
    desk.alarm(sounded, "passed", "passed")
    desk.take(sounded.void_pulse(40) + void.void_pulse(40))
    assert shown(desk) == {"sounded": ("ok", "passed"), "void": ("void-pulse", "void-pulse")}
    assert desk.report()["void"]["time"] == "2027-02-03T12:00:00Z"


def test_a_void_pulse_that_nothing_dates_lapses_a_day_after_the_start(desk):
    site = Site("a", lambda: desk.now, clock_lead_s=None)
    site.void_pulse()
    desk.now += 10
    desk.take(site.restart())
    later(desk, DAY_S - 1, site)
    assert shown(desk)["a"][0] == "void-pulse"
    later(desk, 1, site)
    assert shown(desk)["a"][0] == "ok"


@pytest.mark.parametrize("name", ["ch-general", "silent"])
def test_a_failure_stands_until_a_test_passes_though_the_fault_is_gone(desk, is_released, name):
    site = desk.site(is_released=is_released)
    desk.alarm(site, "passed", "failed", name=name)
    site.pending = []
    later(desk, 60, site)
    assert shown(desk)["a"][0] == "needs-test"
    assert "no test has passed since it failed" in desk.views.fleet({})
    assert b'siren_state{site_id="a",state="needs-test"} 1' in desk.views.metrics_text({})
    desk.alarm(site, "passed", "passed", name="silent")
    assert shown(desk)["a"][0] == "ok"


def test_horns_that_a_power_cut_left_unproven_need_a_test(desk):
    site = desk.site()
    desk.take(site.start())
    desk.now += 10
    site.changes = {"health": {"horn-1": {"state": "unproven"}}}
    desk.take(site.restart())
    assert shown(desk) == {"a": ("needs-test", "cut-short")}
