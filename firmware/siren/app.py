"""Wires the parts and the tasks together. It decides nothing: control/ and health/ do."""

import asyncio
import sys
import time

from micropython import const

import siren_board
from siren.audio.player import Player
from siren.control.profiles import PROFILES
from siren.control.readings import Inside, Readings
from siren.drivers import system
from siren.drivers.board import Board
from siren.heap import end_start_up, keep_packed, let_go, start_up_only
from siren.outputs import Outputs
from siren.recovery import Recovery
from siren.retained import Retained
from siren.service import files
from siren.service.clock import Clock
from siren.service.events import Events
from siren.service.station import Station
from siren.service.store import Store
from siren.supervisor import Job, supervise

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from siren.control.controller import Controller
    from siren.control.fixed import FixedSiren
    from siren.control.mobile import MobileSiren
    from siren.drivers.poller import Poller
    from siren.drivers.sampler_rp2 import Sampler
    from siren.service.events import Event

# An ESP32 wakes only on its 10 ms tick, so asking it for 10 ms would give 20.
_SAMPLE_MS = 5 if siren_board.CHIP.startswith("esp32") else 10
_CONFIRM_MS = const(3)  # While an edge is in doubt. Shares no rhythm with mains hum.
# With the contacts timed in hardware, only the sound needs the control task often.
_PUMP_MS = const(20)
_REST_MS = const(40)  # Half of what the sound's ring holds, should another task start an alarm.
_SCAN_MS = const(50)
_HURRIED_SCAN_MS = const(20)
# Steady scans could keep step with hum on a line, and then miss it or take it for a press.
_SCAN_SHIFTS_MS = const((-5, 3, 4, 7, -8, 4, -5, 0, -1))
_FIRST_SCANS = const(3)  # The key may forbid an alarm to resume, and one scan may be garbled.
_STORAGE_MS = const(200)
_CALENDAR_MS = const(1000)
_REVIEWS_A_SAVE = const(4)
_REVIEWS_A_POSITION = const(2)  # While the horn sounds, so that a reset repeats 0.5 s at most.


ticks_ms: Callable[[], int] = time.ticks_ms  # type: ignore[assignment]


class Application:
    @start_up_only
    def __init__(self, retained: Retained, feed_watchdog: Callable[[], None]) -> None:
        from siren.drivers.audio import open_output  # The player keeps it while it needs it.

        self._retained = retained
        self._feed_watchdog = feed_watchdog
        profile = PROFILES[siren_board.PROFILE]
        self.readings = Readings()
        self.board = board = Board(profile, self.readings)
        self.player = Player(open_output if siren_board.OUTPUT == "audio" else None)
        self.store = store = Store(
            siren_board.PROFILE, siren_board.OUTPUT, siren_board.WATER_ALARM, siren_board.TRIGGER
        )
        self.clock = Clock(board)
        self.events = Events(store.boot_count, self.clock)
        for _ in range(_FIRST_SCANS):
            board.scan(False)
        self.jobs = [Job("storage", self._storage, 2000, 1000)]
        inside = Inside(self.player, store, self.clock, {})
        self.controller = self._fixed_siren(inside) if profile.cabinet else self._mobile(inside)
        for job in self.jobs:
            inside.tasks[job.name] = job
        self._recovery = Recovery(self.controller, retained, store)
        self.events.sinks += [store.journal.add, self._recovery.latest.add]
        self._outputs = Outputs(self.controller, board, self.player)
        self.station = Station(self.controller, self.events, self._restart)
        self._revision = -1
        self._reviews = 0

    def run(self) -> None:
        try:
            first_events = self._start()
            end_start_up()
            if self.store.settings["mqtt_broker"]:  # Last, since it needs the room that was freed.
                self._load("telemetry", lambda: self._add_telemetry(first_events))
            first_events.clear()
            keep_packed()
            self.controller.begin_sound(ticks_ms())
            asyncio.run(supervise(self.jobs, self._review, self.events.report))
        finally:
            self._outputs.halt()

    @start_up_only
    def _start(self) -> list[Event]:
        """Returns the events that telemetry has missed."""
        if "on-trial" in sys.argv:  # If this cannot load, the update has failed.
            from siren.service.trial import Trial

            Trial(self.station)
        if not (self.controller.profile.cabinet or self.player.missing):
            self._load("voice", self._add_announcer)
        self._load("console", self._add_console)
        first_events: list[Event] = []
        self.events.sinks.append(first_events.append)
        cause = self._retained.restart or system.reset_cause(self._retained.valid)
        self.events.report("start", siren_board.PROFILE, cause, "", None)
        self._recovery.restore(cause)
        self.events.sinks.pop()
        for name in list(PROFILES):
            if name != siren_board.PROFILE:
                del PROFILES[name]
        if not self.player.missing:  # Or each alarm tries to open the device again.
            for name in ("audio", "audio_pio", "audio_rp2"):
                let_go("siren.drivers." + name)
            let_go("rp2")
        return first_events

    @start_up_only
    def _fixed_siren(self, inside: Inside) -> Controller:
        from siren.control.fixed import FixedSiren

        sampler = inside.sampler = self.board.open_sampler()
        orders = sampler or self._poller()
        settings, report = self.store.settings, self.events.report
        siren = FixedSiren(
            settings, self.readings, inside, report, orders.counter_ms, orders.contacts
        )
        self.jobs[:0] = [
            Job("control", lambda job: self._fixed_control(siren, orders, job), 500, _SAMPLE_MS),
            Job("cabinet", self._cabinet, 500, 100),
            Job("calendar", lambda job: self._calendar(siren, job), 3000, 1000),
        ]
        return siren

    @start_up_only
    def _poller(self) -> Poller:
        poller = self.board.open_poller()
        files.between_steps = poller.look
        return poller

    @start_up_only
    def _mobile(self, inside: Inside) -> Controller:
        from siren.control.mobile import MobileSiren

        siren = MobileSiren(
            self.store.settings, self.readings, inside, self.events.report, ticks_ms()
        )
        self.jobs[:0] = [
            Job("control", self._mobile_control, 500, _SAMPLE_MS),
            Job("cabinet", lambda job: self._mobile_panel(siren, job), 500, 100),
        ]
        return siren

    def _load(self, name: str, add_part: Callable[[], None]) -> None:
        """Loads a part that the alarms can do without. Later, its import would stall the loop."""
        try:
            add_part()
        except Exception as error:
            self.events.report("task", name, "not-started", type(error).__name__, None)
        self._feed_watchdog()

    @start_up_only
    def _add_announcer(self) -> None:
        from siren.voice.announcer import Announcer

        self._outputs.announcer = Announcer(self.player, self.readings, self.events.report)

    @start_up_only
    def _add_console(self) -> None:
        from siren.service.console import Console

        self.jobs.append(Job("console", Console(self.station).run, 5000, 200))

    def _add_telemetry(self, missed: list[Event]) -> None:
        from siren.service.network_loader import load

        earlier_sinks = len(self.events.sinks)
        self.jobs.append(Job("telemetry", load(self.station).run, 10_000, 5000))
        for sink in self.events.sinks[earlier_sinks:]:
            for event in missed:
                sink(event)

    def _restart(self, cause: str) -> None:
        self._outputs.halt()
        self._recovery.remember()
        self._retained.set_restart(cause)
        system.reset()

    def _review(self) -> None:
        controller = self.controller
        if self.player.busy:  # A sound must come to its end with the control task dead, too.
            self._pump()
        self._outputs.retry()
        controller.review(ticks_ms())
        self._reviews = (self._reviews + 1) % _REVIEWS_A_SAVE
        if controller.revision != self._revision:
            self._publish()
        elif not self._reviews % (_REVIEWS_A_POSITION if controller.sound else _REVIEWS_A_SAVE):
            self.player.top_up()
            self._recovery.remember()
        if controller.health.makes_progress:
            self._feed_watchdog()

    def _publish(self) -> None:
        controller, outputs, recovery = self.controller, self._outputs, self._recovery
        revision = controller.revision
        try:
            if outputs.sound_is_new() and recovery.must_note():
                recovery.remember()  # Should the write hang, the alarm sounds after the reset.
                outputs.fall_silent()
                recovery.note()
                controller.begin_sound(ticks_ms())
        finally:
            outputs.follow()
            self._revision = revision
        self._store_state()  # At once: the power may fail just after SQ4 has changed.

    def _store_state(self) -> None:
        self._recovery.remember()
        if self.controller.may_write_state(self.board.read_orders()):
            self.store.write_state(self.clock.uptime_s(), self.controller.may_write_history())

    def _pump(self) -> None:
        self.player.pump()
        if not self.player.busy:  # The first moment at which the flash can learn of the end.
            self._store_state()

    async def _fixed_control(self, siren: FixedSiren, orders: Sampler | Poller, job: Job) -> None:
        """Input, control and audio in one task: a task switch costs more than any of them."""
        player, replay, pulses = self.player, orders.replay, siren.pulses
        tick, take_contacts = siren.tick, siren.take_contacts
        while True:
            tick(ticks_ms())
            replay(take_contacts)
            if siren.revision != self._revision:
                self._publish()
            if player.busy:
                self._pump()
            job.alive = True
            if pulses.changing:
                period_ms = _CONFIRM_MS
            elif pulses.timing or not orders.working:
                period_ms = _SAMPLE_MS
            elif player.busy:
                period_ms = _PUMP_MS
            else:  # A contactor follows the ticks.
                period_ms = _SAMPLE_MS if siren.sound else _REST_MS
            await asyncio.sleep_ms(period_ms)

    async def _cabinet(self, job: Job) -> None:
        controller, board, turn = self.controller, self.board, 0
        while True:
            if self.player.busy:
                self._pump()
            board.scan(controller.sound is not None or controller.hurried)
            controller.observe(ticks_ms())
            # At once, or a flash write could come before a contactor opens.
            if controller.revision != self._revision:
                self._publish()
            job.alive = True
            turn = (turn + 1) % len(_SCAN_SHIFTS_MS)
            period_ms = _HURRIED_SCAN_MS if controller.hurried else _SCAN_MS
            await asyncio.sleep_ms(period_ms + _SCAN_SHIFTS_MS[turn])

    async def _calendar(self, siren: FixedSiren, job: Job) -> None:
        while True:
            self.clock.refresh()
            siren.keep_dates(ticks_ms(), self.board.read_orders(), self._store_state)
            if siren.revision != self._revision:
                self._publish()
            job.alive = True
            await asyncio.sleep_ms(_CALENDAR_MS)

    async def _mobile_control(self, job: Job) -> None:
        controller, player = self.controller, self.player
        while True:
            controller.tick(ticks_ms())
            if controller.revision != self._revision:
                self._publish()
            if player.busy:
                self._pump()
            job.alive = True
            await asyncio.sleep_ms(_SAMPLE_MS if player.busy else _HURRIED_SCAN_MS)

    async def _mobile_panel(self, siren: MobileSiren, job: Job) -> None:
        board = self.board
        while True:
            board.scan(False)
            now_ms = ticks_ms()
            siren.observe(now_ms)
            board.set_ready(siren.lamp(now_ms))
            if self._outputs.announcement_is_over():
                siren.finish_speech()
            job.alive = True
            await asyncio.sleep_ms(_HURRIED_SCAN_MS)

    async def _storage(self, job: Job) -> None:
        controller, store, uptime_s = self.controller, self.store, self.clock.uptime_s
        while True:
            if store.has_work(uptime_s()):
                with_history = controller.may_write_history()
                if with_history and controller.is_quiet(self.board.read_orders()):
                    store.write_next(uptime_s())
                elif controller.may_write_state(self.board.read_orders()):
                    store.write_state(uptime_s(), with_history)
            job.alive = True
            await asyncio.sleep_ms(_STORAGE_MS)
