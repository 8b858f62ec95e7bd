"""The panel's lines as styled text. Shapes and words carry every state; colour only adds."""

from collections.abc import Iterable

from rich.table import Table
from rich.text import Text

from sirenctl.bench.outcome import printable
from sirenctl.bench.story import Entry
from sirenctl.panel.events import FAULT_CONTACTS, NAMES
from sirenctl.panel.meter import Reading
from sirenctl.panel.session import Session
from sirenctl.panel.speaker import Speaker

_MARKS = {True: "●", False: "○"}
_TONES = {"pass": "bold green", "warn": "bold yellow", "fail": "bold red", "neutral": "bold"}
_BAR_FROM_HZ = 50
_BAR_STEP_HZ = 25
_BAR_STEPS = 14  # To 400 Hz, the highest pitch of any signal.
_AUDIBLE_BELOW_HZ = 16_000


def clock(time_us: int) -> str:
    minutes, seconds = divmod(time_us // 1_000_000, 60)
    return f"{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"


def title(session: Session) -> Text:
    scenario = session.scenario
    output = ", contactor" if scenario.fixed["output"] == "contactor" else ""
    text = Text.assemble((scenario.profile, "bold"), f"{output} on a simulated {session.run.board}")
    if session.options.serial:
        text.append(f", port {str(session.options.serial)!r}")
    return text


def chip(session: Session) -> Text:
    state = session.chip if session.chip == "running" else session.chip.upper()
    return Text(f"{state}  {clock(session.time_us)}")


def horn(reading: Reading | None) -> Text:
    if reading is None:
        return Text("silent")
    pitch_hz, peak = reading
    steps = min(_BAR_STEPS, max(0, round((pitch_hz - _BAR_FROM_HZ) / _BAR_STEP_HZ)))
    bar = "█" * steps + "·" * (_BAR_STEPS - steps) if pitch_hz < _AUDIBLE_BELOW_HZ else "probe"
    return Text.assemble((f"{pitch_hz:3.0f} Hz ", "bold"), (bar, "yellow"), f" level {peak:.0%}")


def motor(closed: bool) -> Text:
    return Text(f"contactor {'closed' if closed else 'open'}: no samples, so no pitch or sound")


def speaker(state: Speaker) -> Text:
    return Text("no sound device" if state.absent else f"speaker {state.level_db} dB")


def lamp(signal: str, closed: bool) -> Text:
    colour = "#ff8787" if signal in FAULT_CONTACTS else "#87d787"
    style = f"bold reverse {colour}" if closed else ""
    return Text(f"{_MARKS[closed]} {signal:<4} {NAMES[signal]}", style)


def key(character: str, label: str, on: bool | None) -> Text:
    text = Text.assemble((character, "bold cyan"))
    if on is not None:
        text.append(" ").append(f"{_MARKS[on]} {label}", "bold reverse" if on else "")
    elif label:
        text.append(f" {label}")
    return text


def faults(names: Iterable[str]) -> Text:
    listed = ", ".join(sorted(names))
    return Text(f"Broken: {listed}", _TONES["warn"]) if listed else Text("Nothing is broken")


def console(printed: bytes) -> Text:
    # A tool on the serial port uses the raw REPL, which ends each answer with Ctrl-D.
    return Text(printable(printed.replace(b"\x04", b"")))


def entries(listed: Iterable[Entry]) -> Table:
    table = Table.grid(padding=(0, 1), expand=True)
    table.add_column(no_wrap=True)
    table.add_column(width=18, no_wrap=True)
    table.add_column(width=9, no_wrap=True)
    table.add_column(ratio=1)
    for entry in listed:
        outcome = Text(entry.outcome, _TONES[entry.tone])
        table.add_row(Text(clock(entry.time_us)), Text(entry.what), outcome, Text(entry.detail))
    return table
