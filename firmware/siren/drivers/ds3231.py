"""The optional battery-backed clock, a DS3231 (Maxim 19-5170). It keeps UTC."""

from errno import EINVAL, EIO, ENODEV

from micropython import const

from siren.control.dates import day_of, utc_s_of
from siren.drivers.bus import Bus
from siren.heap import start_up_only

_ADDRESS = const(0x68)
_SECONDS = const(0x00)  # Minutes, hours, weekday, day, month and year follow.
_YEAR = const(0x06)
_CONTROL = const(0x0E)
_STATUS = const(0x0F)
_OSCILLATOR_STOPPED = const(0x80)
_RUN_ON_BATTERY = b"\x1c\x00"  # Control as at power-on; status with the stopped flag cleared.
_WRITE_ATTEMPTS = const(3)


class Clock:
    @start_up_only
    def __init__(self, bus: Bus) -> None:
        self._bus = bus

    def read(self) -> tuple[int, int, int, int, int, int] | None:
        """None if the chip says that it is unset. Raises ValueError for what is no date."""
        if self._transfer(_STATUS, bytearray(1), False)[0] & _OSCILLATOR_STOPPED:
            return None
        # The 12-hour and century flags are never set by `write`, and fail the checks below.
        second, minute, hour, _, day, month, year = [
            (byte >> 4) * 10 + (byte & 15) if byte & 15 < 10 else 100
            for byte in self._transfer(_SECONDS, bytearray(7), False)
        ]
        if not year:  # Where the chip starts by itself.
            return None
        if not (second < 60 and minute < 60 and hour < 24 and 0 < month < 13 and year < 100):
            raise ValueError
        year += 2000
        if not day or day > 28 and day_of(year, month, day) >= day_of(year, month + 1, 1):
            raise ValueError
        return year, month, day, hour, minute, second

    def write(self, moment: tuple[int, ...]) -> None:
        """Reads it back, since one wrong bit could sound a test at night (HE-4)."""
        year, month, day, hour, minute, second = moment
        if not 2000 < year < 2100:
            raise OSError(EINVAL)
        fields = (second, minute, hour, 1, day, month, year - 2000)
        for _ in range(_WRITE_ATTEMPTS):
            try:
                content = bytearray(field // 10 << 4 | field % 10 for field in fields)
                self._transfer(_SECONDS, content, True)
                self._transfer(
                    _CONTROL, bytearray(_RUN_ON_BATTERY), True
                )  # Once the time is whole.
                found, control = self.read(), self._transfer(_CONTROL, bytearray(1), False)
                if found and utc_s_of(found) == utc_s_of(moment) and control == _RUN_ON_BATTERY[:1]:
                    return
            except (OSError, ValueError):
                pass
        self._transfer(_YEAR, bytearray(1), True)  # Better unset than wrong.
        raise OSError(EIO)

    def _transfer(self, register: int, content: bytearray, writing: bool) -> bytearray:
        port = self._bus.port
        if not port:
            raise OSError(ENODEV)
        try:
            if writing:
                port.writeto_mem(_ADDRESS, register, content)
            else:
                port.readfrom_mem_into(_ADDRESS, register, content)
        except OSError as error:
            self._bus.failed(error)
            raise
        return content
