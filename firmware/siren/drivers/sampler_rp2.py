"""Times the order contacts in hardware: PIO samples them each millisecond, and DMA keeps that.

Neither needs the processor or the flash, so no stall moves an edge. The ring holds samples, not
edges, so no bounce or hum can fill it.
"""

import time
from array import array

import uctypes
from micropython import const

from siren.drivers.gpio import closed_at_start
from siren.drivers.sampler_kernels import CYCLES_PER_SAMPLE, count_equal, gather
from siren.heap import start_up_only

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_RING_MS = const(4608)
_HISTORY_MS = const(4550)  # Longer than the watchdog allows a stall to be, and short of a lap.
_SLACK_MS = const(2)  # Between the samples' count and the counter, which share a crystal.
_CHATTER_MS = const(4)  # Edges that follow another are passed on once in this time, to bound load.
_PROBATION_MS = const(1000)  # A sampler that lost step must keep it this long to be believed.
_LONG_PROBATION_MS = const(86_400_000)  # For wrong samples, which at rest may well look right.
_DOUBTS_MAX = const(4)
_TICKS_MASK = const(0x3FFFFFFF)

# The horn has machine 0. The inputs and the radio use other blocks. The same on both chips:
# RP2040 datasheet §2.5.3.1 and §2.5.7, RP2350 §12.6.4.1 and §12.6.10.
_MACHINE = const(1)
_DREQ_PIO0_RX1 = const(5)
_WRITE_ADDRESS_TRIGGER = const(11)

ticks_ms: Callable[[], int] = time.ticks_ms  # type: ignore[assignment]


class Sampler:
    """`read` polls the same contacts. It checks the hardware, and stands in while that fails."""

    @start_up_only
    def __init__(self, gpios: list[int], read: Callable[[], int]) -> None:
        self._read = read
        self._index = self._doubts = self._probation_ms = 0
        self._chattering = False
        self._filler: Any = None
        try:
            self._start(gpios)
        except (OSError, ValueError, MemoryError):
            self._filler = None
        self.working = self._filler is not None
        self.good = None if self.working else False  # As evidence: None until it has kept step.
        self.counter_ms = ticks_ms()  # With `contacts`, where the next replay begins.
        self.contacts = closed_at_start(read)

    @start_up_only
    def _start(self, gpios: list[int]) -> None:
        """A second channel restarts the first, so the ring needs no alignment and never ends."""
        import rp2  # Here, so that start-up can let its assembler go.

        self._ring: Any = bytearray(_RING_MS)
        self._address = array("I", (uctypes.addressof(self._ring),))
        assemble = rp2.asm_pio(out_shiftdir=rp2.PIO.SHIFT_RIGHT, autopush=True, push_thresh=6)
        machine = rp2.StateMachine(_MACHINE, assemble(gather(gpios)), freq=1000 * CYCLES_PER_SAMPLE)
        filler: Any = rp2.DMA()
        rewinder: Any = rp2.DMA()
        self._filler, self._rewinder = filler, rewinder  # Collecting a channel would give it away.
        # On an RP2350, MicroPython 1.25 has wrong defaults for the ring and the chain.
        both = {"inc_read": False, "ring_size": 0, "chain_to": rewinder.channel}
        rewinder.config(
            read=self._address,
            write=filler.registers[_WRITE_ADDRESS_TRIGGER:],
            count=1,
            ctrl=rewinder.pack_ctrl(inc_write=False, **both),
        )
        control = filler.pack_ctrl(size=0, treq_sel=_DREQ_PIO0_RX1, **both)
        filler.config(read=machine, write=self._ring, count=_RING_MS, ctrl=control, trigger=True)
        machine.active(True)

    def replay(self, take: Callable[[int, int], object]) -> None:
        """Calls `take(millisecond counter, contacts)` for what happened since the last call.

        That is each edge, the millisecond before it, and the newest sample: in order, and none
        ahead of the counter. While not `working`, it is one polled sample.
        """
        polled, now_ms = self._read(), ticks_ms()
        if self._filler:
            count = (-self._filler.count - self._index) % _RING_MS
            due_ms = (now_ms - self.counter_ms) & _TICKS_MASK
            behind = count < due_ms - _SLACK_MS or due_ms > _HISTORY_MS
            if behind or (count > due_ms + _SLACK_MS and self._is_ahead(count)):
                self._distrust(_PROBATION_MS)
                self._skip(count, now_ms, polled)
            elif self.working:
                if count > _SLACK_MS:
                    self.good = True
                self._pass_on(count if count < due_ms else due_ms, polled, take)
            elif self._probation_ms > count:
                self._probation_ms -= min(count, due_ms)
                self._advance(min(count, due_ms))
            else:
                self._skip(count, now_ms, polled)
                self._probation_ms = 0
                self.working = self.good = True
                take(now_ms, polled)
        if not self.working:
            take(now_ms, polled)

    def _is_ahead(self, count: int) -> bool:
        """Reads the counter again, since an interrupt may have come before the count was read."""
        return count > ((ticks_ms() - self.counter_ms) & _TICKS_MASK) + _SLACK_MS

    def _pass_on(self, count: int, polled: int, take: Callable[[int, int], object]) -> None:
        ring, contacts = self._ring, self.contacts
        while count:
            index, moved = self._index, 0
            if self._chattering:
                if count < _CHATTER_MS:
                    return
                length = _CHATTER_MS
                moved = self._pass_on_chatter(take)
                contacts = self.contacts
            else:
                length = count_equal(ring, index, min(count, _RING_MS - index), contacts)
                if not length:
                    length, moved = 1, ring[index] ^ contacts
                elif length == count and polled != contacts:
                    self._doubt()
                    return
                contacts ^= moved
            count -= length
            self._advance(length)
            self._doubts = 0
            self._chattering = moved != 0
            self.contacts = contacts
            take(self.counter_ms, contacts)

    def _pass_on_chatter(self, take: Callable[[int, int], object]) -> int:
        """Sorts four samples into two runs a line, so that each level keeps its true length.

        It gives the first run, leaves the second in `contacts`, and returns the lines that moved.
        """
        contacts = self.contacts
        once = twice = thrice = always = 0
        for step in range(_CHATTER_MS):
            differs = self._ring[(self._index + step) % _RING_MS] ^ contacts
            always |= thrice & differs
            thrice |= twice & differs
            twice |= once & differs
            once |= differs
        first = once & ~thrice | always
        if first != twice:
            take(self.counter_ms + 1 & _TICKS_MASK, contacts ^ first)
        if twice != thrice:
            take(self.counter_ms + 2 & _TICKS_MASK, contacts ^ twice)
        self.contacts = contacts ^ thrice
        return once

    def _doubt(self) -> None:
        """The pins differ from steady samples, which wait: it is an edge just now, or a fault."""
        self._doubts += 1
        if self._doubts > _DOUBTS_MAX:
            self._distrust(_LONG_PROBATION_MS)

    def _distrust(self, probation_ms: int) -> None:
        self._probation_ms = max(self._probation_ms, probation_ms)
        self.working = self.good = False

    def _skip(self, count: int, now_ms: int, polled: int) -> None:
        self._advance(count)
        self.counter_ms, self.contacts = now_ms, polled
        self._doubts, self._chattering = 0, False

    def _advance(self, count: int) -> None:
        self._index = (self._index + count) % _RING_MS
        self.counter_ms = (self.counter_ms + count) & _TICKS_MASK
