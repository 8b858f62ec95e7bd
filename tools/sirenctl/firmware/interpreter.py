"""Finds the MicroPython unix port and says how to start it."""

import os
import shutil
import sys
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path

from sirenctl.errors import InputError


def command() -> list[str]:
    """`MICROPYTHON` if it is set, else the packaged port, else the one on PATH."""
    if named := os.environ.get("MICROPYTHON"):
        if found := shutil.which(named):
            return [os.path.abspath(found)]
        raise InputError(f"MICROPYTHON names '{named}', which is not a program that can be run.")
    if find_spec("micropython_unix"):
        # `-m micropython_unix` would drop the exit status.
        return [sys.executable, "-Pc", "from micropython_unix import *; sys.exit(main())"]
    if found := shutil.which("micropython"):
        return [found]
    raise InputError(
        "No MicroPython unix port was found. Install version 1.25 or later, "
        "then put it on PATH or name it in MICROPYTHON."
    )


def environment(module_folders: Iterable[Path]) -> dict[str, str]:
    """The environment in which MicroPython imports from these folders, the first one first."""
    # .frozen holds asyncio.
    return os.environ | {"MICROPYPATH": ":".join([*map(str, module_folders), ".frozen"])}
