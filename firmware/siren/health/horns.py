"""Judges each amplifier channel, or the contactor, driven and at rest (SpT-21 §6.2.3, HE-5)."""

from micropython import const

from siren.audio.signals import DRIVE_FAINT, DRIVE_FULL, DRIVE_NONE
from siren.control.readings import Readings
from siren.health.findings import CONTACTOR_STICKS, HORN_AT_FULL, HORN_AT_PROBE, Findings
from siren.health.verdicts import ABSENT, BAD, GOOD, UNKNOWN, UNPROVEN
from siren.heap import start_up_only

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from siren.saved import Saved

HORN_NAMES = ("horn-1", "horn-2")

_FAIL_AFTER_MS = const(300)  # Several readings, so that one bad conversion condemns nothing.
_DROPPED_MAX_MS = const(1000)  # Of briefer drop-outs. Good time takes off a quarter of its length.
_STEP_MAX_MS = const(100)  # A stall between two readings is no evidence.
_WAKE_MS = const(2000)  # For an amplifier to leave standby.


class Channel:
    """An amplifier channel with its horn. A contactor is the only channel of its siren."""

    @start_up_only
    def __init__(
        self, index: int, settings: dict[str, Any], readings: Readings, findings: Findings
    ) -> None:
        self.index = index
        self._settings = settings
        self._readings = readings
        self._findings = findings
        self._contactor = settings["output"] == "contactor"
        self._bits = (HORN_AT_FULL | HORN_AT_PROBE) << index
        self.idle_ma: int | None = None
        self.measured_ma: int | None = None  # At the last judgement under drive.
        self.runs_away = False  # It draws current, or its feedback is closed, with no signal.
        self._rest_ma: int | None = None
        self._ran_away: bool | None = None
        self.begin_alarm()

    def begin_alarm(self) -> None:
        self.result = "not-measured"
        self.sounding = False  # Its last judgement at full power was good.
        self._was_good = self._had_gap = False
        self._failing_ms = self._dropped_ms = self._unread_ms = 0

    def is_fitted(self) -> bool:
        return self.index < (1 if self._contactor else self._settings["horn_channels"])

    def rest(self, in_pause: bool) -> None:
        """Takes a new reading made with no signal. Two in a row must agree."""
        wrong = self._readings.feedback
        if not self._contactor:
            current_ma, earlier_ma = self._readings.horn_ma[self.index], self._rest_ma
            self._rest_ma = current_ma
            if current_ma is None or earlier_ma is None:
                return
            self.idle_ma = min(current_ma, earlier_ma)
            wrong = current_ma > self._settings["horn_idle_max_ma"]
        if wrong is not None and wrong == self._ran_away:
            self.runs_away = wrong
            if wrong and in_pause and self._contactor:
                self.result, self.sounding = "failed", False
                self._findings.note(CONTACTOR_STICKS)
        self._ran_away = wrong

    def drive(self, level: int, is_new: bool, is_awake: bool, elapsed_ms: int) -> None:
        """Takes a scan made while the channel was steadily driven at `level`."""
        self._rest_ma = self._ran_away = None
        self._unread_ms = min(self._unread_ms + elapsed_ms, _STEP_MAX_MS)
        good = self._draws_enough(level)
        if not is_new and good is not None:
            return
        step_ms, self._unread_ms = self._unread_ms, 0
        self._failing_ms = 0 if good else min(self._failing_ms + step_ms, _FAIL_AFTER_MS)
        may_fail = is_awake or self._contactor or self.result == "passed"
        if may_fail and good is not None and self.result != "failed":
            self._dropped_ms = max(self._dropped_ms + (-(step_ms // 4) if good else step_ms), 0)
            if self._dropped_ms >= _DROPPED_MAX_MS:
                self._fail(level)
        if good and self._was_good:
            self._conclude("failed" if self.result == "failed" else "passed")
            self.sounding = level == DRIVE_FULL
        elif self._failing_ms == _FAIL_AFTER_MS:
            self.sounding = False
            if good is None:  # A dead converter says nothing about the horn.
                self._had_gap = True
            elif may_fail:
                self._fail(level)
        self._was_good = bool(good)

    def end_alarm(self, level: int, whole: bool) -> bool:
        """Returns whether it passed, with no gap in its measurement."""
        if self.result != "passed" or level == DRIVE_FAINT:  # The 1 % test is too faint to vouch.
            return False
        sticks = CONTACTOR_STICKS * self._contactor
        thorough = whole and not self._had_gap
        self._findings.vouch(self._bits | sticks, (self._finding(level) | sticks) * thorough)
        return not self._had_gap

    def judge(self, _: int) -> int | None:
        if not self.is_fitted():
            return ABSENT
        if self.runs_away and not self._contactor:
            return BAD
        verdict = self._findings.judge(self._bits)
        return UNPROVEN if verdict is GOOD and self._draws_enough(DRIVE_FULL) is None else verdict

    def _fail(self, level: int) -> None:
        self._conclude("failed")
        self._findings.note(self._finding(level))

    def _conclude(self, result: str) -> None:
        self.result, self.measured_ma = result, self._readings.horn_ma[self.index]

    def _finding(self, level: int) -> int:
        if self._contactor and self.runs_away:
            return CONTACTOR_STICKS
        return (HORN_AT_FULL if level == DRIVE_FULL else HORN_AT_PROBE) << self.index

    def _draws_enough(self, level: int) -> bool | None:
        readings, settings = self._readings, self._settings
        if self._contactor:
            return readings.feedback and not self.runs_away
        current_ma, idle_ma = readings.horn_ma[self.index], self.idle_ma
        # After a reset in an alarm the idle draw is unknown, and only full power stands out.
        if current_ma is None or idle_ma is None and level != DRIVE_FULL:
            return None
        if self.runs_away or current_ma >= readings.horn_off_scale_ma[self.index]:
            return False
        if level != DRIVE_FAINT:
            key = "horn_full_min_ma" if level == DRIVE_FULL else "horn_probe_min_ma"
            if current_ma < settings[key]:
                return False
        return bool(current_ma - (idle_ma or 0) >= settings["horn_rise_min_ma"])


class Horns:
    @start_up_only
    def __init__(self, settings: dict[str, Any], readings: Readings, findings: Findings) -> None:
        self._readings = readings
        self._findings = findings
        self._contactor = settings["output"] == "contactor"
        self.channels = [Channel(index, settings, readings, findings) for index in range(2)]
        self._level = DRIVE_NONE  # At which this alarm has driven them.
        self._waking_ms = 0

    def sound(self) -> bool:
        return self.channels[0].sounding or self.channels[1].sounding

    def observe(self, level: int, resting: bool, in_alarm: bool, elapsed_ms: int) -> None:
        if self._level:
            self._waking_ms = min(self._waking_ms + elapsed_ms, _WAKE_MS)
        self._level = level or self._level
        fresh = 1 if self._contactor else self._readings.fresh
        for channel in self.channels:
            is_new = bool(fresh >> channel.index & 1)
            if level and channel.is_fitted():
                channel.drive(level, is_new, self._waking_ms == _WAKE_MS, elapsed_ms)
            elif resting and is_new:
                channel.rest(in_alarm)

    def end_alarm(self, whole: bool) -> bool:
        """Returns whether every channel passed. The results stay until `begin_alarm`."""
        passed = True
        for channel in self.channels:
            if channel.is_fitted():
                passed = channel.end_alarm(self._level, whole) and passed
        return passed

    def begin_alarm(self) -> None:
        self._level, self._waking_ms = DRIVE_NONE, 0
        for channel in self.channels:
            channel.begin_alarm()

    def judge_contactor(self, _: int) -> int | None:
        if not self._contactor:
            return ABSENT
        if self.channels[0].runs_away or self._findings.found & CONTACTOR_STICKS:
            return BAD
        return UNKNOWN if self._readings.feedback is None else GOOD

    def save(self, saved: Saved) -> None:
        first, second = self.channels
        saved.runaway = first.runs_away | second.runs_away << 1
        saved.sounding = first.sounding | second.sounding << 1

    @start_up_only
    def restore(self, saved: Saved, in_pause: bool) -> None:
        """In or near a pause nothing can be measured, so SQ7 returns on the last run's word."""
        for channel in self.channels:
            channel.runs_away = bool(saved.runaway >> channel.index & 1)
            channel.sounding = in_pause and bool(saved.sounding >> channel.index & 1)
