"""ESP32 and ESP32-S3 sound, through machine.I2S.

The port tells neither its fill level nor an underrun. The level is known whenever it refuses a
write, which it does at nearly every call, and is followed by the clock in between.
"""

import select
import time
from array import array

from micropython import const

from machine import I2S, Pin
from siren.audio import kernels
from siren.audio.kernels import RING
from siren.audio.output import SAMPLE_RATE_HZ, SAMPLES_PER_MS, Output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# The port's DMA buffers. Only whole ones are written: the driver would keep a part-filled one
# for the next sound, and play it out of turn.
_BUFFER_FRAMES = const(256)
_BUFFER_BYTES = const(4 * _BUFFER_FRAMES)
_BUFFERS = const(13)
_FULL = const((_BUFFERS - 1) * _BUFFER_FRAMES)  # 64 ms, and some of the one that is playing.


class I2sOutput(Output):
    capacity = _FULL + 2 * _BUFFER_FRAMES
    block = delay = _BUFFER_FRAMES
    lead_out = 2 * _BUFFER_FRAMES

    def __init__(self, clock_gpio: int, select_gpio: int, data_gpio: int) -> None:
        super().__init__(array("H", range(RING)))
        self.send = self._send
        self._frames: Any = array("H", range(2 * _BUFFER_FRAMES))
        self._pins = Pin(clock_gpio), Pin(select_gpio), Pin(data_gpio)
        self.committed = 0  # In the port's buffers.
        self._pending = self._tail = 0  # Still in the ring, and where.
        self._queued = 0  # As the player last heard.
        self._taken_bytes = 0  # Of the buffer at the tail.
        self._checked_at = time.ticks_ms()
        self._device: Any = None
        self._create()  # At start-up, before Wi-Fi and TLS take the memory that DMA can reach.

    def _create(self) -> None:
        clock, word_select, data = self._pins
        # Stereo, because the original ESP32 swaps each pair of mono samples.
        device = I2S(
            0,
            sck=clock,
            ws=word_select,
            sd=data,
            mode=I2S.TX,
            bits=16,
            format=I2S.STEREO,
            rate=SAMPLE_RATE_HZ,
            ibuf=_BUFFERS * _BUFFER_BYTES,
        )
        poller = select.poll()  # Writes block until the object has been polled once.
        poller.register(device, select.POLLOUT)
        poller.poll(0)
        self._device = device

    def start(self, count: int) -> None:
        self.committed = self._pending = self._queued = self._tail = self._taken_bytes = 0
        self._checked_at = time.ticks_ms()
        self._send(count)

    def _send(self, count: int) -> None:
        self._pending += count
        self._queued += count
        if self.committed < _FULL:
            self._write()

    def played(self) -> int:
        now = time.ticks_ms()
        self.committed -= time.ticks_diff(now, self._checked_at) * SAMPLES_PER_MS
        self._checked_at = now
        if self.committed < 0:
            return self._queued - self.committed
        self._write()
        played = self._queued - self.committed - self._pending
        self._queued -= played
        return played

    def halt(self) -> None:
        """Only deinit drops what is queued. It is for the way out: no sound can follow."""
        if self._device:
            self._device.deinit()
            self._device = None

    def _write(self) -> None:
        while self._pending >= _BUFFER_FRAMES:
            if not self._write_buffer():
                self.committed = _FULL
                return
            self._tail = (self._tail + _BUFFER_FRAMES) & (RING - 1)
            self._pending -= _BUFFER_FRAMES
            self.committed = min(self.committed + _BUFFER_FRAMES, _FULL)

    def _write_buffer(self) -> bool:
        taken = self._taken_bytes
        kernels.to_stereo(self._frames, self.ring, self._tail, _BUFFER_FRAMES)
        try:
            taken += self._device and self._device.write(self._frames, taken, _BUFFER_BYTES) or 0
        except OSError:  # It shows as a stall.
            pass
        self._taken_bytes = taken % _BUFFER_BYTES
        return taken == _BUFFER_BYTES
