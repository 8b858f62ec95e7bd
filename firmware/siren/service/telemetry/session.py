"""The MQTT 3.1.1 client. One packet is in flight at a time, which caps the bytes (RC-7)."""

import time

from micropython import const

from siren.service.telemetry.turns import ANSWER_MS, Down, Turns

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

KEEPALIVE_S = const(60)

_CONNACK = const(0x20)
_PUBLISH = const(0x32)  # At QoS 1. Its lowest bit asks the broker to retain it.
_PUBACK = const(0x40)
_PINGRESP = const(0xD0)
_SERVER_UNAVAILABLE = const(3)
_HANDSHAKE_MS = const(20_000)
_READS_PER_TURN = const(8)
# Of one packet. Their number is limited only by the wait for an answer, since amqtt 0.12 sends
# each new client all that it retains for other clients.
_UNASKED_MAX_BYTES = const(16_384)


class Session:
    stream: Any  # It never blocks.

    def __init__(self, settings: dict[str, Any], turns: Turns) -> None:
        from siren.service.telemetry.packets import connect_and_ping

        site = settings["site_id"].encode()
        user, password = settings["mqtt_user"].encode(), settings["mqtt_password"].encode()
        self._prefix = b"siren/" + site + b"/"
        self._connect, self._ping = connect_and_ping(
            b"siren-" + site, user, password, KEEPALIVE_S, self._prefix + b"online"
        )
        self._turns = turns
        self._number = 0
        self._buffer = bytearray(64)

    async def greet(self, stream: Any, encrypted: bool) -> None:
        """Begins a connection. With TLS, the first write carries out the handshake."""
        self.stream = stream
        self._unsent: Any = self._connect
        self._kind: int | None = None  # Of the packet that is coming in.
        self._length_shift: int | None = None  # None once its length is known.
        self._remaining = 0
        self._tail = 0  # Its last two bytes: a packet's number, or CONNACK's code.
        self.answered_at = time.ticks_ms()
        limit_ms = _HANDSHAKE_MS if encrypted else ANSWER_MS
        await self._turns.until(self._write, "no-answer", limit_ms, encrypted)

    async def await_welcome(self) -> None:
        await self._await_answer(_CONNACK, None)
        if code := self._tail & 0xFF:
            raise Down("no-broker" if code == _SERVER_UNAVAILABLE else "refused")

    async def publish(self, leaf: bytes, text: str, retain: bool) -> None:
        """Returns once the broker has acknowledged it."""
        number = self._number = self._number % 0xFFFF + 1
        await self._send(_publication(self._prefix + leaf, number, text.encode(), retain))
        await self._await_answer(_PUBACK, number)

    async def ping(self) -> None:
        await self._send(self._ping)
        await self._await_answer(_PINGRESP, None)

    def listen(self, kind: int = -1, number: int | None = None) -> bool:
        """Reads a little, and says whether that packet came. Any other is thrown away."""
        for _ in range(_READS_PER_TURN):
            in_body = self._kind is not None and self._length_shift is None
            wanted = min(self._remaining, len(self._buffer)) if in_body else 1
            count = self.stream.readinto(self._buffer, wanted)
            if count is None:
                break
            if not count:
                raise Down("no-broker")
            if self._take(count) == kind and (number is None or number == self._tail):
                return True
        return False

    def _take(self, count: int) -> int | None:
        """Returns the first byte of the packet that these bytes complete, if they do."""
        buffer = self._buffer
        if self._kind is None:
            self._kind, self._length_shift, self._tail = buffer[0], 0, 0
        elif self._length_shift is not None:
            self._remaining |= (buffer[0] & 0x7F) << self._length_shift
            self._length_shift = self._length_shift + 7 if buffer[0] & 0x80 else None
        else:
            self._remaining -= count
            for index in range(max(0, count - 2), count):
                self._tail = (self._tail & 0xFF) << 8 | buffer[index]
        if self._remaining > _UNASKED_MAX_BYTES or self._length_shift == 28:
            raise Down("bad-answer")
        if self._remaining or self._length_shift is not None:
            return None
        kind, self._kind = self._kind, None
        return kind

    def _write(self) -> bool:
        if count := self.stream.write(self._unsent):
            self._unsent = self._unsent[count:]
        return not self._unsent

    async def _send(self, packet: bytes) -> None:
        self._unsent = packet
        await self._turns.pause(0)  # A quick broker must not let a full outbox keep the loop.
        await self._turns.until(self._write, "no-answer")

    async def _await_answer(self, kind: int, number: int | None) -> None:
        await self._turns.until(lambda: self.listen(kind, number), "no-answer")
        self.answered_at = time.ticks_ms()


def _publication(topic: bytes, number: int, payload: bytes, retain: bool) -> bytes:
    """MQTT 3.1.1 §3.3. Its length takes seven bits a byte, the lowest first."""
    head = [_PUBLISH | retain]
    length = 2 + len(topic) + 2 + len(payload)
    while length > 0x7F:
        head.append(length & 0x7F | 0x80)
        length >>= 7
    head.append(length)
    return bytes(head) + len(topic).to_bytes(2, "big") + topic + number.to_bytes(2, "big") + payload
