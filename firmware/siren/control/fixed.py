"""The fixed cabinet: order contacts, key, external post, measurements and quittances."""

from micropython import const

from siren.audio.signals import DRIVE_FULL, DRIVE_NONE
from siren.control import quittances
from siren.control.controller import TICKS_MASK, Controller
from siren.control.key import Key
from siren.control.pulses import CONTACT_NAMES, TOO_LONG, VALID, Pulses
from siren.control.self_test import SelfTest
from siren.health import table
from siren.health.battery import Battery
from siren.health.findings import CUT_SHORT
from siren.health.horns import HORN_NAMES, Horns
from siren.health.wires import ClockChip, Part, Wire
from siren.heap import start_up_only

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from siren.control.calendar import Calendar
    from siren.control.controller import Report
    from siren.control.post import PostLine
    from siren.control.profiles import Alarm
    from siren.control.readings import Inside, Readings
    from siren.health.wires import Chatter
    from siren.saved import Saved

_REST_AFTER_MS = const(1000)  # For a current to die away, or a pressure switch to open.
_MEASURE_MS = const(800)  # From start-up to two readings of a horn.
_CONTROLLER_FAULT = const(1 << 8)  # SQ9


class FixedSiren(Controller):
    @start_up_only
    def __init__(
        self,
        settings: dict[str, Any],
        readings: Readings,
        inside: Inside,
        report: Report,
        now_ms: int,
        contacts: int,
    ) -> None:
        super().__init__(settings, readings, inside, report, now_ms)
        self.pulses = Pulses(contacts, self._on_pulse)
        self.order_wires = [Wire(table.FIRST_ORDER_SLOT + index, 0) for index in range(6)]
        self.last_widths_ms: list[int | None] = [None] * len(CONTACT_NAMES)
        self.last_outcomes = [""] * len(CONTACT_NAMES)
        self.key = Key(readings.key)
        self.post: list[PostLine] = []
        if lines := self.profile.post_lines:
            from siren.control import post  # A French siren spares its heap.

            self.post = [post.PostLine(index, name) for index, name in enumerate(lines)]
        self._buttons = self.panel.buttons + self.post
        self.parts = [
            Part(table.FIRST_PART_SLOT + index, 1 << index, readings)
            for index in range(len(table.PART_NAMES))
            if readings.parts_fitted >> index & 1
        ]
        self.clock_chip = ClockChip(table.CLOCK_SLOT, inside.clock)
        self.horns = Horns(settings, readings, self.findings)
        self.battery = Battery(settings, readings, self.findings)
        self._self_test = SelfTest(settings)
        parts: list[Any] = [self._self_test]
        self.calendar: Calendar | None = None
        if self.profile.test_months:
            from siren.control import calendar  # A Swiss siren spares its heap.

            self.calendar = calendar.Calendar(self.profile, settings, inside)
            parts.append(self.calendar)

        self._contactor = settings["output"] == "contactor"
        self._sampled_ms = now_ms
        self._silent_ms = _REST_AFTER_MS
        self._followed = -1  # The order contacts as their wires last had them.
        self._shown_faults = 0  # The fault contacts, which Blocked holds (SpT-21 §6.3).
        self._unlocked = False  # As the events last told.
        wires: list[Chatter] = [self.clock_chip] + [line.wire for line in self.post]
        wires += self.order_wires
        wires += self.parts
        self._assemble(table.cabinet_links(self), wires, parts)

    def apply_settings(self) -> None:
        super().apply_settings()
        self.pulses.set_held(self.settings["trigger"] == "held", self.settings["held_max_s"] * 1000)

    def take_contacts(self, sampled_ms: int, contacts: int) -> int:
        """Takes the six order contacts, S1 lowest, after `tick`. Gives the true closures."""
        elapsed_ms = (sampled_ms - self._sampled_ms) & TICKS_MASK
        self._sampled_ms = sampled_ms
        pulses = self.pulses
        if contacts or pulses.closed or pulses.changing:
            pulses.sample(contacts, elapsed_ms)
        return pulses.closed

    def keep_dates(self, now_ms: int, contacts: int, store_now: Callable[[], None]) -> None:
        """Once a second: the orders that the siren gives itself."""
        self._advance(now_ms)
        arbiter = self.arbiter
        calendar, in_alarm = self.calendar, bool(arbiter.alarm and arbiter.alarm.warns)
        if calendar and calendar.take_test(in_alarm, self.may_write_state(contacts), store_now):
            self._carry_out("test", "calendar", None)
        elif self.is_quiet(contacts) and not (arbiter.repeat or arbiter.is_blocked()):
            if self._self_test.take():
                self._carry_out("silent", "self-test", None)

    def save(self, saved: Saved) -> None:
        super().save(saved)
        self.horns.save(saved)
        saved.shown = self._shown_faults

    @start_up_only
    def restore(self, saved: Saved) -> None:
        saved.mode = self.key.position or saved.mode  # The key may have turned meanwhile.
        super().restore(saved)

    @start_up_only
    def _resume(self, saved: Saved) -> None:
        arbiter = self.arbiter
        self._shown_faults, self._unlocked = saved.shown, arbiter.unlocked
        measurable = self._drive() and self._drive(_MEASURE_MS)
        self.horns.restore(saved, arbiter.alarm is not None and not measurable)
        if saved.alarm and not arbiter.alarm:  # What it found may have been lost with it.
            self.findings.doubt_horns()
        if alarm := arbiter.cut_short(saved):
            self._report("alarm", alarm.name, "cut-short", "", None)
            self.findings.note(CUT_SHORT)

    def _drive(self, ahead_ms: int = 0) -> int:
        alarm = self.arbiter.alarm
        if not alarm:
            return DRIVE_NONE
        return self.signals[alarm.name].drive(self.arbiter.position_ms + ahead_ms, self._contactor)

    def _observe(self, elapsed_ms: int) -> None:
        readings, arbiter, key = self.readings, self.arbiter, self.key
        key.observe(readings.key, elapsed_ms)
        if key.position and key.position != arbiter.mode:
            arbiter.set_mode(key.position)
            self._report("mode", key.position, "selected", "key", None)
            self._settle()
        if readings.parts_stumbled:
            for part in self.parts:
                if readings.parts_stumbled & part.bit:
                    part.stumble()
        self._measure(elapsed_ms)
        self.panel.observe(readings.controls, elapsed_ms)
        self.hurried = self.panel.in_use
        for line in self.post:
            if line.follow(readings, elapsed_ms):
                self.hurried = self.hurried or line.in_use
                if line.counts(self._is_trusted(line.wire)):
                    line.used = self._take_press(line.order, "post")

    def _measure(self, elapsed_ms: int) -> None:
        arbiter, alarm = self.arbiter, self.arbiter.alarm
        resting = False
        if alarm and not self.signals[alarm.name].is_silent(arbiter.position_ms, self._contactor):
            self._silent_ms = 0
        elif arbiter.is_blocked() and not self._contactor:
            self._silent_ms = 0  # The key has cut the amplifiers' supply: they show nothing.
        elif self._silent_ms < _REST_AFTER_MS:
            self._silent_ms += elapsed_ms
        else:
            resting = True
        if alarm or self._contactor or self.readings.fresh:
            drive = self._drive()
            self.horns.observe(drive, resting, alarm is not None and alarm.warns, elapsed_ms)
            self.battery.observe(resting, drive == DRIVE_FULL)
        if alarm:
            self._show()

    def _review(self, elapsed_ms: int) -> None:
        pulses = self.pulses
        pulses.blips = 0
        if pulses.closed or self._followed:
            self._followed = pulses.closed
            for index in range(6):
                wire = self.order_wires[index]
                wire.set(bool(pulses.closed >> index & 1))
                wire.stuck = wire.stuck or bool(pulses.stuck >> index & 1)
        self._self_test.wait(elapsed_ms)
        super()._review(elapsed_ms)

    def _awaits_edge(self, contacts: int, for_state: bool) -> bool:
        pulses = self.pulses
        # Hum has an edge in doubt all the time, and must not keep everything unwritten.
        edges = pulses.timing | (pulses.changing | contacts & ~pulses.closed) & ~pulses.blips
        # Chatter must not keep the lock unwritten for ever. But where the lines are polled, an
        # erase could hide a gap, and make an order of two closures.
        if edges and for_state and self.inside.sampler and self.inside.sampler.working:
            for wire in self.order_wires:
                edges &= ~(wire.intermittent << wire.slot)
        if self.hurried:
            for button in self._buttons:
                if button.name != "enable" and button.may_count(for_state):
                    return True
        return bool(edges)

    def _on_pulse(self, index: int, width_ms: int, verdict: str) -> None:
        name, source = self.profile.contacts[index], CONTACT_NAMES[index]
        wire = self.order_wires[index]
        wire.set(True)  # The reviews may have missed a short one.
        self._followed = -1
        wire.stuck = wire.stuck or verdict == TOO_LONG
        if verdict != VALID or name == "unused":
            wire.stumble()
        if verdict == VALID:
            verdict = self._carry_out(name, source, width_ms)
        else:
            self._report("pulse", name, verdict, source, width_ms)
        self.last_widths_ms[index] = width_ms
        self.last_outcomes[index] = verdict

    def _end_alarm(self, alarm: Alarm, whole: bool) -> None:
        super()._end_alarm(alarm, whole)
        self._silent_ms = 0  # Even if no scan saw it sound.
        if self.calendar and alarm.warns:
            self.calendar.end_alarm()
        passed = self.horns.end_alarm(whole)
        if passed:
            self._self_test.reset()
        # With a horn dead, the supply did not carry the whole load.
        whole_at_full_load = whole and alarm.warns and passed
        self.battery.end_alarm(whole_at_full_load)
        if whole_at_full_load:
            self.findings.vouch(CUT_SHORT, CUT_SHORT)
        for channel in self.horns.channels:
            if channel.is_fitted():
                current_ma = None if channel.result == "not-measured" else channel.measured_ma
                name = HORN_NAMES[channel.index]
                self._report("horn", name, channel.result, alarm.name, current_ma)
        self.horns.begin_alarm()

    def _show(self) -> None:
        arbiter, alarm = self.arbiter, self.arbiter.alarm
        if arbiter.unlocked != self._unlocked:
            self._unlocked = arbiter.unlocked
            self._report("lock", "water", "unlocked" if self._unlocked else "locked", "", None)
        faults = self._shown_faults
        if not arbiter.is_blocked():
            faults = self._shown_faults = self.health.contacts
        elif self.health.is_reported(table.KEY_SLOT):
            faults |= _CONTROLLER_FAULT  # The key may have left Blocked unseen (HE-8).
        motor = False
        if self._contactor and alarm:
            motor = self.signals[alarm.name].motor(arbiter.position_ms)
            self._timers_due_ms = 0  # The contactor follows the signal at every tick.
        contacts = quittances.wanted(arbiter, faults, self.horns.sound())
        self._output(alarm.name if alarm else None, contacts, motor, False)
