"""Plays a scenario against the real firmware, with a new MicroPython process for each boot."""

import json
import os
import select
import time
import zlib
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sirenctl import resources
from sirenctl.bench import folder, process, sounds, umqtt_cache
from sirenctl.bench.actions import Action, ActionReader, Mistake
from sirenctl.bench.console import Console, SerialConsole, open_terminal
from sirenctl.bench.process import Process, SimulatorError
from sirenctl.bench.scenario import Scenario
from sirenctl.bench.trace import Change, Trace
from sirenctl.bench.wav_writer import LENGTH_MAX_S, WavWriter
from sirenctl.bench.wiring import ORDERS, TRACED
from sirenctl.building import generated
from sirenctl.errors import InputError
from sirenctl.firmware import interpreter, settings

_LIVE_POLL_S = 0.005
_POLL_S = 0.2
_STUCK_POLLS_S = 120  # Of waiting with no report: code that spins and never reads the clock.
_FALSE_START_US = 500_000
_FALSE_STARTS_MAX = 30
_EXCEPTIONS_MAX = 3
# A reset opens every contact at once. The rows need an order, and this one shows no false state.
_OPENING_ORDER = ("MOTOR", "SQ7", "SQ5", *(name for name in TRACED if name not in ORDERS))


@dataclass(frozen=True)
class Options:
    board: str | None = None  # None: the usual one for the scenario.
    audio: bool = True
    realtime: bool = False
    serial: Path | None = None
    wrap_at_s: float | None = None  # When the millisecond counter wraps.
    hook: Path | None = None  # A MicroPython script that runs before main.py, at every boot.
    firmware: Path = resources.FIRMWARE
    libraries: tuple[Path, ...] = ()  # More folders to import from.
    record: bool = True  # False, for a run of days: no audio.wav, and only a recent past.
    seed: int = 0  # Of the random faults.
    flash: Path | None = None  # The flash.img of an earlier run, to start from.
    simulator: Path = resources.SIMULATOR
    attended: bool = True  # False, for speed: no live action, no heap figure, the time told rarely.


class Listener:
    """Told of things as they happen, in the thread that runs the bench. Override what you need."""

    def on_time(self, time_us: int) -> None:
        """Everything before this instant has been told."""

    def on_contact(self, change: Change) -> None:
        pass

    def on_action(self, action: Action) -> None:
        """One given to `Bench.do` has happened."""

    def on_audio(self, first_sample: int, samples: bytes) -> None:
        """Signed 16-bit mono at 48 kHz. It comes only while the device plays."""

    def on_console(self, printed: bytes) -> None:
        pass


@dataclass
class Run:
    """What a run has shown so far. Times are in virtual time."""

    board: str
    flash_path: Path  # A littlefs image.
    trace: Trace = field(default_factory=Trace)
    time_us: int = 0
    boots: list[tuple[int, str]] = field(default_factory=list)  # When main.py began, and why.
    underruns: int = 0
    longest_gap_us: int = 0  # For which one task kept the loop.
    flash_writes: list[tuple[int, str]] = field(default_factory=list)  # "erase" or "program".
    heap_bytes: list[tuple[int, int]] = field(default_factory=list)  # With the simulator's own.
    exceptions: list[str] = field(default_factory=list)  # Tracebacks of tasks that were restarted.
    failure: str = ""  # Why the simulator stopped short, if it did.


def usual_board(scenario: Scenario) -> str:
    if not scenario.wiring.cabinet:
        return "pico-mobile"
    return "pico-w" if scenario.settings.get("mqtt_broker") else "pico"


class Bench:
    """`play` blocks until the end. Other threads may `do` and `stop` meanwhile."""

    def __init__(
        self,
        scenario: Scenario,
        out: Path,
        options: Options | None = None,
        listener: Listener | None = None,
    ) -> None:
        self._scenario = scenario
        self._out = out.absolute()
        self._options = options or Options()
        self._listener = listener or Listener()
        self.run = Run(self._options.board or usual_board(scenario), self._out / folder.FLASH)
        self._commands: list[Action] = []
        self._unsent = b""
        self._stopping = False
        self._false_starts = 0
        self._powered = True
        self._sound: WavWriter | None = None
        self._last_printed = b""
        self._inputs = sounds.Inputs()

    def do(self, text: str) -> None:
        """A scenario line without its time, such as "pulse S1 3.0", to be played now."""
        try:
            actions = ActionReader(self._scenario.profile).read(0, text)
        except Mistake as mistake:
            raise InputError(str(mistake)) from None
        self._commands += [self._inputs.decoded(each) for each in actions if each.kind != "expect"]

    def stop(self) -> None:
        """Ends the run where it is, with its files whole."""
        self._stopping = True

    def play(self) -> Run:
        interpreter.require()
        with ExitStack() as stack:
            scratch = Path(stack.enter_context(TemporaryDirectory(prefix="sirenctl-")))
            stack.callback(self._inputs.close)
            plan = self._prepare(scratch)
            plan["command_descriptor"] = self._open(stack)
            options = self._options
            modules = [options.simulator, scratch, options.firmware, *options.libraries]
            modules += umqtt_cache.folders(needed=bool(self._scenario.settings.get("mqtt_broker")))
            modules = [path.absolute() for path in modules]
            while plan["carried"] is not False:
                self._process = Process(plan, scratch, modules, self._console.output)
                try:
                    plan["carried"] = self._follow()
                except SimulatorError as error:
                    self.run.failure = f"{error}, at {self.run.time_us / 1e6:.1f} s."
                    break
                finally:
                    self._process.close()
                    self._pass_console(everything=True)
        return self.run

    def _prepare(self, scratch: Path) -> dict[str, Any]:
        scenario, options = self._scenario, self._options
        if options.audio and not options.realtime and scenario.end_s > LENGTH_MAX_S:
            cause = f"lasts over {LENGTH_MAX_S // 3600} hours, too long for a WAV. Add --no-audio."
            raise InputError(cause, scenario.name)
        generated.write_modules(scratch, self.run.board, scenario.profile, **scenario.fixed)
        with (scratch / "actions").open("wb") as file:
            file.writelines(
                _encode(self._inputs.decoded(action, scenario.name)) for action in scenario.actions
            )
        files = settings.stored_files(scenario.settings, scenario.profile)
        files |= sounds.stored_messages(scenario)
        # MicroPython cannot be told of a folder whose name is not UTF-8.
        (scratch / folder.FLASH).symlink_to(self.run.flash_path)
        return {
            "actions_path": str(scratch / "actions"),
            "attended": options.attended,
            "audio": options.audio,
            "carried": None,
            "end_us": scenario.end_us,
            "files": {name: data.hex() for name, data in files.items()},
            "flash_path": str(scratch / folder.FLASH),
            "hook_path": options.hook and str(options.hook.absolute()),
            "main_path": str(options.firmware.absolute() / "main.py"),
            "second_zero_ns": time.time_ns() if options.realtime else None,
            "stops_tasks": any(action.name.startswith("task-") for action in scenario.actions),
            "world": {
                "amplifier": scenario.amplifier.kind,
                "wake_us": scenario.amplifier.wake_us,
                "random": zlib.crc32(str(options.seed).encode()),  # Neighbours must differ widely.
            },
            "wrap_at_us": None if options.wrap_at_s is None else round(options.wrap_at_s * 1e6),
        }

    def _open(self, stack: ExitStack) -> int:
        """Opens what outlives a restart. Returns the simulator's end of the live actions."""
        serial, log = self._options.serial, self._out / folder.CONSOLE
        image = folder.read_flash(self._options.flash) if self._options.flash else None
        folder.make(self._out)
        terminal = open_terminal(serial, stack) if serial else None
        folder.prepare(self._out, self._scenario)
        if image:
            self.run.flash_path.write_bytes(image)
        self._console = SerialConsole(log, stack, terminal) if terminal else Console(log, stack)
        if self._options.audio and self._options.record:
            sound = self._sound = WavWriter(self._out / folder.AUDIO, self._scenario.end_us)
            stack.callback(lambda: sound.close(self.run.time_us))
        far_end, self._command_pipe = os.pipe()
        os.set_blocking(self._command_pipe, False)
        stack.callback(os.close, far_end)
        stack.callback(os.close, self._command_pipe)
        return far_end

    def _follow(self) -> Any:
        """Returns what the next process must know, or False at the end."""
        poll_s = _LIVE_POLL_S if self._options.realtime or self._options.serial else _POLL_S
        waited_s = 0.0
        while not self._stopping:
            if select.select([self._process.reports], [], [], poll_s)[0]:
                waited_s = 0
                for report in self._process.read():
                    if (carried := self._take(*report)) is not None:
                        return carried
            elif (waited_s := waited_s + poll_s) > _STUCK_POLLS_S:
                raise SimulatorError("The firmware kept the processor and let no time pass")
            self._pass_console()
            self._pass_commands()
        return False

    def _take(self, kind: int, number: int, content: bytes) -> Any:
        if kind == process.AUDIO:
            if self._sound:
                self._sound.write(number, content)
            self._listener.on_audio(number, content)
            return None
        self.run.time_us = min(number, self._scenario.end_us)
        if kind == process.NOTE:
            return self._take_note(*json.loads(content))
        self._record(content.decode(), kind == process.CLOSED)
        return None

    def _take_note(self, kind: str, content: Any) -> Any:
        run = self.run
        if kind == "time":
            self._listener.on_time(run.time_us)
            if not self._options.record:
                self._forget()
        elif kind == "action":
            self._listener.on_action(Action(*content))
        elif kind == "sound":
            run.trace.add_sound(content[1], content[0], content[2])
        elif kind == "boot":
            run.boots.append((run.time_us, content))
            self._powered = True
        elif kind == "flash":
            run.flash_writes.append((run.time_us, content))
        elif kind == "heap":
            run.heap_bytes.append((run.time_us, content))
        elif kind == "exception":
            if content not in run.exceptions and len(run.exceptions) < _EXCEPTIONS_MAX:
                run.exceptions.append(content)
        elif kind == "counts":
            run.underruns += content["underruns"]
            run.longest_gap_us = max(run.longest_gap_us, content["longest_gap_us"])
        elif kind == "repl" and self._options.serial:
            self._process.start_repl()
        elif kind == "restart":
            self._powered = content["powered"]
            for signal in _OPENING_ORDER:
                self._record(signal, False)
            self._refuse_boot_loop(content["cause"])
            return content
        return False if kind == "end" else None

    def _forget(self) -> None:
        del self.run.boots[:-1]
        self.run.flash_writes.clear()
        self.run.trace.forget()
        self._console.forget()

    def _refuse_boot_loop(self, cause: str) -> None:
        """Or firmware that cannot start would keep its traceback from the user for minutes."""
        at_once = cause == "software" and self.run.time_us - self.run.boots[-1][0] < _FALSE_START_US
        self._false_starts = self._false_starts + 1 if at_once else 0
        if self._false_starts == _FALSE_STARTS_MAX:
            raise SimulatorError(
                f"The firmware reset itself at {_FALSE_STARTS_MAX} starts in a row"
            )

    def _record(self, signal: str, closed: bool) -> None:
        if closed != self.run.trace.is_closed(signal):
            self.run.trace.add(self.run.time_us, signal, closed)
            self._listener.on_contact(Change(self.run.time_us, signal, closed))

    def _pass_console(self, everything: bool = False) -> None:
        if printed := self._console.collect(everything):
            self._last_printed = (self._last_printed + printed)[-8:]
            self._listener.on_console(printed)

    def _pass_commands(self) -> None:
        self._console.pass_input(self._process.keyboard if self._powered else None)
        if (status := self._process.take_repl_status()) is not None:
            self._after_repl(status)
        while self._commands:
            self._unsent += _encode(self._commands.pop(0))
        if self._unsent and select.select([], [self._command_pipe], [], 0)[1]:
            self._unsent = self._unsent[os.write(self._command_pipe, self._unsent) :]

    def _after_repl(self, status: int) -> None:
        """The unix port exits where a board resets softly, which keeps the raw REPL."""
        self._pass_console(everything=True)
        if status >= 0 and self._last_printed.endswith(b"OK\r\n"):
            os.write(self._console.output, b"MPY: soft reboot\r\n")
            os.write(self._process.keyboard, b"\x01")
            self._process.start_repl()
        else:
            self._commands.append(Action(0, "reset", text="software"))


def _encode(action: Action) -> bytes:
    fields = (action.time_us, action.kind, action.name, action.on, action.text, action.utc_s)
    return json.dumps(fields, ensure_ascii=False, separators=(",", ":")).encode() + b"\n"
