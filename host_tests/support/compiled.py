"""The firmware and the simulator as .mpy files, since compiling them is half of every boot."""

import atexit
import shutil
import tempfile
from functools import cache
from pathlib import Path

from sirenctl import resources
from sirenctl.storm import compiled


def folder(source):
    """The compiled copy of resources.FIRMWARE or resources.SIMULATOR. Any other stays as it is."""
    return _copies().get(source, source)


@cache
def _copies():
    scratch = tempfile.mkdtemp(prefix="sirenctl-tests-")
    atexit.register(shutil.rmtree, scratch)
    made = compiled.options(resources.FIRMWARE, Path(scratch))
    return {resources.FIRMWARE: made.firmware, resources.SIMULATOR: made.simulator}
