"""Keeps the sound device fed from a source, and never raises because the device failed."""

import time

from micropython import const

from siren.audio.kernels import GAIN_FULL, GROUP, RING
from siren.audio.output import FADE_MS, SAMPLES_PER_MS, Output
from siren.audio.signals import LEVEL_FULL, LEVEL_TENTH, Signal
from siren.audio.synthesiser import Synthesiser
from siren.heap import start_up_only

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from siren.audio.output import Source

# In samples.
_LEAD_IN = const(480)  # Silence for a DAC to wake in, after its clocks have stood still.
_QUEUED_MIN = const(96)  # With less, the device could overtake a refill.
_RUN_OUT = const(4800)  # A signal this near its end is not cut short by a stop.
_LAG_MAX = const(12_000)  # A device that falls 250 ms behind, at once or by bits, has stalled.
_SLOW_SHIFT = const(8)  # It may run 0.4 % slower than the millisecond counter.


class Player:
    @start_up_only
    def __init__(self, open_output: Callable[[], Output] | None) -> None:
        self.busy = False  # It wants `pump` every 10 to 20 ms.
        self.underruns = 0
        self.missing = False  # There should be a device, and it could not be opened.
        self.stalls = 0
        self.stalled = False  # The device has fallen behind, and has not played since.
        self.volume = LEVEL_FULL
        self._open_output = open_output
        self._output = Output(None)
        self._played = self._output.played  # Finding a method costs as much as calling it.
        self._synthesiser: Synthesiser | None = None
        self._source: Source | None = None  # None while the last samples drain.
        self._head = self._queued = 0
        self._depth = self._refill_at = 0
        self._lag = 0
        self._pumped_ms: Any = 0
        self._open()

    def play(self, signal: Signal, position_ms: int) -> None:
        """Replaces whatever plays."""
        synthesiser = self._open()
        if synthesiser:
            self._cut()
            synthesiser.start(signal, position_ms)
            synthesiser.set_volume(self.volume)
            self._begin(synthesiser)

    def play_source(self, source: Source) -> None:
        """Likewise, for a source that was made for `output()`."""
        self._cut()
        self._begin(source)

    def output(self) -> Output | None:
        return self._output if self._open() else None

    def stop(self) -> None:
        """Fades out. A signal whose time is up plays to its last sample."""
        source = self._source
        if self.stalled:
            self._rest()
        elif source and not source.ends_within(_RUN_OUT - self._queued):
            self._cut()
            if self.busy:
                self._finish()

    def halt(self) -> None:
        self._output.halt()
        self._rest()

    def set_low_volume(self, low: bool) -> None:
        self.volume = LEVEL_TENTH if low else LEVEL_FULL
        if self._synthesiser:
            self._synthesiser.set_volume(self.volume)

    def is_topped_up(self) -> bool:
        """Whether the last `pump` left as much queued as there can be, or nothing plays."""
        return not self._source or self._queued > self._depth - GROUP

    def top_up(self) -> None:
        """Before another task's long turn, so that two such turns do not add up to an underrun."""
        if self._source:
            self.pump()

    def pump(self) -> None:
        if self.busy:
            played, now_ms = self._played(), time.ticks_ms()
            queued = self._queued = self._queued - played
            due = time.ticks_diff(now_ms, self._pumped_ms) * SAMPLES_PER_MS
            lag = self._lag + due - (due >> _SLOW_SHIFT) - played
            self._pumped_ms, self._lag = now_ms, lag if lag > 0 else 0
            if lag >= _LAG_MAX:
                self._stall()
            if played > 0 and queued <= self._refill_at and self.busy:
                if self.stalled:  # Like an underrun, it must not leave the signal behind.
                    queued = self._queued = queued - self._lag
                    self._lag, self.stalled = 0, False
                if not self._source:
                    self._drain()
                elif queued < _QUEUED_MIN:
                    self._recover(self._source)
                else:
                    self._refill(self._source)

    def _open(self) -> Synthesiser | None:
        if self._open_output:
            try:
                if self._output.ring is None:
                    self._output = self._open_output()
                    self._played = self._output.played
                self._synthesiser = Synthesiser(self._output)
                self._open_output = None  # So that its code can be freed.
            except Exception:  # Whatever it was, the contacts must go on and tell of it.
                pass
            self.missing = not self._synthesiser
        return self._synthesiser

    def _stall(self) -> None:
        self.stalls += not self.stalled
        self.stalled = True
        if not self._source:
            self._rest()

    def _recover(self, source: Source) -> None:
        self.underruns += 1
        source.skip(_LEAD_IN - self._queued)  # The signal keeps time with the contacts.
        self._rest()
        self._begin(source)

    def _begin(self, source: Source) -> None:
        output = self._output
        self._source = source
        self._depth = min(source.depth, output.capacity)
        self._refill_at = self._depth - min(output.block, self._depth // 4)
        self._lag, self._pumped_ms = 0, time.ticks_ms()  # This source has lost no time yet.
        if self.busy:
            self._refill(source)
            return
        output.silence(0, RING)
        self._head = self._queued = _LEAD_IN
        self._refill(source)
        output.start(self._queued)
        self.busy = True

    def _refill(self, source: Source) -> None:
        count = (self._depth - self._queued) & -GROUP
        if count > 0:
            made = source.fill(self._head, count)
            self._advance(made)
            if made < count:
                self._finish()

    def _advance(self, count: int) -> None:
        self._head = (self._head + count) & (RING - 1)
        self._queued += count
        if self._output.send and self.busy:
            self._output.send(count)

    def _cut(self) -> None:
        """Takes back what the device can still give up, and fades the rest out."""
        if not self.busy:
            return
        output, fade = self._output, FADE_MS * SAMPLES_PER_MS
        self._queued -= output.played()
        if self._queued < _QUEUED_MIN:
            self.underruns += bool(self._source)
            self._rest()
            return
        change = (output.committed + fade - self._queued + GROUP - 1) & -GROUP
        if change > 0:
            made = self._source.fill(self._head, change) if self._source else 0
            output.silence((self._head + made) & (RING - 1), change - made)
        start = (self._head + change - fade) & (RING - 1)
        output.amplify(start, fade, GAIN_FULL, -(GAIN_FULL // fade))
        self._advance(change)

    def _finish(self) -> None:
        self._source = None
        self._refill_at = RING
        self._wipe()
        self._advance(self._output.lead_out)

    def _drain(self) -> None:
        if self._queued < self._output.lead_out - self._output.delay - GROUP:
            self._rest()
        else:
            self._wipe()

    def _wipe(self) -> None:
        """A ring that outlives the program must have nothing left to repeat."""
        self._output.silence(self._head, (RING - self._queued) & -GROUP)

    def _rest(self) -> None:
        self._output.stop()
        self._source = None
        self.busy = self.stalled = False
