"""Finds the MicroPython unix port and says how to start it."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterable
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from sirenctl import platforms
from sirenctl.boards import chips
from sirenctl.errors import InputError

_ADVICE = (
    "Install or build MicroPython's unix port, version 1.25 or later, "
    "then put it on PATH or name it in MICROPYTHON."
)
# `-m micropython_unix` would drop the exit status.
_START_PACKAGED = (
    "import sys; sys.path.append(sys.argv.pop(1)); from micropython_unix import main; "
    "sys.exit(main())"
)
_PRINT_VERSION = "import sys; print('%d.%d' % sys.implementation.version[:2])"


def command() -> list[str]:
    """`MICROPYTHON` if it is set, else the packaged port, else the one on PATH."""
    platforms.require_unix("Running the firmware on this computer")
    if named := os.environ.get("MICROPYTHON"):
        if found := shutil.which(named):
            return [_new_enough(os.path.abspath(found))]
        raise InputError(f"MICROPYTHON names '{named}', which is not a program that can be run.")
    if (packaged := find_spec("micropython_unix")) and packaged.origin:
        # Python only carries it. -S spares every simulated boot the search for other packages.
        return [sys.executable, "-PSc", _START_PACKAGED, os.path.dirname(packaged.origin)]
    if found := shutil.which("micropython"):
        return [_new_enough(found)]
    raise InputError(
        f"No MicroPython unix port was found, and none is packaged for this computer. {_ADVICE}"
    )


def require() -> None:
    """For whatever must fail before it opens a screen or a port, or clears an earlier run."""
    command()


def environment(module_folders: Iterable[Path]) -> dict[str, str]:
    """The environment in which MicroPython imports from these folders, the first one first."""
    # .frozen holds asyncio.
    return os.environ | {"MICROPYPATH": ":".join([*map(str, module_folders), ".frozen"])}


@cache
def _new_enough(program: str) -> str:
    """The port that a Linux distribution offers can be years old."""
    asked = subprocess.run(
        [program, "-c", _PRINT_VERSION], stdin=subprocess.DEVNULL, capture_output=True
    )
    if reason := chips.too_old(asked.stdout.decode(errors="replace")):
        raise InputError(f"is {reason}. {_ADVICE}", program)
    return program
