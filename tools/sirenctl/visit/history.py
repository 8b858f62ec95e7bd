"""What the journal says of the time before this visit."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from sirenctl.service.journal import Event
from sirenctl.visit.watch import CHECKS

_SAME_VISIT_S = 12 * 3600


def since_last_visit(events: list[Event], status: dict[str, Any]) -> int:
    """The place after the last visit, or 0. The siren keeps no list of visits, but each leaves a
    trace: the key leaves In service, the panel starts a silent alarm, and the key returns.
    """
    place, is_away, was_tested = 0, False, False
    for index, event in enumerate(events):
        if event["kind"] == "mode":
            is_away = event["subject"] != "service"
            if not is_away:
                if was_tested and _age_s(event, status) >= _SAME_VISIT_S:
                    place = index + 1
                was_tested = False
        elif is_away and (event["kind"], event["subject"]) == ("order", "silent"):
            was_tested = was_tested or event["source"] == "panel"
    return place


def since_time(events: list[Event], moment: datetime) -> int:
    """The place after the last event known to be older. Events with no time stay in."""
    place = 0
    for index, event in enumerate(events):
        if event["utc_s"] is not None:
            if event["utc_s"] >= moment.timestamp():
                break
            place = index + 1
    return place


def last_alarm(events: list[Event]) -> list[Event]:
    """Each channel's result in the last audible alarm."""
    return _last_results(events, lambda signal: signal not in CHECKS)


def last_test(events: list[Event], name: str) -> list[Event]:
    """Each channel's result in the last silent alarm, or in the last 1 % test."""
    return _last_results(events, lambda signal: signal == name)


def _last_results(events: list[Event], is_wanted: Callable[[str], bool]) -> list[Event]:
    found: dict[str, Event] = {}
    for event in reversed(events):
        if event["kind"] == "horn" and is_wanted(event["source"]):
            found.setdefault(event["subject"], event)
        elif found:
            break
    return list(reversed(found.values()))


def _age_s(event: Event, status: dict[str, Any]) -> float:
    """The least that it can be."""
    if event["boot"] == status.get("boot"):
        return float(status["uptime_s"] - event["uptime_s"])
    if event["utc_s"] is not None and status.get("time"):
        return float(datetime.fromisoformat(status["time"]).timestamp() - event["utc_s"])
    return float(status["uptime_s"])
