"""A short storm, and the tools around it."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from sirenctl import resources
from sirenctl.bench import actions, scenario
from sirenctl.storm import campaign, compiled, failures, planted, trial, weather, year
from support.long import long
from support.run import sirenctl

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def options(tmp_path_factory):
    return compiled.options(resources.FIRMWARE, tmp_path_factory.mktemp("compiled"))


@pytest.mark.parametrize("count", [5, *long(20)])
def test_storms_break_no_rule_and_are_not_played_twice(options, tmp_path, count):
    played = []
    for last in (count * 3 // 5, count):
        totals = campaign.run(range(1, last + 1), 1, tmp_path, options, played.append)
    assert (totals.count, len(played), totals.seeds) == (count, count, {})
    if count == 20:
        assert len(totals.profiles) == 4 and {"pico", "esp32"} < set(totals.boards)


def test_the_storms_hold_every_fault_of_the_bench_and_follow_their_seed():
    texts = [weather.make(seed).text() for seed in range(1, 1001)]
    assert set(re.findall(r"fault (\S+) on", "".join(texts))) == set(actions.FAULTS)
    assert texts[6] == weather.make(7).text() != texts[7]
    assert all(scenario.parse(text).end_us for text in texts[:200])


def test_a_violation_shrinks_to_a_scenario_that_the_bench_replays(options, tmp_path):
    broken = shutil.copytree(resources.FIRMWARE, tmp_path / "firmware")
    pulses = broken / "siren" / "control" / "pulses.py"
    pulses.write_text(pulses.read_text().replace("const(2600)", "const(2000)"))
    options = replace(options, firmware=broken)
    lines = ("1 fault mains on", "2 pulse S1 2.3", "3 mode test", "20 reset")
    storm = weather.Storm(1, "esp32", ("profile ch-fixed", "amplifier class-d"), lines, 22)
    [violation] = trial.play(storm, options)
    storm, violation = trial.shrink(storm, violation, options)
    assert (storm.text(), storm.board) == ("profile ch-fixed\n\n2 pulse S1 2.3\n7 end\n", "pico")
    trial.write(storm, violation, tmp_path / "shrunk.txt")
    comments = (tmp_path / "shrunk.txt").read_text().splitlines()
    result = sirenctl(*comments[2].replace("build/replay", str(tmp_path)).split()[2:])
    assert result.returncode == 0 and "1 of 1 expectations held" in result.stdout


def test_a_storm_catches_a_row_of_the_health_table_that_lies(options):
    assert {"mains", "S5", "ptt", "alert"} < set(planted.rows(options))
    assert planted.catch(options, "mains")[1] == "untold mains"


def test_the_first_week_of_the_year_brings_no_fault(options):
    summary, wrong = year.live("pico", 7, 1, options)
    assert wrong == [] and "1 audible tests" in summary


@pytest.mark.parametrize(
    ("told_s", "right"), [(69, False), (70.5, True), (210, True), (211, False)]
)
def test_the_failure_table_wants_a_failure_told_between_60_and_200_s(told_s, right):
    row = failures.Row("Supply", "open", "", "at rest", "mains", contact="SQ3", told_s=told_s)
    assert (row.complaint == "") == right
    assert replace(row, contact="").complaint and replace(row, shows="never").complaint


def test_the_manual_has_every_row_of_the_failure_table_as_it_runs(options):
    page, rows = (ROOT / "docs" / "failures.md").read_text(), failures.load()
    assert all(f"| {row.part} | {row.way} | {row.text} |" in page for row in rows)
    row = failures.play(options, next(row for row in rows if row.lines == "i2c-stuck"))
    assert f"{row.text} | yes | **no** | SQ9 | {row.after} |" in page
