"""`examples/…` names a file that comes with sirenctl, in any folder that has no `examples`."""

from pathlib import Path

import pytest

from sirenctl import resources
from sirenctl.fleet import options
from support.run import sirenctl


@pytest.mark.parametrize(
    ("line", "status", "printed"),
    [
        (
            "acoustics examples/acoustics/spectra.csv --height 1.2 "
            "--rotating examples/acoustics/rotating.csv",
            0,
            "METAS",
        ),
        ("configure examples/settings.toml --port none", 2, "no such serial port"),
        ("messages convert examples/demo.txt out.wav", 2, f"{resources.EXAMPLES}/demo.txt: "),
    ],
)
def test_a_command_finds_the_example(tmp_path, line, status, printed):
    done = sirenctl(*line.split(), cwd=tmp_path)
    assert done.returncode == status and printed in done.stdout + done.stderr, done.stderr


def test_fleet_and_monitor_find_the_roster(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert options.empty_fleet(Path("examples/roster.csv"), 60).roster.sites


@pytest.mark.parametrize("name", ["examples/none.txt", "examples/../README.md", "demo.txt"])
def test_no_other_path_is_changed(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    assert resources.or_example(Path(name)) == Path(name)


def test_a_folder_of_the_users_own_comes_first(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert resources.or_example(Path("examples/demo.txt")) == resources.EXAMPLES / "demo.txt"
    Path("examples").mkdir()
    assert resources.or_example(Path("examples/demo.txt")) == Path("examples/demo.txt")
