"""On imitations of Windows and of arm64 Linux, a command works or says in one line why not."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from sirenctl.firmware import interpreter
from support.run import TIMEOUT_S

NEED_MICROPYTHON = [
    "bench examples/demo.txt --out out",
    "conformance --out out",
    "monitor --demo --listen 127.0.0.1:0",
    "panel",
    "render fr-test out.wav",
]


@pytest.fixture
def run(tmp_path):
    """`tmp_path / "bin"` is all that is on PATH."""
    (tmp_path / "bin").mkdir()
    environment = os.environ | {"PATH": str(tmp_path / "bin"), "MICROPYTHON": ""}
    program = [sys.executable, Path(__file__).with_name("other_computer.py")]
    return lambda computer, line: subprocess.run(
        [*program, computer, *line.split()],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
        timeout=TIMEOUT_S,
    )


def refusal(done):
    assert (done.returncode, done.stdout) == (2, ""), done.stderr
    [line] = done.stderr.splitlines()
    return line


def put_on_path(tmp_path, script):
    program = tmp_path / "bin" / "micropython"
    program.write_text(f"#!/bin/sh\n{script}\n")
    program.chmod(0o755)


@pytest.mark.parametrize(
    "line", [*NEED_MICROPYTHON, "emulate examples/demo.txt --out out --serial port"]
)
def test_windows_is_told_to_use_wsl(run, tmp_path, line):
    assert refusal(run("windows", line)).endswith("On Windows, run sirenctl inside WSL.")
    assert os.listdir(tmp_path) == ["bin"]


def test_every_module_loads_on_windows(run):
    done = run("windows", "import-all")
    assert done.returncode == 0, done.stderr
    assert "sirenctl.commands.visit" in done.stdout.split()


@pytest.mark.parametrize(
    ("line", "printed"),
    [
        ("build --board pico-fgp --out out", "Built firmware"),
        ("acoustics examples/acoustics/mobile.csv --standard ret23-installed", "RET-23"),
    ],
)
def test_what_needs_no_micropython_works_on_windows(run, line, printed):
    done = run("windows", line)
    assert done.returncode == 0 and printed in done.stdout, done.stderr


@pytest.mark.parametrize("line", NEED_MICROPYTHON)
def test_arm64_is_told_to_get_micropython(run, tmp_path, line):
    assert "No MicroPython unix port was found" in refusal(run("arm64", line))
    assert os.listdir(tmp_path) == ["bin"]


def test_arm64_is_told_that_its_micropython_is_too_old(run, tmp_path):
    put_on_path(tmp_path, "echo 1.19")
    line = refusal(run("arm64", "bench examples/demo.txt --out out"))
    assert "micropython: is MicroPython 1.19, but the firmware needs 1.25 or later." in line


def test_arm64_works_with_the_micropython_on_its_path(run, tmp_path):
    put_on_path(tmp_path, f'SIREN_NO_VIPER=1 exec {shlex.join(interpreter.command())} "$@"')
    (tmp_path / "short.txt").write_text("2 expect SQ1 closed")
    done = run("arm64", "bench short.txt --out out --no-audio")
    assert done.returncode == 0 and "1 of 1 expectations held" in done.stdout, done.stderr
