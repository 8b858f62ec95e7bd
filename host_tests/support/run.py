"""Runs the product's two programs for a test: MicroPython and sirenctl."""

import json
import subprocess
import sys
import time

from sirenctl import resources
from sirenctl.firmware import interpreter
from support import compiled, warm

TIMEOUT_S = 600  # Only ends a hung test: nothing is judged by wall time.


def micropython(script, request=None, *, path=(), options=(), cwd=None, timeout_s=TIMEOUT_S):
    """Runs a script against the real firmware: JSON in on stdin, JSON out on its last line."""
    result = subprocess.run(
        [*interpreter.command(), *options, str(script)],
        input=json.dumps(request),
        env=interpreter.environment(map(compiled.folder, [*path, resources.FIRMWARE])),
        cwd=cwd,
        capture_output=True,
        text=True,
        timeout=timeout_s,
    )
    assert result.returncode == 0, result.stdout[-3000:] + result.stderr[-3000:]
    return json.loads(result.stdout.splitlines()[-1])


def sirenctl(*arguments, **options):
    """Runs sirenctl as a user does, and returns the finished process."""
    words = [str(argument) for argument in arguments]
    is_plain = options.keys() <= {"cwd", "env"}
    if is_plain and (done := warm.run(words, TIMEOUT_S, **options)):
        return done
    return subprocess.run(
        [sys.executable, "-m", "sirenctl", *words],
        capture_output=True,
        text=True,
        timeout=TIMEOUT_S,
        **options,
    )


def wait_until(condition):
    deadline = time.monotonic() + TIMEOUT_S / 3
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
