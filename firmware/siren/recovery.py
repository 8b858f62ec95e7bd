"""The one place that carries the saved state over a reset and a power cut."""

from micropython import const

from siren.control import latest
from siren.control.arbiter import RESUMES_MAX
from siren.heap import start_up_only
from siren.retained import FIELDS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from siren.control.controller import Controller
    from siren.retained import Retained
    from siren.service.events import Event
    from siren.service.store import Store

# What the flash keeps of it as it is. The rest is worth nothing after a power cut.
# fmt: off
_KEPT = (
    "mode", "lock_pending", "faulty_low", "faulty_high", "intermittent", "findings", "cleared",
    "proven", "runaway", "starts", "shown", "unproven_h", "last_test_day",
)
# fmt: on
# What it keeps more roughly, because every change costs a write.
_ROUGH = ("stuck", "pending_slot", "pending_s", "probation_s")
_ORDER_LINES = const(0b111111)  # Their slots. Any long pulse is stuck, and must cost no write.
_HANG_S = const(4)  # What a fault has lasted unseen in a hang of the loop, at least.
_PENDING_STEP_S = const(20)
_RESTARTING_STEP_S = const(4)  # Or the short runs between power cuts would never add up.
_PROBATION_STEP_S = const(60)


class Recovery:
    @start_up_only
    def __init__(self, controller: Controller, retained: Retained, store: Store) -> None:
        self._controller = controller
        self._saved = retained
        self._store = store
        drives_horns = controller.settings["output"] == "audio"
        self.latest = latest.Latest(controller.profile, drives_horns, store.latest)
        self._changes = 0

    @start_up_only
    def restore(self, cause: str) -> None:
        """Gives the controller what the last run left: the retained record, or else the flash's."""
        saved, store, controller = self._saved, self._store, self._controller
        was_reset = saved.mode is not None  # A start-up that failed leaves only its cause.
        for name in _KEPT + _ROUGH:
            if not (was_reset and name in FIELDS):
                setattr(saved, name, store.get(name))
        if cause == "watchdog" and saved.fed and saved.pending_s:
            saved.pending_s += _HANG_S
        if not (saved.lock_ordered or saved.alarm == "ch-water"):  # No damaged file may end it.
            saved.unlocked = store.get("unlocked")
        noted = store.open_note() if controller.profile.cabinet else None
        if noted and not was_reset:  # The supply failed, and nobody knows for how long.
            saved.alarm, saved.resumes = noted[latest.NAME], RESUMES_MAX + 1
        if noted:
            saved.noted = True
            self._recall(noted)
        controller.restore(saved)
        alarm = controller.arbiter.alarm
        self.latest.close(alarm.name if alarm else None)
        saved.restart = None
        self.remember()
        if noted and not alarm:
            store.write_alarms()  # Before the note is closed, or another order replaces it.

    def remember(self) -> None:
        """Writes retained memory at once, and leaves the flash word for a quiet moment."""
        saved, store = self._saved, self._store
        self._controller.save(saved)
        saved.save()
        if saved.lock_ordered:  # Until then, an unreadable lock state must stay a fault.
            store.put("unlocked", saved.unlocked)
        for name in _KEPT:
            store.put(name, getattr(saved, name))
        step_s = _RESTARTING_STEP_S if saved.starts > 1 else _PENDING_STEP_S
        if self._controller.restarts.is_looping(_RESTARTING_STEP_S * 1000):
            step_s = 1  # This run may not last a whole step.
        pending_s = saved.pending_s - saved.pending_s % step_s
        store.put("pending_s", pending_s)
        store.put("pending_slot", saved.pending_slot if pending_s else 0)
        store.put("stuck", saved.stuck & (saved.faulty_low | ~_ORDER_LINES))
        store.put("probation_s", saved.probation_s - saved.probation_s % _PROBATION_STEP_S)
        if not self._noted_record():
            store.close_note()
        if self._changes != self.latest.changes:
            store.put_latest(self.latest.matters > self._changes)
            self._changes = self.latest.changes

    def must_note(self) -> bool:
        """Whether the alarm that is about to sound could fail unseen with its supply (HE-6).

        One that resumes has been noted, and a write that hangs must not stop it a second time.
        """
        return bool(self._noted_record()) and self._controller.arbiter.source != "resume"

    def note(self) -> None:
        """One flash write, which may fail but never raises."""
        self._store.write_note(self.latest.records[self._noted_record()])

    def _noted_record(self) -> int:
        """Which of the latest records the running alarm is noted as, or 0.

        A silent alarm needs no note, since its pauses leave room to store what it finds.
        """
        controller, alarm = self._controller, self._controller.arbiter.alarm
        if not alarm or alarm.name == "silent" or not controller.profile.cabinet:
            return 0
        return self.latest.places.get(alarm.name, 0)

    @start_up_only
    def _recall(self, noted: list[object]) -> None:
        """The events of the alarm's start waited in RAM, and were lost with it."""
        name, source, _, boot, uptime_s, utc_s = noted
        for order, alarm in self._controller.profile.alarms.items():
            if alarm.name == name:
                for kind, subject in (("order", order), ("alarm", name))[source == "repeat" :]:
                    event: Event = (boot, uptime_s, utc_s, kind, subject, "started", source, None)  # type: ignore[assignment]
                    self._store.journal.add(event)
                    self.latest.add(event)
