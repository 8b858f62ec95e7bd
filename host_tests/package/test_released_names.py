"""A program that was written for the released package still finds all that it imports."""

import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from sirenctl import moved
from sirenctl.service import journal


def released():
    text = Path(__file__).with_name("released_names.txt").read_text().replace("\n    ", " ")
    rows = (line.partition(":") for line in text.splitlines() if not line.startswith("#"))
    return {module: names.split() for module, _, names in rows}


def test_every_released_name_can_be_imported():
    modules = {name: import_module(name) for name in released()}
    assert "Link" in released()["sirenctl.link"]
    missing = [
        f"{module}.{name}"
        for module, names in released().items()
        for name in names
        if not hasattr(modules[module], name)
    ]
    assert not missing


@pytest.mark.parametrize(("former", "present"), moved.MODULES.items())
def test_both_names_give_one_module(former, present):
    module = import_module(former)
    assert module is import_module(present)
    assert module.__spec__.name == present


def test_every_form_of_import_works_in_a_fresh_program():
    program = (
        "from sirenctl import textfile; from sirenctl.record import digest; import sirenctl.chips;"
        "print(textfile.__name__, digest.__name__, sirenctl.chips.MPY_VERSION[0])"
    )
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed == "sirenctl.files.textfile digest 6\n"


def test_a_moved_module_still_runs_as_a_program(tmp_path):
    done = subprocess.run(
        [sys.executable, "-m", "sirenctl.bench.umqtt"],
        env=os.environ | {"SIRENCTL_UMQTT": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert done.stderr.startswith("SIRENCTL_UMQTT names")


def test_a_name_that_never_was_is_still_an_error():
    with pytest.raises(ModuleNotFoundError):
        import_module("sirenctl.linc")


def test_the_released_table_of_a_journal_keeps_its_columns():
    assert journal.table([{"boot": 3, "uptime_s": 12, "kind": "order", "subject": "S1"}]) == (
        "boot  uptime_s  time  kind   subject  outcome  source  value\n"
        "3     12              order  S1\n"
    )
