"""The host's side of the rig's line protocol, which docs/maintainers/formats.md gives."""

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple, Self

from sirenctl.connection.ports import open_port
from sirenctl.errors import InputError

_PROTOCOL = b"1"
_PING_S = 0.2
_SILENCE_S = 5.0
_STATE = re.compile(rb"state (\d{1,10}) (\d{1,2}) (\d{1,5})")
_REASONS = {
    b"silence": "this computer did not speak to it for 1.5 s",
    b"late": "this computer was too slow to send a pulse in time",
    b"overflow": "the contacts changed faster than it could report",
}


class State(NamedTuple):
    time_ms: int
    relays: int  # S1 lowest.
    quittances: int  # SQ1 lowest.


class RigLost(InputError):
    """The rig stopped, or stopped answering. Either way it opens its relays."""


class Connection:
    """A context manager. Leaving it opens the relays."""

    def __init__(self, port: str) -> None:
        self._port = port
        self._received = b""
        self._pinged_s = self._heard_s = 0.0

    def __enter__(self) -> Self:
        self._serial = open_port(self._port)
        try:
            self._greet()
        except BaseException:
            self._serial.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(RigLost):
            self._send("stop")
        self._serial.close()

    def start(self) -> None:
        """Makes this instant second 0. It waits for a relay that an earlier run left closed."""
        for _ in range(10):
            self._send("start")
            answer = self._await(rb"started|stopped .*", _SILENCE_S)
            if not answer:
                break
            if answer[0] == b"started":
                self._heard_s = time.monotonic()
                return
            time.sleep(_PING_S)
        raise RigLost("the FGP simulator does not start. Unplug it and plug it in.", self._port)

    def schedule(self, time_ms: int, relay: str, close: bool) -> None:
        self._send(f"at {time_ms} {relay.removeprefix('S')} {close:d}")

    def poll(self) -> Iterator[State]:
        """What the rig has seen. Call it without a pause: it also tells the rig that we live."""
        if time.monotonic() - self._pinged_s >= _PING_S:
            self._pinged_s = time.monotonic()
            self._send("ping")
        for line in self._lines():
            if not (match := _STATE.fullmatch(line)):
                reason = _REASONS.get(line.removeprefix(b"stopped "), "the line is disturbed")
                raise RigLost(f"the FGP simulator stopped, because {reason}.", self._port)
            self._heard_s = time.monotonic()
            yield State(*map(int, match.groups()))
        if time.monotonic() - self._heard_s > _SILENCE_S:
            raise RigLost("the FGP simulator stopped answering. Check the cable.", self._port)

    def _greet(self) -> None:
        self._send("\nhello")  # The empty line ends whatever was typed before.
        match = self._await(rb"fgp (\d{1,4})", _SILENCE_S)
        if not match:
            raise InputError(
                "no FGP simulator answers. `sirenctl flash --board pico-fgp` makes a Pico one.",
                self._port,
            )
        if match[1] != _PROTOCOL:
            raise InputError("the FGP simulator is of another version. Flash it again.", self._port)

    def _await(self, pattern: bytes, patience_s: float) -> re.Match[bytes] | None:
        deadline = time.monotonic() + patience_s
        while time.monotonic() < deadline:
            for line in self._lines():
                if match := re.fullmatch(pattern, line):
                    return match
        return None

    def _lines(self) -> Iterator[bytes]:
        if b"\n" not in self._received:
            with self._connected():
                self._received += self._serial.read(self._serial.in_waiting or 1)
        while b"\n" in self._received:
            line, _, self._received = self._received.partition(b"\n")
            yield line.strip()

    def _send(self, line: str) -> None:
        with self._connected():
            self._serial.write(line.encode() + b"\n")

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except OSError:
            raise RigLost("the connection was lost. Check the cable.", self._port) from None
