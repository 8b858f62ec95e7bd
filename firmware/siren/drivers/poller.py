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
_BOUNCE_MS = const(10)
_MAINS_PERIOD_MS = const(20)
_WATCH_MAX_MS = const(30)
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
            edges = self._read() ^ self.contacts
            for _ in range(_BOUNCE_MS):
                if not edges:
                    break
                time.sleep_ms(1)
                edges &= self._read() ^ self.contacts
            looks[end] = self.counter_ms = now_ms
            looks[end + 1] = self.contacts ^ edges
            self._end = end + 2

    def replay(self, take: Callable[[int, int], int]) -> None:
        """`take` answers which contacts count as closed.

        An edge is followed each millisecond until it is decided, since two samples further apart
        could both fall in the blips of hum. So is a closure with gaps, for a fair measure of them.
        """
        end, self._end = self._end, 0
        for index in range(0, end, 2):
            self.contacts = take(self._looks[index], self._looks[index + 1])
        gaps = 0
        for watched_ms in range(_WATCH_MAX_MS):
            self.counter_ms, sample = ticks_ms(), self._read()
            closed = self.contacts = take(self.counter_ms, sample)
            gaps |= closed & ~sample
            if sample == closed and (watched_ms >= _MAINS_PERIOD_MS or not gaps & closed):
                return
            time.sleep_ms(1)
        take(self.counter_ms, self.contacts)  # No edge stays in doubt while nothing is seen.
