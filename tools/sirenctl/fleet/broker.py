"""The connection to the broker, with one message for each way in which it fails."""

import select
import ssl
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self
from urllib.parse import urlsplit

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion

from sirenctl.errors import InputError, quote
from sirenctl.files import textfile

PASSWORD_VARIABLE = "SIRENCTL_MQTT_PASSWORD"
SILENCE_MAX_S = 10

_KEEPALIVE_S = 10  # paho also gives a TLS handshake this long.
_ANSWER_MAX_S = 300
_AUTHORITIES_MAX_BYTES = 1 << 20
_NO_TOPIC = "siren/+/none"
_MESSAGES_PER_TURN = 1000

OnMessage = Callable[[str, bytes, bool], None]  # Topic, payload, and whether it was retained.


class BrokerError(InputError):
    pass


@dataclass(frozen=True)
class Access:
    host: str
    port: int
    user: str | None = None
    password: str | None = field(default=None, repr=False)
    tls: ssl.SSLContext | None = None

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def parse_address(text: str, encrypted: bool) -> tuple[str, int]:
    if "@" in text:  # It may hold a password, so it is not repeated.
        raise InputError("--broker must be HOST:PORT. Give the user's name with --user.")
    try:
        parts = urlsplit("//" + text.strip())
        host, port = parts.hostname, parts.port
        is_plain = not (parts.path or parts.query or parts.fragment)
        if host and is_plain and port != 0 and host.isprintable() and host.encode("idna"):
            return host, port or (8883 if encrypted else 1883)
    except ValueError:
        pass
    raise InputError(f"--broker must be HOST:PORT, with a port from 1 to 65535, not {quote(text)}.")


def tls_context(authorities: Path | None) -> ssl.SSLContext:
    if authorities is None:
        return ssl.create_default_context()
    text = textfile.read_text(authorities, _AUTHORITIES_MAX_BYTES)
    lines = [line.strip() for line in text.splitlines() if line.isascii()]
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        context.load_verify_locations(cadata="\n".join(lines))
    except (ssl.SSLError, ValueError):
        raise InputError("holds no certificate in PEM form.", authorities) from None
    return context


class Connection:
    """A context manager. Messages arrive only while one of its methods waits."""

    def __init__(self, access: Access) -> None:
        self.on_message: OnMessage = lambda topic, payload, retained: None
        self._access = access
        self._welcome: Any = None
        self._is_refused = False
        self._answered: set[int] = set()
        self._message_count = 0
        client = self._client = self._make_client()
        client.on_connect = self._note_welcome
        client.on_subscribe = self._note_subscription
        client.on_unsubscribe = lambda client, data, number, *_: self._answered.add(number)
        client.on_message = self._pass_on
        if access.user is not None:
            client.username_pw_set(access.user, access.password)
        if access.tls:
            client.tls_set_context(access.tls)

    def __enter__(self) -> Self:
        try:
            self._connect()
        except ssl.SSLCertVerificationError as error:
            reason = error.verify_message.rstrip(".")
            raise self.error(f"has a certificate that is not trusted: {reason}") from None
        except OSError as error:
            # Mosquitto's plain port answers a handshake with a reset.
            if self._access.tls and isinstance(error, ssl.SSLError | ConnectionResetError):
                raise self.error("does not complete a TLS handshake. Check the port") from None
            raise self.error(f"cannot be reached: {error.strerror or 'no answer'}") from None
        try:
            self._await_welcome()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        link = self._client.socket()
        self._client.disconnect()
        if link:
            link.close()

    def error(self, what: str) -> BrokerError:
        return BrokerError(f"The broker at {self._access} {what}.")

    def subscribe(self, topics: list[str], afterwards_leave: list[str], qos: int = 0) -> None:
        """Returns when the broker has answered a later request, so has queued what it retains."""
        self._client.subscribe([(topic, qos) for topic in topics])
        asked: set[int | None] = set()

        def ask() -> None:
            asked.add(self._client.unsubscribe(afterwards_leave or [_NO_TOPIC])[1])

        ask()
        self._wait_until(lambda: bool(asked & self._answered), ask)  # A full queue drops it too.
        self._answered.clear()

    def listen(self, duration_s: float) -> None:
        until = time.monotonic() + duration_s
        while (left_s := until - time.monotonic()) > 0:
            self._turn(left_s)

    def _make_client(self) -> Client:
        return Client(CallbackAPIVersion.VERSION2, reconnect_on_failure=False)

    def _connect(self) -> None:
        self._client.connect(self._access.host, self._access.port, _KEEPALIVE_S)

    def _await_welcome(self) -> None:
        self._wait_until(lambda: self._welcome is not None, lambda: None)

    def _has_unread(self) -> bool:
        """Whether bytes wait that `select` cannot see."""
        link = self._client.socket()
        return isinstance(link, ssl.SSLSocket) and link.pending() > 0

    def _wait_until(self, is_done: Callable[[], bool], remind: Callable[[], None]) -> None:
        began = heard = time.monotonic()
        while not is_done():
            if self._turn(0.5):
                heard = time.monotonic()
            elif time.monotonic() - heard > SILENCE_MAX_S:
                raise self.error(f"has not answered for {SILENCE_MAX_S} s")
            elif not self._client.want_write():
                remind()
            if heard - began > _ANSWER_MAX_S:
                raise self.error(f"has not finished its answer in {_ANSWER_MAX_S} s")

    def _turn(self, wait_s: float) -> bool:
        """Returns whether anything came, be it only a piece of a message."""
        client = self._client
        link = client.socket()
        has_come, failure = False, link is None
        if link is not None:
            has_come = self._has_unread()
            writers = [link] if client.want_write() else []
            readable, writable, _ = select.select([link], writers, [], 0 if has_come else wait_s)
            has_come = has_come or bool(readable)
            failure = bool(
                (has_come and self._read())
                or (writable and client.loop_write())
                or client.loop_misc()
            )
        self._check(failure)
        return has_come

    def _read(self) -> bool:
        """Takes the messages that have come, and returns whether the link has failed."""
        try:
            for _ in range(_MESSAGES_PER_TURN):
                count = self._message_count
                if self._client.loop_read():
                    return True
                if count == self._message_count:
                    break
            return False
        except InputError:
            raise
        except Exception:  # paho lets several kinds escape for packets that make no sense.
            raise self.error("does not speak MQTT. Check the port") from None

    def _check(self, has_failed: bool) -> None:
        if self._welcome is not None and self._welcome.is_failure:
            hint = (
                "" if self._welcome.value not in (134, 135) else ". Check --user and the password"
            )
            raise self.error(f"refuses the connection: {str(self._welcome).lower()}{hint}")
        if self._is_refused:
            raise self.error("does not let this user read siren/#")
        if has_failed and self._welcome is None:
            raise self.error("gave no MQTT answer. Check the port, --tls and --user")
        if has_failed:
            raise self.error("closed the connection, or fell silent")

    def _note_welcome(self, client: Client, data: Any, flags: Any, reason: Any, _: Any) -> None:
        self._welcome = reason

    def _note_subscription(self, client: Client, data: Any, n: int, reasons: Any, _: Any) -> None:
        self._is_refused |= all(reason.is_failure for reason in reasons)

    def _pass_on(self, client: Client, data: Any, message: MQTTMessage) -> None:
        try:
            topic = message.topic
        except UnicodeDecodeError as error:
            topic = error.object.decode(errors="surrogateescape")
        self._message_count += 1
        self.on_message(topic, bytes(message.payload), bool(message.retain))
