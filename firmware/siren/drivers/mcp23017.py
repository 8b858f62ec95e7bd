"""The panel, the key switch and the supply's contacts, on an MCP23017 (Microchip DS20001952).

I2C has no checksum, so no change of an input is believed until the set-up has been read back
and a second reading agrees (HE-4).
"""

from errno import EIO

from micropython import const

from machine import I2C, SoftI2C
from siren.control.profiles import MODES, Profile
from siren.control.readings import Readings
from siren.drivers.gpio import Settler
from siren.heap import start_up_only
from siren_board import PINS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_IODIRA = const(0x00)
_GPIOA = const(0x12)  # GPIOB, OLATA and OLATB follow.

# An input's output latch does nothing, so it can hold a mark that comes back with every read.
# A part that was reset has lost it, and a line stuck high or low cannot imitate it.
_MARK_A = const(0x5A)
_MARK_B = const(0x25)

# IODIR: inputs, but for GPA7 and GPB7, which must be outputs. Zeros, then GPPU: pull-ups.
_CONFIGURATION = b"\x7f\x7f\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x7f\x7f"
# Each starts with its first register. No writeto_mem: on RP2040 it allocates.
_SET_UP = (
    b"\x05\x00",  # Leaves the other register map, BANK = 1, if noise has selected it.
    b"\x0a\x00",  # IOCON: addresses count up.
    bytes((_IODIRA,)) + _CONFIGURATION,
    bytes((0x14, _MARK_A, _MARK_B)),
)
_SCANS_A_CHECK = const(20)  # A spoilt set-up can also hide an input that does not change.


@start_up_only
def _mask(signal: str) -> int:
    bit: int = PINS[signal]["bit"]
    return 1 << bit


class Expander:
    @start_up_only
    def __init__(self, profile: Profile, readings: Readings) -> None:
        self._readings = readings
        self._address: int = PINS["key-service"]["address"]
        self._control_masks = [_mask(name) for name in reversed(profile.controls)]
        self._modes = {_mask("key-" + mode): mode for mode in MODES}
        self._key_mask = sum(self._modes)
        self._mains_mask, self._charger_mask = _mask("mains-ok"), _mask("charger-ok")
        self._registers = bytearray(4)
        self._configuration = bytearray(len(_CONFIGURATION))
        self._port: Any = None
        self._settler = Settler(self._read_levels, 0xFFFF)
        self._scans_to_check = 0
        self._set_up = False

    def poll(self, port: I2C | SoftI2C, hurried: bool) -> bool:
        """Returns that it works, or raises OSError."""
        if not self._set_up:
            for message in _SET_UP:
                port.writeto(self._address, message)
            self._set_up = True
        self._port, settler = port, self._settler
        levels, is_unknown = self._read_levels(), self._readings.controls is None
        self._scans_to_check -= 1
        if levels != settler.levels or self._scans_to_check <= 0 or is_unknown:
            self._scans_to_check = _SCANS_A_CHECK
            self._configuration[-1] = 0
            port.readfrom_mem_into(self._address, _IODIRA, self._configuration)
            if self._configuration != _CONFIGURATION:
                raise OSError(EIO)
            # Input by input, so that one which bounces or hums hides no other.
            in_doubt = levels ^ self._read_levels()
            levels = levels & ~in_doubt | settler.levels & in_doubt
        if settler.take(levels) or is_unknown:
            self._decode(~settler.levels)
        return True

    def forget(self) -> None:
        self._set_up = False
        readings = self._readings
        readings.controls = readings.key = readings.mains_ok = readings.charger_ok = None

    stumble = forget  # The next scan reads it all again.

    def _read_levels(self) -> int:
        registers = self._registers
        registers[2] = 0  # A read that software I2C gives up on raises nothing.
        self._port.readfrom_mem_into(self._address, _GPIOA, registers)
        if registers[2] != _MARK_A or registers[3] != _MARK_B:
            raise OSError(EIO)
        return registers[1] << 8 | registers[0]

    def _decode(self, closed: int) -> None:
        readings, controls = self._readings, 0
        for mask in self._control_masks:
            controls = controls << 1 | bool(closed & mask)
        readings.controls = controls
        readings.key = self._modes.get(closed & self._key_mask)
        readings.mains_ok = bool(closed & self._mains_mask)
        readings.charger_ok = bool(closed & self._charger_mask)
