"""Scenario files: a profile, settings, and what happens at which second."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sirenctl import resources
from sirenctl.bench.actions import (
    ACTIONS_MAX,
    Action,
    ActionReader,
    Mistake,
    choose,
    microseconds,
    split_word,
    without_comment,
)
from sirenctl.bench.wiring import Wiring, by_profile
from sirenctl.errors import InputError, quote, suggest
from sirenctl.files import textfile
from sirenctl.firmware import settings

SIZE_MAX_BYTES = 8 * 1024 * 1024
LINES_MAX = 100_000

_HEADINGS = ("profile", "set", "amplifier", "message")
_WAKE_MAX_US = 10_000_000
_RUN_ON_US = 1_000_000

_Lines = list[tuple[int, str]]


@dataclass(frozen=True)
class Amplifier:
    kind: str = "class-ab"
    wake_us: int = 0  # From the first signal until it leaves standby.
    line: int = 0  # Of the scenario, or 0 where it names none.


@dataclass(frozen=True)
class Scenario:
    name: str
    profile: str
    settings: dict[str, Any]  # Only those that the file sets.
    fixed: dict[str, Any]  # "output" and "water_alarm": what a board fixes at flashing.
    end_us: int
    actions: tuple[Action, ...]  # By time. No pulse, press, expect or end among them.
    expectations: tuple[Action, ...]
    messages: tuple[Action, ...] = ()  # name: its button; text: as for "mic".
    amplifier: Amplifier = Amplifier()

    @property
    def end_s(self) -> float:
        return self.end_us / 1e6

    @property
    def wiring(self) -> Wiring:
        return by_profile()[self.profile]

    @property
    def signals(self) -> tuple[str, ...]:
        """The contacts that this installation has in its trace."""
        return self.wiring.traced(self.fixed["output"])


def load(path: Path) -> Scenario:
    """Where there is no folder `examples`, `examples/NAME` is one that comes with sirenctl."""
    path = resources.or_example(path)
    return parse(textfile.read_text(path, SIZE_MAX_BYTES), str(path), path.parent)


def parse(text: str, name: str = "scenario", folder: Path = Path()) -> Scenario:
    """`name` is for messages; the paths of audio files start at `folder`."""
    headings, timed = _sections(text, name)
    profile = _profile(headings["profile"], name)
    values, fixed = _settings(headings["set"], profile, name)
    reader = ActionReader(profile, folder)
    actions: list[Action] = []
    for number, line in timed:
        with _blaming(name, number):
            word, rest = split_word(line)
            actions += reader.read(microseconds(word), rest, number)
            if len(actions) > ACTIONS_MAX:
                raise Mistake(f"the scenario has over {ACTIONS_MAX} actions by here. Split it.")
    if not actions:
        raise InputError("has no action. Add a line such as '5 pulse S1 3.0'.", name)
    # At one instant, a pulse ends before anything else happens; the rest keep the file's order.
    actions.sort(
        key=lambda action: (action.time_us, not (action.implied and action.kind == "open"))
    )
    end_us = _end_us(actions, name)
    played = [
        action
        for action in _sharing_enable(actions)
        if action.kind not in ("expect", "end") and action.time_us <= end_us
    ]
    expectations = tuple(action for action in actions if action.kind == "expect")
    messages = _messages(headings["message"], reader, name)
    amplifier = _amplifier(headings["amplifier"], name)
    return Scenario(
        name, profile, values, fixed, end_us, tuple(played), expectations, messages, amplifier
    )


@contextmanager
def _blaming(name: str, line: int) -> Iterator[None]:
    try:
        yield
    except Mistake as mistake:
        raise InputError(str(mistake), name, line) from None


def _sections(text: str, name: str) -> tuple[dict[str, _Lines], _Lines]:
    lines = text.rstrip().split("\n")
    if len(lines) > LINES_MAX:
        raise InputError(f"is longer than the limit of {LINES_MAX} lines. Split it.", name)
    headings: dict[str, _Lines] = {heading: [] for heading in _HEADINGS}
    timed: _Lines = []
    for number, line in enumerate(lines, 1):
        word, rest = split_word(line)
        if word.lower() in headings:
            if timed:
                cause = f"'{word.lower()}' must come first. Move it above line {timed[0][0]}."
                raise InputError(cause, name, number)
            headings[word.lower()].append((number, rest))
        elif word[:1].isalpha():
            raise InputError(_wrong_start(word), name, number)
        elif word and (heading := split_word(rest)[0].lower()) in headings:
            cause = f"'{heading}' takes no time. Put it before the timed lines, without one."
            raise InputError(cause, name, number)
        elif word:
            timed.append((number, line))
    return headings, timed


def _profile(lines: _Lines, name: str) -> str:
    if not lines:
        return "ch-fixed"
    if len(lines) > 1:
        cause = f"the profile is already given on line {lines[0][0]}. Keep one."
        raise InputError(cause, name, lines[1][0])
    number, text = lines[0]
    with _blaming(name, number):
        return choose(text.partition("#")[0].strip(), by_profile(), "a profile")


def _amplifier(lines: _Lines, name: str) -> Amplifier:
    if not lines:
        return Amplifier()
    if len(lines) > 1:
        cause = f"the amplifier is already given on line {lines[0][0]}. Keep one."
        raise InputError(cause, name, lines[1][0])
    number, text = lines[0]
    words = text.partition("#")[0].split()
    with _blaming(name, number):
        if len(words) != 1 and (len(words) != 3 or words[1].lower() != "wake"):
            raise Mistake(
                "'amplifier' needs a class. Write 'amplifier class-ab|class-d', "
                "and 'wake SECONDS' after it for one with a standby."
            )
        kind = choose(words[0], ("class-ab", "class-d"), "a class of amplifier")
        wake_us = microseconds(words[2]) if words[1:] else 0
        if wake_us > _WAKE_MAX_US:
            raise Mistake(
                f"no amplifier takes that long to wake. Give {_WAKE_MAX_US // 10**6} s or less."
            )
    return Amplifier(kind, wake_us, number)


def _settings(lines: _Lines, profile: str, name: str) -> tuple[dict[str, Any], dict[str, Any]]:
    values: dict[str, Any] = {}
    numbers: dict[str, int] = {}
    for number, text in lines:
        word, rest = split_word(text)
        key, value = word.lower().replace("-", "_"), without_comment(rest)
        if "=" in key or split_word(value)[0] == "=":
            raise InputError("'set' takes no '='. Write 'set KEY VALUE'.", name, number)
        if not value:
            raise InputError("'set' needs a key and a value. Write 'set KEY VALUE'.", name, number)
        if key in numbers:
            cause = f"{key} is already set on line {numbers[key]}. Keep one."
            raise InputError(cause, name, number)
        try:
            values[key] = settings.parse_value(key, _without_decimal_comma(key, value))
        except ValueError as error:
            raise InputError(sentence(error), name, number) from None
        numbers[key] = number
    fixed = {
        "output": values.pop("output", "audio"),
        "water_alarm": values.pop("water_alarm", True),
    }
    if fixed["output"] != "audio" and not by_profile()[profile].cabinet:
        raise InputError(f"{profile} has no contactor. Remove the line.", name, numbers["output"])
    try:
        settings.validate(values, profile)
    except ValueError as error:
        blamed = numbers.get(str(error).partition(":")[0], lines[-1][0])
        raise InputError(sentence(error), name, blamed) from None
    return values, fixed


def _without_decimal_comma(key: str, value: str) -> str:
    """30,0 is 30. But 1,000 may be a thousand, and is left to be refused."""
    is_number = isinstance(settings.defaults().get(key), int)
    return re.sub(r",0{1,2}$", "", value) if is_number else value


def _messages(lines: _Lines, reader: ActionReader, name: str) -> tuple[Action, ...]:
    found: dict[str, Action] = {}
    for number, text in lines:
        with _blaming(name, number):
            word, rest = split_word(text)
            button = f"message-{word}"
            if button not in by_profile()["ch-mobile"].buttons:
                raise Mistake("'message' needs a number from 1 to 4. Write 'message 1 FILE.wav'.")
            if button in found:
                raise Mistake(f"message {word} is already on line {found[button].line}. Keep one.")
            sound = reader.sound(f"message {word}", rest)
            found[button] = Action(0, "message", button, text=sound, line=number)
    return tuple(found.values())


def sentence(error: ValueError) -> str:
    return str(error) if str(error).endswith("?") else f"{error}."


def _wrong_start(word: str) -> str:
    if word.lower() in ActionReader("ch-fixed").verbs:
        return f"the line has no time. Put the second first, as in '5 {word.lower()} ...'."
    fix = suggest(word[:40], (*_HEADINGS, "a time in seconds"))
    return f"a line cannot start with {quote(word)}. {fix}"


def _end_us(actions: list[Action], name: str) -> int:
    end = next((action for action in actions if action.kind == "end"), None)
    if end is None:
        return actions[-1].time_us + _RUN_ON_US
    for action in actions:
        if action.kind == "expect" and action.time_us > end.time_us:
            cause = (
                f"this 'expect' would never be checked. Move the 'end' of line {end.line} later."
            )
            raise InputError(cause, name, action.line)
    return end.time_us


def _sharing_enable(actions: list[Action]) -> Iterator[Action]:
    """A press lets go of `enable` only if no other press, and no `close enable`, holds it."""
    holders: set[tuple[int, int]] = set()
    for action in actions:
        if action.name == "enable":
            if action.kind == "close":
                holders.add((action.line, action.turn))
            elif action.implied:
                holders.discard((action.line, action.turn))
                if holders:
                    continue
            else:
                holders.clear()
        yield action
