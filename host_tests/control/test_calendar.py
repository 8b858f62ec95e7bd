"""FR-3 and HE-4: when the automatic test sounds, and how far the clock is believed."""

from datetime import datetime

import pytest

NOON_S = int(datetime.fromisoformat("2027-03-03T11:00:00Z").timestamp())
DAY = NOON_S // 86_400


@pytest.fixture
def site(boot):
    site = boot(profile="fr-national", auto_test=True)
    site["clock.offset_s"] = NOON_S - 100
    return site


def outcomes(site):
    return [event[2] for event in site.take_events("order") if event[3] == "calendar"]


def test_fr3_the_day_is_stored_before_the_test_sounds_and_it_sounds_once(site):
    assert (site.keep_dates(99), site["sound"]) == ([], None)
    assert (site.keep_dates(1), site["sound"]) == ([DAY], "fr-test")
    site.press("stop")
    for restart in ("review", "reset", "power_cycle"):
        getattr(site, restart)()
        site.keep_dates(1)
    assert outcomes(site) == ["started"]


@pytest.mark.parametrize(("place", "value"), [("clock.certain", False), ("clock.offset_s", None)])
def test_fr3_no_test_on_a_clock_that_is_unset_or_in_doubt(site, place, value):
    site[place] = value
    site.keep_dates(100)
    assert outcomes(site) == []
    assert site["controller.calendar.next_test(None)"] is None


def test_fr3_a_test_waits_5_s_at_most_for_a_moment_to_store_its_day(site):
    site.close("S5")
    site.keep_dates(104)
    assert outcomes(site) == []
    site.keep_dates(1)
    assert outcomes(site) == ["started"]


@pytest.mark.parametrize(("back_s", "sounds"), [(-1, True), (0, False)])
def test_fr3_a_displaced_test_stays_dropped_through_two_short_runs(site, back_s, sounds):
    site.pulse("S1")
    site["clock.offset_s"] = NOON_S + back_s
    for _ in range(2):
        site.power_cycle()
    site.keep_dates(6)
    assert outcomes(site) == ["started"] * sounds


def test_fr3_a_displaced_test_stays_dropped_if_the_alerts_end_was_not_yet_stored(site):
    site.pulse("S1")
    site["player.busy"] = True
    site.keep_dates(100)
    site.pulse("S3")
    site["clock.offset_s"], site["clock.up_s"] = NOON_S + 10, 0
    site["player.busy"] = False
    site.reset()
    site.keep_dates(6)
    assert outcomes(site) == ["ignored-busy"]


@pytest.mark.parametrize(("stopped_s", "sounds"), [(99, True), (100, False)])
def test_fr3_an_alert_displaces_the_test_while_the_time_is_unknown(site, stopped_s, sounds):
    site["clock.offset_s"] = None
    site.pulse("S1")
    site.keep_dates(stopped_s)
    site.pulse("S3")
    site["clock.offset_s"] = NOON_S - 100
    site.keep_dates(3)
    assert outcomes(site) == ["started"] * sounds


def test_fr3_a_test_displaced_while_the_clock_is_in_doubt_stays_dropped_over_a_reset(site):
    site["clock.certain"] = False
    site.pulse("S1")
    site.keep_dates(100)
    site.pulse("S3")
    site.reset()
    site["clock.certain"] = True
    site.keep_dates(6)
    assert outcomes(site) == ["ignored-busy"]


def test_fr3_an_alert_that_ended_with_the_last_run_displaces_no_later_test(site):
    site.pulse("S1")
    site["clock.offset_s"] = NOON_S - 1
    site.power_cycle()
    site.keep_dates(6)
    assert outcomes(site) == ["started"]


def test_fr2_a_silent_alarm_displaces_no_test_over_a_reset(site):
    site.pulse("S6")
    site["clock.offset_s"] = NOON_S
    site.reset()
    site.keep_dates(6)
    assert outcomes(site) == ["started"]


def test_fr3_the_calendar_is_searched_once_a_minute(site, device):
    device.run(
        "calendar = site.controller.calendar; searches = []; calendar.next_test = searches.append"
    )
    for _ in range(100):
        site.keep_dates(1)
    assert device.value("searches") == [NOON_S - 99, NOON_S - 60, NOON_S]


@pytest.mark.parametrize("restart", ["reset", "power_cycle"])
def test_fr3_a_test_that_an_alert_displaced_stays_dropped(site, restart):
    site.pulse("S1")
    site.keep_dates(100)
    assert outcomes(site) == ["ignored-busy"]
    site["clock.offset_s"], site["clock.up_s"] = None, 0  # Even if start-up cannot read the time.
    getattr(site, restart)()
    site["clock.offset_s"] = NOON_S
    site.order("stop", "panel")
    site.keep_dates(10)
    assert outcomes(site) == []


@pytest.mark.parametrize(
    ("writes_work", "began_s", "sounds"),
    [(True, 10, True), (None, 10, True), (False, 0, False), (False, -1, True)],
)
def test_fr3_with_a_failing_flash_only_a_run_that_began_before_it_sounds_it(
    site, writes_work, began_s, sounds
):
    site["store.writes_work"], site["clock.offset_s"] = writes_work, NOON_S + began_s
    site.keep_dates(6)
    assert outcomes(site) == ["started"] * sounds


@pytest.mark.parametrize(("back_to", "again"), [("03-02T22:59", True), ("03-02T23:00", False)])
def test_fr3_putting_the_clock_back_forgets_a_test_day_that_lies_ahead(site, back_to, again):
    site.keep_dates(100)
    site.press("stop")
    site["clock.up_s"] = 200
    for utc_s in (int(datetime.fromisoformat(f"2027-{back_to}:00Z").timestamp()), NOON_S):
        site["clock.offset_s"] = utc_s - 200
        site.keep_dates()
    assert outcomes(site) == ["started"] * (1 + again)


def keeper_after(device, readings, start=(100, 100), then=""):
    """The clock's state after a reading a second: its offset, whether it is certain, and valid."""
    device.run("from siren.control.timekeeper import Timekeeper; keeper = Timekeeper()")
    device.run(f"keeper.start(*{start!r})\n{then}")
    device.run(
        f"for second, found in enumerate({readings!r}):\n"
        " keeper.miss(second) if found == 'none' else keeper.follow(found, second)"
    )
    return device.value("[keeper.offset_s, keeper.certain, keeper.valid]")


STEADY = [100] * 10


@pytest.mark.parametrize(
    ("readings", "state"),
    [
        ([], [100, False, None]),
        ([100] * 5, [100, False, None]),
        ([100] * 6, [100, True, True]),
        (STEADY + [101], [101, True, True]),  # It keeps in step with the chip's own second.
        (STEADY + [102], [100, False, True]),
        (STEADY + [3700, 100], [100, True, True]),
        (STEADY + [3700] * 5, [100, False, True]),
        (STEADY + [3700] * 6, [3700, True, True]),
        (STEADY + [None] * 5, [100, False, True]),
        (STEADY + [None] * 6, [None, True, False]),
        (STEADY + list(range(90, 76, -1)), [100, False, True]),  # A chip that stands still.
        (STEADY + list(range(90, 75, -1)), [100, False, False]),
        (list(range(100, 85, -1)), [100, False, None]),
        (list(range(100, 84, -1)), [100, False, False]),
        (STEADY + ["none"] * 20, [100, True, True]),  # The counter keeps a time that was good.
        (STEADY + [3700] * 4 + ["none"] + [3700] * 4, [100, False, True]),
        ([100] + ["none"] * 14, [100, False, None]),
        (list(range(100, 84, -1)) + ["none"] * 20, [100, False, False]),
    ],
)
def test_fr3_he4_a_clock_that_jumps_is_believed_only_after_5_s(device, readings, state):
    assert keeper_after(device, readings) == state


@pytest.mark.parametrize("start", [(100, 3700), (100, None), (None, 100)])
def test_he4_two_first_readings_must_agree(device, start):
    assert keeper_after(device, [], start) == [None, False, None]


@pytest.mark.parametrize(
    ("taken", "readings", "offset_s"), [(True, [501], 501), (False, [None] * 20, 500)]
)
def test_fr3_a_technicians_time_is_believed_at_once(device, taken, readings, offset_s):
    found = keeper_after(device, readings, then=f"keeper.set(500, {taken})")
    assert found == [offset_s, True, True]


@pytest.mark.parametrize(
    "text", ["2001-01-01T00:00:00Z", "2028-02-29T23:59:59Z", "2099-12-31T23:00:00Z"]
)
def test_dates_go_both_ways(device, text):
    moment = datetime.fromisoformat(text)
    device.run("from siren.control.dates import *")
    assert device.value(f"utc_s_of({moment.timetuple()[:6]})") == moment.timestamp()
    assert device.value(f"utc_text({int(moment.timestamp())})") == text
