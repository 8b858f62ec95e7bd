"""RP2 sound: one DMA channel goes round the ring, into a PIO I2S program or a PWM slice.

Unlike machine.I2S on these chips it needs no interrupt, plays through a flash erase, and shows by
its count how far it has come. It also goes round until it is stopped.
"""

from micropython import const

from siren.audio.kernels import RING
from siren.audio.output import Output
from siren.drivers.audio_thumb import oscillate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

TRANSFERS = const((1 << 28) - 1)  # 93 minutes. On an RP2350 the bits above select a mode.
_TRANSFERS_LOW = const(1 << 20)


class DmaOutput(Output):
    capacity = RING - 64  # With its lead-out, the queue never reaches the sample being read.
    block = 768  # Every 20 ms, and what is left then still bridges 60 ms.
    committed = 192  # The 4 ms that the DMA might read while the player changes the rest.

    def __init__(self, device: Any, dma: Any, ring: Any) -> None:
        super().__init__(ring, oscillate)
        self._device = device
        self._dma = dma
        self._first_index, self._left = 0, TRANSFERS

    def start(self, count: int) -> None:
        self._dma.read = self.ring
        self._first_index, self._left = 0, TRANSFERS
        self._dma.active(True)

    def played(self) -> int:
        left: int = self._dma.count
        played = self._left - left
        self._left = left
        return played if left > _TRANSFERS_LOW else played + self._renew()

    def stop(self) -> None:
        self._dma.active(False)

    def _renew(self) -> int:
        """Reloads the count of an endless signal, and returns what played meanwhile."""
        dma = self._dma
        dma.active(False)
        index: int = dma.read >> 1
        dma.active(True)
        played = (index - self._first_index + self._left - TRANSFERS) & (RING - 1)
        self._first_index, self._left = index & (RING - 1), TRANSFERS
        return played
