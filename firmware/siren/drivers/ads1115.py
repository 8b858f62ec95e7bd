"""Horn currents, supply voltages and post lines, on ADS1115 converters (TI SBAS444).

I2C has no checksum, so every result must earn belief (HE-4). Each poll takes one conversion and
starts the next, and these checks stand between them:
- the set-up is read back, and says which input was converted and that the conversion has ended;
- the result is read twice;
- conversions take turns at two gains, so a result that equals the last one is an old one.
An input whose result is in doubt is converted again at once, or a short press could be missed.
"""

from errno import EIO
from time import ticks_diff, ticks_ms

from micropython import const

from machine import I2C, SoftI2C
from siren.control.profiles import POST_LINES
from siren.control.readings import BATTERY_INPUT, FIRST_POST_INPUT, ORDER_SUPPLY_INPUT, Readings
from siren.heap import start_up_only
from siren_board import PINS

# In the order of the bits of Readings.fresh.
_SIGNALS = ("horn-1", "horn-2") + POST_LINES + ("battery", "order-supply")

OFF_SCALE_MV = const(2950)  # An INA240 on 3.3 V may saturate from 3.0 V on.

_CONVERSION = const(0)
_CONFIG = const(1)
_START = const(0xC1)  # One conversion of AIN0 against ground, at ±6.144 V. It reads so once done.
_HIGH_GAIN = const(0x02)  # ±4.096 V
_BUSY = const(0x80)
# 128 conversions a second, no comparator. The idle comparator's bits make this an impossible hour,
# in case one wrong address bit sends it to the DS3231.
_CONFIG_LOW = const(0x9F)
_ZERO_COUNTS = const(8)  # Below this, the two gains need not differ.
_BLANK_RESULTS = const(16)

_CONVERSION_MS = const(9)  # The oscillator may be 10 % slow.
_RESTING_STEP_MS = const(90)
_SLOW_STEP_MS = const(240)  # With no post line, nothing at rest is in a hurry.
_STALE_MS = const(150)  # How long a result may wait beyond its step, as it does in a stall.
_LATENESS_MAX = const(6)  # More late results than others: scans that slow keep old values in force.


class Converter:
    @start_up_only
    def __init__(self, address: int, places: list[int], readings: Readings, bit: int) -> None:
        self._bit = bit  # Among the parts of the readings.
        self._address = address
        self._readings = readings
        self._places = places
        readings.has_order_supply = readings.has_order_supply or ORDER_SUPPLY_INPUT in places
        self.is_needed = places != [ORDER_SUPPLY_INPUT]  # That measurement is optional.
        horns = [place for place in places if place < FIRST_POST_INPUT]
        posts = [place for place in places if FIRST_POST_INPUT <= place < BATTERY_INPUT]
        others = [place for place in places if place not in horns]
        # At rest the post lines get most turns. In a hurry the horn gets every other one.
        self._resting = [turn for place in places if place not in posts for turn in posts + [place]]
        self._hurried = [turn for place in others for turn in horns + [place]] or horns
        self._resting = self._resting or posts
        self._step_ms = _RESTING_STEP_MS if posts else _SLOW_STEP_MS
        # A round at rest takes 200 ms, so with two post lines only one turn waits out its step.
        self._unhurried = posts[:1] if len(posts) > 1 else places
        for place in horns:
            readings.horn_off_scale_ma[place] = OFF_SCALE_MV * _pin(place, "per_volt") // 1000
        self._config = bytearray((_CONFIG, 0, _CONFIG_LOW))
        self._first, self._second = bytearray(2), bytearray(2)
        self._turn = 0
        self._started_at = ticks_ms()
        self._place = self._last_counts = -1  # What is being converted, and the result before it.
        self._repeats = False
        self._blank = self._wait_ms = self._lateness = 0
        self._unread = 0  # The inputs that have no value yet.
        self.forget()

    def poll(self, port: I2C | SoftI2C, hurried: bool) -> bool:
        """Returns whether it has just shown that it works. Raises OSError if it does not."""
        place, measured = self._place, False
        if place >= 0:
            waited_ms = ticks_diff(ticks_ms(), self._started_at)
            wait_ms = _CONVERSION_MS if hurried else self._wait_ms
            if waited_ms < wait_ms or self._is_busy(port, waited_ms):
                return False
            counts = self._result(port)
            repeats = counts == self._last_counts and counts >= _ZERO_COUNTS
            if repeats and self._repeats:  # Two inputs may agree by chance, but none with itself.
                raise OSError(EIO)
            late = waited_ms >= _STALE_MS + self._wait_ms
            in_doubt = repeats or late or self._last_counts < 0
            self._repeats, self._last_counts = repeats, counts
            self._lateness = max(min(self._lateness + (1 if late else -1), _LATENESS_MAX), 0)
            if in_doubt:
                self._start(port, place, _CONVERSION_MS)
                if self._lateness == _LATENESS_MAX:
                    raise OSError(EIO)
                return False
            measured = self._take(place, counts)
        turns = self._hurried if hurried else self._places if self._unread else self._resting
        self._turn = (self._turn + 1) % len(turns)
        place = turns[self._turn]
        rests = turns is self._resting and place in self._unhurried
        self._start(port, place, self._step_ms if rests else _CONVERSION_MS)
        return measured

    def stumble(self) -> None:
        """The input keeps its turn, and the next poll tries it again."""

    def forget(self) -> None:
        self._place = self._last_counts = -1
        self._repeats = False
        self._unread = 0
        for place in self._places:
            self._store(place, None)
            self._unread |= 1 << place

    def _is_busy(self, port: I2C | SoftI2C, waited_ms: int) -> bool:
        found = self._first
        found[1] = 0  # A read that software I2C gives up on raises nothing.
        port.readfrom_mem_into(self._address, _CONFIG, found)
        busy = not found[0] & _BUSY
        wrong = found[0] | _BUSY != self._config[1] or found[1] != _CONFIG_LOW
        if wrong:
            if busy:  # That conversion ends with the wrong set-up, so its result is only compared.
                self._last_counts = -1
            self._send(port, _CONVERSION_MS)
        if wrong or busy and waited_ms > _STALE_MS:
            raise OSError(EIO)
        return busy

    def _result(self, port: I2C | SoftI2C) -> int:
        first = self._first
        port.readfrom_mem_into(self._address, _CONVERSION, first)
        port.readfrom_mem_into(self._address, _CONVERSION, self._second)
        if first != self._second:
            raise OSError(EIO)
        return 0 if first[0] & 0x80 else first[0] << 8 | first[1]  # Below zero is only offset.

    def _start(self, port: I2C | SoftI2C, place: int, wait_ms: int) -> None:
        gain = ~self._config[1] & _HIGH_GAIN
        self._config[1] = _START | _pin(place, "channel") << 4 | gain
        self._place = place
        self._send(port, wait_ms)

    def _send(self, port: I2C | SoftI2C, wait_ms: int) -> None:
        self._started_at, self._wait_ms = ticks_ms(), _CONVERSION_MS
        port.writeto(self._address, self._config)
        self._wait_ms = wait_ms

    def _take(self, place: int, counts: int) -> bool:
        if not self._config[1] & _HIGH_GAIN:
            counts = counts * 3 // 2
        per_volt = _pin(place, "per_volt")  # In two steps, so that the product is a small int.
        self._store(place, (counts // 8 * per_volt + counts % 8 * per_volt // 8) // 1000)
        self._readings.fresh |= 1 << place
        self._unread &= ~(1 << place)
        # A converter that is frozen at zero passes every check, but a live battery is never zero.
        blank = counts < _ZERO_COUNTS and BATTERY_INPUT in self._places
        self._blank = min(self._blank + 1, _BLANK_RESULTS) if blank else 0
        if self._blank == _BLANK_RESULTS:
            self._readings.parts_lost |= self._bit
        return self._blank < _BLANK_RESULTS

    def _store(self, place: int, value: int | None) -> None:
        readings = self._readings
        if place < FIRST_POST_INPUT:
            readings.horn_ma[place] = value
        elif place < BATTERY_INPUT:
            readings.post_mv[place - FIRST_POST_INPUT] = value
        elif place == BATTERY_INPUT:
            readings.battery_mv = value
        else:
            readings.order_supply_mv = value


def _pin(place: int, key: str) -> int:
    value: int = PINS[_SIGNALS[place]][key]
    return value


@start_up_only
def converters(readings: Readings) -> list[Converter]:
    """Those of this installation, by address."""
    places: dict[int, list[int]] = {}
    for place, signal in enumerate(_SIGNALS):
        if signal in PINS:
            places.setdefault(_pin(place, "address"), []).append(place)
    return [
        Converter(address, places[address], readings, 2 << index)
        for index, address in enumerate(sorted(places))
    ]
