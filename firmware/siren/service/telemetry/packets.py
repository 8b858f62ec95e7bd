"""Has umqtt.simple write the packets that never change into memory. Only start-up loads this.

On a real socket each of the library's calls can block, and a Pico W has no room to keep it.
"""

from umqtt import simple  # type: ignore[import-not-found]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def connect_and_ping(
    name: bytes, user: bytes, password: bytes, keepalive_s: int, will_topic: bytes
) -> tuple[bytes, bytes]:
    client = simple.MQTTClient(name, "", 0, user or None, password, keepalive_s)
    client.set_last_will(will_topic, b"0", True, 1)
    memory = _Memory()
    real, simple.socket = simple.socket, memory
    try:
        client.connect()
    finally:
        simple.socket = real
    connect, memory.data = memory.data, b""
    client.ping()
    return connect, memory.data


class _Memory:
    """It is the library's `socket` module and its socket too, and accepts the connection."""

    data = b""

    def socket(self) -> "_Memory":
        return self

    def getaddrinfo(self, *_: Any) -> Any:
        return ((None,),)

    def write(self, data: bytes, length: int | None = None) -> None:
        self.data += data[:length]

    def read(self, length: int) -> bytes:
        return b"\x20\x02\0\0"

    def _ignore(self, *_: Any) -> None:
        pass

    connect = close = setblocking = settimeout = _ignore
