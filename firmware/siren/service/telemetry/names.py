"""Looks a name up (RFC 1035) without blocking. The boards' `getaddrinfo` outlasts the watchdog."""

import os
import socket

from micropython import const

from siren.drivers.wifi import name_server
from siren.service.telemetry.turns import Down, Turns

_TRIES = const(3)
_TRY_MS = const(2500)
_REPLY_MAX_BYTES = const(512)
_HEADER_BYTES = const(12)
_ADDRESS = const(b"\0\x01\0\x01")  # Type A, class IN.


async def look_up(name: str, turns: Turns) -> str:
    query = _query(name)
    for _ in range(_TRIES):
        await turns.quiet()
        try:
            return address_in(await _ask(query, turns), query)
        except (Down, IndexError, OSError):
            await turns.pause(100)
    raise Down("no-address")


def _query(name: str) -> bytes:
    labels = name.encode().rstrip(b".").split(b".")
    if not all(0 < len(label) < 64 for label in labels):
        raise Down("no-address")
    question = b"".join(bytes((len(label),)) + label for label in labels) + b"\0" + _ADDRESS
    return os.urandom(2) + b"\x01\0\0\x01\0\0\0\0\0\0" + question  # One question, with recursion.


async def _ask(query: bytes, turns: Turns) -> bytes:
    link = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)

    def receive() -> bytes | None:
        try:
            reply = link.recv(_REPLY_MAX_BYTES)
        except OSError:
            return None
        return reply if reply[:2] == query[:2] else None

    try:
        link.setblocking(False)
        link.connect((name_server(), 53))  # So that no one else's datagram is taken (NW-1).
        link.send(query)
        reply: bytes = await turns.until(receive, "no-address", _TRY_MS)
        return reply
    finally:
        link.close()


def address_in(reply: bytes, query: bytes) -> str:
    """The first address, past any aliases. Raises IndexError if there is none."""
    at = len(query)
    is_answer = reply[2] & 0x80 and not reply[3] & 0x0F
    if is_answer and reply[_HEADER_BYTES:at].lower() == query[_HEADER_BYTES:].lower():
        for _ in range(reply[7]):
            while 0 < reply[at] < 0xC0:
                at += 1 + reply[at]
            at += 2 if reply[at] else 1  # A name ends in a pointer or a zero.
            length = reply[at + 8] << 8 | reply[at + 9]
            if reply[at : at + 4] == _ADDRESS and length == 4:
                return ".".join(str(reply[at + 10 + index]) for index in range(4))
            at += 10 + length
    raise IndexError
