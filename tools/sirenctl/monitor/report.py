"""The report of a test day: what became of each siren's last audible alarm in a period."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from sirenctl.fleet import export, times
from sirenctl.fleet.orders import CARRIED_OUT, is_noise
from sirenctl.fleet.records import Record
from sirenctl.fleet.sirens import Siren
from sirenctl.monitor import runs
from sirenctl.monitor.archive import Archive
from sirenctl.monitor.database import Event
from sirenctl.monitor.period import Period

# The worst first.
RESULTS = {
    "failed": "Failed on every channel",
    "cut-short": "Cut short",
    "no-report": "Not heard",
    "not-ordered": "Got no order, or none that counted",
    "partial": "Sounded on some channels",
    "unconfirmed": "Began, with no proof of the result",
    "stopped": "Stopped before the end",
    "running": "Sounding now",
    "passed": "Sounded on every channel",
}

_COLUMNS = ("site_id", "result", "alarm", "source", "time", "detail")
_RANK = {result: rank for rank, result in enumerate(RESULTS)}
_MARGIN_S = 3600  # An alarm on the edge of the period has events outside it.


@dataclass(slots=True)
class Row:
    site_id: str
    result: str
    labels: dict[str, str] | None
    alarm: str = ""
    source: str = ""
    at: float | None = None
    details: list[str] = field(default_factory=list)


def rows(archive: Archive, period: Period, now: float) -> list[Row]:
    """One for each siren of the fleet, and for any since retired that had an alarm."""
    judge = _Judge(archive, period, now)
    site_ids = {*archive.fleet.sirens, *judge.events, *judge.told}
    found = filter(None, map(judge.row, site_ids))
    return sorted(found, key=lambda row: (_RANK.get(row.result, -1), row.site_id))


def as_csv(report: Iterable[Row], label_names: list[str]) -> str:
    def cells(row: Row) -> export.Row:
        when, detail = times.utc_text(row.at), ". ".join(row.details)
        return (row.site_id, row.result, row.alarm, row.source, when, detail), row.labels

    return export.write_csv(_COLUMNS, label_names, map(cells, report))


class _Judge:
    def __init__(self, archive: Archive, period: Period, now: float) -> None:
        self._archive, self._period, self._now = archive, period, now
        database, start, end = archive.database, period.start, period.end
        self.events: dict[str, list[Event]] = defaultdict(list)
        for event in database.events_for_report(start - _MARGIN_S, end + _MARGIN_S):
            self.events[event.site_id].append(event)
        self.told: dict[str, list[Record]] = defaultdict(list)
        for site_id, alarm in database.alarms(start, end):
            if alarm.result == "running":  # A later alarm has replaced it.
                alarm.result = "unconfirmed"
            self.told[site_id].append(alarm)
        self._heard_until = database.heard_until(start, end)

    def row(self, site_id: str) -> Row | None:
        siren = self._archive.fleet.sirens.get(site_id)
        row = Row(siren.name if siren else site_id, "", siren.labels if siren else None)
        if not self._judge_alarm(row, site_id, siren):
            if siren is None:
                return None
            self._judge_silence(row, siren)
        if siren and self._period.touches(siren.twins.since, siren.twins.until):
            row.details.append("Two sirens share this name, and this may be true of only one")
            row.result = "unconfirmed" if row.result == "passed" else row.result
        return row

    def _judge_alarm(self, row: Row, site_id: str, siren: Siren | None) -> bool:
        """There are two witnesses: the records in the statuses, and the events."""
        alarm, run = self._last_told(site_id, siren), self._last_run(site_id)
        if run:
            seen = run.as_record(siren, self._archive.tracks[site_id].has_second_horn)
            is_same = alarm and run.is_same(alarm)
            is_open = alarm and alarm.result in ("running", "unconfirmed") and run.is_over
            if not alarm or (is_open if is_same else run.at > (alarm.at or 0)):
                alarm = seen
            if (is_same or alarm is seen) and run.detail:
                row.details.append(run.detail)
        if not alarm:
            return False
        row.result, row.alarm, row.source, row.at = alarm.result, alarm.name, alarm.source, alarm.at
        if row.result == "running" and not (siren and siren.is_heard(self._now)):
            row.result = "unconfirmed"
            row.details.append("It fell silent while the alarm ran")
        elif row.result == "running" and siren and siren.failing_horns:
            row.details.append(f"Failing: {', '.join(siren.failing_horns)}")
        elif row.result == "unconfirmed":
            row.details.append("No whole result came: read the siren's journal")
        return True

    def _last_told(self, site_id: str, siren: Siren | None) -> Record | None:
        latest = siren.records.get("last_alarm") if siren else None
        if latest and not latest.is_derived and self._period.touches(latest.at, latest.until):
            return latest
        return max(self.told.get(site_id, ()), key=lambda alarm: alarm.at or 0, default=None)

    def _last_run(self, site_id: str) -> runs.Run | None:
        found = reversed(runs.runs(self.events.get(site_id, ())))
        return next((run for run in found if self._period.touches(run.at, run.until)), None)

    def _judge_silence(self, row: Row, siren: Siren) -> None:
        period = self._period
        events = [e for e in self.events.get(siren.site_id, ()) if period.touches(e.at, e.at)]
        order = self._last_order(siren, events)
        heard_at = self._last_heard(siren)
        row.result = "no-report" if heard_at is None and order is None else "not-ordered"
        if order:
            row.source, row.at = order.source, order.at
            row.details.append(f"Order {order.name} from {order.source}: {order.result}")
            if order.result == "started":
                row.result = "unconfirmed"
        if heard_at is not None and min(period.end, self._now) - heard_at >= siren.silence_max_s:
            row.details.append(
                f"Not heard after {period.text(heard_at)}, when an order may have come"
            )
        if missed := sum(event.missed for event in events):
            row.details.append(f"{missed} of its events never came")
        alarm = siren.records.get("last_alarm")
        if alarm and alarm.at is None:
            row.details.append(f"Its last alarm, of unknown date, was {alarm.result}")

    def _last_order(self, siren: Siren, events: list[Event]) -> Record | None:
        """The last for an audible alarm, or the last void pulse for one. Noise hides neither."""
        pulses = [event for event in events if event.kind in ("order", "pulse") and event.scope]
        pulses = [event for event in pulses if not is_noise(event.outcome, event.value)] or pulses
        orders = [Record(event.subject, event.source, event.outcome, event.at) for event in pulses]
        told = siren.records.get("last_order")
        if told and runs.scope_of("order", told.name, "") and told.result not in CARRIED_OUT:
            orders += [told] if self._period.touches(told.at, told.at) else []
        return max(orders, key=lambda order: order.at or 0, default=None)

    def _last_heard(self, siren: Siren) -> float | None:
        period, track = self._period, self._archive.tracks[siren.site_id]
        if period.touches(track.heard_since, track.heard_until):
            return track.heard_until
        if siren.site_id in self._heard_until:
            return self._heard_until[siren.site_id]
        if siren.bad_data:
            return None
        return self._archive.database.last_event_at(siren.site_id, period.start, period.end)
