"""What a visit found, as the content of visit.json."""

import time
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

from sirenctl.fleet import proof, records
from sirenctl.service import clock
from sirenctl.visit import history, thresholds
from sirenctl.visit.steps import FAILED, PASSED, Step
from sirenctl.visit.watch import Watch

VERSION = 1


@dataclass(frozen=True)
class Arrival:
    time: datetime
    status: dict[str, Any]
    inputs: dict[str, Any]
    clock_ahead_s: int | None

    @classmethod
    def of(cls, watch: Watch) -> "Arrival":
        ahead_s = clock.ahead_s(watch.status.get("time"))
        now = datetime.now().astimezone()
        return cls(now, watch.status, watch.inputs, ahead_s)


def compile_record(
    watch: Watch, arrival: Arrival, steps: list[Step], since: datetime | None, is_connected: bool
) -> dict[str, Any]:
    """Without a connection at the end, the last readings are old, and vouch for nothing."""
    status = watch.status
    if since:
        first = history.since_time(watch.events[: watch.earlier_count], since)
    else:
        first = history.since_last_visit(watch.events[: watch.earlier_count], arrival.status)
    key = watch.key() if is_connected else None
    health = status.get("health") or {}
    record = {
        "version": VERSION,
        "site_id": status.get("site_id"),
        "began": arrival.time.isoformat(timespec="seconds"),
        "ended": datetime.now().astimezone().isoformat(timespec="seconds"),
        "firmware": watch.version,
        "clock_ahead_s": arrival.clock_ahead_s,
        "connected_at_end": is_connected,
        "key": key,
        "in_service": key == "service" if watch.has_cabinet() else None,
        "faults_on_arrival": _faults(arrival.status),
        "faults": _faults(status),
        "fault_details": watch.fault_lines,
        "unproven": [
            name
            for name in watch.channels()
            if watch.has_cabinet() and health.get(name, {}).get("state") in (None, "unproven")
        ],
        "cleared": status.get("cleared") or [],
        "needs_test": proof.is_lacking(status, records.of_status(status, time.time())),
        "refused_orders": watch.refused_orders(),
        "steps": [{"name": step.name} | asdict(step) for step in steps],
        "battery": {
            "rest_mv": None if arrival.status.get("alarm") else arrival.inputs.get("battery_mv"),
            "load_mv": next(
                (step.measured.get("battery_mv") for step in steps if step.kind == "battery"), None
            ),
            "min_mv": watch.settings.get("battery_min_mv"),
            "max_mv": watch.settings.get("battery_max_mv"),
        },
        **_horns(watch, steps),
        "status": status,
        "inputs": watch.inputs,
        "journal_since": since.isoformat() if since else "last-visit" if first else None,
        "journal": watch.events[first:],
    }
    return {"result": _result(record)} | record


def _faults(status: dict[str, Any]) -> dict[str, str]:
    pending = dict.fromkeys(status.get("faults_pending") or (), "pending")
    return dict.fromkeys(status.get("faults") or (), "reported") | pending


def _horns(watch: Watch, steps: list[Step]) -> dict[str, Any]:
    if not (watch.has_cabinet() and watch.has_amplifiers()):
        return {"currents_ma": {}, "last_alarm_time": None, "from_journal": {}, "suggested": {}}
    tests = [step for step in steps if step.kind == "test"]
    alarm, rest_ma = history.last_alarm(watch.events), watch.per_channel("horn_rest_ma")
    measured = {step.subject: step.measured.get("horn_ma", {}) for step in tests}
    suggested = thresholds.suggest(
        rest_ma,
        {step.subject: measured[step.subject] if step.result == PASSED else {} for step in tests},
        {event["subject"]: event["value"] for event in alarm if event["outcome"] == PASSED},
        watch.settings,
    )
    measured = {"rest": rest_ma} | measured
    untested = (step.subject for step in tests if not measured[step.subject])
    earlier = {name: history.last_test(watch.events, name) for name in untested} | {"full": alarm}
    for level, events in earlier.items():
        measured[level] = {event["subject"]: event["value"] for event in events}
    faulty = set(watch.channels()) & {*_faults(watch.status), *(watch.status.get("cleared") or ())}
    return {
        "currents_ma": {
            level: {name: currents.get(name) for name in watch.channels()}
            for level, currents in measured.items()
        },
        "last_alarm_time": alarm[0]["time"] if alarm else None,
        "from_journal": {level: events for level, events in earlier.items() if events},
        "suggested": {} if faulty else suggested,  # They would make the fault look normal.
    }


def _result(record: dict[str, Any]) -> str:
    results = {step["result"] for step in record["steps"]}
    is_left_out = record["connected_at_end"] and record["in_service"] is False
    if FAILED in results or record["faults"] or record["needs_test"] or is_left_out:
        return FAILED
    is_whole = results == {PASSED} and record["in_service"] and not record["unproven"]
    return PASSED if is_whole else "incomplete"
