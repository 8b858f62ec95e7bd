"""`sirenctl --help`."""

import os
import re
import subprocess
import sys
from importlib import import_module
from pkgutil import iter_modules

import pytest

from sirenctl import cli, commands
from support.run import sirenctl


@pytest.mark.parametrize("command", [[], ["bench"], ["render"], ["flash"], ["messages"]])
def test_help_names_no_python_type(command):
    result = sirenctl(*command, "--help")
    assert result.returncode == 0 and "Show this message" in result.stdout
    assert not re.findall(r"<\S+>", result.stdout)


def test_every_command_is_listed_once_under_its_reader_with_its_own_summary():
    names = [name for names in cli.GROUPS.values() for name in names]
    assert sorted(names) == sorted(module.name for module in iter_modules(commands.__path__))
    shown = sirenctl("-h", env=os.environ | {"COLUMNS": "200"}).stdout
    wanted = []
    for heading, names in cli.GROUPS.items():
        wanted.append(re.escape(heading))
        for name in names:
            summary = import_module(f"sirenctl.commands.{name}").run.__doc__.splitlines()[0]
            wanted.append(f" {name} +{re.escape(summary)}")
    assert re.search(".*".join(wanted), shown, re.DOTALL)


@pytest.mark.parametrize(
    ("arguments", "loaded"),
    [(["--help"], set()), (["statos"], set()), (["check", "-h"], {"sirenctl.commands.check"})],
)
def test_help_loads_no_other_command_and_no_slow_library(arguments, loaded):
    program = (
        "import atexit, sys; atexit.register(lambda: print(*sys.modules));"
        "from sirenctl.cli import main; main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", program, *arguments], capture_output=True, text=True
    )
    modules = set(done.stdout.splitlines()[-1].split())
    assert {name for name in modules if name.startswith("sirenctl.commands.")} == loaded
    assert "typer" in modules and not modules & {"numpy", "scipy", "matplotlib", "textual"}


def test_a_mistyped_command_gets_the_likely_one():
    result = sirenctl("statos")
    assert result.returncode == 2 and "'status'" in result.stderr


def test_a_command_still_runs_after_a_double_dash(tmp_path):
    result = sirenctl("--", "status", "--port", tmp_path / "none")
    assert result.returncode == 2 and "no such serial port" in result.stderr


@pytest.mark.parametrize("name", [module.name for module in iter_modules(commands.__path__)])
def test_every_command_takes_h(name, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["sirenctl", name, "-h"])
    with pytest.raises(SystemExit) as ended:
        cli.main()
    assert ended.value.code == 0 and f"sirenctl {name} " in capsys.readouterr().out
