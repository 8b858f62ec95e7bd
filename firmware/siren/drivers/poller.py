"""Polls the order contacts, on a chip that cannot time them in hardware."""

import time

from micropython import const

from siren.drivers.gpio import closed_at_start
from siren.heap import start_up_only

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_LOOKS_MAX = const(8)
_LOOKS_APART_MS = const(5)
_WATCH_MS = const(11)  # A level is real once it has lasted 10 ms (IN-3).
_TICKS_MASK = const(0x3FFFFFFF)

ticks_ms: Callable[[], int] = time.ticks_ms  # type: ignore[assignment]


class Poller:
    """Stands in for sampler_rp2.Sampler, as one that is never `working`."""

    working = False

    @start_up_only
    def __init__(self, read: Callable[[], int]) -> None:
        self._read = read
        self._looks = [0] * (2 * _LOOKS_MAX)  # The time and the contacts of each.
        self._end = 0
        self.counter_ms, self.contacts = ticks_ms(), closed_at_start(read)

    def look(self) -> None:
        """Keeps a sample for the next replay, so that two stalls in a row do not become one."""
        now_ms, looks, end = ticks_ms(), self._looks, self._end
        if end < len(looks) and (now_ms - self.counter_ms) & _TICKS_MASK >= _LOOKS_APART_MS:
            looks[end] = self.counter_ms = now_ms
            looks[end + 1] = self._watch(None)
            self._end = end + 2

    def replay(self, take: Callable[[int, int], int]) -> None:
        """`take` answers which contacts count as closed."""
        end, self._end = self._end, 0
        for index in range(0, end, 2):
            self.contacts = take(self._looks[index], self._looks[index + 1])
        self._watch(take)

    def _watch(self, take: Callable[[int, int], int] | None) -> int:
        """Samples each millisecond while an edge is in doubt, and gives the last sample.

        Two samples further apart could both fall in the blips of hum, and make an edge of them.
        """
        closed = first = self._read()
        moved = 0
        for _ in range(_WATCH_MS):
            if take:
                self.counter_ms = ticks_ms()
                self.contacts = take(self.counter_ms, closed)
            if not (first ^ self.contacts) & ~moved:
                break
            time.sleep_ms(1)
            moved |= self._read() ^ first
            closed = first & ~moved | self.contacts & moved
        return closed
