"""The firmware's budgets on the emulated Pico, without and with the flash cache, and baselines.

Name measures, such as `heap latency`, to run only those.
"""

import json
import os
import random
import re
import sys
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from sirenctl import resources
from sirenctl.bench import scenario
from sirenctl.building import build
from sirenctl.emulator import dependencies
from sirenctl.emulator.pico import CLOCK_HZ, Pico, Processor
from sirenctl.emulator.runner import Emulation
from sirenctl.emulator.script import execute
from sirenctl.errors import InputError

DEVICE = resources.ROOT / "host_tests" / "emulator" / "device"
AUDIBLE = 328  # 1 % of full scale.
COLLECTOR = b"""
import gc
from machine import Timer
collector = Timer(period=333, callback=lambda _: gc.collect())
"""


class Figure(NamedTuple):
    name: str
    value: float
    unit: str
    budget: float | None = None
    aim: float | None = None
    at_least: bool = False

    def misses(self, limit: float | None) -> bool:
        return limit is not None and (self.value < limit if self.at_least else self.value > limit)


class Heap(NamedTuple):
    """In bytes."""

    uncollected: int
    used: int
    free: int


def emulate(text: str, processor: Processor, board: str | None = None) -> Emulation:
    return Emulation(scenario.parse(text), board, processor=processor)


def run_script(name: str, files: dict[str, bytes], processor: Processor) -> list[float]:
    with Pico(files, processor=processor) as pico:
        return [float(word) for word in execute(pico, (DEVICE / name).read_text()).split()]


def baselines(processor: Processor) -> Iterator[Figure]:
    plain, viper, i2s_cycles = run_script("baselines.py", {}, processor)
    yield Figure("Baseline: plain Python loop", plain, "cycles a sample")
    yield Figure("Baseline: plain viper loop", viper, "cycles a sample")
    yield Figure("Baseline: feeding machine.I2S alone", 100 * i2s_cycles / CLOCK_HZ, "%")


def synthesis(processor: Processor) -> Iterator[Figure]:
    files = build.compile_firmware("pico").files
    modules = {name: data for name, data in files.items() if name.endswith(".mpy")}
    cycles, steady, allocated = run_script("synthesis.py", modules, processor)
    yield Figure("Baseline: Thumb loop at a steady pitch", steady, "cycles a sample")
    limits = (None, None) if processor.cache else (50, 30)
    yield Figure("Synthesis, with the player's work", cycles, "cycles a sample", *limits)
    yield Figure("Allocated by the player and the sampler", allocated, "bytes", 0)


def awake_percent(emulation: Emulation, from_s: float, to_s: float) -> float:
    emulation.play_until(from_s)
    before = emulation.pico.awake_cycles
    emulation.play_until(to_s)
    return 100 * (emulation.pico.awake_cycles - before) / (to_s - from_s) / CLOCK_HZ


def sounding(name: str, emulation: Emulation, from_s: float, to_s: float) -> Figure:
    limits = (35, None) if emulation.pico.processor.cache else (20, 9)
    return Figure(f"Processor, {name}", awake_percent(emulation, from_s, to_s), "%", *limits)


def underruns(pico: Pico) -> int:
    """By the firmware's own count, once a signal has played."""
    assert pico.audible and len(pico.starts) == 1, "nothing sounded, or the chip was reset"
    pico.type(b"\x03")
    pico.run_for(2)
    pico.type(b"status json\r")
    return int(re.findall(rb'"underruns": (\d+)', pico.expect(b"}\r\n", 30))[0])


def general_alarm(processor: Processor) -> Iterator[Figure]:
    with emulate("15 pulse S1 3.0\n90 end", processor) as emulation:
        limits = (15, None) if processor.cache else (8, 3)
        yield Figure("Processor, idle", awake_percent(emulation, 5, 15), "%", *limits)
        ready_s = next(row.time_s for row in emulation.pico.changes if row.signal == "SQ1")
        yield Figure("In service after power-on", ready_s, "s", 3)
        yield sounding("general alarm", emulation, 18, 78)
        yield Figure("Underruns in it", underruns(emulation.pico), "", 0)


def other_signals(processor: Processor) -> Iterator[Figure]:
    for name, text, board, length_s in (
        ("general alarm with PWM, 15 s", "4 pulse S1 3.0", "pico-pwm", 15),
        ("French test signal", "profile fr-national\n4 pulse S4 3.0", "pico", 101),
    ):
        with emulate(text, processor, board) as emulation:
            yield sounding(name, emulation, 7, 7 + length_s)
            yield Figure("Underruns in it", underruns(emulation.pico), "", 0)


def strain(processor: Processor) -> Iterator[Figure]:
    """15 s of alarm, with a collection three times a second and a console that never rests."""
    commands = ("status json", "journal", "inputs", "settings", "help")
    lines = [f"{15 + n / 10} every 0.5 until 30 type {text}" for n, text in enumerate(commands)]
    main = COLLECTOR + (resources.FIRMWARE / "main.py").read_bytes()
    count: float
    for name, speed, limits in (("half", 1 / 2, (0, None)), ("a third of the", 1 / 3, (None, 0))):
        loaded = scenario.parse("\n".join(["12 pulse S1 3.0", *lines]))
        slowed = processor._replace(speed=speed)
        with Emulation(loaded, files={"main.py": main}, processor=slowed) as emulation:
            emulation.play()
            if len(emulation.pico.starts) > 1:  # Start-up outlasted the watchdog.
                count = float("inf")
            else:
                count = underruns(emulation.pico)
        yield Figure(f"Underruns at {name} speed, under strain", count, "", *limits)


def width(processor: Processor) -> Iterator[Figure]:
    """Each pulse turns the lock, and the next begins at some phase of the erases that follow."""
    draw, lines, widths_ms, time_s = random.Random(1), ["0 fault flash-slow on"], [], 8.0
    for turn in range(24):
        widths_ms.append(round(draw.uniform(2620, 3380), 1))
        lines.append(f"{time_s:.4f} pulse S{2 + turn % 2} {widths_ms[-1] / 1000:.4f}")
        time_s += widths_ms[-1] / 1000 + draw.uniform(0.05, 0.45)
    with emulate("\n".join([*lines, f"{time_s + 10:.0f} end"]), processor) as emulation:
        emulation.play()
        emulation.pico.type(b"journal 200 json\r")
        emulation.pico.run_for(10)
        rows = re.findall(rb'(?m)^\[.*"S[23]".*\]', emulation.pico.console)
    seen_ms = [json.loads(row)[-1] for row in rows]
    error_ms = (
        np.abs(np.subtract(seen_ms, widths_ms)).max() if len(rows) == len(widths_ms) else 3000
    )
    yield Figure("Error in a width, with 400 ms erases", error_ms, "ms", 2, 1)


def latency(processor: Processor) -> Iterator[Figure]:
    """The pulses end at different points of the firmware's sampling and scanning."""
    starts_s = [4 + 5.0137 * turn for turn in range(8)]
    lines = [f"{start:.4f} pulse S1 3.0\n{start + 3.3:.4f} press stop" for start in starts_s]
    with emulate("\n".join(lines), processor) as emulation:
        emulation.play()
        audible_s = np.concatenate(
            [
                stretch.start_s + np.flatnonzero(stretch.samples > AUDIBLE) / stretch.rate_hz
                for stretch in emulation.pico.sound()
            ]
        )
    worst_s = max(audible_s[audible_s > start][0] - (start + 3) for start in starts_s)
    yield Figure(f"End of pulse to sound, worst of {len(starts_s)}", 1000 * worst_s, "ms", 100, 25)


def weighing_main() -> dict[str, bytes]:
    scales = (DEVICE / "weigh_heap.py").read_bytes()
    return {"main.py": scales + (resources.FIRMWARE / "main.py").read_bytes()}


def weigh(emulation: Emulation, time_s: float) -> Heap:
    """At the first weighing from then on. `weighing_main` does one every five seconds."""
    emulation.play_until(time_s)
    words = emulation.pico.expect(b" bytes", 7).split(b" bytes")[0].split()
    return Heap(*map(int, words[-3:]))


def heap(processor: Processor) -> Iterator[Figure]:
    text = "16 pulse S1 3.0\n31 type status\n32 type journal\n33 press stop"
    with Emulation(scenario.parse(text), files=weighing_main()) as emulation:
        started, idle, playing, played, used = (weigh(emulation, s) for s in (10, 15, 25, 30, 40))
    yield Figure("Heap in use, fixed siren", started.used / 1024, "KiB", 140, 120)
    yield Figure("Heap after an alarm and the console", used.used / 1024, "KiB")
    yield Figure("Garbage of all tasks, idle", (idle.uncollected - started.used) / 5, "bytes/s")
    yield Figure(
        "Garbage of all tasks, sounding", (played.uncollected - playing.used) / 5, "bytes/s"
    )


def wifi_heap(processor: Processor) -> Iterator[Figure]:
    if not os.environ.get("MICROPYTHON_W_UF2"):
        print("Skipped the Pico W's heap: MICROPYTHON_W_UF2 names no stock image for it.")
        return
    loaded = scenario.parse("set mqtt_broker 127.0.0.1:1883\nset wifi_ssid none\n20 end")
    # Under the budget telemetry unloads itself, and the figure would be that of a siren without it.
    unguarded = {"siren/drivers/wifi_memory.py": b"RADIO = TLS = 0\ndef require(wanted): pass"}
    with Emulation(loaded, files=weighing_main() | unguarded) as emulation:
        free = weigh(emulation, 10).free
    yield Figure("Heap free, Pico W with telemetry", free / 1024, "KiB", 32, 56, at_least=True)


Measure = Callable[[Processor], Iterator[Figure]]
TIMED: tuple[Measure, ...] = (
    *(width, latency, baselines, synthesis),
    *(general_alarm, other_signals, strain),
)
UNTIMED: tuple[Measure, ...] = (heap, wifi_heap)  # The cache makes no difference to these.


def cell(figure: Figure) -> str:
    limits = []
    if figure.budget is not None:
        sign = ">=" if figure.at_least else "<="
        limits.append(
            f"{sign} {figure.budget} {'FAIL' if figure.misses(figure.budget) else 'pass'}"
        )
    if figure.aim is not None:
        limits.append(f"aim {figure.aim} {'missed' if figure.misses(figure.aim) else 'met'}")
    return f"{figure.value:7.1f}  {', '.join(limits):28}"


def main() -> int:
    if not os.environ.get("MICROPYTHON_UF2"):
        print("Skipped the firmware's budgets: MICROPYTHON_UF2 names no stock image for the Pico.")
        return 0
    measures = {measure.__name__: measure for measure in TIMED + UNTIMED}
    if unknown := set(sys.argv[1:]) - set(measures):
        raise InputError(
            f"There is no measure '{min(unknown)}'. Name any of: {', '.join(measures)}."
        )
    version = dependencies.stock_image().version
    print(f"Emulated Pico at {CLOCK_HZ // 10**6} MHz, MicroPython {version}")
    print(f"{'':60}{'Without the flash cache':38}With it", flush=True)
    over_budget = False
    for measure in [measures[name] for name in sys.argv[1:] or measures]:
        caches = (False, True) if measure in TIMED else (False,)
        for row in zip(*(measure(Processor(cache)) for cache in caches), strict=True):
            print(
                f"{row[0].name:44}{row[0].unit:16}{' '.join(map(cell, row))}".rstrip(), flush=True
            )
            over_budget |= any(figure.misses(figure.budget) for figure in row)
    return int(over_budget)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except InputError as error:
        sys.exit(str(error))
