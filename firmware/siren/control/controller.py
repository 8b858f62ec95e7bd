"""What every siren shares: orders go in; sound, health and events come out."""

from micropython import const

from siren.audio.signals import Signal, build
from siren.control.arbiter import Arbiter
from siren.control.panel import Panel
from siren.control.profiles import PROFILES, Alarm
from siren.control.readings import Inside, Readings
from siren.health.findings import Findings
from siren.health.inside import Restarts, SoundDevice
from siren.health.ledger import Health
from siren.health.table import shared_links, vital_links
from siren.heap import start_up_only

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from siren.health.table import Link
    from siren.health.wires import Chatter, Wire
    from siren.saved import Saved

    # kind, subject, outcome, source, value. It must not raise.
    Report = Callable[[str, str, str, str, int | None], None]

TICKS_MASK = const(0x3FFFFFFF)  # The boards' millisecond counter wraps at 2^30.
NEXT_PRESS_MS = const(3000)  # One press often follows another, and an erase could hide it (RC-4).
_COUNT_MASK = const(0xFFFF)
_TIMERS_PERIOD_MS = const(100)  # When no reading comes to move the timers on.


class Controller:
    """`now_ms` is the millisecond counter. `revision` moves on when the outputs should be read.

    control/fixed.py and control/mobile.py add their own parts, and then call `_assemble`.
    """

    @start_up_only
    def __init__(
        self,
        settings: dict[str, Any],
        readings: Readings,
        inside: Inside,
        report: Report,
        now_ms: int,
    ) -> None:
        self.profile = profile = PROFILES[settings["profile"]]
        self.settings = settings
        self.readings = readings
        self.inside = inside
        self._report = report
        self.signals: dict[str, Signal] = {}
        self.arbiter = Arbiter(profile, settings, self.signals)
        self.panel = Panel(profile, readings.controls or 0, self._is_trusted, self._on_press)
        self.findings = Findings()
        self.sound_device = SoundDevice(inside.player, self.findings)
        self.restarts = Restarts(inside.tasks, "control" if profile.cabinet else "cabinet")

        self.revision = 0
        self.sound: str | None = None  # An alarm's name, or "speech" for the microphone.
        self.sound_number = 0  # Moves on even if the name does not: an alarm may follow its twin.
        self.quittances = 0
        self.motor = self.low_volume = False
        self.hurried = False  # An input is worth quicker scans.

        self._saved_parts: list[Any] = []
        self._alarm: Alarm | None = None  # The last that the events told of.
        self._resumed = False
        self._next_press_ms = 0
        self._now_ms = self._timed_ms = self._observed_ms = self._reviewed_ms = now_ms
        self._timers_due_ms = _TIMERS_PERIOD_MS

    def apply_settings(self) -> None:
        """Builds the signals beforehand, so that an order needs no memory."""
        for alarm in self.profile.alarms.values():
            if not alarm.speech:
                self.signals[alarm.name] = build(alarm.name, self.settings, self.profile.endless)

    def tick(self, now_ms: int) -> None:
        """Lets time pass. It is on the hot path: at rest it costs one test."""
        self._now_ms = now_ms
        if (now_ms - self._timed_ms) & TICKS_MASK >= self._timers_due_ms:
            self._advance(now_ms)

    def observe(self, now_ms: int) -> None:
        """Acts on a new scan of the readings."""
        elapsed_ms = (now_ms - self._observed_ms) & TICKS_MASK
        self._observed_ms = now_ms
        self._advance(now_ms)
        if self._next_press_ms:
            self._next_press_ms = max(self._next_press_ms - elapsed_ms, 0)
        self._observe(elapsed_ms)

    def review(self, now_ms: int) -> None:
        """Judges every link of the health table."""
        elapsed_ms = (now_ms - self._reviewed_ms) & TICKS_MASK
        self._reviewed_ms = now_ms
        if self.inside.tasks["cabinet"].good is False:  # Nothing may live on an old reading.
            answering = self.readings.parts_answering
            self.readings.forget()
            self.readings.parts_stumbled = answering  # So a task that keeps failing is told (HE-2).
            self.observe(now_ms)
        self._review(elapsed_ms)
        self._settle()

    def begin_sound(self, now_ms: int) -> None:
        """The sound starts only now, so the time since its order is no part of it."""
        self._now_ms = self._timed_ms = now_ms

    def is_quiet(self, contacts: int = 0) -> bool:
        """Whether the loop may stall now. `contacts` is a last look at the order contacts."""
        return not (self.sound or self.inside.player.busy or self._awaits_edge(contacts, False))

    def may_write_history(self) -> bool:
        """The journal and the latest records can wait for a press that may follow the last."""
        return not self._next_press_ms

    def may_write_state(self, contacts: int) -> bool:
        """One short write also fits where no warning can be heard to break."""
        player, signal = self.inside.player, self.signals.get(self.sound or "")
        unheard = not (self.sound or player.busy) or player.stalled
        urgent = bool(self.findings.in_this_alarm)  # A power cut must not lose it (HE-6).
        if unheard or signal and signal.has_room_for_a_write(self.arbiter.position_ms, urgent):
            return not self._awaits_edge(contacts, True)
        return False

    def save(self, saved: Saved) -> None:
        saved.stuck = saved.intermittent = saved.stumbles = 0
        for part in self._saved_parts:
            part.save(saved)

    @start_up_only
    def restore(self, saved: Saved) -> None:
        """Ends start-up with what the last run left."""
        for part in self._saved_parts:
            part.restore(saved)
        if saved.alarm and not self.arbiter.alarm:
            self._report("alarm", saved.alarm, "not-resumed", "", None)
        self._resume(saved)
        self._settle()

    # What the two kinds of siren do in their own ways.

    def _observe(self, elapsed_ms: int) -> None:
        raise NotImplementedError

    def _show(self) -> None:
        """Sets the outputs, by `_output`."""
        raise NotImplementedError

    def _review(self, elapsed_ms: int) -> None:
        if not (self.arbiter.alarm or self.arbiter.is_blocked()):
            self.findings.wait(elapsed_ms)
        self.health.review(elapsed_ms)

    @start_up_only
    def _resume(self, saved: Saved) -> None:
        pass

    def _awaits_edge(self, contacts: int, for_state: bool) -> bool:
        raise NotImplementedError

    def _end_alarm(self, alarm: Alarm, whole: bool) -> None:
        if not alarm.speech:  # A message's time runs before it plays, and so proves nothing.
            self.sound_device.end_alarm(self.arbiter.ended_at_ms, whole)

    def _on_press(self, name: str) -> bool:
        """Returns whether the press gave an order. Two contacts together show a hand."""
        alone = name in ("stop", "lock") or not self.profile.cabinet
        return self._take_press(name, "panel") or not alone

    # And what they share.

    def _take_press(self, name: str, source: str) -> bool:
        """Returns whether it changed anything. One contact that does not may be damp (HE-2)."""
        arbiter = self.arbiter
        self._next_press_ms = NEXT_PRESS_MS
        alarm, repeat = arbiter.alarm, arbiter.repeat  # No tuple: an order needs no memory.
        unlocked, lock_pending = arbiter.unlocked, arbiter.lock_pending
        self._carry_out(name, source, None)
        same_lock = unlocked == arbiter.unlocked and lock_pending == arbiter.lock_pending
        return not (same_lock and alarm is arbiter.alarm and repeat is arbiter.repeat)

    @start_up_only
    def _assemble(self, links: list[Link], wires: list[Chatter], parts: list[Any]) -> None:
        vital = vital_links(self.profile.cabinet)
        self.health = Health(links + shared_links(self), vital, self._on_fault)
        self.wires = wires + [button.wire for button in self.panel.buttons]
        self._saved_parts = [self.arbiter, self.findings, self.restarts, self.health]
        self._saved_parts += parts + self.wires
        self.apply_settings()

    def _is_trusted(self, wire: Wire) -> bool:
        """Until its fault is reported, a contact that chatters may be a person who fumbles."""
        return not (wire.stuck or wire.intermittent and self.health.is_reported(wire.slot))

    def _on_fault(self, fault: str, change: str, link: str) -> None:
        value = self.readings.battery_mv if fault == "battery" else None
        self._report("fault", fault, change, "" if link == fault else link, value)
        self._revise()

    def _carry_out(self, name: str, source: str, width_ms: int | None) -> str:
        self._advance(self._now_ms)
        outcome = self.arbiter.order(name, source)
        self._report("order", name, outcome, source, width_ms)
        self._revise()
        self._settle()
        return outcome

    def _advance(self, now_ms: int) -> None:
        elapsed_ms = (now_ms - self._timed_ms) & TICKS_MASK
        self._now_ms = self._timed_ms = now_ms
        if self.sound != "speech" and (self.sound or self.arbiter.repeat):
            self.arbiter.advance(elapsed_ms)
            self._settle()

    def _settle(self) -> None:
        """Brings the events and the outputs into line with the state."""
        arbiter, ended = self.arbiter, self._alarm
        alarm = self._alarm = arbiter.alarm
        if alarm is not ended:
            if ended:
                self._report("alarm", ended.name, arbiter.ended_by, "", arbiter.ended_at_ms)
                ran_out = arbiter.ended_by == "completed" or self.profile.endless
                self._end_alarm(ended, ran_out and not self._resumed)
            if alarm:
                self._report("alarm", alarm.name, "started", arbiter.source, arbiter.position_ms)
            self._resumed = arbiter.source == "resume"
            self.findings.in_this_alarm = 0
            self._renew_sound()  # Under speech too: with no microphone, the alarm plays on.
        self._timers_due_ms = arbiter.remaining_ms(_TIMERS_PERIOD_MS)
        self._show()

    def _output(self, sound: str | None, quittances: int, motor: bool, low_volume: bool) -> None:
        if sound != self.sound:
            self.sound = sound
            self._renew_sound()
        if quittances != self.quittances or motor != self.motor or low_volume != self.low_volume:
            self.quittances, self.motor, self.low_volume = quittances, motor, low_volume
            self._revise()

    def _renew_sound(self) -> None:
        self.sound_number = self.sound_number + 1 & _COUNT_MASK
        self._revise()

    def _revise(self) -> None:
        self.revision = self.revision + 1 & _COUNT_MASK
