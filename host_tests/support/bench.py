"""Plays a scenario on the bench for a test, without the report."""

import wave
from textwrap import dedent

import numpy as np

from sirenctl import resources
from sirenctl.bench import folder, results, scenario
from sirenctl.bench.runner import Bench, Options
from sirenctl.bench.wav_writer import SAMPLE_RATE_HZ
from sirenctl.images.filesystem import files_in
from support import compiled


def run(text, tmp_path, *, audio=False, hook=None, check=True, listener=None, **options):
    """Returns an Outcome. `hook` is MicroPython source, or a Path; `options` are runner.Options'.

    With `check`, a failed `expect` fails the test, and so does any exception in a task.
    """
    tmp_path.mkdir(parents=True, exist_ok=True)
    if isinstance(hook, str):
        (tmp_path / "hook.py").write_text(dedent(hook))
        hook = tmp_path / "hook.py"
    loaded = scenario.parse(text, folder=tmp_path)
    out = tmp_path / "out"
    options.setdefault("firmware", compiled.folder(resources.FIRMWARE))
    options.setdefault("simulator", compiled.folder(resources.SIMULATOR))
    played = Bench(loaded, out, Options(audio=audio, hook=hook, **options), listener).play()
    judged = results.evaluate(
        loaded, played.trace, out, end_us=played.time_us, exceptions=played.exceptions
    )
    outcome = Outcome(played, judged)
    assert not played.failure, played.failure + "\n" + outcome.console[-3000:]
    if check:
        assert not outcome.results.tracebacks, "\n".join(outcome.results.tracebacks)
        assert not outcome.failures, "\n".join(outcome.failures)
    return outcome


class Outcome:
    """Times are in seconds, but in `run` (runner.Run: boots, underruns, flash writes, heap)."""

    def __init__(self, played, judged):
        self.run = played
        self.results = judged
        self.out = judged.out
        self.trace = [(row.time_s, row.signal, int(row.closed)) for row in played.trace]
        self.verdicts = judged.verdicts
        self.outcomes = [(verdict.contact, verdict.outcome) for verdict in judged.verdicts]
        self.failures = [f"line {each.line}: {judged.complaint(each)}" for each in judged.failed]
        self.console = (self.out / folder.CONSOLE).read_bytes().decode(errors="replace")

    def value_at(self, signal, time_s):
        return int(self.run.trace.is_closed(signal, round(time_s * 1e6)))

    def closures(self, signal):
        """(closed, opened) for each time that it closed; opened is None if it stayed so."""
        return [
            (closed_us / 1e6, None if opened_us is None else opened_us / 1e6)
            for closed_us, opened_us in self.run.trace.closures_us(signal)
        ]

    def audio(self, start_s=0, end_s=None):
        """Samples at 48 kHz, from -1 to 1."""
        with wave.open(str(self.out / folder.AUDIO)) as file:
            first = round(start_s * SAMPLE_RATE_HZ)
            last = file.getnframes() if end_s is None else round(end_s * SAMPLE_RATE_HZ)
            file.setpos(first)
            return np.frombuffer(file.readframes(last - first), "<i2") / 32768

    def files(self):
        """What is on the flash at the end: content by path, as in "data/name"."""
        return files_in(self.run.flash_path.read_bytes())
