"""The fleet as JSON and as CSV."""

import csv
import io
import json
from collections.abc import Iterable, Sequence

from sirenctl.fleet import last_day, times, wording
from sirenctl.fleet.payloads import RECORDS
from sirenctl.fleet.roster import FORMULA_STARTS
from sirenctl.fleet.sirens import Siren

_PLAIN = (
    *("site_id", "state", "age_s", "online", "profile", "mode", "alarm", "unlocked"),
    *("battery_mv", "uptime_s", "version", "bad_data"),
)
_COLUMNS = (
    *_PLAIN,
    "faults",
    "faults_pending",
    *(key + part for key, verdict in RECORDS.items() for part in ("", f"_{verdict}", "_time")),
    "last_day",
)

Row = tuple[Sequence[object], dict[str, str] | None]  # Its own cells, and the siren's labels.


def as_json(sirens: Iterable[Siren], now: float) -> str:
    listed = (siren.as_json(now) | {"last_day": last_day.outcome(siren, now)} for siren in sirens)
    return "[" + ",\n".join(map(json.dumps, listed)) + "]\n"


def as_csv(sirens: Iterable[Siren], label_names: Sequence[str], now: float) -> str:
    return write_csv(_COLUMNS, label_names, (_row(siren, now) for siren in sirens))


def write_csv(columns: Sequence[str], label_names: Sequence[str], rows: Iterable[Row]) -> str:
    """The roster's labels follow `columns`. No text becomes a formula in a spreadsheet."""
    headings = list(columns)
    for name in label_names:
        while name in headings:
            name = f"roster {name}"
        headings.append(name)
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(map(_cell, headings))
    for cells, labels in rows:
        writer.writerow(map(_cell, (*cells, *map((labels or {}).get, label_names))))
    return output.getvalue()


def _row(siren: Siren, now: float) -> Row:
    listed = siren.as_json(now)
    cells = [*map(listed.get, _PLAIN), " ".join(siren.faults), " ".join(siren.pending)]
    for key in RECORDS:
        if record := siren.records.get(key):
            cells += record.name, wording.result(siren, key, now), times.utc_text(record.at)
        else:
            cells += None, None, None
    return [*cells, last_day.outcome(siren, now)], siren.labels


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "true" if value else "false"
    if not isinstance(value, str):
        return value
    # Spreadsheets in Switzerland and France split at semicolons, so a cell may begin after one.
    return ";".join(
        "'" + part if part.lstrip(' "').startswith(FORMULA_STARTS) else part
        for part in value.split(";")
    )
