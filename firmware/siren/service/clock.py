"""Uptime, and the time of day where a DS3231 or a technician has given it."""

import time

from micropython import const

from siren.control.dates import moment_of, utc_s_of
from siren.control.timekeeper import Timekeeper
from siren.heap import start_up_only

TYPE_CHECKING = False
if TYPE_CHECKING:
    from siren.drivers.board import Board

_LOST_READINGS = const(3)  # So many bad ones in a row are no mere noise on the bus.


class Clock:
    @start_up_only
    def __init__(self, board: Board) -> None:
        self._board = board
        self._counted_at = time.ticks_ms()
        self._uptime_s = 0
        self._keeper = Timekeeper()
        self._failures = 0
        self.stumbles = 0  # How often the chip has dropped out or garbled.
        self.lost = False  # It does not answer, and no technician has made up for that.
        try:
            self._keeper.start(self._read_offset_s(), self._read_offset_s())
        except (OSError, ValueError):
            pass

    def uptime_s(self) -> int:
        """Must be called at least every six days, which the storage task sees to."""
        elapsed_s = time.ticks_diff(time.ticks_ms(), self._counted_at) // 1000
        self._counted_at = time.ticks_add(self._counted_at, elapsed_s * 1000)
        self._uptime_s += elapsed_s
        return self._uptime_s

    def utc_s(self) -> int | None:
        """Seconds since 1970, or None while the clock is unset."""
        offset_s = self._keeper.offset_s
        return None if offset_s is None else offset_s + self.uptime_s()

    def is_valid(self) -> bool | None:
        return self._keeper.valid

    def is_certain(self) -> bool:
        return self._keeper.certain

    def refresh(self) -> None:
        """Follows the battery-backed clock. Without one, the tick counter keeps the time."""
        keeper = self._keeper
        try:
            keeper.follow(self._read_offset_s(), self.uptime_s())
            self._failures = 0
        except (OSError, ValueError) as error:
            self.stumbles += not self._failures
            self._failures = min(self._failures + 1, _LOST_READINGS + 1)
            is_unset = isinstance(error, ValueError) and self._failures >= _LOST_READINGS
            utc_s = self.utc_s()
            # One wrong address bit sends a converter's set-up into the chip's hour and minute.
            if is_unset and self._failures == _LOST_READINGS and utc_s and keeper.valid:
                self._write(utc_s)
                is_unset = False
            if is_unset:
                keeper.follow(None, self.uptime_s())
            else:
                keeper.miss(self.uptime_s())
        self.lost = self._failures > _LOST_READINGS and not keeper.by_hand

    def set(self, utc_s: int) -> bool:
        """Returns whether a battery-backed clock took the time too."""
        taken = self._write(utc_s)
        self._keeper.set(utc_s - self.uptime_s(), taken)
        return taken

    def _read_offset_s(self) -> int | None:
        uptime_s = self.uptime_s()
        moment = self._board.read_clock()
        return utc_s_of(moment) - uptime_s if moment else None

    def _write(self, utc_s: int) -> bool:
        try:
            self._board.write_clock(moment_of(utc_s))
        except OSError:
            return False
        return True
