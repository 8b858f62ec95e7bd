"""What the player asks of a sound device, and of whatever fills its ring."""

from micropython import const

from siren.audio import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Protocol


SAMPLE_RATE_HZ = const(48_000)
SAMPLES_PER_MS = const(48)
FADE_MS = const(5)  # SG-3


class Output:
    """A ring of 16-bit samples in the device's own format: signed, unless it is a PWM."""

    sign = 0x8000  # The bit that makes a sample unsigned.
    middle = 0x8000  # Silence, once it is unsigned.
    swing = 0x8000  # From silence to a full-scale sample.
    capacity = 0  # The most samples that may be queued.
    block = kernels.RING  # Refill at the latest when there is room for this many.
    lead_out = 32  # Silence that pushes the last sample through the device's buffers.
    delay = 0  # How many samples may still be heard when they count as played.
    committed = 0  # Queued samples that can no longer be changed.

    def __init__(self, ring: Any, oscillate: Callable[..., int] | None = None) -> None:
        self.ring = ring
        self.oscillate = oscillate  # A chip's own form of the synthesiser's loop.
        # Told by how much the queue grew or shrank, for a device that does not read the ring.
        self.send: Callable[[int], None] | None = None

    def silence(self, index: int, count: int) -> None:
        kernels.level(index, self.ring, self.middle ^ self.sign, count)

    def amplify(self, index: int, count: int, gain: int, slope: int) -> int:
        return kernels.amplify(index, self.ring, gain, count, slope, self.sign, self.middle)

    def start(self, count: int) -> None:
        """Plays from index 0, where `count` samples are ready."""
        raise NotImplementedError

    def played(self) -> int:
        """Samples since the last call. It is more than were queued after an underrun."""
        raise NotImplementedError

    def stop(self) -> None:
        """Falls silent once the committed samples are out, and then needs no attention."""

    def halt(self) -> None:
        """Falls silent at once."""
        self.stop()


if TYPE_CHECKING:

    class Source(Protocol):
        depth: int  # The most samples to queue: few for a live source, many to ride out a stall.

        def fill(self, index: int, count: int) -> int:
            """Writes into the ring, wrapping. Returns how many: fewer only at its end."""

        def skip(self, count: int) -> None:
            """Learns that the time of `count` samples was lost to an underrun."""

        def ends_within(self, count: int) -> bool: ...
