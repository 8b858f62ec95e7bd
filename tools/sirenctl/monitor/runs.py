"""Puts each run of an alarm together from a siren's events, any of which may be missing."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from sirenctl.fleet import orders
from sirenctl.fleet.records import Record
from sirenctl.fleet.sirens import Siren
from sirenctl.monitor.database import Event

SIGHTING = "status"  # The kind of event that the monitor notes when a status names an alarm.

_TESTS = ("silent", "reception-test")
_SPEECH = ("aux", "message-")
_CUT_SHORT = ("not-resumed", "cut-short")
_ROUNDING_S = 3
_RESETS_S = 30  # Three resets in one alarm move its start by less.
_SIGNAL_MAX_S = 400


def scope_of(kind: str, subject: str, source: str) -> str | None:
    if kind in ("order", "pulse"):
        return "alarm" if subject in orders.AUDIBLE else None
    name = source if kind == "horn" else subject
    if kind not in ("alarm", "horn", SIGHTING) or not name or name.startswith(_SPEECH):
        return None
    return "test" if name in _TESTS else "alarm"


@dataclass(slots=True)
class Run:
    name: str
    boot: int | None
    at: float
    until: float
    first_uptime_s: float
    last_uptime_s: float
    source: str = ""
    end: str | None = None  # Why it ended: None if that is not known.
    horns: dict[str, str] = field(default_factory=dict)
    precedes_gap: bool = False  # The event after its last one is missing.

    @property
    def is_over(self) -> bool:
        return bool(self.end or self.horns)

    @property
    def detail(self) -> str:
        parts = [f"{name} {result}" for name, result in sorted(self.horns.items())]
        if self.end not in (None, "completed", "stopped", "cut-short"):
            parts.insert(0, f"ended: {self.end}")
        return ", ".join(parts)

    def as_record(self, siren: Siren | None, has_second_horn: bool) -> Record:
        result = self._result(siren, has_second_horn)
        return Record(self.name, self.source, result, self.at, self.until, is_derived=True)

    def _result(self, siren: Siren | None, has_second_horn: bool) -> str:
        if self.end in _CUT_SHORT:
            return "cut-short"
        has_moved_on = siren is not None and self._has_moved_on(siren)
        if not self.is_over:
            return "running" if siren and not has_moved_on else "unconfirmed"
        # No event says how many channels there are. But a failed horn-2 would be in that status.
        has_one_horn = has_moved_on and not (has_second_horn or self.precedes_gap)
        is_whole = "horn-1" in self.horns and ("horn-2" in self.horns or has_one_horn)
        results = set(self.horns.values())
        if is_whole and results == {"failed"}:
            return "failed"
        if self.end not in (None, "completed"):
            return "stopped"
        if is_whole and "passed" in results and len(results) > 1:
            return "partial"
        return "passed" if is_whole and results == {"passed"} and self.end else "unconfirmed"

    def _has_moved_on(self, siren: Siren) -> bool:
        """Whether the siren's latest status is from after this run."""
        status = siren.values
        if not status:
            return False
        if status["boot"] != self.boot:
            return (siren.heard_at or 0) >= self.until
        if self.is_over:
            is_later = status["uptime_s"] > self.last_uptime_s
            return bool(
                is_later or (status["uptime_s"] == self.last_uptime_s and not status["alarm"])
            )
        return bool(status["alarm"] != self.name and status["uptime_s"] > self.last_uptime_s)

    def is_same(self, alarm: Record) -> bool:
        """Whether a status's record tells of this run. Its start may be among the lost events."""
        lead_max_s = _RESETS_S if self.source or self.end else _SIGNAL_MAX_S
        return alarm.name == self.name and -_RESETS_S <= self.at - (alarm.at or 0) <= lead_max_s

    def covers(self, sighting: Event) -> bool:
        uptime_s = sighting.uptime_s or 0
        return (
            (sighting.boot, sighting.subject) == (self.boot, self.name)
            and uptime_s >= self.first_uptime_s - _ROUNDING_S
            and uptime_s <= self.last_uptime_s + _ROUNDING_S
        )


def runs(events: Iterable[Event]) -> list[Run]:
    """Takes one siren's events, in any order. Returns the runs by their time."""
    found: list[Run] = []
    sightings, previous = [], None
    for event in sorted(events, key=lambda event: (event.boot or 0, event.sequence or 0)):
        if event.kind == SIGHTING:
            sightings.append(event)
            continue
        if found and previous and (event.boot, event.sequence) == _after_gap(previous, event):
            found[-1].precedes_gap = True
        if event.scope and event.kind in ("alarm", "horn"):
            if not (found and previous and _belongs(event, found[-1], previous)):
                found.append(_begin(event))
            _add(event, found[-1])
            previous = event
    found += [_begin(each) for each in sightings if not any(run.covers(each) for run in found)]
    return sorted(found, key=lambda run: (run.at, run.boot or 0, run.first_uptime_s))


def _after_gap(previous: Event, event: Event) -> tuple[int | None, int | None]:
    """The number that `event` has if nothing came between `previous` and a gap before it."""
    if not event.missed or previous.kind != "horn":
        return None, -1
    return previous.boot, (previous.sequence or 0) + event.missed + 1


def _belongs(event: Event, run: Run, previous: Event) -> bool:
    name = event.source if event.kind == "horn" else event.subject
    if (event.boot, name) != (run.boot, run.name) or event.outcome == "started":
        return False
    is_next = event.sequence == (previous.sequence or 0) + 1
    if event.kind == "alarm":
        began_s = (event.uptime_s or 0) - (event.value or 0) / 1000
        return not run.is_over and (is_next or began_s <= run.first_uptime_s + _ROUNDING_S)
    is_close = (event.uptime_s or 0) - run.last_uptime_s <= _ROUNDING_S
    return event.subject not in run.horns and (is_next or is_close or not run.is_over)


def _begin(event: Event) -> Run:
    played_s = max(0, event.value or 0) / 1000 if event.kind == "alarm" else 0
    name = event.source if event.kind == "horn" else event.subject
    uptime_s = event.uptime_s or 0
    return Run(name, event.boot, event.at - played_s, event.at, uptime_s - played_s, uptime_s)


def _add(event: Event, run: Run) -> None:
    run.until, run.last_uptime_s = max(run.until, event.at), event.uptime_s or 0
    run.precedes_gap = False
    if event.kind == "horn":
        run.horns[event.subject] = event.outcome
    elif event.outcome == "started":
        run.source = event.source
    else:
        run.end = event.outcome
