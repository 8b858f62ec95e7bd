"""A reader who follows one page of the manual, in a fresh copy of the project."""

import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import termios
import threading
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property

import pytest

from sirenctl import resources
from support import brokers, manual_redirect, manual_rules
from support.broker_certificates import Certificates
from support.live import live_siren, wait_until
from support.manual_files import bring_files
from support.run import TIMEOUT_S

_COPIED = "Makefile make pyproject.toml constraints.txt boards docs examples firmware tools"
# Commands that go on until they are ended: what shows that each works, and the key that ends it.
_LASTING = {
    r"(sirenctl|make) panel( |$)": ("SQ1 +healthy|READY", b"q"),
    r"sirenctl monitor|make demo-monitor": ("The fleet is at http://127.0.0.1:", None),
    r"sirenctl bench .*--realtime": ("Playing", None),
    r"mpremote( connect \S+)?( repl)?$": ("Connected to", b"\x1d"),
}


class Reader(ExitStack):
    def __init__(self, folder, profile="ch-fixed"):
        """`profile` is that of the siren which the reader has at hand."""
        super().__init__()
        self._folder, self._profile = folder, profile
        self.clone = folder / "clone"
        self._shell_state, self._printed, self._done = [], "", set()
        self._servers = self.enter_context(ExitStack())
        self._terminals = {pattern: self.enter_context(ExitStack()) for pattern in _LASTING}
        self._copy_project()
        self._environment = os.environ | {
            "PATH": f"{self.clone}/.venv/bin:{os.environ['PATH']}",
            "PYTHONPATH": str(self.clone / "tools"),
            "TERM": "xterm",
            "MAKEFLAGS": "",
            "MANUAL_FOLDER": str(folder),
            "SIRENCTL_MQTT_PASSWORD": "secret",
        }
        self._environment.pop("MICROPYTHON_UF2", None)

    def _copy_project(self):
        programs = self.clone / ".venv" / "bin"
        programs.mkdir(parents=True)
        for name in _COPIED.split():
            copy = shutil.copytree if (resources.ROOT / name).is_dir() else shutil.copy2
            copy(resources.ROOT / name, self.clone / name)
        python = shlex.quote(sys.executable)
        redirect = f"{python} -P {shlex.quote(manual_redirect.__file__)}"
        # Nothing is installed, and no alarm reaches the loudspeaker of whoever runs the tests.
        lines = dict.fromkeys(("pip", "pacat", "aplay", "play"), "false") | {"python": python}
        lines |= {name: f"{redirect} {name}" for name in ("sirenctl", "mpremote")}
        for name, line in lines.items():
            (programs / name).write_text(f'#!/bin/sh\nexec {line} "$@"\n')
            (programs / name).chmod(0o755)
        (programs / "activate").touch()
        (programs.parent / "installed").touch()

    def follow(self, steps):
        for step in steps:
            if step.kind == "file":
                self._save(step.name, step.text)
            elif step.kind == "output":
                printed = " ".join(self._printed.split())
                for line in step.text.splitlines():
                    assert " ".join(line.split()) in printed, f"{line}\nis not in\n{self._printed}"
            elif step.kind == "python":
                assert not re.search(r"\bport\b|_port|broker|socket", step.text), "not redirected"
                bring_files(step.text, self.clone)
                self._run(f"python -c {shlex.quote(step.text)}")
            elif _is_run(step) and not (step.kind == "mention" and step.text in self._done):
                self._done.add(step.text)
                self._type(step.text)

    def _save(self, name, text):
        if "mqtt_broker" in text:
            text = re.sub(r'(mqtt_broker\W+)[^\s"]+', rf"\g<1>{self._broker}", text)
        (self.clone / name).parent.mkdir(parents=True, exist_ok=True)
        (self.clone / name).write_text(text)

    def _type(self, command):
        command = command.removesuffix(" &").replace("/tmp/", f"{self._folder}/")
        if command.startswith(("export ", ". ")):
            self._run(command)
            self._shell_state.append(command)
            return
        self._provide(command)
        for pattern, (sign, key) in _LASTING.items():
            if re.match(pattern, command) and not re.search(" (--help|-h)", command):
                terminal = self._terminals[pattern]
                terminal.close()
                terminal.enter_context(self._in_a_terminal(command, sign, key))
                if command.startswith("mpremote"):  # The next command needs the port.
                    terminal.close()
                return
        self._run(command)
        for written in re.findall(r"(?:--out|--report|>) (\S+)", command):
            assert (self.clone / written).exists(), f"`{command}` wrote no {written}"

    def _provide(self, command):
        bring_files(command, self.clone)
        program, *words = manual_rules.words_of(command)
        if program == "sqlite3" and not shutil.which(program):
            pytest.skip("needs sqlite3")
        has_port = program == "mpremote" or (
            program == "sirenctl" and "port" in manual_redirect.options_of(words[0])
        )
        if has_port and not any((self.clone / word).is_symlink() for word in words):
            self._environment["MANUAL_PORT"] = self._siren.port
            if self._profile == "ch-fixed":  # Changes need the key at Test; a visit must not.
                mode, contact = ("service", "SQ13") if "visit" in words else ("test", "SQ14")
                self._siren.do(f"mode {mode}", until=contact)
        if "--ca" in words:
            self._environment["MANUAL_TLS_BROKER"] = self._tls_broker
            shutil.copy(self._folder / "tls/authority.pem", self.clone / _after("--ca", words))
        elif "--broker" in words:
            self._environment["MANUAL_BROKER"] = self._broker

    @cached_property
    def _siren(self):
        return self._servers.enter_context(live_siren(self._folder, f"profile {self._profile}"))

    @cached_property
    def _broker(self):
        return f"{brokers.LOOPBACK}:{self._servers.enter_context(brokers.amqtt(self._folder))}"

    @cached_property
    def _tls_broker(self):
        if not brokers.MOSQUITTO:
            pytest.skip("needs Mosquitto")
        tls = Certificates(self._folder / "tls").ca.parent
        options = f"allow_anonymous true\ncertfile {tls}/broker.pem\nkeyfile {tls}/broker.key"
        port = self._servers.enter_context(brokers.mosquitto(tls, options=options))
        return f"{brokers.LOOPBACK}:{port}"

    def _start(self, command, **streams):
        shell = ["bash", "-e", "-o", "pipefail", "-c", "\n".join([*self._shell_state, command])]
        return subprocess.Popen(
            shell, cwd=self.clone, env=self._environment, start_new_session=True, **streams
        )

    def _run(self, command):
        streams = {"stdin": subprocess.DEVNULL, "stderr": subprocess.STDOUT}
        with self._start(command, stdout=subprocess.PIPE, text=True, **streams) as process:
            try:
                printed, _ = process.communicate(timeout=TIMEOUT_S * 3)
            finally:
                _signal(process, signal.SIGKILL)
        self._printed += printed
        assert process.returncode == 0 and "Traceback" not in printed, f"{command}\n{printed}"

    @contextmanager
    def _in_a_terminal(self, command, sign, key):
        near, far = os.openpty()
        termios.tcsetwinsize(far, (24, 80))
        process, shown = self._start(command, stdin=far, stdout=far, stderr=far), []
        os.close(far)

        def watch():
            with suppress(OSError):
                while data := os.read(near, 65536):
                    shown.append(data.decode(errors="replace"))

        def screen():
            return re.sub(r"\x1b\[[\d;?]*\w", "", "".join(shown))

        watcher = threading.Thread(target=watch)
        watcher.start()
        try:
            wait_until(lambda: re.search(sign, screen()) or process.poll() is not None)
            assert process.poll() is None, f"{command}\n{screen()}"
            if "--serial" in command:
                wait_until((self.clone / _after("--serial", manual_rules.words_of(command))).exists)
            yield
            assert process.poll() in (None, 0), f"{command}\n{screen()}"
            if key:
                os.write(near, key)
            else:
                _signal(process, signal.SIGINT)
            status = process.wait(TIMEOUT_S)
            assert (status == 0 or not key) and "Traceback" not in screen(), screen()
        finally:
            _signal(process, signal.SIGKILL)
            process.wait()
            watcher.join()
            os.close(near)


def _is_run(step):
    return manual_rules.is_whole(step) and not manual_rules.excuse(step.text)


def _after(option, words):
    return words[words.index(option) + 1]


def _signal(process, number):
    if process.poll() is None:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, number)
