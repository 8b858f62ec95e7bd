"""What a judged run holds. results.py makes it, and the printout and the report show it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from sirenctl.bench import fgp, folder
from sirenctl.bench.actions import SOUND, Action
from sirenctl.bench.scenario import Scenario
from sirenctl.bench.trace import Trace


@dataclass(frozen=True)
class Results:
    scenario: Scenario
    trace: Trace
    out: Path
    origin: str  # As in "simulated pico".
    end_us: int
    verdicts: list[fgp.Verdict]  # Empty where there is no FGP.
    failed: list[Action]  # The expectations that did not hold, or were not reached.
    crashes: list[str]  # Tracebacks on the console.
    exceptions: Sequence[str]  # Tracebacks of tasks that the firmware restarted.
    facts: Mapping[str, str]
    failure: str

    @property
    def has_fgp(self) -> bool:
        return self.scenario.profile == "ch-fixed"

    @property
    def has_sound(self) -> bool:
        """A contactor's audio.wav is only silence."""
        is_audio = self.scenario.fixed.get("output") != "contactor"
        return is_audio and (self.out / folder.AUDIO).exists()

    @property
    def tracebacks(self) -> list[str]:
        return [*self.crashes, *(printable(text.encode()).strip() for text in self.exceptions)]

    @property
    def status(self) -> int:
        """A verdict does not count: a scenario may well provoke an error on purpose."""
        return 1 if self.failed or self.crashes or self.failure else 0

    @staticmethod
    def state(expectation: Action, on: bool) -> str:
        return (("off", "on") if expectation.name == SOUND else ("open", "closed"))[on]

    def complaint(self, expectation: Action) -> str:
        wanted, found = (
            self.state(expectation, expectation.on),
            self.state(expectation, not expectation.on),
        )
        seen = "the run ended before" if expectation.time_us > self.end_us else f"it was {found}"
        return f"expected {expectation.name} {wanted} at {expectation.time_s:.10g} s, but {seen}."


def printable(printed: bytes) -> str:
    """Console output with no escape sequence left, and control bytes written out, as in ^D."""
    text = re.sub(r"\x1b\[[0-9;]*[A-Za-z]|\r", "", printed.decode(errors="backslashreplace"))
    text = _without_erased(text)
    text = re.sub(r"[\x00-\x08\x0b-\x1f\x7f]", lambda mark: "^" + chr(ord(mark[0]) ^ 0x40), text)
    return re.sub(r"[\x80-\x9f]", lambda mark: f"\\x{ord(mark[0]):02x}", text)


def _without_erased(text: str) -> str:
    """The prompt echoes Backspace as backspace, space, backspace."""
    shown: list[str] = []
    for piece in text.split("\b \b"):
        shown[-1:] = piece
    return "".join(shown)
