"""What a run prints."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn
from rich.text import Text

from sirenctl.bench import folder, story
from sirenctl.bench.outcome import Results, printable
from sirenctl.bench.runner import Listener

_ENTRIES_MAX = 200
_COMPLAINTS_MAX = 20
_STYLES = {"pass": "green", "warn": "yellow", "fail": "bold red", "neutral": ""}


def show(results: Results) -> None:
    console = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
    name = printable(results.scenario.name.encode(errors="replace"))
    length = story.seconds(results.end_us)
    console.print(f"{name}: {results.scenario.profile}, {results.origin}, {length}")
    if results.has_fgp:
        verdicts = list(story.verdicts(results))
        _show_entries(console, "FGP verdicts" if verdicts else "The FGP saw no order.", verdicts)
    if events := story.events(results):
        _show_entries(console, "Also seen" if results.has_fgp else "What happened", events)
    console.print()
    _show_trouble(results, name)
    style = _STYLES[story.headline(results).tone]
    if expected := len(results.scenario.expectations):
        held = f"{expected - len(results.failed)} of {expected} expectations held."
        console.print(held, style=style)
    if objections := story.fgp_objections(results):
        console.print(objections, style=style)
    console.print(f"Report: {results.out / folder.REPORT}")
    if results.has_sound:
        console.print(f"Sound:  {results.out / folder.AUDIO}")


def _show_entries(console: Console, heading: str, entries: list[story.Entry]) -> None:
    console.print(f"\n{heading}", style="bold")
    for entry in entries[:_ENTRIES_MAX]:
        line = Text(f"{story.seconds(entry.time_us):>10}  {entry.what:<17} ")
        line.append(f"{entry.outcome:<10}", _STYLES[entry.tone])
        line.append(f" {entry.detail}")
        line.rstrip()
        console.print(line)
    if len(entries) > _ENTRIES_MAX:
        console.print(f"  and {len(entries) - _ENTRIES_MAX} more, in the report")


def _show_trouble(results: Results, name: str) -> None:
    console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
    for traceback in results.tracebacks:
        console.print(f"The firmware raised an exception:\n{traceback}\n", style="red")
    if results.failure:
        console.print(f"{results.failure} See {results.out / folder.CONSOLE}.", style="red")
    for expectation in results.failed[:_COMPLAINTS_MAX]:
        console.print(f"{name}:{expectation.line}: {results.complaint(expectation)}", style="red")


@contextmanager
def progress(end_us: int) -> Iterator[Listener]:
    """A bar on a terminal; elsewhere, as in a CI log, a line now and then."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield _ProgressLines(console, end_us)
        return
    count = TextColumn("{task.completed:.0f} of {task.total:.0f} s")
    columns = (TextColumn("Playing"), BarColumn(), count, TimeRemainingColumn())
    with Progress(*columns, console=console, transient=True, refresh_per_second=4) as bar:
        yield _ProgressBar(bar, end_us)


class _ProgressBar(Listener):
    def __init__(self, bar: Progress, end_us: int) -> None:
        self._bar = bar
        self._task = bar.add_task("", total=end_us / 1e6)

    def on_time(self, time_us: int) -> None:
        self._bar.update(self._task, completed=time_us / 1e6)


class _ProgressLines(Listener):
    _EVERY_S = 5

    def __init__(self, console: Console, end_us: int) -> None:
        self._console = console
        self._end_us = end_us
        self._shown_at_s = console.get_time()

    def on_time(self, time_us: int) -> None:
        if self._console.get_time() - self._shown_at_s >= self._EVERY_S:
            self._shown_at_s = self._console.get_time()
            self._console.print(f"Playing: {time_us / 1e6:.0f} of {self._end_us / 1e6:.0f} s")
