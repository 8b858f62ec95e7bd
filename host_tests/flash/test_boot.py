"""boot.py: the only code that runs after mpremote's soft reset."""

import subprocess

import pytest

from sirenctl import resources
from sirenctl.firmware import interpreter
from support.flashing import DEVICE
from support.run import micropython


def timers_ms(restart, half_installed=False):
    request = {"restart": restart, "half_installed": half_installed}
    return micropython(DEVICE / "run_boot.py", request)


def test_co2_a_soft_reset_in_maintenance_starts_the_30_minutes_again():
    assert timers_ms("maintenance-ended") == [1_800_000]


@pytest.mark.parametrize("restart", [None, "failure", "requested"])
def test_no_other_start_sets_a_timer(restart):
    assert timers_ms(restart) == []


def test_it_lets_the_installer_run_when_the_firmware_is_half_there():
    assert timers_ms("maintenance-ended", half_installed=True) == []


def test_files_on_the_flash_do_not_hide_a_frozen_module(tmp_path):
    (tmp_path / "asyncio.py").write_text("")  # The unix port has asyncio frozen in.
    code = "import asyncio; print(hasattr(asyncio, 'run'))"
    found = [
        subprocess.check_output(
            [*interpreter.command(), "-c", first + code],
            cwd=tmp_path,
            env={"MICROPYPATH": f":.frozen:{resources.FIRMWARE}"},
        ).strip()
        for first in ("", "import boot; ")
    ]
    assert found == [b"False", b"True"]
