"""Tells an order that was lost from one that was carried out, and both from noise on a line."""

from typing import Any

AUDIBLE = ("general", "water", "alert", "end", "test")
CARRIED_OUT = ("started", "done", "deferred")  # The outcomes that need no remark.
VOID = ("too-short", "too-long", "combined", "closed-at-start", "uncertain")
CONTACTS = ("S1", "S2", "S3", "S4", "S5", "S6")

_NOISE_BELOW_MS = 200  # An order lasts 3 s. A surge or a shaken relay closes a line far less.


def is_noise(outcome: str, width_ms: float | None) -> bool:
    """Of a pulse that was closed at start-up only the end is seen, so its width says nothing."""
    is_brief = width_ms is not None and width_ms < _NOISE_BELOW_MS
    return is_brief and outcome in ("too-short", "combined")


def last_was_noise(status: dict[str, Any]) -> bool:
    order = status.get("last_order")
    widths_ms = dict(zip(CONTACTS, status.get("last_widths_ms") or (), strict=False))
    return order is not None and is_noise(order["outcome"], widths_ms.get(order["source"]))
