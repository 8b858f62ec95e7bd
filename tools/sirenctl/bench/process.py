"""One MicroPython process, and what it reports. The other end is the simulator's sim/host.py."""

import json
import os
import struct
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from sirenctl.firmware import interpreter

NOTE = 0
OPENED = 1
CLOSED = 2
AUDIO = 3

_HEADER = struct.Struct("<BqI")
_HEAP = "heapsize=4M"  # The simulator and the compiler share it, with 64-bit words.
_READ_BYTES = 1 << 16


class SimulatorError(Exception):
    """The simulator stopped short of the scenario's end."""


class Process:
    """A life of the simulated chip: when it is closed, the chip's RAM is gone.

    The first of `module_folders` is the simulator's.
    """

    def __init__(
        self, plan: dict[str, Any], scratch: Path, module_folders: Sequence[Path], console: int
    ) -> None:
        self._scratch = scratch
        self._module_folders = module_folders
        self._console = console
        self._unparsed = b""
        self._repl: subprocess.Popen[bytes] | None = None
        self.reports, report_end = os.pipe()
        self._input_end, self.keyboard = os.pipe()
        os.set_blocking(self.keyboard, False)
        plan = plan | {"report_descriptor": report_end, "keyboard_descriptor": self.keyboard}
        (scratch / "plan.json").write_text(json.dumps(plan, ensure_ascii=False), encoding="utf-8")
        descriptors = (report_end, self.keyboard, plan["command_descriptor"])
        try:
            self._chip = self._start(["-X", _HEAP], "run_firmware.py", descriptors)
        finally:
            os.close(report_end)

    def read(self) -> Iterator[tuple[int, int, bytes]]:
        """The reports that have arrived: kind, time or sample index, content."""
        received = os.read(self.reports, _READ_BYTES)
        if not received:
            raise SimulatorError(f"MicroPython stopped with status {self._chip.wait()}")
        data, start = self._unparsed + received, 0
        while len(data) - start >= _HEADER.size:
            kind, number, length = _HEADER.unpack_from(data, start)
            end = start + _HEADER.size + length
            if end > len(data):
                break
            yield kind, number, data[end - length : end]
            start = end
        self._unparsed = data[start:]

    def start_repl(self) -> None:
        """A second process, on the same flash and console: the REPL would stop virtual time."""
        self._repl = self._start(["-i"], "run_repl.py", ())

    def take_repl_status(self) -> int | None:
        """Once, when the REPL has ended."""
        status = self._repl.poll() if self._repl else None
        if status is not None:
            self._repl = None
        return status

    def close(self) -> None:
        for process in (self._chip, self._repl):
            if process:
                process.kill()
                process.wait()
        for descriptor in (self.reports, self._input_end, self.keyboard):
            os.close(descriptor)

    def _start(
        self, options: list[str], script: str, descriptors: tuple[int, ...]
    ) -> subprocess.Popen[bytes]:
        arguments = [str(self._module_folders[0] / script), str(self._scratch / "plan.json")]
        return subprocess.Popen(
            [*interpreter.command(), *options, *arguments],
            stdin=self._input_end,
            stdout=self._console,
            stderr=self._console,
            pass_fds=descriptors,
            env=interpreter.environment(self._module_folders),
            cwd=self._scratch,
            start_new_session=True,  # The user's Ctrl-C is for sirenctl, not for the firmware.
        )
