"""Turns a module into the .mpy file of one chip."""

import subprocess
from pathlib import Path

import mpy_cross

from sirenctl.boards.chips import CHIPS, MPY_VERSION
from sirenctl.errors import InputError


def compile_module(
    source: Path, name: str, chip: str, scratch: Path, line_numbers: bool = True
) -> bytes:
    """`name` is the module's path on the board: tracebacks show it, never the host's."""
    target = scratch / "module.mpy"
    process = mpy_cross.run(
        f"-march={CHIPS[chip].architecture}",
        "-O0" if line_numbers else "-O3",
        *("-s", name, "-o", str(target), str(source)),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    complaint, _ = process.communicate()
    if process.returncode:
        cause = " ".join(complaint.split()).removeprefix("Traceback (most recent call last): ")
        raise InputError(f"does not compile: {cause}", source)
    content = target.read_bytes()
    _check_version(content)
    return content


def _check_version(content: bytes) -> None:
    major, features = content[1:3]
    minor = features & 3 if features >> 2 else MPY_VERSION[1]  # Only machine code has one.
    if (major, minor) != MPY_VERSION:
        raise InputError(
            f"This mpy-cross writes .mpy version {major}.{minor}, which the boards cannot load. "
            "Install one that they can: pip install 'mpy-cross<1.30'"
        )
