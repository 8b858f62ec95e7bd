"""All that outlives a power cut. It writes only when told that the moment is quiet."""

import os

from micropython import const

from siren.heap import interned, let_go, start_up_only
from siren.service import files, formats
from siren.service.journal import Journal
from siren.service.pace import Pace

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_SHORT_RUN_S = const(3600)
_SHORT_RUNS_MAX = const(100)  # So many in a row are a reset loop.
_SHORT_RUNS_IGNORED = const(3)  # So few are not worth a write to forget.
_WRITES_GRANTED = const(16)
_NOISE_RESERVE = const(150)  # Writes of the latest events that void pulses leave to the others.
_KEY_RESERVE = const(10)  # Writes of the state that faults which come and go leave to the key.
# If one of these waited, a restart could sound a test again, lose a lock, find an alarm cut, or
# forget a dead horn. Only an order, an alarm or a technician changes them.
_NEVER_RATIONED = const(("last_test_day", "lock_pending", "closed_note", "findings"))
_SCHEMA = const("siren.service.settings")  # Wanted only at start-up, and for a change.


class Store:
    """Making one only reads. Trouble with the flash raises only in `save_settings`."""

    @start_up_only
    def __init__(
        self, profile: str, output: str, water_alarm: bool, trigger: str = "pulse"
    ) -> None:
        self.journal = journal = Journal()
        self._lock_pace, self._state_pace, self._copy_pace = Pace(200), Pace(200), Pace(50)
        self._latest_pace, self._note_pace = Pace(200), Pace(200)
        self._paces = [self._lock_pace, self._state_pace, self._copy_pace]
        self._paces += [self._latest_pace, self._note_pace]
        self._paces += [series.pace for series in journal.series]
        self._uptime_s = 0
        self._unreadable: list[str] = []
        self._values: dict[str, Any] = {}
        self.settings: dict[str, Any] = {
            "profile": profile,
            "output": output,
            "water_alarm": water_alarm,
        }
        self.writes_work: bool | None = None  # As evidence: None until start-up's are through.
        self._latest_due = self._latest_matters = self._state_matters = False
        self._note: list[Any] = []  # Its number, and the record of the alarm.
        self._load_state()
        self._load_settings(trigger)
        for path in self._unreadable:
            journal.add((self.boot_count, 0, None, "storage", path, "unreadable", "", None))
        # In a reset loop each run would bring fresh bursts, so there it has to earn its writes.
        self._looping = self._values["short_runs"] > _SHORT_RUNS_MAX
        if self._looping:
            for pace in self._paces:
                pace.exhaust()
            # After each mount littlefs tends to begin with the same free block.
            for series in journal.series:
                series.pace.retry_s = _SHORT_RUN_S
            journal.add((self.boot_count, 0, None, "storage", "writes", "rationed", "", None))
        if self._state_lost:
            self.writes_work = False

    def get(self, name: str) -> Any:
        return self._values[name]

    def put(self, name: str, value: Any) -> None:
        """Only notes the value, for the next quiet moment."""
        changed = self._values[name] != value
        self._values[name] = value
        if name == "unlocked":
            # After a failure, nobody knows what the file holds.
            self._lock_due = value != self._stored_lock or self._lock_pace.back_off_s > 0
            if changed:
                self._lock_pace.retry_s = 0
        elif changed:
            self._state_due = True
            if name in _NEVER_RATIONED:
                self._state_pace.grant(self._uptime_s, 1)
            self._state_matters = self._state_matters or name in _NEVER_RATIONED or name == "mode"

    def put_latest(self, matters: bool) -> None:
        """Notes that `latest` has changed."""
        self._latest_due = True
        self._latest_matters = self._latest_matters or matters

    def write_note(self, record: list[Any]) -> None:
        """Notes an alarm before it sounds, in one write that is mostly without an erase."""
        try:
            self.has_work(self._uptime_s)  # An order ends the rationing of a reset loop.
            if self._note_pace.allows(self._uptime_s):
                self._note_pace.spend(self._uptime_s)
                self._note = [self._note[0] + 1] + record
                files.overwrite(formats.NOTE, formats.VERSION, self._note)
        except Exception:
            pass  # The alarm comes first. The writes that follow it will tell of the flash.

    def open_note(self) -> list[Any] | None:
        """The alarm that was noted, unless the state says that it came to an end."""
        return self._note[1:] if self._note[0] > self._values["closed_note"] else None

    def close_note(self) -> None:
        self.put("closed_note", self._note[0])

    def has_work(self, uptime_s: int) -> bool:
        self._uptime_s = uptime_s
        if self._looping and self.journal.has_order:
            self._looping = False
            self.release(uptime_s)
        if uptime_s >= _SHORT_RUN_S and self._values["short_runs"]:
            if self._values["short_runs"] > _SHORT_RUNS_IGNORED:
                self._state_due = self._state_matters = True
            self._values["short_runs"] = 0
        return bool(self._due() or self.journal.due(uptime_s))

    def write_next(self, uptime_s: int) -> None:
        """Makes one short write, of what matters most."""
        self._uptime_s = uptime_s
        self._write(self._due())

    def write_state(self, uptime_s: int, with_latest: bool = True) -> None:
        """The same, but for the journal, whose writes are the longest."""
        self._uptime_s = uptime_s
        pace = self._due()
        if pace and (with_latest or pace is not self._latest_pace):
            self._write(pace)

    def write_alarms(self) -> None:
        """Writes the journal's alarms ahead of their turn."""
        for _ in range(3):  # It may have to make a folder, or drop a file.
            if self.journal.due(self._uptime_s) is self.journal.series[0]:
                self._write(None)

    def _write(self, pace: Pace | None) -> None:
        uptime_s = self._uptime_s
        try:
            if pace:
                self._write_file(pace)
            elif series := self.journal.due(uptime_s):
                pace = series.pace
                self.journal.write(series, uptime_s)
        except Exception as error:
            if pace:
                pace.fail(uptime_s)
            self._salvage(pace, error)
        failing = self._state_lost
        for each in self._paces:
            failing = failing or each.back_off_s > 0
        alarms, others = self.journal.series
        if failing:
            self.writes_work = False
        elif not (self._state_due or alarms.urgent or others.urgent):
            self.writes_work = True

    def release(self, uptime_s: int) -> None:
        """Lets `write_next` write all that is held back, as before a deliberate restart."""
        self.journal.release(uptime_s)
        for pace in self._paces:
            pace.grant(uptime_s, _WRITES_GRANTED)

    def save_settings(self, values: dict[str, Any]) -> None:
        """Replaces all settings: what `values` omits takes its default. Or raises, and does not."""
        from siren.service.settings import validate

        let_go(_SCHEMA)
        settings = validate(values, self.settings["profile"])
        files.make_folder(files.FOLDER)
        files.write(files.SETTINGS, files.SETTINGS_VERSION, self._later_settings | values)
        self.settings.update(settings)
        self.settings_lost = False
        self._copy_due = True

    @start_up_only
    def _read(self, path: str, version: int, check: Callable[[Any], Any]) -> Any:
        try:
            value = files.read(path, version)
            return None if value is None else check(value)
        except Exception:
            self._unreadable.append(path)
            return None

    @start_up_only
    def _load_state(self) -> None:
        lock = self._read(formats.LOCK, formats.VERSION, formats.checked_lock)
        if files.version_of(formats.STATE) == 1:
            state = self._read(formats.STATE, 1, formats.migrated_state)
        else:
            state = self._read(formats.STATE, formats.STATE_VERSION, formats.checked_state)
        self._state_lost = formats.STATE in self._unreadable
        if (state or self._state_lost) and not lock and formats.LOCK not in self._unreadable:
            self._unreadable.append(formats.LOCK)  # It is written before the state, so it is lost.
        self.lock_lost = formats.LOCK in self._unreadable
        self._stored_lock: bool | None = lock["unlocked"] if lock else None
        self._lock_due = not (lock or self.lock_lost)
        self._state_due = True
        values: dict[str, Any] = state or formats.new_state()
        self.boot_count: int = max(values["boot"], self.journal.last_boot) + 1
        values["boot"] = self.boot_count
        values["short_runs"] += 1
        values["unlocked"] = bool(self._stored_lock)
        self._values = values

        # The last order, alarm and test, as control/latest.py keeps them.
        latest = self._read(formats.LATEST, formats.VERSION, formats.checked_latest)
        self.latest: list[Any] = latest or [None, None, None]
        note = self._read(formats.NOTE, formats.VERSION, formats.checked_note)
        if formats.NOTE in self._unreadable:  # A cut in its first write leaves it empty.
            self._unreadable.remove(formats.NOTE)
        self._note = note or [values["closed_note"]]
        if self._state_lost:
            self.close_note()

    @start_up_only
    def _load_settings(self, fallback_trigger: str) -> None:
        from siren.service.settings import defaults

        self._later_settings: dict[str, Any] = {}
        settings = self._read(files.SETTINGS, files.SETTINGS_VERSION, self._checked_settings)
        self.settings_lost = self._copy_due = False
        if settings:
            self._copy_due = not self._copy_is_current()
        else:
            settings = self._read(
                files.SETTINGS_COPY, files.SETTINGS_VERSION, self._checked_settings
            )
            self.settings_lost = bool(settings) or any(
                path.startswith(files.SETTINGS) for path in self._unreadable
            )
        for key, value in (settings or dict(defaults(), trigger=fallback_trigger)).items():
            self.settings[interned(key)] = value
        let_go(_SCHEMA)

    @start_up_only
    def _copy_is_current(self) -> bool:
        try:
            saved = files.read(files.SETTINGS, files.SETTINGS_VERSION)
            return bool(saved == files.read(files.SETTINGS_COPY, files.SETTINGS_VERSION))
        except Exception:
            return False

    @start_up_only
    def _checked_settings(self, values: Any) -> dict[str, Any]:
        """A key that only a later release knows is kept, and ignored (RC-5)."""
        from siren.service.settings import defaults, validate

        known = defaults() | self.settings  # What is fixed at flashing is no setting.
        later = {key: values.pop(key) for key in list(values) if key not in known}
        settings = validate(values, self.settings["profile"])
        self._later_settings = later
        return settings

    def _due(self) -> Pace | None:
        """The pace of the small file that should be written now."""
        uptime_s, pace = self._uptime_s, self._lock_pace
        if self._lock_due:
            # Locking is never rationed: it cannot come more often than unlocking.
            locking = self._stored_lock and uptime_s >= pace.retry_s
            if locking or pace.allows(uptime_s):
                return pace
        # A state file without a lock file would say that the lock was lost.
        if self._state_due and (self._stored_lock is not None or self.lock_lost):
            if self._state_pace.allows(uptime_s, 0 if self._state_matters else _KEY_RESERVE):
                return self._state_pace
        if self._copy_due and self._copy_pace.allows(uptime_s):
            return self._copy_pace
        if self._latest_due:
            if self._latest_pace.allows(uptime_s, 0 if self._latest_matters else _NOISE_RESERVE):
                return self._latest_pace
        return None

    def _write_file(self, pace: Pace) -> None:
        files.make_folder(files.FOLDER)
        pace.spend(self._uptime_s)
        values = self._values
        if pace is self._lock_pace:
            files.write(formats.LOCK, formats.VERSION, {"unlocked": values["unlocked"]})
            self._stored_lock = values["unlocked"]
            self._lock_due = self.lock_lost = False
        elif pace is self._state_pace:
            state = [values[name] for name in formats.STATE_NAMES]
            files.write(formats.STATE, formats.STATE_VERSION, state)
            self._state_due = self._state_lost = self._state_matters = False
        elif pace is self._latest_pace:
            files.write(formats.LATEST, formats.VERSION, self.latest)
            self._latest_due = self._latest_matters = False
        else:
            if (saved := files.read(files.SETTINGS, files.SETTINGS_VERSION)) is not None:
                files.write(files.SETTINGS_COPY, files.SETTINGS_VERSION, saved)
            self._copy_due = False
        pace.back_off_s = 0

    def _salvage(self, pace: Pace | None, error: Exception) -> None:
        if pace is not self._lock_pace:
            return
        try:
            if isinstance(error, OSError) and error.errno == files.FULL:
                if self.journal.make_room():
                    return
            if not (self._values["unlocked"] or self.lock_lost):
                os.remove(
                    formats.LOCK
                )  # Better locked with a fault than unlocked against an order.
        except Exception:
            pass  # The fault stands, and the write is tried again.
