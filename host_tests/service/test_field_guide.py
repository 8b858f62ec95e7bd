"""Follows the field guide to the letter, on the bench. The translations must ask for the same."""

import re
import shlex
from contextlib import chdir

import pytest
import typer
from typer.testing import CliRunner

from sirenctl import resources
from sirenctl.commands import clear, clock, configure, inputs, journal, settings, status, visit
from sirenctl.service import narration
from support import bench
from support.live import live_siren

POSITIONS = ("service", "test", "blocked")


def guide(language="en"):
    name = "field-guide.md" if language == "en" else f"field-guide.{language}.md"
    return (resources.ROOT / "docs" / name).read_text()


def acts(text, language="en"):
    """The key positions in bold and all that is set as code, in order."""
    keys = {narration.name(position, language): f"mode {position}" for position in POSITIONS}
    found = re.findall(r"\*\*(.+?)\*\*|`(.+?)`", text)
    return [
        keys.get(bold) or code.removesuffix(f" --language {language}")
        for bold, code in found
        if code or bold in keys
    ]


def steps(heading):
    section = guide().partition(f"## {heading}\n")[2].partition("\n## ")[0]
    return re.findall(r"^\d\. (.*)", section, re.MULTILINE)


def scenario(numbered, time_s):
    """The steps as lines for the bench, with the console's form of each command."""
    lines = []
    for step in numbered:
        for act in acts(step):
            if act.startswith("mode "):
                lines.append(f"{time_s} {act}")
            elif act in ("enable", "silent"):
                [held_s] = re.findall(r"for (\d) s", step)
                lines.append(f"{time_s} pulse {act} {held_s}")
            elif act.startswith("sirenctl "):
                lines.append(
                    f"{time_s} type {act.removeprefix('sirenctl ').replace('--last ', '')}"
                )
            time_s += {"enable": 0, "silent": 15}.get(act, 2)
    return "\n".join(lines), time_s


DEAD_HORN = "set silent_alarm_s 10\n0 fault horn-1 on\n2 press general\n8 press stop\n"


def test_a_repaired_horn_ends_in_service_with_no_fault(tmp_path):
    lines, end_s = scenario(steps("Repair a horn"), 80)
    ending = "\n".join(f"{end_s} expect {what}" for what in ("SQ1 closed", "SQ13 closed"))
    text = f"{DEAD_HORN}79 expect SQ8 closed\n81 fault horn-1 off\n{lines}\n{ending}"
    console = bench.run(text, tmp_path).console
    assert "horn-1 passed silent" in console and "Cleared: horn-1." in console
    assert re.search(r"faults +none\s+faults_pending +none", console)
    assert re.search(r"cleared +none", console)
    assert "horn-1" not in re.search(r"unproven .*", console)[0]  # So the fault cannot return.


def test_a_dead_horn_is_seen_before_the_guide_comes_to_clear(tmp_path):
    numbered = steps("Repair a horn")
    last = next(index for index, step in enumerate(numbered) if "clear nothing" in step)
    lines, end_s = scenario(numbered[: last + 1], 80)
    outcome = bench.run(f"{DEAD_HORN}{lines}\n{end_s} expect SQ8 closed", tmp_path)
    assert "horn-1 failed silent" in outcome.console and not outcome.value_at("SQ1", end_s)
    assert "Cleared" not in outcome.console


def test_every_command_works_as_it_is_written(tmp_path):
    """All but `flash`, which the bench cannot take."""
    application = typer.Typer()
    for module in (clear, clock, configure, inputs, journal, settings, status, visit):
        application.command(module.__name__.rpartition(".")[2])(module.run)

    def run(act):
        command, _, file = act.partition(" > ")
        words = [*shlex.split(command)[1:], "--port", siren.port]
        result = CliRunner().invoke(application, words, catch_exceptions=False)
        assert result.exit_code == 0, act + result.output
        if file:
            (tmp_path / file).write_text(result.stdout)
        return result.stdout

    def turn(position):
        siren.do(f"mode {position}", until=f"SQ{13 + POSITIONS.index(position)}")

    before, _, faults = guide().partition("## Faults")
    with live_siren(tmp_path) as siren, chdir(tmp_path):
        for text, position in ((before, "service"), (faults, "test")):
            turn(position)
            for act in dict.fromkeys(acts(text)):
                if act.startswith("sirenctl ") and not act.startswith("sirenctl flash"):
                    run(act)
        turn("blocked")
        for act in acts(" ".join(steps("Before you leave"))):
            if act.startswith("mode "):
                turn(act.removeprefix("mode "))
            elif act.startswith("sirenctl "):
                printed = run(act)
    assert re.search(r"(?s)mode +service.*contacts +SQ1,.*time +20.*no fault", printed)


def test_a_terminal_takes_what_the_guide_says_to_type(tmp_path):
    typed = acts(steps("Connect")[-1])
    lines = [f"{3 + 2 * index} type {act}" for index, act in enumerate(typed)]
    outcome = bench.run("\n".join(["0 mode test", *lines, "25 end"]), tmp_path)
    assert len(typed) == 7 and "error" not in outcome.console and len(outcome.run.boots) == 2


@pytest.mark.parametrize("language", ["de", "fr", "it"])
def test_a_translation_asks_for_the_same_acts_in_the_same_order(language):
    text = guide(language)
    assert acts(text, language) == acts(guide()) and "model-written" in text
    assert re.findall(r"SQ\d+", text) == re.findall(r"SQ\d+", guide())
    passed = narration.sentence({"kind": "horn", "subject": "x", "outcome": "passed"}, language)
    assert f"*{passed.removeprefix('X ')}*" in text
