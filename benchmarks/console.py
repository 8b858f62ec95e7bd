"""What the console costs on the emulated Pico. MICROPYTHON_UF2 must name a stock image."""

import json
import os
import sys

from sirenctl.building.build import compile_firmware
from sirenctl.emulator.pico import Pico
from sirenctl.emulator.script import execute

# Runs on the Pico. No cabinet is attached, so `faults` has something to say.
_SCRIPT = """
import gc, json, sys, time
from siren.app import Application
from siren.retained import Retained

station = Application(Retained(), lambda: None).station
figures = {}

def heap():
    gc.collect()
    return gc.mem_alloc()

def timed_turn():
    if gc.mem_free() < 30_000:
        gc.collect()  # A collection is the whole firmware's cost, and has its own benchmark.
    began = time.ticks_us()
    console.turn()
    return time.ticks_diff(time.ticks_us(), began) / 1000

def answer(line):
    global spent_ms
    console.port._ahead = line + b"\\r"
    spent_ms = 0
    while console.port._ahead or console.port.pending or console._reply:
        before = set(sys.modules)
        turn_ms = timed_turn()
        loaded = set(sys.modules) - before
        assert len(loaded) < 2, loaded
        kind = "load" if loaded else "turn"
        if line in changes:
            kind = "change"
        figures[kind] = max(figures.get(kind, 0), turn_ms)
        spent_ms += turn_ms + 2
        time.sleep_ms(2)
    figures["most"] = max(figures.get("most", 0), (heap() - resting) / 1024)

before = heap()
from siren.service.console import Console
console = Console(station)
figures["heap"] = (heap() - before) / 1024
figures["idle"] = min(timed_turn() for _ in range(5))
for number in range(200):
    station.events.report("order", "general", "started", "S1", number)
    if number % 10 == 9:
        station.store.release(0)
        while station.store.has_work(0):
            station.store.write_next(0)
station.controller.observe(time.ticks_ms())
station.controller.review(time.ticks_ms())
station.store.settings["language"] = "fr"  # The longest texts.
resting = heap()
changes = [b"clock 2027-03-01T00:00:00Z"]
lines = b"help,status,status json,faults,inputs,settings,version,journal".split(b",")
for line in lines + changes + [b"journal 200 json"]:
    answer(line)
figures["journal"] = spent_ms / 1000
console._close()
figures["left"] = (heap() - resting) / 1024
print()
print(json.dumps(figures))
"""

_FIGURES = (
    ("heap", "Heap after start-up", "KiB", 5),
    ("most", "More heap while it is used, at most", "KiB", 24),
    ("left", "More heap after it has been used", "KiB", 6),
    ("idle", "Idle turn, ten a second", "ms", 0.3),
    ("turn", "Longest turn of a command that reads", "ms", 20),
    ("load", "Longest turn that loads code for one", "ms", 30),
    ("change", "Longest turn of a command that changes something", "ms", 200),
    ("journal", "200 events of the journal", "s", 4),
)


def main() -> int:
    if not os.environ.get("MICROPYTHON_UF2"):
        print("Skipped: MICROPYTHON_UF2 does not name a stock MicroPython image for the Pico.")
        return 0
    built = compile_firmware("pico")
    files = {name: data for name, data in built.files.items() if name != "main.py"}
    with Pico(files) as pico:
        figures = json.loads(execute(pico, _SCRIPT).splitlines()[-1])
    for key, name, unit, budget in _FIGURES:
        verdict = "ok" if figures[key] <= budget else "OVER"
        print(f"{name}: {figures[key]:.2f} {unit} (emulated; budget {budget}) {verdict}")
    return int(any(figures[key] > budget for key, _, _, budget in _FIGURES))


if __name__ == "__main__":
    sys.exit(main())
