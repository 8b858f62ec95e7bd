"""The command `status`."""

from siren.control.dates import utc_text
from siren.control.latest import NAMES
from siren.dialogue.rows import duration, row, shown, to_json, wants_json
from siren.service.status import status_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from siren.dialogue.commands import Commands


def _record(record: dict[str, Any]) -> str:
    when = record["time"] or "at an unknown time"
    if record["age_s"] is not None:
        when = duration(record["age_s"]) + " ago"
    result = record.get("result") or record["outcome"]
    return "%s from %s: %s, %s" % (record["name"], shown(record["source"]), result, when)


def _json_pieces(values: dict[str, Any]) -> Iterator[str]:
    """As one string it would need more heap in one piece than a small board has."""
    separator = "{"
    for key, value in values.items():
        yield '%s"%s": %s' % (separator, key, "" if key == "health" else to_json(value))
        if key == "health":
            yield from _json_pieces(value)
        separator = ", "
    yield "}"


def status(commands: Commands, arguments: list[str]) -> Iterator[str]:
    station = commands.station
    values = status_of(station)
    yield ""  # That has used up this turn.
    if wants_json(arguments):
        yield from _json_pieces(values)
        yield "\n"
        return
    health = values["health"]
    values["unproven"] = sorted(link for link in health if health[link]["state"] == "unproven")
    for name in (
        "site_id profile mode alarm unlocked lock_pending faults faults_pending cleared unproven "
        "contacts battery_mv underruns network boot time"
    ).split():
        yield row(name, values[name])
    for name in NAMES:
        yield row(name, values[name] and _record(values[name]))
    yield row("uptime", duration(values["uptime_s"]))
    if test := station.next_test():
        from siren.control.calendar import french_offset_s  # A French siren has it loaded.

        local = utc_text(test[1] + french_offset_s(test[1]))[11:16]
        yield row("next_test", "%s, %s French time" % (utc_text(test[1]), local))
    elif station.store.settings["auto_test"] and not values["time"]:
        yield row("next_test", "none until the clock is set")
