"""A siren in a few words, for the terminal and for the monitor's pages."""

from collections.abc import Iterator

from sirenctl.fleet import times
from sirenctl.fleet.orders import CARRIED_OUT
from sirenctl.fleet.sirens import Siren


def age(siren: Siren, now: float) -> str:
    if (age_s := siren.age_s(now)) is not None:
        return times.duration(age_s)
    if siren.status is None:
        return "-"
    silent_s = siren.silent_s(now)
    return f"over {times.duration(silent_s)}" if silent_s >= siren.silence_max_s else "unknown"


def battery(siren: Siren) -> str:
    battery_mv = siren.values.get("battery_mv")
    return "-" if battery_mv is None else f"{battery_mv / 1000:.1f} V"


def result(siren: Siren, key: str, now: float) -> str:
    """That of a record. What a siren last said is no proof that its alarm still runs."""
    said = siren.records[key].result
    return "unconfirmed" if said == "running" and not siren.is_heard(now) else said


def when(siren: Siren, key: str, now: float) -> str:
    at = siren.records[key].at
    if at is not None and at <= now:
        return f"{times.duration(now - at)} ago"
    age_s = (siren.values.get(key) or {}).get("age_s")
    return "time unknown" if age_s is None else f"over {times.duration(age_s)} ago"


def last(siren: Siren, key: str, now: float) -> str:
    if key in siren.records:
        return f"{result(siren, key, now)}, {when(siren, key, now)}"
    if not siren.values:
        return "-"
    return "never" if siren.keeps_records else "not reported"


def notes(siren: Siren, now: float, has_roster: bool = False) -> list[str]:
    """Its faults, and then in brackets whatever else explains its state."""
    pending = (f"{name} pending" for name in siren.pending)
    remarks = (f"({remark})" for remark in _remarks(siren, now, has_roster))
    return [*siren.faults, *pending, *remarks]


def _remarks(siren: Siren, now: float, has_roster: bool) -> Iterator[str]:
    if siren.twins.are_active(now):
        yield "two sirens share this name"
    if siren.is_gone or siren.seen_at is None:
        yield "not on the broker"
    elif siren.bad_data:
        yield f"bad data: {siren.bad_data}"
    elif siren.status is None:
        yield "no status"
    elif siren.online is None:
        yield "not known to be online"
    elif (state := siren.state_at(now)) == "unknown":
        yield "its clock is ahead" if siren.values["time"] else "no clock to date its status"
    elif state == "stale" and siren.heard_at is not None and not siren.is_timed:
        yield "age by its own clock"
    cleared = siren.values.get("cleared") or []
    if cleared:
        yield f"{' and '.join(cleared)} cleared, and not tested since"
    elif siren.needs_test and not (siren.faults or siren.pending):
        yield "no test has passed since it failed"
    if horns := [n for n in siren.unproven if n.startswith("horn-") and n not in cleared]:
        yield f"{' and '.join(horns)} unproven"
    order = siren.records.get("last_order")
    if order and order.result not in CARRIED_OUT:
        yield f"last order {order.name}: {order.result}, {when(siren, 'last_order', now)}"
    if siren.had_noise and (noise := siren.values.get("last_order")):
        yield f"noise on {noise['source']}"
    if has_roster and siren.labels is None:
        yield "not on the roster"
