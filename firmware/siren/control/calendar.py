"""The test calendar of the arrêté's article 4, in French legal time (FR-3)."""

from micropython import const

from siren.control.dates import DAY_S, date_of, date_text, day_of
from siren.heap import start_up_only

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from siren.control.profiles import Profile
    from siren.control.readings import Inside
    from siren.saved import Saved

_HOUR_S = const(3600)
_LATE_MAX_S = const(59)  # Leaves a second for the calendar task to come round.
_WAIT_MAX_S = const(5)  # For a pulse or a probe to end, so that the day can be stored first.
_WEDNESDAY = const(2)
_SUNDAY = const(6)
_SEARCH_MONTHS = const(600)  # More than any list of dates to skip can cover.


def _first(weekday: int, from_day: int) -> int:
    return from_day + (weekday - from_day - 3) % 7  # Day 0 was a Thursday.


def french_offset_s(utc_s: int) -> int:
    """Summer time runs from the last Sunday of March to that of October, both at 01:00 UTC."""
    year = date_of(utc_s // DAY_S)[0]
    begins_s = _first(_SUNDAY, day_of(year, 3, 25)) * DAY_S + _HOUR_S
    ends_s = _first(_SUNDAY, day_of(year, 10, 25)) * DAY_S + _HOUR_S
    return 2 * _HOUR_S if begins_s <= utc_s < ends_s else _HOUR_S


def next_test(
    profile: Profile, settings: dict[str, Any], utc_s: int, last_day: int | None
) -> tuple[int, int] | None:
    """The local day and the UTC second of the first test that is not yet too late to sound."""
    if not (settings["auto_test"] and profile.test_months):
        return None
    hour, minute = (settings["auto_test_time"] or profile.test_time).split(":")

    def test_on(day: int) -> tuple[int, int] | None:
        local_s = day * DAY_S + int(hour) * _HOUR_S + int(minute) * 60
        test_s = local_s - french_offset_s(local_s - _HOUR_S)
        wanted = day != last_day and date_text(day) not in settings["auto_test_skip"]
        return (day, test_s) if wanted and utc_s <= test_s + _LATE_MAX_S else None

    tests = [test_on(day_of(*map(int, date.split("-")))) for date in settings["auto_test_extra"]]
    year, first_month, _ = date_of(utc_s // DAY_S)
    for month in range(first_month, first_month + _SEARCH_MONTHS):
        if (month - 1) % 12 + 1 in profile.test_months:
            if test := test_on(_first(_WEDNESDAY, day_of(year, month, 1))):
                return min([test] + [extra for extra in tests if extra])
    return None


class Calendar:
    @start_up_only
    def __init__(self, profile: Profile, settings: dict[str, Any], inside: Inside) -> None:
        self._inside = inside
        self._profile = profile
        self._settings = settings
        self._last_day: int | None = None
        self._alarm_s: int | None = None  # The uptime at which an audible alarm last ended.
        self._planned: tuple[int, int] | None = None
        self._planned_minute = 0

    def next_test(self, utc_s: int | None) -> tuple[int, int] | None:
        if utc_s is None:
            return None
        return next_test(self._profile, self._settings, utc_s, self._last_day)

    def take_test(self, in_alarm: bool, may_store: bool, store_now: Callable[[], None]) -> bool:
        """Whether to order the test now. Its day is stored first, or a restart could repeat it."""
        clock = self._inside.clock
        utc_s = clock.utc_s()
        if utc_s is None or not (in_alarm or clock.is_certain()):  # A drop needs no certainty.
            return False
        # Tests fall on whole minutes. The search is too slow to repeat every second of an alarm.
        if self._planned_minute != utc_s // 60:
            if self._last_day and self._last_day > (utc_s + french_offset_s(utc_s)) // DAY_S:
                self._last_day = None  # The clock has been put back.
            self._planned_minute, self._planned = utc_s // 60, self.next_test(utc_s)
        test = self._planned
        late_s = utc_s - test[1] if test else -1
        # A test never waits for an audible alarm, which must drop it.
        if not test or late_s < 0 or late_s < _WAIT_MAX_S and not (may_store or in_alarm):
            return False
        self._last_day, self._planned = test[0], None
        store_now()
        due_s = clock.uptime_s() - late_s
        displaced = self._alarm_s is not None and due_s <= self._alarm_s
        # The run before this one may have sounded it, and had no way to store that.
        unsure = due_s <= 0 and self._inside.store.writes_work is False
        return in_alarm or not (displaced or unsure)

    def end_alarm(self) -> None:
        self._alarm_s = self._inside.clock.uptime_s()

    def save(self, saved: Saved) -> None:
        saved.last_test_day = self._last_day

    @start_up_only
    def restore(self, saved: Saved) -> None:
        self._last_day = saved.last_test_day
        if saved.noted or saved.alarm not in (None, "silent"):
            self._alarm_s = 0
            # A test that the alarm displaced is dropped at once, in case this run is short too.
            utc_s = self._inside.clock.utc_s()
            if utc_s and (test := self.next_test(utc_s)) and test[1] <= utc_s:
                self._last_day = test[0]
