"""One siren's past, as lines for its page."""

import json
import math
from typing import Any, NamedTuple

from sirenctl.monitor import runs
from sirenctl.monitor.database import Database, Event
from sirenctl.service import narration

LINES_MAX = 200

_BAD = ("failed", "began", "reported", "not-resumed", "cut-short", "offline", "duplicate")
_NOTED = {
    "online": "connected to the broker",
    "offline": "offline: the broker has lost it",
    "duplicate": "two sirens share this name",
    "retired": "retired: its topics were cleared",
}


class Line(NamedTuple):
    at: float
    kind: str
    text: str
    is_bad: bool = False


def lines(database: Database, site_id: str, before: float) -> tuple[list[Line], float | None]:
    """The newest first, and the `before` that gives the next page, if there is one."""
    events = database.events(site_id, before, LINES_MAX + 1)
    statuses = database.statuses(site_id, before, LINES_MAX + 1)
    found = [line for event in events for line in _of_event(event)]
    found += (Line(at, "status", _of_status(json.loads(text))) for at, text in statuses)
    found.sort(key=lambda line: -line.at)
    instants = sorted([*(event.at for event in events), *(at for at, _ in statuses)], reverse=True)
    if len(instants) <= LINES_MAX:
        return found, None
    # Lines of one instant stay on one page, unless they alone fill it.
    cut = min(math.nextafter(instants[LINES_MAX], math.inf), instants[0])
    return [line for line in found if line.at >= cut], cut


def _of_event(event: Event) -> list[Line]:
    if event.kind == runs.SIGHTING and event.sequence is None:
        return []  # The status itself is listed.
    if event.sequence is None:
        is_bad = event.kind == "bad-data" or event.outcome in _BAD
        return [Line(event.at, event.kind, _NOTED.get(event.outcome, event.outcome), is_bad)]
    value = None if event.value is None else round(event.value)
    parts = [narration.sentence(event._asdict() | {"value": value})]
    if event.is_provisional:
        parts.append("time uncertain")
    is_bad = event.kind == "pulse" or event.outcome.startswith((*_BAD, "refused"))
    found = [Line(event.at, event.kind, ", ".join(parts), is_bad)]
    if event.missed:
        found.append(Line(event.at, "gap", f"{event.missed} of its events never came", True))
    return found


def _of_status(status: dict[str, Any]) -> str:
    parts = [f"mode {status['mode']}"]
    if "alarm" in status:
        parts.append(f"{status['alarm']} running")
    if status["unlocked"]:
        parts.append("water alarm unlocked")
    parts += [f"fault {name}" for name in status["faults"]] or ["no fault reported"]
    parts += [f"{name} pending" for name in status.get("faults_pending", ())]
    parts += [f"{name} cleared and not tested" for name in status.get("cleared", ())]
    for key in ("last_alarm", "last_test"):
        if key in status and status[key]["result"] != "running":
            parts.append(f"{key.replace('_', ' ')} {status[key]['result']}")
    if "battery_mv" in status:
        parts.append(f"battery {status['battery_mv'] / 1000:.1f} V")
    return ", ".join(parts)
