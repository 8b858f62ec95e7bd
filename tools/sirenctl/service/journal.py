"""A siren's journal as JSON and CSV give it."""

import csv
import io
from datetime import UTC, datetime
from typing import Any

from sirenctl.connection.link import printable

Event = dict[str, Any]

_COLUMNS = ("boot", "uptime_s", "time", "kind", "subject", "outcome", "source", "value")

ALL = 1_000_000  # As a count of events.


def with_time(event: Event) -> Event:
    """Adds `time`, in ISO 8601, or None where the siren's clock was unset."""
    try:
        time = f"{datetime.fromtimestamp(event['utc_s'], UTC):%Y-%m-%dT%H:%M:%SZ}"
    except (KeyError, TypeError, ValueError, OverflowError, OSError):
        time = None
    return event | {"time": time}


def table(events: list[Event]) -> str:
    """The columns of the CSV, lined up. `narration.table` gives the journal in words."""
    rows = [list(_COLUMNS), *([_text(event.get(name)) for name in _COLUMNS] for event in events)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in rows)


def as_csv(events: list[Event]) -> str:
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(_COLUMNS)
    writer.writerows([_cell(event.get(name)) for name in _COLUMNS] for event in events)
    return output.getvalue()


def _text(value: object) -> str:
    return "" if value is None else printable(value)


def _cell(value: object) -> str:
    text = _text(value)
    is_formula = not isinstance(value, int) and text.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + text if is_formula else text
