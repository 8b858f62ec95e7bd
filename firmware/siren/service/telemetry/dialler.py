"""Gets from nothing to a session: Wi-Fi, name look-up, TCP, CONNECT. secure.py adds TLS."""

import errno
import socket

from micropython import const

from siren.service.telemetry.turns import Down

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable
    from typing import Any

    from siren.drivers.wifi import Wifi
    from siren.service.telemetry.fuse import Fuse
    from siren.service.telemetry.session import Session
    from siren.service.telemetry.turns import Turns

    LookUp = Callable[[str, Turns], Awaitable[str]]

_JOIN_MS = const(20_000)


class Dialler:
    def __init__(
        self, host: str, port: int, look_up: LookUp | None, wifi: Wifi, turns: Turns, fuse: Fuse
    ) -> None:
        self._host, self._port = host, port
        self._look_up = look_up
        self._wifi = wifi
        self._turns = turns
        self._fuse = fuse
        self._stream: Any = None

    async def dial(self, session: Session, rejoin: bool) -> None:
        await self._turns.quiet()
        if rejoin and self._wifi.ssid or not self._wifi.is_up():
            await self._fuse.protect(self._join)
        address = await self._look_up(self._host, self._turns) if self._look_up else self._host
        await self._greet(session, address)
        await session.await_welcome()

    def check_wifi(self) -> None:
        if not self._wifi.is_up():
            raise Down("no-wifi")

    def hang_up(self) -> None:
        """With no DISCONNECT, so that the broker publishes the last will."""
        stream, self._stream = self._stream, None
        if stream:
            try:
                stream.close()
            except OSError:
                pass

    async def _join(self) -> None:
        wifi, turns = self._wifi, self._turns
        try:
            turns.timed(wifi.reset)
            turns.longest_stall_ms = 0  # A radio that has started will not stall the next attempt.
            await turns.pause(100)  # An ESP32 reports that it has left a moment later.
            await turns.quiet()
            turns.timed(wifi.join)
            try:
                await turns.until(wifi.is_up, "no-wifi", _JOIN_MS)
            except Down:
                cause = "wifi-refused" if wifi.is_refused() else "no-wifi"
                await turns.quiet()
                turns.timed(wifi.reset)
                raise Down(cause)
        except (OSError, RuntimeError):  # An ESP32 raises the second for codes that it cannot name.
            raise Down("no-wifi")

    async def _connect(self, address: str) -> None:
        await self._turns.quiet()
        stream = self._stream = socket.socket()
        stream.setblocking(False)
        try:
            stream.connect((address, self._port))
        except OSError as error:
            if error.errno != errno.EINPROGRESS:
                raise

    async def _greet(self, session: Session, address: str) -> None:
        await self._connect(address)
        await session.greet(self._stream, False)
