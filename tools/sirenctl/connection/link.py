"""Talks to a running siren through its console's raw mode. See docs/maintainers/console.md."""

import base64
import json
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, Self

from sirenctl.connection.ports import open_port
from sirenctl.errors import InputError

PROTOCOL = 1

_GREETING_S = 2.0
_GREETINGS = 3  # A board may be starting, or still be sending an old reply.
_SILENCE_S = 15.0
_RESTART_S = 5.0
_REPLY_MAX_BYTES = 8 << 20
_STAGE_BYTES = 96  # In base 64, it fits the console's line.
_TRANSFER_ATTEMPTS = 3

_SIREN_PROMPT = b"Type help.\r\nsiren> "
_PYTHON_PROMPT = b"\n>>> "
_RAW_PROMPT = b"raw REPL; CTRL-B to exit\r\n>"


class NoAnswer(InputError):
    """Nothing on the port speaks like a siren or like MicroPython."""


class NotASiren(InputError):
    """MicroPython's own REPL answers, and the siren firmware is not on the board."""


class InMaintenance(InputError):
    """MicroPython's own REPL answers, on a board that has the siren firmware."""


class Refused(InputError):
    """The siren understood the command, and said why it will not do it."""


def printable(text: object) -> str:
    """A board's text for a terminal, with no control character left live."""
    return "".join(mark if mark.isprintable() else ascii(mark)[1:-1] for mark in str(text))


class Link:
    """A context manager. It never sends Ctrl-C, which would stop a board that is no siren."""

    def __init__(self, port: str) -> None:
        self.port = port
        self._received = bytearray()

    def __enter__(self) -> Self:
        self._serial = open_port(self.port)
        self._restarted = False
        try:
            self._greet()
        except BaseException:
            self._serial.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        if not self._restarted:
            with suppress(OSError):
                self._serial.write(b"\x02")
        self._serial.close()

    def status(self) -> dict[str, Any]:
        return self._record("status json")

    def version(self) -> dict[str, Any]:
        """Has version, protocol, board, chip, profile, output and water_alarm."""
        return self._record("version json")

    def settings(self) -> dict[str, Any]:
        """Every setting. A secret that is set is None."""
        return self._record("settings json")

    def journal(self, count: int) -> list[dict[str, Any]]:
        """The newest events, oldest first."""
        lines = self.command(f"journal {count} json").split("\n")
        fields, *events = (self._decode(line, list) for line in lines)
        if any(len(event) != len(fields) for event in events):
            raise self._garbled()
        return [dict(zip(map(str, fields), event, strict=True)) for event in events]

    def clock(self) -> str | None:
        return self._record("clock json").get("time")

    def configure(self, values: dict[str, Any]) -> dict[str, Any]:
        """Replaces all settings. Returns `changed` (keys) and `restart` (whether one is needed)."""
        document = json.dumps(values, ensure_ascii=False).encode()
        for _ in range(_TRANSFER_ATTEMPTS):
            try:
                for offset in range(0, len(document), _STAGE_BYTES):
                    piece = base64.b64encode(document[offset : offset + _STAGE_BYTES]).decode()
                    self.command(f"stage {offset} {piece}")
                return self._record(f"configure {zlib.crc32(document)}")
            except Refused as refusal:
                if "damaged" not in str(refusal) and "not a command" not in str(refusal):
                    raise
        raise InputError(
            "the line is too noisy, so nothing was changed. Check the cable.", self.port
        )

    def enter_maintenance(self, force: bool = False) -> None:
        """Returns once the board restarts. A USB port then vanishes for a moment."""
        self._restart("maintenance force" if force else "maintenance")

    def restart(self) -> None:
        self._restart("restart")

    def command(self, line: str) -> str:
        """Runs one console command and returns its text, which is not safe to print as it is."""
        # Entering raw mode each time clears line noise, and outlives its idle timeout.
        self._send(b"\x01" + line.encode() + b"\x04")
        self._expect(_RAW_PROMPT + b"OK")
        reply, failure = self._expect(b"\x04"), self._expect(b"\x04>")
        if failure:
            raise Refused(printable(failure.removeprefix("error: ")), self.port)
        return reply

    def _restart(self, line: str) -> None:
        self.command(line)
        self._restarted = True
        with suppress(NoAnswer):  # The port went with the chip.
            endings = (b"cancelled", b"MAINTENANCE", _SIREN_PROMPT)
            if self._read_until(endings, _RESTART_S)[1] == b"cancelled":
                self._restarted = False
                raise Refused("the restart was cancelled, because an order came.", self.port)

    def _greet(self) -> None:
        for _ in range(_GREETINGS):
            self._send(b"\x15\x02")  # Ctrl-U, Ctrl-B: either kind of prompt gives its banner.
            ending = self._read_until((_SIREN_PROMPT, _PYTHON_PROMPT), _GREETING_S, True)[1]
            if ending == _SIREN_PROMPT:
                return self._synchronise()
            if ending == _PYTHON_PROMPT:
                raise self._python_prompt_error()
        raise NoAnswer("no siren controller answers on this port.", self.port)

    def _synchronise(self) -> None:
        """Skips what an earlier session left unread, which may look like any reply but this."""
        self._send(b"\x01\x04")
        self._expect(b"soft reboot\r\n" + _RAW_PROMPT)
        if (protocol := self.version().get("protocol")) != PROTOCOL:
            raise InputError(
                f"the siren speaks protocol {printable(protocol)[:20]} and this sirenctl "
                f"{PROTOCOL}. Use the sirenctl of the firmware's version.",
                self.port,
            )

    def _python_prompt_error(self) -> InputError:
        self._send(b"import siren; print('siren', 'firmware', siren.VERSION)\r")
        if (
            self._read_until((b"siren firmware", b"Error"), _GREETING_S, True)[1]
            == b"siren firmware"
        ):
            return InMaintenance(
                "the siren is in maintenance, out of service. Reset it (mpremote reset), "
                "or wait: it returns by itself within 30 minutes.",
                self.port,
            )
        return NotASiren(
            "this MicroPython board is not a siren controller. `sirenctl flash` makes it one.",
            self.port,
        )

    def _record(self, line: str) -> dict[str, Any]:
        record: dict[str, Any] = self._decode(self.command(line), dict)
        return record

    def _decode(self, text: str, kind: type) -> Any:
        with suppress(ValueError, RecursionError):
            if isinstance(value := json.loads(text), kind):
                return value
        raise self._garbled()

    def _garbled(self) -> InputError:
        return InputError("the siren's reply is garbled. Check the cable and try again.", self.port)

    def _expect(self, ending: bytes) -> str:
        text, found = self._read_until((ending,), _SILENCE_S)
        if not found:
            raise NoAnswer("the siren stopped answering. Check the cable.", self.port)
        return text.decode(errors="replace").strip()

    def _read_until(
        self, endings: tuple[bytes, ...], patience_s: float, in_all: bool = False
    ) -> tuple[bytes, bytes | None]:
        """What came before an ending, and that ending; None after that long a silence, or wait."""
        deadline = time.monotonic() + patience_s
        searched = 0
        while True:
            for ending in endings:
                if (place := self._received.find(ending, max(0, searched - len(ending)))) >= 0:
                    text = bytes(self._received[:place])
                    del self._received[: place + len(ending)]
                    return text, ending
            searched = len(self._received)
            if searched > _REPLY_MAX_BYTES:
                raise self._garbled()
            if time.monotonic() > deadline:
                return b"", None
            with self._connected():
                self._received += self._serial.read(self._serial.in_waiting or 1)
            if len(self._received) > searched and not in_all:
                deadline = time.monotonic() + patience_s

    def _send(self, data: bytes) -> None:
        with self._connected():
            self._serial.write(data)

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except OSError:
            raise NoAnswer(
                "the connection was lost. Check the cable, and that no other program has the port.",
                self.port,
            ) from None
