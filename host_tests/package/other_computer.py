"""Runs sirenctl as on another computer: `other_computer.py windows|arm64 ARGUMENT...`.

It takes away what that computer lacks. It cannot show how a real one behaves.
"""

import os
import platform
import select
import signal
import sys
from importlib import import_module
from pkgutil import walk_packages

import sirenctl
from sirenctl import cli

_UNIX_ONLY = {
    os: ("fork", "getuid", "killpg", "mkfifo", "openpty", "set_blocking", "setsid", "ttyname"),
    select: ("PIPE_BUF",),
    signal: ("SIGALRM", "SIGHUP", "SIGKILL", "SIGPIPE", "SIGWINCH"),
}


# Each has a side for Windows, which cannot run here.
_PORTABLE = ("asyncio", "getpass", "mpremote.main", "paho.mqtt.client", "psutil")


def become_windows():
    for library in (*_PORTABLE, "serial.tools.list_ports"):
        import_module(library)
    platform.system = lambda: "Windows"
    sys.modules.update(dict.fromkeys(("fcntl", "grp", "pty", "pwd", "resource", "termios", "tty")))
    for module, names in _UNIX_ONLY.items():
        for name in names:
            delattr(module, name)


sys.modules["micropython_unix"] = None  # It is packaged for neither.
if sys.argv.pop(1) == "windows":
    become_windows()
if sys.argv[1:] == ["import-all"]:
    for found in walk_packages(sirenctl.__path__, "sirenctl."):
        if not found.name.endswith("__main__"):
            print(import_module(found.name).__name__)
else:
    cli.main()
