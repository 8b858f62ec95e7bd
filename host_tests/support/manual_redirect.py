"""Stands where the manual's commands expect `sirenctl` and `mpremote`, and runs the real ones.

Whatever address a page gives, and whatever default applies, they reach only the test's own
serial port and broker, and listen only on a port that the system picks.
"""

import os
import runpy
import sys
from importlib import import_module
from inspect import signature


def options_of(subcommand):
    if subcommand.startswith("-"):
        return set()
    return set(signature(import_module(f"sirenctl.commands.{subcommand}").run).parameters)


def redirected(program, words, environment):
    def is_ours(port):
        is_inside = os.path.abspath(port).startswith(environment["MANUAL_FOLDER"] + os.sep)
        return is_inside and os.path.islink(port)

    if program == "mpremote":
        if words[0] == "connect" and is_ours(words[1]):
            return words
        rest = words[2:] if words[0] == "connect" else words
        return ["connect", environment["MANUAL_PORT"], *rest]
    words = [part for word in words for part in _split_option(word)]
    given = dict(zip(words, words[1:], strict=False))
    if not words or {"--help", "-h"} & set(words):
        return words
    assert "--rig" not in given and "--mip-index" not in given
    options, ours = options_of(words[0]), []
    if "port" in options and not is_ours(given.get("--port", "")):
        ours += ["--port", environment["MANUAL_PORT"]]
    if "--broker" in given:
        is_secure = "--ca" in given or "--tls" in words
        ours += ["--broker", environment["MANUAL_TLS_BROKER" if is_secure else "MANUAL_BROKER"]]
    if "listen" in options:
        ours += ["--listen", "127.0.0.1:0"]
    return words + ours  # Of two values for an option, the last one counts.


def _split_option(word):
    return word.split("=", 1) if word.startswith("--") else [word]


if __name__ == "__main__":
    program, *words = sys.argv[1:]
    sys.argv = [program, *redirected(program, words, os.environ)]
    runpy.run_module(program, run_name="__main__")
