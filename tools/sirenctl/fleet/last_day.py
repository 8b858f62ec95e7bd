"""What each siren did with its orders in the last 24 hours: a test day at a glance."""

from collections import Counter
from collections.abc import Iterable

from sirenctl.fleet import orders, wording
from sirenctl.fleet.sirens import Siren

HEADING = "Last 24 h"
NOT_ORDERED = "not-ordered"
# The worst first. All but `void-pulse` and `refused` are also results of the monitor's report.
WORDS = {
    "failed": "did not sound",
    "cut-short": "cut short",
    "void-pulse": "void pulse",
    "refused": "order refused",
    NOT_ORDERED: "no order",
    "partial": "sounded in part",
    "unconfirmed": "unconfirmed",
    "stopped": "stopped",
    "running": "sounding",
    "passed": "sounded",
}


def outcome(siren: Siren, now: float) -> str | None:
    """None where it is not known."""
    alarm, order = (siren.of_last_day(key, now) for key in ("last_alarm", "last_order"))
    if alarm and alarm.at is None:
        return None
    if order and not (alarm and alarm.result == "running"):
        is_audible = order.name in orders.AUDIBLE
        if siren.has_void_pulse(now) and (is_audible or not alarm):
            return "void-pulse"
        if is_audible and order.result.startswith("refused"):
            return "refused"
    if alarm:
        return wording.result(siren, "last_alarm", now)
    return NOT_ORDERED if siren.keeps_records and siren.is_heard(now) else None


def words(found: str | None) -> str:
    return "-" if found is None else WORDS.get(found, found)


def totals(sirens: Iterable[Siren], now: float) -> dict[str | None, int]:
    """Empty after a quiet day. No siren knows that it missed an order: only the others show it."""
    counts = Counter(outcome(siren, now) for siren in sirens)
    if counts.keys() <= {NOT_ORDERED, None}:
        return {}
    return {key: counts[key] for key in (*WORDS, *counts.keys() - {None}, None) if counts[key]}


def summary(sirens: Iterable[Siren], now: float) -> str:
    counted = totals(sirens, now).items()
    parts = [f"{count} {words(key) if key else 'not known'}" for key, count in counted]
    return f"{HEADING}: {', '.join(parts)}" if parts else ""
