"""The serial prompt, inside the running loop. It evaluates no Python and can give no order.

This part is always loaded, and only moves bytes. siren/dialogue/ is loaded when one arrives.
"""

import asyncio
import sys
import time

from micropython import const

from siren import VERSION
from siren.heap import let_go, start_up_only
from siren.service.console.port import Port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from siren.audio.player import Player
    from siren.dialogue.terminal import Terminal
    from siren.service.station import Station
    from siren.supervisor import Job

_TURN_MS = const(3)
_TURN_STEPS = const(2048)  # Ends a turn even if the clock stands still.
_YIELD_MS = const(2)
_YIELD_SOUNDING_MS = const(9)
_ATTENTIVE_MS = const(10)
_IDLE_MS = const(100)
_ATTENTION_MS = const(3000)  # Also how long raw mode waits for its tool.
_VISIT_MS = const(600_000)  # Then the dialogue goes, and its history with it.
_WAIT_TURNS = const(10)  # A sound device that has stalled is never refilled.


class Loader:
    """Loads code when it is wanted, at moments when the sound can bear the stall."""

    def __init__(self, player: Player) -> None:
        self._player = player
        self._loaded: list[str] = []

    def load(self, names: str) -> Iterator[str]:
        """Imports modules of `siren`, each in a turn of its own. Name what one imports first."""
        for name in names.split():
            name = "siren." + name
            if name not in sys.modules:
                for _ in range(_WAIT_TURNS):
                    yield ""
                    if self._player.is_topped_up():
                        break
                self._loaded.append(name)
                __import__(name)
                yield ""

    def release(self) -> None:
        """Lets go of what it has loaded, and of nothing that was there before."""
        while self._loaded:
            let_go(self._loaded.pop())


class Console:
    @start_up_only
    def __init__(self, station: Station) -> None:
        self.station = station
        self.port = Port()
        self._loader = Loader(station.player)
        self._terminal: Terminal | None = None
        self._reply: Iterator[str] | None = None
        self._attended_at = time.ticks_ms()

    async def run(self, job: Job) -> None:
        self._close()
        self.greet()
        while True:
            job.alive = True
            if self._reply:
                self.station.player.top_up()
            await asyncio.sleep_ms(self.turn())

    def turn(self) -> int:
        """Does a bounded amount of work, and returns the milliseconds until the next turn."""
        port = self.port
        began = time.ticks_ms()
        for step in range(_TURN_STEPS):
            if port.pending:
                if not port.send():
                    return _ATTENTIVE_MS
            elif self._reply:
                if not self._continue(self._reply):
                    break
            elif (byte := port.read()) < 0:
                return self._rest()
            else:
                self._reply = self._terminal.take(byte) if self._terminal else self._open(byte)
                if step & 7:  # A byte costs little more than a look at the clock.
                    continue
            if time.ticks_diff(time.ticks_ms(), began) >= _TURN_MS:
                break
        return _YIELD_MS if self.station.is_quiet() else _YIELD_SOUNDING_MS

    def greet(self) -> None:
        self.port.write(("\r\nSiren controller %s. Type help.\r\nsiren> " % VERSION).encode())

    def attend(self) -> None:
        self.station.attended = True
        self._attended_at = time.ticks_ms()

    def _open(self, byte: int) -> Iterator[str]:
        """If a load fails, the supervisor journals the cause and starts the console anew."""
        yield from self._loader.load(
            "dialogue dialogue.editor dialogue.replies dialogue.commands dialogue.terminal"
        )
        from siren.dialogue.terminal import Terminal

        self._terminal = Terminal(self, Loader(self.station.player))  # For its commands.
        yield from self._terminal.take(byte) or ()

    def _close(self) -> None:
        if self._terminal:
            self._terminal.rest()
        self._terminal = self._reply = None
        self._loader.release()

    def _rest(self) -> int:
        if self._terminal:
            silent_ms = time.ticks_diff(time.ticks_ms(), self._attended_at)
            if silent_ms >= _VISIT_MS:
                self._close()
            elif self.station.attended:
                if silent_ms < _ATTENTION_MS:
                    return _ATTENTIVE_MS
                self._terminal.rest()
        self.station.attended = False
        if self.port.muted and self.station.is_quiet():
            self.port.muted = False
        return _IDLE_MS

    def _continue(self, reply: Iterator[str]) -> bool:
        """Takes one step of the reply. An empty piece ends the turn, and gives False."""
        self.attend()
        for piece in reply:
            self.port.write(piece.replace("\n", "\r\n").encode())
            return bool(piece)
        self._reply = None
        return True
