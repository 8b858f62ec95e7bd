"""What stock MicroPython gives a program on a board: littlefs at the root, and a start-up."""

import sys

import vfs

from sim.flash import file_system
from siren.service import trial


class Reset(BaseException):
    pass


class Machine:
    lowered = []  # The GPIOs that were driven low.

    class Pin:
        OUT = 1

        def __init__(self, gpio, mode, value):
            assert (mode, value) == (1, 0)
            if gpio not in Machine.lowered:  # Thousands of starts must not fill the heap.
                Machine.lowered.append(gpio)

    @staticmethod
    def WDT(timeout):
        pass

    @staticmethod
    def reset():
        raise Reset


class Sys:
    argv, modules, path = sys.argv, sys.modules, sys.path
    print_exception = id


class _QuietTrial(trial.Trial):
    def __init__(self):
        pass

    async def _quiet(self):
        pass


sys.modules["machine"], sys.modules["sys"] = Machine, Sys
sys.path[:] = ["", ".frozen", "/lib"]


def mount(flash, chip):
    """Never formats: a file system that a cut has destroyed must fail the test."""
    if vfs.mount():
        vfs.umount("/")
    vfs.mount(file_system(flash, chip, may_format=False), "/")


def read(path):
    try:
        with open(path, "rb") as file:
            return file.read()
    except OSError:
        return None


def start_up(flash, chip):
    """Runs main.py for as long as it is the installer. Returns how a trial went at each start.

    The firmware itself is machine code. On trial it serves, unless its main.py says "broken".
    """
    verdicts = []

    def try_out(source, names):
        if "broken" in source:
            verdicts.append("failed")
            raise RuntimeError
        if "start()" in source:
            for _ in _QuietTrial()._keep():
                pass
            verdicts.append("kept")

    while True:
        for name in [name for name in sys.modules if name.startswith("siren")]:
            del sys.modules[name]
        mount(flash, chip)
        main = read("main.py") or b""
        if b"def install(" not in main:
            return verdicts
        try:
            exec(main, {"__name__": "__main__", "exec": try_out})
        except Reset:
            continue
        raise AssertionError("the installer did not restart the board")
