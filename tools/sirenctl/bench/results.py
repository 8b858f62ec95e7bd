"""From a finished run to its verdicts, files and exit status: for bench, emulator and rig alike."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from sirenctl.bench import fgp, folder
from sirenctl.bench.actions import SOUND, Action
from sirenctl.bench.outcome import Results, printable
from sirenctl.bench.scenario import Scenario
from sirenctl.bench.trace import Trace

__all__ = ["Results", "crashes", "evaluate", "finish", "printable", "publish"]

_TRACEBACKS_MAX = 3
_TRACEBACK_LINES_MAX = 40
_LINE_MAX_BYTES = 400


def evaluate(
    scenario: Scenario,
    trace: Trace,
    out: Path,
    origin: str = "simulated",
    *,
    end_us: int | None = None,
    facts: Mapping[str, str] | None = None,
    failure: str = "",
    exceptions: Sequence[str] = (),
) -> Results:
    """Judges a run. `out` holds its console.txt and audio.wav, where it has them.

    `end_us` is for a run that ended early, `failure` says why if that was no one's wish, and
    `facts` are more lines for the head of the report.
    """
    end_us = scenario.end_us if end_us is None else end_us
    failed = [
        expected
        for expected in scenario.expectations
        if expected.time_us > end_us or not _holds(expected, trace)
    ]
    verdicts = fgp.judge(trace, end_us) if scenario.profile == "ch-fixed" else []
    return Results(
        scenario,
        trace,
        out,
        origin,
        end_us,
        verdicts,
        failed,
        crashes(out),
        exceptions,
        facts or {},
        failure,
    )


def _holds(expected: Action, trace: Trace) -> bool:
    if expected.name == SOUND:
        return trace.sounds(expected.time_us) == expected.on
    return trace.is_closed(expected.name, expected.time_us) == expected.on


def publish(results: Results) -> None:
    """Writes the trace and the report, and prints the verdicts."""
    from sirenctl.bench import printout, report  # Matplotlib takes a second to load.

    results.trace.write_csv(results.out / folder.TRACE)
    results.trace.write_vcd(results.out / folder.VCD, results.scenario.signals, results.end_us)
    (results.out / folder.CONSOLE).touch()
    report.write(results)
    printout.show(results)


def finish(
    scenario: Scenario, trace: Trace, out: Path, origin: str = "simulated", **more: Any
) -> Results:
    """`evaluate`, with the same arguments, then `publish`."""
    results = evaluate(scenario, trace, out, origin, **more)
    publish(results)
    return results


def crashes(out: Path) -> list[str]:
    """The first few tracebacks that differ, but for those of a line typed at the REPL."""
    found: list[str] = []
    lines: list[str] = []
    console = out / folder.CONSOLE
    if not console.exists():
        return found
    with console.open("rb") as file:
        while len(found) < _TRACEBACKS_MAX and (line := file.readline(_LINE_MAX_BYTES)):
            if b"Traceback (most recent call last):" in line:
                lines = ["Traceback (most recent call last):"]
            elif lines:
                lines.append(printable(line).rstrip())
                if not line.startswith(b" ") or len(lines) == _TRACEBACK_LINES_MAX:
                    text = "\n".join(lines)
                    if '.py", line' in text and "<stdin>" not in text and text not in found:
                        found.append(text)
                    lines = []
    return found
