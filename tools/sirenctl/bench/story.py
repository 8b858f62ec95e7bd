"""A run as a list of things that happened, for the terminal and the report."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from sirenctl.bench import fgp
from sirenctl.bench.actions import Action
from sirenctl.bench.outcome import Results
from sirenctl.connection.link import printable

_TONES = {fgp.TRIGGERED: "pass", fgp.REFUSED: "warn", fgp.ERROR: "fail", fgp.INVALID: "fail"}
_OBJECTIONS_MAX = 3


class Entry(NamedTuple):
    time_us: int
    what: str
    outcome: str = ""
    detail: str = ""
    tone: str = "neutral"  # Or "pass", "warn", "fail".


class Headline(NamedTuple):
    tone: str
    words: str
    detail: str


def headline(results: Results) -> Headline:
    """Green only if all held: the scenario's expectations, the FGP's tables and the firmware."""
    expected = len(results.scenario.expectations)
    held = f"{expected - len(results.failed)} of {expected} expectations held."
    objections = fgp_objections(results)
    crashed = "The firmware crashed." if results.crashes else ""
    raised = "The firmware raised an exception." if results.exceptions and not crashed else ""
    parts = (results.failure, held if expected else "The scenario expects nothing.")
    detail = " ".join(filter(None, (*parts, objections, crashed, raised)))
    if results.status:
        return Headline("fail", "The run stopped short" if results.failure else "Failed", detail)
    if objections or raised:
        return Headline("warn", "The FGP objects" if objections else "A task failed", detail)
    return Headline("pass", "Passed", detail) if expected else Headline("neutral", "Done", detail)


def fgp_objections(results: Results) -> str:
    """The verdicts of error and invalid, as a sentence. Empty if there is none."""
    bad = [verdict for verdict in results.verdicts if tone_of(verdict) == "fail"]
    if not bad:
        return ""
    named = [
        f"{verdict.outcome} for the {verdict.order} at {seconds(verdict.time_us)}"
        for verdict in bad[:_OBJECTIONS_MAX]
    ]
    if len(bad) > len(named):
        named.append(f"and {len(bad) - len(named)} more")
    count = f"{len(bad)} of {len(results.verdicts)}"
    return f"The FGP's verdict is error or invalid in {count} cases: {'; '.join(named)}."


def tone_of(verdict: fgp.Verdict) -> str:
    return _TONES.get(verdict.outcome, "neutral")


def seconds(time_us: int) -> str:
    return f"{time_us / 1e6:.1f} s"


def width(width_us: int | None) -> str:
    """To the millisecond where that matters, as it does at the edges of the window."""
    if width_us is None:
        return ""
    return f"{width_us / 1e6:.3f}".removesuffix("0").removesuffix("0") + " s"


def verdicts(results: Results) -> Iterator[Entry]:
    return map(entry_of, results.verdicts)


def entry_of(verdict: fgp.Verdict) -> Entry:
    what = verdict.order if verdict.contact == "local" else f"{verdict.contact} {verdict.order}"
    detail = verdict.reason
    if verdict.outcome == fgp.IGNORED and verdict.width_us:
        detail = f"{width(verdict.width_us)}, {detail}"
    if verdict.mode not in ("", "In service", fgp.INVALID):
        detail += f"; mode {verdict.mode}"
    if verdict.faults:
        detail += f"; fault: {', '.join(verdict.faults)}"
    return Entry(verdict.time_us, what, verdict.outcome, detail, tone_of(verdict))


def events(results: Results) -> list[Entry]:
    """All but the verdicts. With no FGP to judge them, that includes the orders and the alarms."""
    entries = [*_restarts(results), *_modes(results), *_faults(results)]
    if not results.has_fgp:
        entries += [*_pulses(results), *_controls(results), *_sounds(results), *_alarms(results)]
    return sorted(entries, key=lambda entry: entry.time_us)


def _until(time_us: int | None) -> str:
    return "until the end" if time_us is None else f"until {seconds(time_us)}"


def _faults(results: Results) -> Iterator[Entry]:
    for began_us, ended_us, contact, name in fgp.faults(results.trace):
        yield Entry(began_us, f"{contact} {name} fault", "reported", _until(ended_us), "warn")


def _modes(results: Results) -> Iterator[Entry]:
    if not results.scenario.wiring.cabinet:
        return
    changes = list(fgp.modes(results.trace, results.end_us))
    if [mode for _, mode in changes[:2]] == [fgp.INVALID, "In service"]:
        changes = changes[2:]  # The usual start-up is no news.
    for time_us, mode in changes:
        if mode == fgp.INVALID:
            yield Entry(time_us, "mode", mode, "SQ13 to SQ15 show no single mode", "warn")
        else:
            yield Entry(time_us, "mode", mode)


def _played(results: Results) -> Iterator[Action]:
    return (action for action in results.scenario.actions if action.time_us <= results.end_us)


def _restarts(results: Results) -> Iterator[Entry]:
    for action in _played(results):
        if action.kind in ("reset", "hang"):
            yield Entry(action.time_us, action.kind)
        elif action.kind == "power":
            yield Entry(action.time_us, "power", "on" if action.on else "off")


def _sounds(results: Results) -> Iterator[Entry]:
    for action in _played(results):
        if action.kind in ("mic", "line"):
            yield Entry(action.time_us, action.kind, "is played", printable(Path(action.text).name))
        elif action.kind == "volume":
            yield Entry(action.time_us, "volume", f"{action.text} %")


def _pulses(results: Results) -> Iterator[Entry]:
    orders = results.scenario.wiring.orders
    for pulse in fgp.pulses(results.trace, results.end_us):
        what = f"{pulse.contact} {orders.get(pulse.contact, '')}"
        length = f"for {width(pulse.width_us)}" if pulse.width_us else _until(None)
        yield Entry(pulse.closed_us, what, "closed", length)


def _controls(results: Results) -> Iterator[Entry]:
    wiring = results.scenario.wiring
    for action in _played(results):
        if action.kind == "close" and action.name in wiring.buttons:
            yield Entry(action.time_us, f"button {action.name}", "pressed")
        elif action.name in wiring.switches and action.name != "enable":
            yield Entry(action.time_us, action.name, "closed" if action.kind == "close" else "open")


def _alarms(results: Results) -> Iterator[Entry]:
    for contact, what, state in (("SQ6", "alarm", "runs"), ("SQ7", "horn", "sounds")):
        for began_us, ended_us in results.trace.closures_us(contact):
            length = "" if ended_us is None else f", for {seconds(ended_us - began_us)}"
            yield Entry(began_us, f"{contact} {what}", state, _until(ended_us) + length, "pass")
    if not results.scenario.wiring.cabinet and (edges_us := results.trace.edges_us("READY")):
        yield Entry(edges_us[0], "READY lamp", "lit", "", "pass")
