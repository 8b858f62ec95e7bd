"""Drives the control logic, which runs under MicroPython, from a test."""

import json
import os
import resource
import subprocess
from pathlib import Path

from sirenctl import resources
from sirenctl.firmware import interpreter

DEVICE = Path(__file__).parents[1] / "control" / "device"


def end_endless_loops():
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_CPU, (15, 15))  # The tests need a third of these seconds.


class Device:
    def __init__(self):
        mutant = os.environ.get("FIRMWARE_UNDER_TEST")
        self._process = subprocess.Popen(
            [*interpreter.command(), "-X", "heapsize=4M", str(DEVICE / "serve.py")],
            env=interpreter.environment([DEVICE, mutant or resources.FIRMWARE]),
            preexec_fn=end_endless_loops if mutant else None,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def value(self, expression):
        return self._request(True, expression)

    def run(self, statement):
        self._request(False, statement)

    def close(self):
        self._process.kill()
        self._process.communicate()

    def _request(self, is_expression, source):
        print(json.dumps([is_expression, source]), file=self._process.stdin, flush=True)
        error, value = json.loads(self._process.stdout.readline())
        assert error is None, error
        return value


class RemoteSite:
    """Stands for device/ideal_site.py's Site: `site.pulse("S1")` calls, `site["sound"]` reads."""

    def __init__(self, device, *arguments):
        self._device = device
        device.run(f"site = Site(*{arguments!r})")

    def __getattr__(self, method):
        return lambda *arguments: self._device.value(f"site.{method}(*{arguments!r})")

    def __getitem__(self, attribute):
        return self._device.value(f"site.{attribute}")

    def __setitem__(self, attribute, value):
        self._device.run(f"site.{attribute} = {value!r}")
