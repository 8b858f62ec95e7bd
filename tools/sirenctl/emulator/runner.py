"""Plays a scenario against a board's real build on the emulated Pico."""

from collections import deque
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self, cast

from sirenctl import boards
from sirenctl.bench import folder, sounds, umqtt_cache
from sirenctl.bench.actions import Action
from sirenctl.bench.runner import usual_board
from sirenctl.bench.scenario import Scenario
from sirenctl.bench.trace import Trace
from sirenctl.bench.wiring import ORDERS
from sirenctl.building import build
from sirenctl.building.compiler import compile_module
from sirenctl.emulator import dependencies, sound, storage
from sirenctl.emulator.cabinet import Cabinet
from sirenctl.emulator.pico import FULL_SPEED, Change, Pico, Processor
from sirenctl.emulator.port import SerialPort
from sirenctl.errors import InputError
from sirenctl.firmware import settings

LENGTH_MAX_S = 2 * 3600

_SLICE_S = 0.1
_EMULATED_FAULTS = (
    *("mains", "charger", "battery", "battery-high", "battery-weak", "supply-weak"),
    *("horn-1", "horn-2", "horn-1-short", "horn-2-short", "amplifier-runaway"),
    *("contactor-dead", "contactor-welded", "feedback-open", "feedback-short"),
    *("post", "post-short", "key", "key-short", "i2c-absent", "i2c-stuck", "i2c-noise"),
    *("expander-absent", "expander-reset", "converter-1-absent", "converter-2-absent"),
    *("converter-frozen", "converter-slow", "clock-absent", "clock-stopped", "clock-frozen"),
    *("flash-slow", "flash-worn", "sampler-stalled"),
)


class Emulation:
    """`files` are put on the board besides the build and the scenario's settings.

    `flash` is the flash.img of an earlier run, here or on the bench.
    """

    def __init__(
        self,
        scenario: Scenario,
        board: str | None = None,
        *,
        image: Path | None = None,
        serial: Path | None = None,
        files: Mapping[str, bytes] | None = None,
        flash: Path | None = None,
        seed: int = 0,
        processor: Processor = FULL_SPEED,
    ) -> None:
        self.board = board or usual_board(scenario)
        _check(scenario, self.board)
        wifi = boards.load(self.board).wifi
        earlier = storage.read(flash) if flash else {}
        self.image = dependencies.stock_image(image, wifi)
        firmware = build.compile_firmware(self.board, scenario.profile, **scenario.fixed)
        stored = scenario.settings and settings.stored_files(scenario.settings, scenario.profile)
        pins = cast(dict[str, Any], firmware.pins["pins"])
        program = firmware.files | (
            _umqtt(bool(scenario.settings.get("mqtt_broker"))) if wifi else {}
        )
        on_board = earlier | program | stored | sounds.stored_messages(scenario) | dict(files or {})
        self._program = set(program)
        with ExitStack() as stack:
            inputs = stack.enter_context(closing(sounds.Inputs()))
            self._actions = deque(inputs.decoded(each, scenario.name) for each in scenario.actions)
            self.pico = stack.enter_context(Pico(on_board, pins, self.image, processor))
            self.pico.set_amplifier(scenario.amplifier.kind, scenario.amplifier.wake_us)
            self.pico.seed(seed)
            self._cabinet = Cabinet(self.pico, scenario.wiring)
            self._port = SerialPort(self.pico, serial, stack) if serial else None
            self._stack = stack.pop_all()
        self._scenario = scenario
        self._orders: list[Change] = []
        self._stopping = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    @property
    def time_us(self) -> int:
        return min(round(self.pico.now_s * 1e6), self._scenario.end_us)

    def play(self, on_time: Callable[[int], None] = lambda time_us: None) -> None:
        """To the scenario's end, or until `stop`."""
        while self.time_us < self._scenario.end_us and not self._stopping:
            self.play_until(min(self.pico.now_s + _SLICE_S, self._scenario.end_s))
            on_time(self.time_us)

    def play_until(self, time_s: float) -> None:
        run_until = (self._port or self.pico).run_until
        while self._actions and self._actions[0].time_s <= time_s:
            action = self._actions.popleft()
            run_until(action.time_s)
            self._do(action)
        run_until(time_s)

    def stop(self) -> None:
        self._stopping = True

    def trace(self) -> Trace:
        trace = Trace()
        for change in sorted(self._orders + self.pico.changes, key=lambda change: change.time_s):
            trace.add(min(round(change.time_s * 1e6), self.time_us), change.signal, change.closed)
        for time_s, on in self.pico.audible:
            trace.add_sound(round(time_s * 1e6), "audible", on)
        return trace

    def write(self, out: Path) -> None:
        """The console's text, the sound and the stored data."""
        (out / folder.CONSOLE).write_bytes(self.pico.console.replace(b"\r\n", b"\n"))
        sound.write_wav(out / folder.AUDIO, self.pico.sound(), self.time_us)
        storage.write(out / folder.FLASH, self.pico.flash(), self._program)

    def _do(self, action: Action) -> None:
        if action.kind == "type":
            self.pico.type(action.text.encode() + b"\r")
        elif action.kind in ("mic", "line"):
            self.pico.play_into(action.kind, action.text)
        elif action.kind == "volume":
            self.pico.turn_knob(int(action.text))
        elif action.kind == "power":
            self.pico.power(action.on)
        elif action.kind == "reset":
            self.pico.reset()
        elif action.kind == "hang":
            self.pico.hang()
        else:
            self._cabinet.do(action)
            if action.name in ORDERS:
                self._orders.append(Change(action.time_s, action.name, action.kind == "close"))


def _umqtt(needed: bool) -> dict[str, bytes]:
    """What `sirenctl flash` adds to a Wi-Fi board."""
    folders = umqtt_cache.folders(needed)
    if not folders:
        return {}
    with TemporaryDirectory() as scratch:
        source, name = folders[0] / umqtt_cache.MODULE, umqtt_cache.MODULE.as_posix()
        return {"lib/umqtt/simple.mpy": compile_module(source, name, "rp2040", Path(scratch))}


def _check(scenario: Scenario, board: str) -> None:
    definition = boards.load(board)
    if definition.chip != "rp2040":
        raise InputError(
            f"The board {board} cannot be emulated, only those with an RP2040. "
            "Give --board pico, or use 'sirenctl bench'."
        )
    if scenario.end_s > LENGTH_MAX_S:
        cause = (
            f"lasts over {LENGTH_MAX_S // 3600} hours, too long to emulate. Use 'sirenctl bench'."
        )
        raise InputError(cause, scenario.name)
    for action in scenario.actions:
        if action.kind == "fault" and action.name not in _EMULATED_FAULTS:
            cause = f"'{action.name}' is not emulated. Remove the line, or use 'sirenctl bench'."
            raise InputError(cause, scenario.name, action.line)
