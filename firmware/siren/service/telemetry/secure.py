"""TLS with the broker's certificate and name verified, a piece of the handshake at a time."""

import errno
import io
from binascii import a2b_base64

import tls
from micropython import const

from siren.control.dates import DAY_S, date_of
from siren.drivers import wifi_memory
from siren.drivers.wifi import set_calendar
from siren.service.telemetry.dialler import Dialler
from siren.service.telemetry.turns import Down

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from siren.service.clock import Clock
    from siren.service.telemetry.session import Session

_VERSION_TAG = const(0xA0)
_UTC_TIME_TAG = const(0x17)


class SecureDialler(Dialler):
    def __init__(self, security: "Tls", *parts: Any) -> None:
        super().__init__(*parts)
        self._tls = security

    async def _greet(self, session: Session, address: str) -> None:
        await self._fuse.protect(lambda: self._greet_securely(session, address))

    async def _greet_securely(self, session: Session, address: str, may_retry: bool = True) -> None:
        await self._connect(address)
        try:
            self._stream = self._tls.wrap(self._stream)
            await session.greet(self._stream, True)
            return
        except ValueError:
            if not (may_retry and self._tls.has_learnt_date()):
                raise Down("bad-certificate")
        except OSError as error:
            if error.errno == errno.ENOMEM:
                raise MemoryError
            raise Down("tls-failed" if error.args[0] < -256 else "no-broker")  # mbedTLS's codes.
        self.hang_up()
        await self._turns.pause(100)
        await self._greet_securely(session, address, False)


class Tls:
    """While the siren's clock is unset, dates are judged at the day that the chain became valid."""

    def __init__(self, authorities_pem: str, name: str, clock: Clock) -> None:
        self._authorities_pem = authorities_pem
        self._name = name
        self._clock = clock
        self._context: Any = None
        self._assumed: tuple[int, ...] | None = None
        self._valid_from: tuple[int, ...] = (2025, 1, 1, 0, 0, 0)
        self._chain_from: tuple[int, ...] = ()

    def wrap(self, link: Any) -> "_Stream":
        """Raises ValueError for an authority's certificate that is none."""
        wifi_memory.require(wifi_memory.TLS)
        self._context = self._context or self._make_context()
        self._chain_from = ()
        utc_s = self._clock.utc_s()
        if utc_s is None:
            self._assumed = self._valid_from
            set_calendar(self._assumed)
        else:
            self._assumed = None
            day, second = divmod(utc_s, DAY_S)
            set_calendar(date_of(day) + (second // 3600, second // 60 % 60, second % 60))
        return _Stream(self._context, link, self._name)

    def has_learnt_date(self) -> bool:
        """Whether the handshake that failed may pass at another date."""
        return self._assumed is not None and self._assumed != self._valid_from

    def _make_context(self) -> Any:
        context: Any = tls.SSLContext(tls.PROTOCOL_TLS_CLIENT)
        context.verify_mode = tls.CERT_REQUIRED
        context.verify_callback = self._note_date
        # As DER: MicroPython 1.25 on the Pico W reads no PEM.
        for block in self._authorities_pem.split("-----BEGIN CERTIFICATE-----")[1:]:
            context.load_verify_locations(a2b_base64(block.split("-")[0]))
        return context

    def _note_date(self, certificate: Any, depth: int) -> int:
        """Called from the root down. Returning 0 leaves mbedTLS's own verdict as it is."""
        self._chain_from = max(self._chain_from, valid_from(certificate))
        if depth == 0:
            self._valid_from = self._chain_from
        return 0


def valid_from(der: Any) -> tuple[int, ...]:
    """A certificate's notBefore (RFC 5280 §4.1). mbedTLS has already found it well formed."""
    at = _content(der, _content(der, 0)[0])[0]
    for _ in range(4 if der[at] == _VERSION_TAG else 3):  # Serial number, algorithm, issuer.
        at = _content(der, at)[1]
    at = _content(der, at)[0]
    start, end = _content(der, at)
    digits = bytes(der[start:end])
    if der[at] == _UTC_TIME_TAG:
        digits = (b"20" if digits < b"50" else b"19") + digits
    return (int(digits[:4]),) + tuple(int(digits[at : at + 2]) for at in range(4, 14, 2))


def _content(der: Any, at: int) -> tuple[int, int]:
    """Where the content of the element at `at` starts and ends."""
    length, start = der[at + 1], at + 2
    if length & 0x80:
        start += length & 0x7F
        length = int.from_bytes(der[at + 2 : start], "big")
    return start, start + length


class _Valve(io.IOBase):
    """Lies under TLS. Given all the server's messages, mbedTLS would do all its sums in one go."""

    def __init__(self, link: Any) -> None:
        self.link = link
        self.reads_left = 0

    def readinto(self, buffer: Any) -> Any:
        if not self.reads_left:
            return None
        self.reads_left -= 1
        return _count_or_code(self.link.readinto, buffer)

    def write(self, data: Any) -> Any:
        return _count_or_code(self.link.write, data)

    def ioctl(self, request: int, argument: int) -> int:
        return 0


def _count_or_code(move: Any, data: Any) -> Any:
    """An exception must not unwind through mbedTLS."""
    try:
        return move(data)
    except OSError:
        return -errno.EIO


class _Stream:
    def __init__(self, context: Any, link: Any, name: str) -> None:
        self._valve = _Valve(link)
        self._secured = context.wrap_socket(
            self._valve, do_handshake_on_connect=False, server_hostname=name
        )

    def write(self, data: Any) -> Any:
        self._valve.reads_left = 1
        return self._secured.write(data)

    def readinto(self, buffer: Any, length: int) -> Any:
        self._valve.reads_left = 2  # A record's header and its body.
        return self._secured.readinto(buffer, length)

    def close(self) -> None:
        try:
            self._secured.close()
        finally:
            self._valve.link.close()
