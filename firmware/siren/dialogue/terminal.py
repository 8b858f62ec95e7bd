"""Gathers bytes into lines: typed, or in MicroPython's raw mode and raw paste, for mpremote."""

from micropython import const

from siren.dialogue.commands import Commands
from siren.dialogue.editor import Editor
from siren.dialogue.replies import PROMPT, answer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from siren.service.console import Console, Loader

_PASTE_WINDOW = const(64)  # Two are in flight, and an ESP32 can hold 260 bytes.

_CTRL_A = const(1)
_CTRL_B = const(2)
_CTRL_C = const(3)
_CTRL_D = const(4)
_CTRL_E = const(5)
_PROMPT_END = const(0x3E)  # ">"

_DEAF = const(-1)  # The port echoes. An answer would come back too, and so on for ever.
_TYPED = const(0)
_RAW = const(1)
_RAW_ASKING = const(2)  # After Ctrl-E, which with "A" and Ctrl-A asks for raw paste.
_PASTE = const(3)

_RAW_BANNER = const(b"raw REPL; CTRL-B to exit\r\n>")


class Terminal:
    def __init__(self, console: Console, loader: Loader) -> None:
        self._console = console
        self._write = console.port.write
        self._editor = Editor(self._write)
        self._commands = Commands(console.station, console.port.interrupted, loader)
        self._mode = _TYPED
        self._pasted = 0

    def take(self, byte: int) -> Iterator[str] | None:
        """Gives the reply, if the byte ends a line."""
        if byte == _PROMPT_END and self._editor.ends_with(
            _RAW_BANNER[:-1] if self._mode > _TYPED else b"siren"
        ):
            self._console.attend()
            self._enter(_DEAF, b"")
        if self._mode > _TYPED:
            return self._take_raw(byte)
        if self._mode == _TYPED or _CTRL_A <= byte <= _CTRL_C:
            return self._take_typed(byte)
        return None

    def rest(self) -> None:
        """Nothing has come for a while."""
        self._commands.loader.release()
        if self._mode != _TYPED:  # Its tool has gone, line noise began it, or the echo is over.
            self._enter(_TYPED, b"")

    def _enter(self, mode: int, text: bytes) -> None:
        self._mode = mode
        self._editor.take()
        self._write(text)
        if mode == _TYPED:
            self._commands.staged = bytearray()

    def _take_typed(self, byte: int) -> Iterator[str] | None:
        self._console.attend()
        if byte == _CTRL_A:
            self._enter(_RAW, b"\r\n" + _RAW_BANNER)
        elif byte == _CTRL_B:
            self._enter(_TYPED, b"")
            self._console.greet()
        elif byte == _CTRL_C:
            self._enter(_TYPED, b"\r\n" + PROMPT.encode())
        elif self._editor.press(byte):
            return self._reply(b"\r\n")
        return None

    def _take_raw(self, byte: int) -> Iterator[str] | None:
        """Plain bytes do not hold raw mode open, or a typist could stay trapped in it."""
        if byte == _CTRL_A and self._mode == _RAW_ASKING:
            self._pasted = 0
            self._enter(_PASTE, b"R\x01" + bytes((_PASTE_WINDOW, 0, 1)))
        elif byte == _CTRL_A:
            self._enter(_RAW, _RAW_BANNER)
        elif byte == _CTRL_B:
            return self._take_typed(byte)
        elif byte == _CTRL_C:
            self._enter(_RAW, b"")
        elif byte == _CTRL_D and self._mode == _PASTE:
            return self._reply(b"\x04")
        elif byte == _CTRL_D and self._editor.length:
            return self._reply(b"OK")
        elif byte == _CTRL_D:  # mpremote waits for these words. Nothing reboots.
            self._enter(_RAW, b"OK\r\nMPY: soft reboot\r\n" + _RAW_BANNER)
        elif not self._collect(byte):
            return None
        self._console.attend()
        return None

    def _collect(self, byte: int) -> bool:
        """Returns whether the byte filled a window of raw paste."""
        if self._mode == _PASTE:
            self._editor.add(byte)
            self._pasted = (self._pasted + 1) % _PASTE_WINDOW
            if not self._pasted:
                self._write(b"\x01")
                return True
        elif byte == _CTRL_E and not self._editor.length:
            self._mode = _RAW_ASKING
        elif byte != ord("A") or self._mode != _RAW_ASKING:
            self._mode = _RAW
            self._editor.add(byte)
        return False

    def _reply(self, acknowledgement: bytes) -> Iterator[str]:
        self._write(acknowledgement)
        self._mode = min(self._mode, _RAW)
        return answer(self._commands, self._editor, self._mode == _RAW)
