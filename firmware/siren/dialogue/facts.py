"""The commands `version`, `clock` and `help`."""

import sys

from micropython import const

import siren
import siren_board
from siren import VERSION
from siren.control.dates import utc_text
from siren.dialogue.rows import row, take_none, to_json, wants_json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from siren.dialogue.commands import Commands

_PROTOCOL = const(1)  # Of the JSON replies and the transfer of settings.


def _table(values: dict[str, Any], arguments: list[str]) -> Iterator[str]:
    if wants_json(arguments):
        yield to_json(values) + "\n"
    else:
        for name in sorted(values):
            yield row(name, values[name])


def version(commands: Commands, arguments: list[str]) -> Iterator[str]:
    values = {
        "version": VERSION,
        "protocol": _PROTOCOL,
        "board": siren_board.NAME,
        "chip": siren_board.CHIP,
        "profile": siren_board.PROFILE,
        "output": siren_board.OUTPUT,
        "water_alarm": siren_board.WATER_ALARM,
        "trigger": siren_board.TRIGGER,
        "frozen": siren.__path__.startswith(".frozen"),  # type: ignore[attr-defined]
        "on_trial": "on-trial" in sys.argv,
    }
    return _table(values, arguments)


def clock(commands: Commands, arguments: list[str]) -> Iterator[str]:
    utc_s = commands.station.clock.utc_s()
    return _table({"time": None if utc_s is None else utc_text(utc_s)}, arguments)


def help(commands: Commands, arguments: list[str]) -> Iterator[str]:
    take_none(arguments)
    yield from commands.load_texts()
    for line in commands.text("help").split("\n")[:-1]:  # Sending copies each piece three times.
        yield line + "\n"
