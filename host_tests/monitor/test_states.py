"""What `fleet` and the monitor say of one siren, on a clock that the test moves."""

import csv
import io
import json

import pytest

from sirenctl.fleet import export, table
from sirenctl.fleet.roster import Roster
from sirenctl.fleet.sirens import Fleet
from support.desk import NOON
from support.fleets import Site

CLOCKS = {"right": 0, "none": None, "ahead": 7200, "behind": -7200}


class Watch:
    def __init__(self, **options):
        self.now, self.fleet = NOON, Fleet(**options)

    def site(self, name="a", **how):
        return Site(name, lambda: self.now, **how)

    def take(self, messages, retained=False):
        for topic, text in messages:
            _, site_id, leaf = topic.split("/")
            if leaf != "event":
                self.fleet.take(site_id, leaf, text.encode(), retained, self.now)

    def shown(self, name="a"):
        listed = self.fleet.sirens[name].as_json(self.now)
        return listed["state"], listed["age_s"]

    def line(self, **options):
        *_, last = table.lines(self.fleet.worst_first(self.now), self.now, **options)
        return " ".join(last.plain.split())


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("heartbeat_s", [5, 60, 3600])
def test_a_siren_is_stale_after_three_heartbeats_whatever_its_clock(clock, heartbeat_s):
    watch = Watch()
    site = watch.site(clock_lead_s=CLOCKS[clock], heartbeat_s=heartbeat_s)
    watch.take(site.connect())
    watch.now += 3 * heartbeat_s - 1
    assert watch.shown() == ("ok", 3 * heartbeat_s - 1)
    watch.now += 1
    assert watch.shown() == ("stale", 3 * heartbeat_s)
    watch.take([site.status()])
    assert watch.shown() == ("ok", 0)


@pytest.mark.parametrize(
    ("clock", "at_first"),
    [
        ("right", ("ok", 30)),
        ("none", ("unknown", None)),
        ("ahead", ("unknown", None)),
        ("behind", ("stale", 7230)),
    ],
)
def test_a_retained_status_is_only_as_good_as_its_date(clock, at_first, is_released):
    watch = Watch()
    site = watch.site(clock_lead_s=CLOCKS[clock], is_released=is_released)
    kept = site.connect()
    watch.now += 30
    watch.take(kept, retained=True)
    assert watch.shown() == at_first
    watch.now += 180
    watch.take(kept, retained=True)
    assert watch.shown()[0] == "stale"
    watch.take([site.status()])
    assert watch.shown() == ("ok", 0)


def test_a_broker_that_comes_back_with_an_old_status_hides_no_fault():
    watch = Watch()
    site = watch.site(clock_lead_s=None)
    saved = site.connect()
    watch.now += 100
    site.changes = {"faults": ["mains"]}
    watch.take(site.connect())
    watch.now += 10
    watch.take(saved, retained=True)
    assert watch.shown() == ("faulty", 10)


def test_a_newer_retained_status_is_dated_by_the_uptime():
    watch = Watch()
    site = watch.site(clock_lead_s=7200)
    watch.take(site.connect())
    watch.now += 60
    kept = site.status()
    watch.now += 500
    watch.take([kept], retained=True)
    assert watch.shown() == ("stale", 500)


def test_released_firmware_is_given_the_assumed_heartbeat_and_no_records():
    watch = Watch(assumed_heartbeat_s=10)
    watch.take(watch.site(is_released=True).connect() + watch.site("b").connect())
    assert watch.line().endswith("0 s never never -")
    watch.now += 30
    assert (watch.shown()[0], watch.shown("b")[0]) == ("stale", "ok")
    del watch.fleet.sirens["b"]
    assert watch.line().endswith("30 s not reported not reported -")


def test_a_failing_horn_shows_at_once_and_a_short_mains_fault_as_pending(is_released):
    watch = Watch()
    site = watch.site(is_released=is_released)
    site.pending = ["mains"]
    watch.take(site.connect())
    assert watch.shown()[0] == "ok" and watch.line().endswith("mains pending")
    site.pending = ["horn-2"]
    watch.take(site.start())
    assert watch.shown()[0] == "faulty" and watch.line().endswith("horn-2 pending")
    assert watch.fleet.summary(watch.now).endswith("1 in alarm in all")


def test_health_alone_is_enough_to_make_a_siren_faulty():
    watch = Watch()
    site = watch.site()
    for state, shown in (("unproven", "ok"), ("pending", "faulty"), ("faulty", "faulty")):
        site.changes = {"health": {"horn-1": {"state": state}}}
        watch.take(site.connect())
        assert watch.shown()[0] == shown
        assert ("(horn-1 unproven)" in watch.line()) == (state == "unproven")


def test_the_table_tells_a_siren_that_sounded_from_one_with_a_void_pulse():
    watch = Watch()
    site = watch.site()
    watch.take(site.connect() + site.void_pulse())
    watch.now += 60
    assert watch.line().endswith("never never (last order general: too-short, 1 min ago)")
    watch.take(site.start())
    watch.now += 60
    watch.take(site.end("passed", "passed"))
    assert watch.line().endswith("0 s passed, 1 min ago never -")
    assert watch.line(width=56) == "a ok sounded 0 s passed, 1 min ago -"
    watch.take(site.start())
    watch.now += 180
    assert "unconfirmed, 3 min ago" in watch.line()


def test_a_siren_that_the_broker_lacks_is_missing_or_goes_stale_but_stays_listed():
    watch = Watch(roster=Roster({"a": {}, "never": {}}))
    watch.take(watch.site().connect() + watch.site("stranger").connect())
    assert [watch.shown(name)[0] for name in ("a", "never", "stranger")] == ["ok", "missing", "ok"]
    watch.fleet.note_held((), ())
    assert (watch.shown()[0], watch.shown("stranger")[0]) == ("missing", "unknown")
    watch.now += 180
    assert watch.shown("stranger") == ("stale", 180)
    watch.take(watch.site().connect())
    assert watch.shown()[0] == "ok"
    watch.take(
        (f"siren/{n}/{leaf}", "") for n in ("a", "stranger") for leaf in ("status", "online")
    )
    assert watch.shown() == ("missing", None) and "stranger" not in watch.fleet.sirens


@pytest.mark.parametrize("other", [{"boot": 9}, {"boot": 1}, {"uptime_s": 40}, {"uptime_s": 10**7}])
def test_two_sirens_that_share_a_name(other):
    watch = Watch()
    first, second = watch.site(), watch.site(**other)
    for site in (first, second, first):
        assert "duplicate" not in watch.fleet.summary(watch.now)
        watch.now += 2
        watch.take([("siren/a/online", "0"), *site.connect()])
    watch.take([("siren/a/online", "0")])
    assert watch.shown()[0] == "duplicate"
    for _ in range(10):
        watch.now += 60
        watch.take(first.connect())
    assert watch.shown()[0] == "ok"


@pytest.mark.parametrize("period_s", [4, 8, 25, 60])
def test_restarts_a_new_controller_and_late_statuses_make_no_twins(period_s):
    watch = Watch()
    site = watch.site()
    steps = [site.connect, site.restart, site.restart, site.connect]
    # Starts that write nothing share a boot count.
    steps += [lambda: watch.site(boot=5, uptime_s=2).connect()] * 4
    steps += [lambda: watch.site(boot=1, uptime_s=2).connect()]
    for step in steps:
        watch.now += period_s
        watch.take(step())
        assert watch.shown()[0] == "ok"
    site = watch.site(boot=2)
    for lateness_s in (0, 20, 0, 20, 0):
        watch.now += 60 - lateness_s
        late = site.status()
        watch.now += lateness_s
        watch.take([late])
        assert watch.shown()[0] == "ok"


def test_names_and_labels_stay_text_in_csv():
    labels = {"=heading": "=1+1", "state": 'a;=2+2,"b"', "place": "@Zürich"}
    watch = Watch(roster=Roster({"-a": labels}, list(labels)))
    site = watch.site("-a")
    watch.take(site.connect() + site.start() + site.end("passed", "failed"))
    text = export.as_csv(watch.fleet.worst_first(watch.now), list(labels), watch.now)
    [row] = csv.DictReader(io.StringIO(text))
    assert [row[key] for key in ("site_id", "'=heading", "roster state", "place")] == [
        "'-a",
        "'=1+1",
        'a;\'=2+2,"b"',
        "'@Zürich",
    ]
    assert [row[key] for key in ("state", "faults_pending", "last_alarm_result")] == [
        "faulty",
        "horn-2",
        "partial",
    ]
    assert row["last_alarm_time"] == "2027-02-03T12:00:00Z"
    [listed] = json.loads(export.as_json(watch.fleet.worst_first(watch.now), watch.now))
    assert listed["labels"] == labels
