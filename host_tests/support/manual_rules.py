"""Which of the manual's commands are run, and why the others cannot be."""

import re
import shlex
import subprocess
from functools import cache
from importlib import import_module

import typer

from sirenctl import resources

BOARD = "needs a board"
INTERNET = "needs the internet"
LONG = "is a long target, or a test suite itself"

_EXCUSES = {
    r"(sirenctl|make) flash\b|sirenctl bench .*--rig|esptool ": BOARD,
    r"(pip|apt-get) install |git clone ": INTERNET,
    # MicroPython's image is a download.
    r"(sirenctl|make) emulate\b|.*(\.uf2|--image)": INTERNET,
    r"make (test|benchmark|storm)[\w-]*( |$)|pytest |python benchmarks/": LONG,
    r"make (lint|year|proofs|mutation|power-cuts|check-corpus|failure-table)( |$)": LONG,
    r"make (circuits|check-circuits|conformance(-breaches)?|monitor-picture)( |$)": LONG,
}
_RUN = (
    r"sirenctl |mpremote |export \w+=|\. \.venv/bin/activate$|\(cd firmware && find "
    r"|make (demo|demo-monitor|panel|build|signals)( |$)"
    r"|sqlite3 |make (wiring|quick-guide|picture|panel-picture)$"
)


def excuse(command):
    """Why it is not run, or None. A command that no rule knows is an error."""
    for pattern, reason in _EXCUSES.items():
        if re.match(pattern, command):
            return reason
    assert re.match(_RUN, command), f"No test runs `{command}`: add it to manual_rules.py."
    return None


def words_of(command):
    """Up to a redirection, a pipe or an ampersand."""
    return shlex.split(re.split(r" [>|&]", command)[0])


@cache
def _subcommand(name):
    application = typer.Typer(add_completion=False)
    application.command(name)(import_module(f"sirenctl.commands.{name}").run)
    return typer.main.get_command(application)


def is_whole(step):
    """False where a sentence only names a command, and leaves out what it needs."""
    if step.kind == "command":
        return True
    if step.has_placeholder or step.text in ("sirenctl configure", "sirenctl monitor"):
        return False
    try:
        check(step.text)
    except Exception:
        return False
    return True


def check(command, whole=True):
    """Raises unless the program would accept it. It runs nothing."""
    program, *words = words_of(command)
    if program == "make":
        made = subprocess.run(["make", "-n", *words], cwd=resources.ROOT, capture_output=True)
        assert made.returncode == 0 and b"Nothing to be done" not in made.stdout, made.stderr
        known = "".join(path.read_text() for path in resources.ROOT.glob("make/*.mk"))
        for name in re.findall(r" (\w+)=", command):
            assert re.search(rf"\$\((origin )?{name}\)", known), f"no target reads {name}"
    elif program in ("pytest", "python"):
        for path in (word.split("::")[0] for word in words if "/" in word):
            assert (resources.ROOT / path).exists(), path
    elif program == "sirenctl" and words[0] not in ("--help", "-h", "--version"):
        subcommand = _subcommand(words[0])
        known = {name for each in subcommand.params for name in each.opts + each.secondary_opts}
        assert set(re.findall(r"--[a-z-]+", command)) <= known | {"--help"}, command
        if whole and not {"--help", "-h"} & set(words):
            subcommand.make_context(words[0], words[1:])
    else:
        subprocess.run(["bash", "-n", "-c", command], check=True)
