"""The fleet as lines of text. Nothing in them is read as markup."""

import time
from collections.abc import Iterator

from rich.cells import cell_len
from rich.text import Text

from sirenctl.fleet import last_day, times, wording
from sirenctl.fleet.sirens import Siren

_HEADINGS = (
    *("Site", "State", last_day.HEADING, "Mode", "Alarm", "Water", "Battery", "Uptime"),
    *("Age", "Last alarm", "Last test", "Faults"),
)
_FIRST_TO_GO = ("Uptime", "Water", "Battery", "Mode", "Last test", "Alarm", "Last alarm")
_STYLES = {
    "offline": "bold red",
    "stale": "bold red",
    "missing": "bold red",
    "duplicate": "red",
    "faulty": "red",
    "bad-data": "magenta",
    "needs-test": "red",
    "void-pulse": "red",
    "unknown": "yellow",
    "alarm": "bold cyan",
    "not-in-service": "yellow",
}
_COLUMN_MAX = 48  # A site's name at its longest. What is longer shifts only its own row.
_GAP = "  "


def lines(
    sirens: list[Siren],
    now: float | None = None,
    has_roster: bool = False,
    width: int | None = None,
) -> Iterator[Text]:
    """Laid out here: Rich's Table measures each cell, and takes seconds for a country.

    Given a `width`, it leaves out the lesser columns until the faults fit.
    """
    now = now or time.time()
    states = [siren.state_at(now) for siren in sirens]
    rows: list[tuple[str, ...]] = [_HEADINGS]
    rows += (_cells(*pair, now, has_roster) for pair in zip(sirens, states, strict=True))
    widths = {
        index: min(max(map(cell_len, column)), _COLUMN_MAX)
        for index, column in enumerate(zip(*rows, strict=True))
    }
    if not last_day.totals(sirens, now):
        del widths[_HEADINGS.index(last_day.HEADING)]
    for heading in _FIRST_TO_GO:
        if width and sum(widths.values()) + len(_GAP) * (len(widths) - 1) > width:
            del widths[_HEADINGS.index(heading)]
    styles = ["bold", *(_STYLES.get(state, "") for state in states)]
    for row, style in zip(rows, styles, strict=True):
        cells = (row[index] + " " * (room - cell_len(row[index])) for index, room in widths.items())
        yield Text(_GAP.join(cells).rstrip(), style, no_wrap=True, overflow="ellipsis")


def _cells(siren: Siren, state: str, now: float, has_roster: bool) -> tuple[str, ...]:
    values = siren.values
    present = ("-",) * 5
    if values:
        lock = "unlocked" if values["unlocked"] else "locked"
        present = (
            values["mode"],
            values["alarm"] or "-",
            lock if values["unlocked"] or values["profile"] == "ch-fixed" else "-",
            wording.battery(siren),
            times.duration(values["uptime_s"]),
        )
    return (
        siren.name,
        state.replace("-", " "),
        last_day.words(last_day.outcome(siren, now)),
        *present,
        wording.age(siren, now),
        wording.last(siren, "last_alarm", now),
        wording.last(siren, "last_test", now),
        ", ".join(wording.notes(siren, now, has_roster)) or "-",
    )
