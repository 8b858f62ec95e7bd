"""The radio, and the chip's own calendar, by which TLS judges a certificate's dates."""

from micropython import const

import machine
import network
from siren.drivers import wifi_memory
from siren_board import CHIP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# ESP-IDF's reasons for a handshake that timed out, which is how a wrong WPA2 key shows there.
_HANDSHAKE_TIMEOUTS = const((15, 204))


class Wifi:
    """With no `ssid` the radio stays off, and the network is taken to be there.

    `addresses` are a static address, its mask, the gateway and the name server.
    """

    def __init__(
        self,
        ssid: str,
        password: str,
        country: str = "XX",
        addresses: tuple[str, ...] | None = None,
    ) -> None:
        self.ssid = ssid
        self._password = password
        self._country = country
        self._addresses = addresses
        self._radio: Any = None

    def is_up(self) -> bool:
        return not self.ssid or bool(self._radio and self._radio.isconnected())

    def is_refused(self) -> bool:
        status = self._radio.status()
        return status == network.STAT_WRONG_PASSWORD or status in _HANDSHAKE_TIMEOUTS

    def reset(self) -> None:
        """Leaves the network. The first call starts the radio instead, and blocks."""
        if self._radio:
            self._radio.disconnect()
        else:
            self._radio = self._start()

    def join(self) -> None:
        """Goes on in the background."""
        self._radio.connect(self.ssid, self._password or None)

    def _start(self) -> Any:
        wifi_memory.require(wifi_memory.RADIO)
        network.country(self._country)  # Read as the radio starts. It opens channels 12 and 13.
        try:
            radio: Any = network.WLAN(network.STA_IF)
            radio.active(True)
        except (OSError, RuntimeError) as error:
            if "Memory" in str(error) or "0x0101" in str(error):  # ESP_ERR_NO_MEM
                raise MemoryError
            raise
        radio.config(pm=radio.PM_NONE)  # A dozing radio misses packets.
        if CHIP.startswith("esp32"):
            # By itself it retries for ever, with no back-off, and says only that it is connecting.
            radio.config(reconnects=1)
        if self._addresses:
            radio.ifconfig(self._addresses)
        return radio


def name_server() -> str:
    return str(network.ipconfig("dns"))


def set_calendar(moment: tuple[int, ...]) -> None:
    """Takes year, month, day, hour, minute and second in UTC. The ticks do not move."""
    machine.RTC().datetime(moment[:3] + (0,) + moment[3:] + (0,))
