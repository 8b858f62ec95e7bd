"""The mobile unit's buttons, switches and volume knob, straight on the chip's pins."""

from micropython import const

from machine import ADC, Pin
from siren.control.profiles import Profile
from siren.control.readings import Readings
from siren.drivers import gpio
from siren.heap import start_up_only
from siren_board import PINS

_COUNTS_PER_PERCENT = const(655)
_NOISE_COUNTS = const(600)  # Over half a step, so that a knob at rest gives one value.


class DirectControls:
    @start_up_only
    def __init__(self, profile: Profile, readings: Readings) -> None:
        self._readings = readings
        self._read = gpio.contact_reader(profile.controls)
        self._settler = gpio.Settler(self._read, self._read())
        self._knob = ADC(Pin(PINS["VOLUME"]["gpio"])) if "VOLUME" in PINS else None

    def scan(self, hurried: bool) -> None:
        readings = self._readings
        self._settler.take(self._read())
        readings.controls = self._settler.levels
        if self._knob:
            readings.volume_percent = _percent(self._knob.read_u16(), readings.volume_percent)


def _percent(counts: int, earlier: int | None) -> int:
    # The converter reaches neither rail exactly, but the knob must reach both ends.
    if counts < _NOISE_COUNTS:
        return 0
    if counts > 0xFFFF - _NOISE_COUNTS:
        return 100
    if earlier is not None and abs(counts - earlier * _COUNTS_PER_PERCENT) < _NOISE_COUNTS:
        return earlier
    return (counts + _COUNTS_PER_PERCENT // 2) // _COUNTS_PER_PERCENT
