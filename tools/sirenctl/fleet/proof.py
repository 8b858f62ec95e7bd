"""Whether a siren that reports no fault has yet to show that it can sound."""

from collections.abc import Mapping
from typing import Any

from sirenctl.fleet.records import Record

_FAILED = ("failed", "partial")


def is_lacking(status: dict[str, Any], records: Mapping[str, Record]) -> bool:
    """`clear` withdraws a fault and proves nothing, so the failure stands until a test passes."""
    if status.get("cleared"):
        return True
    alarm, test = records.get("last_alarm"), records.get("last_test")
    if _has_unproven_horn(status):
        was_cut_short = alarm is not None and alarm.result == "cut-short"
        return was_cut_short or _has_failed(alarm) or _has_failed(test)
    return _has_failed(alarm, since=test) or _has_failed(test, since=alarm)


def _has_unproven_horn(status: dict[str, Any]) -> bool:
    links = (status.get("health") or {}).items()
    return any(name.startswith("horn-") and link["state"] == "unproven" for name, link in links)


def _has_failed(record: Record | None, since: Record | None = None) -> bool:
    if record is None or record.result not in _FAILED:
        return False
    if since is None or since.result in _FAILED:
        return True
    return record.at is not None and (since.at is None or since.at < record.at)
