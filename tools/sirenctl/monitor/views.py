"""What each page shows."""

import math
import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from datetime import tzinfo
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from sirenctl import pages
from sirenctl.errors import InputError, quote
from sirenctl.firmware import texts
from sirenctl.fleet import export, last_day, times, wording
from sirenctl.fleet.sirens import STATES, Siren, ranked
from sirenctl.monitor import history, metrics, report, selection
from sirenctl.monitor import period as periods
from sirenctl.monitor.archive import Archive
from sirenctl.monitor.period import Period
from sirenctl.monitor.selection import Selection

ROWS_PER_PAGE = 250

_TEMPLATES = Path(__file__).parent / "templates"
_TONES = {
    **dict.fromkeys(("ok", "passed"), "pass"),
    **dict.fromkeys(("alarm", "running"), "neutral"),
    **dict.fromkeys(("offline", "stale", "missing", "duplicate", "faulty"), "fail"),
    **dict.fromkeys(("failed", "cut-short", "no-report", "not-ordered"), "fail"),
    **dict.fromkeys(("needs-test", "void-pulse", "refused"), "fail"),
}

Query = Mapping[str, str]
Item = TypeVar("Item")


class NotFound(InputError):
    pass


class Listed(NamedTuple):
    """A siren as a row of a table."""

    name: str
    labels: dict[str, str] | None
    state: str
    last_day: str | None
    age: str
    doing: str
    last_alarm: str
    last_test: str
    battery: str
    notes: list[str]
    test_passed_at: float | None


class Views:
    """The caller of each holds `lock`, so that an answer is of one instant."""

    def __init__(
        self, archive: Archive, zone: tzinfo, clock: Callable[[], float] = time.time
    ) -> None:
        self._clock = clock
        self.lock = archive.lock
        self._archive = archive
        self._roster = archive.fleet.roster
        self._zone = zone
        self._choices = selection.choices(self._roster)

    def fleet(self, query: Query) -> str:
        chosen, state = selection.read(query, self._roster), query.get("state", "")
        if state and state not in STATES:
            raise InputError(f"There is no state {quote(state)}.")
        if (day := query.get("last_day", "")) and day not in last_day.WORDS:
            raise InputError(f"last_day cannot be {quote(day)}.")
        now = self._clock()
        sirens = ranked(self._select(chosen), now)
        counts = Counter(each for each, _ in sirens)
        wanted = [siren for each, siren in sirens if state in ("", each)]
        shown, paging = _page(
            [s for s in wanted if not day or last_day.outcome(s, now) == day], query
        )
        values = {
            "rows": [self._listed(siren, now) for siren in shown],
            "totals": {each: counts[each] for each in STATES if counts[each]},
            "day_totals": last_day.totals((siren for _, siren in sirens), now),
            "day_words": last_day.words,
            "only": {"state": state, "last_day": day},
        }
        return self._render("fleet", chosen, now, **values, **paging)

    def overdue(self, query: Query) -> str:
        chosen, archive = selection.read(query, self._roster), self._archive
        now, sirens = self._clock(), self._select(chosen)
        late = [siren for siren in sirens if archive.is_overdue(siren, now)]
        late.sort(key=lambda s: (archive.tracks[s.site_id].test_passed_at or 0, s.site_id))
        shown, paging = _page(late, query)
        rows = [self._listed(siren, now) for siren in shown]
        interval = times.duration(archive.test_interval_s)
        facts = {"interval": interval, "siren_count": len(sirens)}
        return self._render("overdue", chosen, now, rows=rows, **facts, **paging)

    def siren(self, query: Query) -> str:
        site_id, archive = query.get("site_id", ""), self._archive
        before = _number(query, "before", math.inf)
        now, siren = self._clock(), archive.fleet.sirens.get(site_id)
        lines, older = history.lines(archive.database, site_id, before)
        if not (siren or lines):
            raise NotFound(f"No siren named {quote(site_id)} is known.")
        row = self._listed(siren, now) if siren else None
        facts = self._facts(siren, now) if siren else []
        values = {"site_id": site_id, "row": row, "facts": facts, "lines": lines, "older": older}
        return self._render("siren", Selection({}, ""), now, **values)

    def report_page(self, query: Query) -> str:
        chosen, period, rows, now = self._report(query)
        database = self._archive.database
        outages = database.outages(period.start, period.end)
        since = None if self._archive.is_connected else database.listening_until()
        if since is not None and period.touches(since, now):
            outages.append((since, now))
        groups: dict[str, list[report.Row]] = {}
        for row in rows:
            groups.setdefault(row.result, []).append(row)
        values = {"period": period, "groups": groups, "total": len(rows), "outages": outages}
        return self._render("report", chosen, now, titles=report.RESULTS, **values)

    def report_csv(self, query: Query) -> str:
        # Excel needs the mark to see UTF-8, and most programs would take it for a letter.
        mark = "\ufeff" if query.get("excel") else ""
        return mark + report.as_csv(self._report(query)[2], self._roster.label_names)

    def sirens_json(self, query: Query) -> str:
        chosen = selection.read(query, self._roster)
        now = self._clock()
        return export.as_json((siren for _, siren in ranked(self._select(chosen), now)), now)

    def metrics_text(self, query: Query) -> bytes:
        return metrics.text(self._archive, self._clock())

    def _report(self, query: Query) -> tuple[Selection, Period, list[report.Row], float]:
        chosen, now = selection.read(query, self._roster), self._clock()
        period = periods.read(query.get("from", ""), query.get("to", ""), self._zone, now)
        rows = report.rows(self._archive, period, now)
        return chosen, period, [row for row in rows if chosen.has(row.site_id, row.labels)], now

    def _select(self, chosen: Selection) -> list[Siren]:
        return [s for s in self._archive.fleet.sirens.values() if chosen.has(s.name, s.labels)]

    def _listed(self, siren: Siren, now: float) -> Listed:
        status = siren.values
        doing = [status.get("alarm"), status.get("unlocked") and "water unlocked"]
        if status and status["mode"] != "service":
            doing.append(f"key at {status['mode']}")
        activity = ", ".join(filter(None, doing))
        return Listed(
            siren.name,
            siren.labels,
            siren.state_at(now),
            last_day.outcome(siren, now),
            wording.age(siren, now),
            activity if siren.is_heard(now) or not activity else f"was: {activity}",
            wording.last(siren, "last_alarm", now),
            wording.last(siren, "last_test", now),
            wording.battery(siren),
            wording.notes(siren, now, bool(self._roster.sites)),
            self._archive.tracks[siren.site_id].test_passed_at,
        )

    def _facts(self, siren: Siren, now: float) -> list[tuple[str, str]]:
        status = siren.values
        if not status:
            return []
        heartbeat = f"{status['heartbeat_s']} s"
        if not status["heartbeat_s"]:
            heartbeat = f"not reported, taken as {siren.assumed_heartbeat_s} s"
        output = status.get("output") or "audio"
        faults = dict.fromkeys((*siren.faults, *siren.pending))
        facts = [
            *((f"Fault {name}", texts.advice(name, "en", output)) for name in faults),
            ("Profile", status["profile"]),
            ("Key", status["mode"]),
            ("Alarm", status["alarm"] or "none"),
            *(self._record(siren, key, now) for key in ("last_order", "last_alarm", "last_test")),
            ("Unproven", ", ".join(siren.unproven)),
            ("Closed contacts", ", ".join(status["contacts"] or ())),
            ("Battery", wording.battery(siren)),
            ("Uptime", times.duration(status["uptime_s"])),
            ("Clock", _clock(siren)),
            ("Heartbeat", heartbeat),
            ("Firmware", status["version"]),
        ]
        return [(name, text) for name, text in facts if text]

    def _record(self, siren: Siren, key: str, now: float) -> tuple[str, str]:
        text = wording.last(siren, key, now)
        if record := siren.records.get(key):
            text = f"{record.name}{record.source and ' from '}{record.source}: {text}"
            text += " (from its events)" if record.is_derived else ""
        return key.replace("_", " ").capitalize(), text

    def _render(self, page: str, chosen: Selection, now: float, **values: Any) -> str:
        return pages.render(
            _TEMPLATES / f"{page}.html",
            page=page,
            chosen=chosen,
            choices=self._choices,
            now=now,
            trouble=self._archive.trouble,
            zone=self._zone,
            local=partial(periods.local_text, zone=self._zone),
            utc=times.utc_text,
            tone=lambda word: _TONES.get(word, "warn"),
            **values,
        )


def _clock(siren: Siren) -> str:
    stated = times.parse_utc(siren.values["time"])
    if stated is None:
        return "not set"
    if siren.heard_at is None or not siren.is_timed:
        return "not yet compared"
    lead_s = stated - siren.heard_at
    if abs(lead_s) < 5:
        return "right"
    return f"{times.duration(abs(lead_s))} {'ahead' if lead_s > 0 else 'behind'}"


def _page(items: Sequence[Item], query: Query) -> tuple[Sequence[Item], dict[str, int]]:
    page_count = max(1, math.ceil(len(items) / ROWS_PER_PAGE))
    number = int(min(max(_number(query, "page", 1), 1), page_count))
    shown = items[(number - 1) * ROWS_PER_PAGE : number * ROWS_PER_PAGE]
    return shown, {"page_number": number, "page_count": page_count, "total": len(items)}


def _number(query: Query, name: str, default: float) -> float:
    try:
        if not math.isnan(number := float(query.get(name, default))):
            return number
    except ValueError:
        pass
    raise InputError(f"{name} must be a number.")
