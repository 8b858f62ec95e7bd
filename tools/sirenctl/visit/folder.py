"""The four files of a visit."""

import json
from datetime import datetime
from functools import partial
from itertools import count
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from sirenctl import pages
from sirenctl.connection.link import printable
from sirenctl.errors import InputError
from sirenctl.firmware import texts
from sirenctl.service import journal, narration, settings_file
from sirenctl.visit import wording, words
from sirenctl.visit.watch import Watch

PAGE = "visit.html"

_PRINTED_EVENTS_MAX = 300  # Some six pages.
_DRIFT_TOLD_S = 120


def prepare(out: Path) -> None:
    """Call first, so that no visit is made in vain."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=out).close()
    except OSError as error:
        raise InputError(f"cannot take the record: {error.strerror}.", out) from None


def write(out: Path, record: dict[str, Any], watch: Watch) -> Path | None:
    """Returns the folder to which earlier files of the same names were moved, if there were any."""
    files = {
        "visit.json": json.dumps(record, indent=1) + "\n",
        "settings.toml": settings_file.as_toml(watch.settings, watch.status),
        "journal.csv": journal.as_csv(watch.events),
        PAGE: page(record, watch.settings),
    }
    earlier = None
    if taken := [name for name in files if (out / name).exists()]:
        earlier = next(path for n in count(1) if not (path := out / f"earlier-{n}").exists())
        earlier.mkdir()
        for name in taken:
            (out / name).rename(earlier / name)
    for name, text in files.items():
        (out / name).write_text(text, encoding="utf-8")
    return earlier


def remarks(record: dict[str, Any]) -> list[str]:
    """What needs attention, and last of all where the key is."""
    language = record["language"]
    say = words(language)["remarks"]
    lines = [wording.refusal(event, language) for event in record["refused_orders"]]
    for result in ("failed", "not-done"):
        if number := sum(step["result"] == result for step in record["steps"]):
            lines.append(say[result].format(number, len(record["steps"])))
    if record["faults"]:
        lines.append(say["faults"].format(", ".join(map(printable, record["faults"]))))
    if record["cleared"]:
        lines.append(say["cleared"].format(", ".join(map(printable, record["cleared"]))))
    elif record["needs_test"] and not record["faults"]:
        lines.append(say["needs-test"])
    if record["unproven"]:
        names = ", ".join(narration.name(name, language) for name in record["unproven"])
        lines.append(say["unproven"].format(names))
    if (drift_s := abs(record["clock_ahead_s"] or 0)) >= _DRIFT_TOLD_S:
        lines.append(say["clock"].format(drift_s // 60))
    if not record["connected_at_end"]:
        lines.append(say["lost"])
    elif record["in_service"] is None:
        lines.append(say["mobile"])
    elif record["key"] is None:
        lines.append(say["key-unread"])
    else:
        position = narration.name(record["key"], language)
        lines.append(say["key-back" if record["in_service"] else "key-away"].format(position))
    return lines


def page(record: dict[str, Any], present: dict[str, Any]) -> str:
    language, output = record["language"], record["firmware"].get("output")
    events = record["journal"][-_PRINTED_EVENTS_MAX:]
    return pages.render(
        "visit/record.html",
        record=record,
        present=present,
        words=words(language),
        remarks=remarks(record),
        events=events,
        advice=partial(texts.advice, language=language, output=output),
        name=partial(narration.name, language=language),
        sentence=partial(narration.sentence, language=language),
        when=partial(narration.when, language=language, local=True),
        title=partial(wording.title, language=language),
        outcome=partial(wording.outcome, language=language),
        volts=partial(wording.volts, language=language),
        milliamps=wording.milliamps,
        minute=lambda text: datetime.fromisoformat(text).astimezone().isoformat(" ", "minutes"),
    )
