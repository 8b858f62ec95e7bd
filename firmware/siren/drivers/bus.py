"""An I2C bus that cannot hold up the loop, whatever is or is not on it."""

from errno import ETIMEDOUT

from micropython import const

from machine import I2C, Pin, SoftI2C
from siren.heap import start_up_only
from siren_board import CHIP, PINS

_FREQUENCY_HZ = const(400_000)
_TIMEOUT_US = const(2000)  # The longest transfer takes 0.4 ms.


class Bus:
    """`port` is None until `open` succeeds, and again once the bus is stuck."""

    @start_up_only
    def __init__(self) -> None:
        self.port: I2C | SoftI2C | None = None

    def open(self) -> None:
        """Frees the lines if a part holds them, as one does after a reset in mid-transfer."""
        data_gpio = PINS["I2C_SDA"]["gpio"]
        try:
            data = self._data = Pin(data_gpio, Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
            clock = self._clock = Pin(PINS["I2C_SCL"]["gpio"], Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
        except ValueError:  # An ESP32-S3's octal PSRAM has the pins. Orders must still sound.
            return
        for _ in range(9):  # NXP UM10204 §3.1.16. A Python call outlasts the shortest pulse.
            if not data():
                clock(0)
                clock(1)
        if not (data() and clock()):
            return
        if CHIP.startswith("rp2"):
            controller = data_gpio >> 1 & 1
            self.port = I2C(
                controller, scl=clock, sda=data, freq=_FREQUENCY_HZ, timeout=_TIMEOUT_US
            )
        else:
            # The ESP32's hardware I2C waits 100 ms a byte for a stuck bus, whatever its timeout.
            self.port = SoftI2C(clock, data, freq=_FREQUENCY_HZ, timeout=_TIMEOUT_US)

    def failed(self, error: OSError) -> None:
        """Tells a stuck bus from a part that merely did not answer."""
        if error.errno == ETIMEDOUT or not (self._data() and self._clock()):
            self.port = None
