"""Turns the voltage of a line to the external post into orders and evidence."""

from micropython import const

from siren.control.button import BLIND_MAX_MS, HOLD_MS, STUCK_AFTER_MS, Button
from siren.control.readings import (
    FIRST_POST_INPUT,
    POST_IDLE_MAX_MV,
    POST_IDLE_MIN_MV,
    POST_PRESSED_MAX_MV,
    POST_PRESSED_MIN_MV,
    Readings,
)
from siren.health.table import FIRST_POST_SLOT
from siren.health.verdicts import BAD
from siren.health.wires import Wire
from siren.heap import start_up_only

_LINE_SETTLE_MS = const(300)  # One conversion may catch a line between its two levels.
_STALL_ABOVE_MS = const(150)  # After so long the converter drops its result.


class PostLine(Button):
    """One supervised line. It gives an order only by going straight from idle to pressed."""

    @start_up_only
    def __init__(self, index: int, name: str) -> None:
        super().__init__(name, Wire(FIRST_POST_SLOT + index, STUCK_AFTER_MS), HOLD_MS)
        self.index = index
        self.order = name[len("post-") :]
        self.in_use = False  # A press may be under way, and is worth quicker scans.
        self._broken = False
        self._astray = False  # Its last level was in neither window.
        self._lost_ms = 0

    def follow(self, readings: Readings, elapsed_ms: int) -> bool:
        """Returns whether there is anything to look at: False while the line is at rest."""
        level_mv = readings.post_mv[self.index]
        idle = level_mv is not None and POST_IDLE_MIN_MV <= level_mv <= POST_IDLE_MAX_MV
        if idle and self.is_at_rest():
            return False
        if readings.fresh >> FIRST_POST_INPUT + self.index & 1:
            self._hold_ms = HOLD_MS
        elif readings.parts_stumbled or elapsed_ms > _STALL_ABOVE_MS:
            # The level may be an old one: no press counts until the next (HE-4).
            self._hold_ms = STUCK_AFTER_MS
        pressed = level_mv is not None and POST_PRESSED_MIN_MV <= level_mv <= POST_PRESSED_MAX_MV
        if level_mv is not None:
            astray = not (idle or pressed)
            if astray and not self._astray:
                self.wire.stumble()
            self._astray = astray
        self._lost_ms = 0 if idle or pressed else min(self._lost_ms + elapsed_ms, BLIND_MAX_MS)
        if self._astray and self._lost_ms >= _LINE_SETTLE_MS:
            self._broken = True
        self._broken = self._broken and not idle
        if self._broken or self._lost_ms == BLIND_MAX_MS:
            self.armed = False
        self.in_use = level_mv is not None and not (idle or self._broken or self.wire.stuck)
        self.observe(pressed if idle or pressed else None, elapsed_ms)
        return True

    def judge(self, elapsed_ms: int) -> int | None:
        verdict = self.wire.judge(elapsed_ms)
        return BAD if self._broken else verdict
