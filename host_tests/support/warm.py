"""Runs sirenctl in a fork of a process that has done the imports, which saves seconds.

It is still a process of its own, with its own output and exit status. This file is both sides.
"""

import atexit
import gc
import json
import os
import signal
import subprocess
import sys
import threading
from functools import cache
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from sirenctl import cli

# Beside the commands: what they load only when they need it.
_LOADED_LATE = (
    *("matplotlib.backends.backend_agg", "matplotlib.backends.backend_svg", "typer.rich_utils"),
    *("sirenctl.bench.report", "sirenctl.conformance", "sirenctl.recording.judge"),
)
_lock = threading.Lock()
_usual_environment = dict(os.environ)


def run(arguments, timeout_s, cwd=None, env=os.environ):
    """The finished process, or None where only a newly started Python will do."""
    changed = {name for name, _ in env.items() ^ _usual_environment.items()}
    # Libraries read the environment as they load, and macOS's own do not survive a fork.
    if any(not name.startswith("PYTEST_") for name in changed) or sys.platform != "linux":
        return None
    if not _lock.acquire(blocking=False):
        return None
    try:
        with TemporaryDirectory() as folder:
            request = [arguments, os.path.abspath(cwd or "."), folder, timeout_s]
            print(json.dumps(request), file=_server().stdin, flush=True)
            status = int(_server().stdout.readline())
            printed = (Path(folder, name).read_text() for name in ("stdout", "stderr"))
            return subprocess.CompletedProcess(["sirenctl", *arguments], status, *printed)
    finally:
        _lock.release()


@cache
def _server():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    server = subprocess.Popen(
        [sys.executable, "-P", __file__], env=_usual_environment, text=True, **pipes
    )
    atexit.register(server.communicate)
    return server


def _serve():
    commands = (f"sirenctl.commands.{name}" for names in cli.GROUPS.values() for name in names)
    for name in (*commands, *_LOADED_LATE):
        import_module(name)
    gc.freeze()  # Or each fork would copy all their memory in its first collection.
    for line in sys.stdin:
        if not (child := os.fork()):
            _become_sirenctl(*json.loads(line))
            return
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)


def _become_sirenctl(arguments, cwd, folder, timeout_s):
    for descriptor, path in enumerate((os.devnull, f"{folder}/stdout", f"{folder}/stderr")):
        with open(path, "wb" if descriptor else "rb") as file:
            os.dup2(file.fileno(), descriptor)
    os.chdir(cwd)
    signal.alarm(timeout_s)
    sys.argv[1:] = arguments
    cli.main()


if __name__ == "__main__":
    _serve()
