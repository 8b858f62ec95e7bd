"""Sorts a scenario's actions into what the relays do and what a person must do."""

from dataclasses import dataclass
from datetime import UTC, datetime

from sirenctl.bench.actions import SOUND, Action
from sirenctl.bench.scenario import Scenario
from sirenctl.bench.wiring import ORDERS
from sirenctl.connection.link import printable
from sirenctl.errors import InputError

_TIMED_MAX_US = 4_000_000  # Up to here a closure's width matters (SpT-21 §5.1).
_KEY_POSITIONS = {"service": "In service", "test": "Test", "blocked": "Blocked"}
# To cause it, and to mend it. The other faults exist only inside the simulator.
_FAULTS = {
    "mains": ("Switch the mains off", "Switch the mains on"),
    "battery": ("Disconnect the battery", "Connect the battery"),
    "charger": ("Disconnect the charger", "Connect the charger"),
    "post": ("Disconnect the external post", "Connect the external post"),
    "post-short": ("Short a line of the external post", "Remove the short from the post's line"),
    "horn-1": ("Disconnect horn 1", "Connect horn 1"),
    "horn-2": ("Disconnect horn 2", "Connect horn 2"),
    "key": ("Disconnect the key switch", "Connect the key switch"),
}


@dataclass(frozen=True)
class Switch:
    """`delay_us` after `time_us`: the end of a pulse moves with its start, whoever is awaited."""

    time_us: int
    relay: str
    close: bool
    delay_us: int = 0


@dataclass(frozen=True)
class Task:
    time_us: int
    text: str


Step = Switch | Task


def plan(scenario: Scenario) -> list[Step]:
    """By `time_us`."""
    if not scenario.wiring.orders:
        cause = f"{scenario.profile} has no FGP contacts for a rig. Run it without --rig."
        raise InputError(cause, scenario.name)
    for expected in scenario.expectations:
        if expected.name == SOUND:
            cause = "a rig cannot hear 'expect sound'. Expect SQ7 instead, or run without --rig."
            raise InputError(cause, scenario.name, expected.line)
    if scenario.amplifier.line:
        cause = (
            "'amplifier' cannot be chosen on a real siren. Remove the line, or run without --rig."
        )
        raise InputError(cause, scenario.name, scenario.amplifier.line)
    by_line: dict[tuple[int, int], list[Action]] = {}
    for action in scenario.actions:
        by_line.setdefault((action.line, action.turn), []).append(action)
    groups: list[list[Step]] = []  # Nothing may come between the steps of one group.
    closures: dict[str, list[Step]] = {}
    for action in scenario.actions:
        if action.name not in ORDERS:
            if not action.implied:
                text = _task(action, by_line[action.line, action.turn], scenario)
                groups.append([Task(action.time_us, text)])
        elif action.kind == "close":
            groups.append([Switch(action.time_us, action.name, True)])
            closures.setdefault(action.name, groups[-1])
        elif closure := closures.pop(action.name, None):
            since_us = closure[0].time_us
            if action.time_us - since_us <= _TIMED_MAX_US:
                closure.append(Switch(since_us, action.name, False, action.time_us - since_us))
            else:
                groups.append([Switch(action.time_us, action.name, False)])
    return [step for group in groups for step in group]


def _task(action: Action, of_its_line: list[Action], scenario: Scenario) -> str:
    match action.kind:
        case "close" if (length_s := of_its_line[-1].time_s - action.time_s) > 0:
            names = dict.fromkeys(other.name for other in of_its_line)
            return f"Hold {' and '.join(names)} for {length_s:.3g} s, then let go"
        case "close":
            return f"Press {action.name} and keep it held"
        case "open":
            return f"Let go of {action.name}"
        case "mode":
            return f"Turn the key to {_KEY_POSITIONS[action.name]}"
        case "fault" if action.name in _FAULTS:
            return _FAULTS[action.name][not action.on]
        case "power":
            return "Restore the siren's supply" if action.on else "Cut mains and battery"
        case "reset":
            return "Reset the siren's controller"
        case "clock":
            moment = datetime.fromtimestamp(action.utc_s, UTC)
            return f"Set the siren's clock to {moment:%Y-%m-%dT%H:%M:%SZ}"
        case "type":
            return f"At the siren's console, type: {printable(action.text)}"
    words = f"{action.kind} {action.name}".strip()
    cause = f"'{words}' cannot be done to a real siren. Remove the line, or run without --rig."
    raise InputError(cause, scenario.name, action.line)
