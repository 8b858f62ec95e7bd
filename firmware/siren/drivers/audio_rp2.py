"""Sets an RP2 chip up for drivers/audio_dma.py. Start-up lets this go once the device is open."""

from array import array

import uctypes
from micropython import const

import machine
import rp2
from siren.audio.kernels import RING
from siren.audio.output import SAMPLE_RATE_HZ, Output
from siren.drivers.audio_dma import TRANSFERS, DmaOutput
from siren_board import CHIP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_RING_BITS = const(13)
_SLACK_BYTES = const(256)

# RP2040 datasheet §2.5.3.1 and §4.5.3, RP2350 §12.6.4.1 and §12.5.3.
_DREQ_PIO0_TX0 = const(0)
_DREQ_PWM_WRAP0, _PWM_COMPARE0 = (32, 0x400A800C) if CHIP == "rp2350" else (24, 0x4005000C)
_PWM_SLICE_BYTES = const(0x14)

_PIO_CYCLES_PER_FRAME = const(64)


class PwmOutput(DmaOutput):
    sign = 0

    def stop(self) -> None:
        super().stop()
        self._device.duty_u16(32768)  # Stopping the slice could leave the pin high.


def open_pwm(gpio: int) -> Output:
    """The carrier is the sample rate, and it idles at half duty."""
    pwm = machine.PWM(machine.Pin(gpio), freq=SAMPLE_RATE_HZ, duty_u16=32768)
    index = gpio >> 1 & 7
    ring, target = aligned_ring(RING), _PWM_COMPARE0 + _PWM_SLICE_BYTES * index
    output = PwmOutput(pwm, _channel(ring, target, _DREQ_PWM_WRAP0 + index), ring)
    output.middle = (machine.freq() // SAMPLE_RATE_HZ + 1) // 2
    # Edge-aligned pulses lift the high harmonics, and more so the wider they swing (SG-3).
    output.swing = output.middle * 7 // 8
    return output


def open_i2s(clock_gpio: int, data_gpio: int) -> Output:
    """With no samples the program waits, its clocks stop, and the DAC mutes itself."""
    ring = aligned_ring(RING)  # First, or each attempt that lacks memory would load the program.
    system_hz: int = machine.freq()
    # StateMachine rounds the divider down. The nearest one halves the error, to 32 ppm.
    divider = (system_hz // (SAMPLE_RATE_HZ * _PIO_CYCLES_PER_FRAME // 512) + 1) // 2
    state_machine = rp2.StateMachine(
        0,
        _assemble_i2s(),
        freq=system_hz * 256 // divider,
        sideset_base=machine.Pin(clock_gpio),
        out_base=machine.Pin(data_gpio),
    )
    state_machine.active(True)
    return DmaOutput(state_machine, _channel(ring, state_machine, _DREQ_PIO0_TX0), ring)


def _channel(ring: Any, target: Any, request: int) -> Any:
    dma: Any = rp2.DMA()
    # The bus copies a 16-bit write to both halves of a register: left and right, or A and B.
    # On an RP2350, MicroPython 1.25 has wrong defaults for the ring and the chain.
    control = dma.pack_ctrl(
        size=1,
        inc_write=False,
        ring_sel=False,
        ring_size=_RING_BITS,
        treq_sel=request,
        chain_to=dma.channel,
    )
    dma.config(read=ring, write=target, count=TRANSFERS, ctrl=control)
    return dma


def _assemble_i2s() -> Any:
    low: Any = rp2.PIO.OUT_LOW
    assemble = rp2.asm_pio(
        out_init=low, sideset_init=[low, low], autopull=True, fifo_join=rp2.PIO.JOIN_TX
    )
    from siren.drivers.audio_pio import philips_frames

    return assemble(philips_frames)


def aligned_ring(length: int) -> Any:
    """The DMA wraps at a multiple of the ring's size, and the heap cannot be asked for one.

    It fills from the bottom, though: a spacer moves the next block there.
    """
    size_bytes = 2 * length
    misses: list[object] = []  # Held, or a collection would give their place to the next attempt.
    for attempt in range(4):
        slack = _SLACK_BYTES if attempt < 3 else size_bytes  # The last one cannot miss.
        block = array("H", range(length + slack // 2))
        gap = -uctypes.addressof(block) % size_bytes
        if gap <= slack:
            break
        spacer_bytes = size_bytes + slack + (gap - 2 * slack - slack // 2) % size_bytes
        misses += (block, bytearray(spacer_bytes))
    return memoryview(block)[gap // 2 : gap // 2 + length]
