"""Judges a recording of any siren by the legal tolerances.

judgement = judge_file(Path("siren.wav"), "ch-general")
judgement.passed, judgement.verdict, judgement.reason
for check in judgement.checks:
    check.limit.clause, check.limit.name, check.measured_text, check.limits_text, check.verdict
pitch_figure(judgement)  # A Matplotlib figure: the pitch over the allowed band.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from sirenctl.recording.law import SIGNALS

if TYPE_CHECKING:
    from sirenctl.recording.judge import judge_file
    from sirenctl.recording.judgement import Check, Judgement, Verdict
    from sirenctl.recording.report import pitch_figure, report_html

__all__ = ["SIGNALS", "Check", "Judgement", "Verdict", "judge_file", "pitch_figure", "report_html"]

_HOMES = {
    "judge_file": "judge",
    **dict.fromkeys(("Check", "Judgement", "Verdict"), "judgement"),
    **dict.fromkeys(("pitch_figure", "report_html"), "report"),
}


def __getattr__(name: str) -> object:
    """SciPy takes seconds to load, which whoever needs only the law should not wait for."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
