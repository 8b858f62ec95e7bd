"""Contacts on the chip's own pins. A closed input is low and a closed output is high."""

import time

from micropython import const

from machine import Pin, mem32
from siren.heap import start_up_only
from siren_board import CHIP, PINS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_RP2_GPIO_IN = 0xD0000004  # A Pico's 30 pins make a small int.
_BOUNCE_MS = const(10)

# SQ1 first, and each contact before those that it implies (SQ-3).
_OPENING_ORDER = (1, 7, 5, 6, 2, 3, 4, 8, 9, 10, 11, 12, 13, 14, 15)


@start_up_only
def contact(signal: str) -> Pin:
    return Pin(PINS[signal]["gpio"], Pin.IN, Pin.PULL_UP)  # Unwired is open.


def output(signal: str) -> Pin | None:
    """The signal's pin, driven low, if it has one."""
    if signal in PINS and "gpio" in PINS[signal]:
        return Pin(PINS[signal]["gpio"], Pin.OUT, value=0)
    return None


@start_up_only
def contact_reader(signals: tuple[str, ...]) -> Callable[[], int]:
    """A function that gives the closed contacts as bits, the first signal lowest."""
    pins = [contact(signal) for signal in reversed(signals)]
    numbers = [PINS[signal]["gpio"] for signal in signals]
    first = numbers[0] if numbers else -1
    mask = (1 << len(numbers)) - 1

    def read_at_once() -> int:
        levels: int = mem32[_RP2_GPIO_IN]
        return levels >> first & mask ^ mask

    def read_each() -> int:
        levels = 0
        for pin in pins:
            levels = levels << 1 | pin()
        return levels ^ mask

    in_a_row = numbers and numbers == list(range(first, first + len(numbers)))
    return read_at_once if CHIP.startswith("rp2") and in_a_row else read_each


@start_up_only
def closed_at_start(read: Callable[[], int]) -> int:
    """A brief gap in a welded contact must not make the rest of it look like an order (IN-5)."""
    closed = read()
    for _ in range(_BOUNCE_MS):
        time.sleep_ms(1)
        closed |= read()
    return closed


class Settler:
    """Two scans in a row decide a button, and both could fall in the blips of hum.

    So an input that the last scan saw change is sampled twelve times, a millisecond apart, and
    changes back unless ten of them agree.
    """

    @start_up_only
    def __init__(self, read: Callable[[], int], levels: int) -> None:
        self._read = read
        self.levels = levels
        self._new = 0

    def take(self, levels: int) -> bool:
        """Takes a scan, and returns whether `levels` has changed."""
        changed = levels ^ self.levels
        if not (changed or self._new):
            return False
        watched = steady = self._new & ~changed
        once = twice = 0
        for _ in range(_BOUNCE_MS + 2):
            if not steady:
                break
            time.sleep_ms(1)
            differs = self._read() ^ levels
            steady &= ~(twice & differs)
            twice |= once & differs
            once |= differs
        self.levels, self._new = levels ^ watched ^ steady, changed & ~self._new
        return bool(changed or watched != steady)


class Quittances:
    """Opens all fifteen when made."""

    def __init__(self) -> None:
        self._shown = 0
        self._pins: list[Pin | None] = [None] * 15
        for number in _OPENING_ORDER:
            self._pins[number - 1] = output(f"SQ{number}")
        self._shift: Callable[[int], None] | None = None
        if "SHIFT_DATA" in PINS:
            from siren.drivers.shift_register import ShiftRegister

            self._shift = ShiftRegister().write

    def write(self, closed: int) -> None:
        """Takes the closed contacts as bits, SQ1 lowest."""
        changed = closed ^ self._shown
        must_shift = False
        for index in range(15):
            if changed >> index & 1:
                pin = self._pins[index]
                if pin:
                    pin(closed >> index & 1)
                else:
                    must_shift = True
        if must_shift and self._shift:
            self._shift(closed)
        self._shown = closed
