"""The command line's choices, as a scenario in which nothing happens by itself."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from sirenctl import boards
from sirenctl.bench import scenario
from sirenctl.bench.actions import LENGTH_MAX_S, Mistake, choose
from sirenctl.bench.wiring import by_profile
from sirenctl.errors import InputError, quote
from sirenctl.firmware import settings

# So that each message button has something of its own to play.
_MESSAGES = "message 1 500Hz\nmessage 2 600Hz\nmessage 3 700Hz\nmessage 4 800Hz\n"


def describe(
    profile: str | None, assignments: Iterable[str] = (), board: str | None = None
) -> scenario.Scenario:
    if profile is None:
        profile = (board and boards.load(board).default_profile) or "ch-fixed"
    try:
        profile = choose(profile, by_profile(), "a profile")
    except Mistake as mistake:
        raise InputError(str(mistake), "--profile") from None
    cabinet = by_profile()[profile].cabinet
    text = f"profile {profile}\n{'' if cabinet else _MESSAGES}{LENGTH_MAX_S} end"
    plain = scenario.parse(text, "panel")
    try:
        values = _values(assignments)
        fixed = {key: values.pop(key, usual) for key, usual in plain.fixed.items()}
        if fixed["output"] != "audio" and not cabinet:
            raise ValueError(f"output: {profile} has no contactor")
        settings.validate(values, profile)
    except ValueError as error:
        raise InputError(scenario.sentence(error), "--set") from None
    return replace(plain, settings=values, fixed=fixed)


def _values(assignments: Iterable[str]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for assignment in assignments:
        word, equals, text = assignment.partition("=")
        key = word.strip().lower().replace("-", "_")
        if not (key and equals):
            raise ValueError(f"{quote(word)} is not KEY=VALUE. Write it as silent_alarm_s=30")
        if key in values:
            raise ValueError(f"{key} is set twice. Keep one")
        values[key] = settings.parse_value(key, text)
    return values
