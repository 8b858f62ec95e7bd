"""Keeps a radio or a handshake that outlasts the watchdog from making a reset loop."""

import os

from micropython import const

from siren.service.telemetry.turns import Turns

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from siren.service.events import Event
    from siren.service.station import Station

_MARK = const("telemetry-trial")  # An empty file.
_SUSPENSION_MS = const(24 * 3600 * 1000)
_TRIALS_MAX = const(32)  # In one life, to spare the flash.


class Fuse:
    """After a watchdog reset, a mark is on the flash while a step that can block is under way.

    If the watchdog bites again and the mark is there, the step was the cause.
    """

    def __init__(self, turns: Turns, station: Station) -> None:
        self._turns = turns
        self._station = station
        self._trials = 0
        self._is_blown = False
        self._was_marked = _MARK in os.listdir()
        station.events.sinks.append(self._note_start)

    def _note_start(self, event: Event) -> None:
        if event[3] == "start" and event[5] == "watchdog":
            self._trials = _TRIALS_MAX
            self._is_blown = self._was_marked

    async def protect(self, step: Callable[[], Awaitable[None]]) -> None:
        if self._is_blown:
            self._is_blown = False
            self._station.network = "suspended"
            self._station.events.report("task", "telemetry", "suspended", "watchdog", None)
            self._turns.rest_ms = _SUSPENSION_MS
            await self._turns.rest()
        if not (self._trials or self._was_marked):
            return await step()
        self._trials = max(0, self._trials - 1)
        self._was_marked = False
        await self._mark(True)
        try:
            await step()
        except Exception:  # Not `finally`: a cancelled task must not wait.
            await self._mark(False)
            raise
        await self._mark(False)

    async def _mark(self, present: bool) -> None:
        await self._turns.quiet()
        try:
            if present:
                open(_MARK, "w").close()
            else:
                os.remove(_MARK)
        except OSError:
            pass
        await self._turns.pause(20)
        if present:
            await self._turns.quiet()
