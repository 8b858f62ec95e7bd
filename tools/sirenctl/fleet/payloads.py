"""Judges what a broker delivers. Anyone who can write to it may have written anything."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

PAYLOAD_MAX_BYTES = 8192  # A status has about 800.
WORD_MAX = 64
_WORDS_MAX = 64
_LINKS_MAX = 256
_HEARTBEAT_MAX_S = 86_400


class BadData(Exception):
    """Its text never repeats the payload."""


def is_word(value: object) -> bool:
    return isinstance(value, str) and 0 < len(value) <= WORD_MAX and value.isprintable()


def _is_words(value: object) -> bool:
    return isinstance(value, list) and len(value) <= _WORDS_MAX and all(map(is_word, value))


def _is_truth(value: object) -> bool:
    return isinstance(value, bool)


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and -(2**53) < value < 2**53


def _is_count(value: Any) -> bool:
    return _is_number(value) and value >= 0


def _is_whole(value: Any) -> bool:
    return type(value) is int and _is_count(value)


def _is_word_or_empty(value: object) -> bool:
    return value == "" or is_word(value)


def _is_widths(value: object) -> bool:
    return (
        isinstance(value, list)
        and len(value) <= _WORDS_MAX
        and all(each is None or _is_count(each) for each in value)
    )


def _is_health(value: object) -> bool:
    return (
        isinstance(value, dict)
        and len(value) <= _LINKS_MAX
        and all(
            is_word(name) and isinstance(link, dict) and is_word(link.get("state"))
            for name, link in value.items()
        )
    )


def _is_record(value: Any, verdict: str) -> bool:
    required: _Checks = {"name": is_word, verdict: is_word}
    return isinstance(value, dict) and not _first_invalid(value, required, _OF_A_RECORD)


_Checks = dict[str, Callable[[Any], bool]]
# The key of each record in a status, and the key in it that says how the thing went.
RECORDS = {"last_order": "outcome", "last_alarm": "result", "last_test": "result"}
_OF_A_RECORD: _Checks = {"source": _is_word_or_empty, "time": is_word, "age_s": _is_count}
_REQUIRED: _Checks = {
    "site_id": is_word,
    "profile": is_word,
    "mode": is_word,
    "alarm": lambda value: value is None or is_word(value),
    "unlocked": _is_truth,
    "faults": _is_words,
    "uptime_s": _is_count,
}
_OPTIONAL: _Checks = {
    "playing": is_word,
    "lock_pending": _is_truth,
    "faults_pending": _is_words,
    "battery_mv": _is_number,
    "underruns": _is_count,
    "boot": _is_count,
    "time": is_word,
    "next_test": is_word,
    "version": is_word,
    "events_dropped": _is_count,
    "heartbeat_s": lambda value: _is_number(value) and 0 < value <= _HEARTBEAT_MAX_S,
    "output": is_word,
    "contacts": _is_words,
    "cleared": _is_words,
    "last_widths_ms": _is_widths,
    "health": _is_health,
    **{key: partial(_is_record, verdict=verdict) for key, verdict in RECORDS.items()},
}
FIELDS = (*_REQUIRED, *_OPTIONAL)

_EVENT_REQUIRED: _Checks = {
    "boot": _is_whole,
    "sequence": _is_whole,
    "uptime_s": _is_count,
    "kind": is_word,
    "subject": _is_word_or_empty,
    "outcome": _is_word_or_empty,
}
_EVENT_OPTIONAL: _Checks = {"utc_s": _is_number, "source": _is_word_or_empty, "value": _is_number}


def read_status(payload: bytes, site_id: str) -> dict[str, Any]:
    """The fields that this version knows. Others are left out, so a newer siren still shows."""
    status = _read("status", payload, _REQUIRED, _OPTIONAL)
    if status["site_id"] != site_id:
        raise BadData("status names another site")
    if health := status["health"]:
        status["health"] = {name: {"state": link["state"]} for name, link in health.items()}
    for key, verdict in RECORDS.items():
        if record := status[key]:
            status[key] = {part: record.get(part) for part in ("name", verdict, *_OF_A_RECORD)}
    return status


def read_event(payload: bytes) -> dict[str, Any]:
    return _read("event", payload, _EVENT_REQUIRED, _EVENT_OPTIONAL)


def read_online(payload: bytes) -> bool:
    if payload not in (b"0", b"1"):
        raise BadData("online is neither 0 nor 1")
    return payload == b"1"


def _read(what: str, payload: bytes, required: _Checks, optional: _Checks) -> dict[str, Any]:
    if len(payload) > PAYLOAD_MAX_BYTES:
        raise BadData(f"{what} is over {PAYLOAD_MAX_BYTES} bytes")
    try:
        values = json.loads(payload)
    except (ValueError, RecursionError):
        raise BadData(f"{what} is not JSON") from None
    if not isinstance(values, dict):
        raise BadData(f"{what} is not a JSON object")
    if key := _first_invalid(values, required, optional):
        raise BadData(f"{what} has no valid {key}")
    return {key: values.get(key) for key in (*required, *optional)}


def _first_invalid(values: dict[str, Any], required: _Checks, optional: _Checks) -> str | None:
    for key, is_valid in required.items():
        if key not in values or not is_valid(values[key]):
            return key
    for key, is_valid in optional.items():
        if values.get(key) is not None and not is_valid(values[key]):
            return key
    return None
