"""What telemetry costs the loop and the heap: `make benchmark-telemetry`."""

import os
import re
import socket
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from firmware import Figure, awake_percent, weigh, weighing_main
from host_tests.support import brokers

from sirenctl import resources
from sirenctl.bench import folder, scenario, umqtt_cache
from sirenctl.bench.runner import Bench, Options
from sirenctl.building import build
from sirenctl.building.compiler import compile_module
from sirenctl.emulator.runner import Emulation

DEVICE = resources.ROOT / "host_tests" / "telemetry" / "device"
GAP_MAX_MS = 50
HOOK = """
import stopwatch
from sim import air, virtual_time
air.patience_ms = 0  # Or the simulator's own waiting for the broker would be timed.
stopwatch.watch(virtual_time.host_time)
"""
ORDERS = "set silent_alarm_s 10\n2 pulse S6 3\n"


def longest_turn_ms(console: bytes) -> float:
    return int(re.findall(rb"<turn ([0-9]+)", console)[-1]) / 1000


def on_the_bench(name: str, port: int, scratch: Path) -> Figure:
    """By the wall clock, which shows a real call that blocks. Virtual time would not."""
    hook = scratch / "hook.py"
    hook.write_text(HOOK)
    loaded = scenario.parse(f"set mqtt_broker 127.0.0.1:{port}\n{ORDERS}18 end")
    options = Options(audio=False, realtime=True, hook=hook, libraries=(DEVICE,))
    Bench(loaded, scratch / "out", options).play()
    turn_ms = longest_turn_ms((scratch / "out" / folder.CONSOLE).read_bytes())
    return Figure(f"Bench: longest turn, broker {name}", turn_ms, "ms", GAP_MAX_MS)


def real_gaps(scratch: Path) -> Iterator[Figure]:
    with brokers.amqtt(scratch) as port:
        yield on_the_bench("working", port, scratch)
    yield on_the_bench("down", port, scratch)
    with socket.create_server((brokers.LOOPBACK, 0)) as deaf:
        yield on_the_bench("silent, not reading", deaf.getsockname()[1], scratch)


def emulated(scratch: Path) -> Iterator[Figure]:
    """The plain Pico's image has no radio, lwIP or TLS: this is the cost of the Python alone."""
    sources = {
        "umqtt/simple": umqtt_cache.folders(needed=True)[0] / umqtt_cache.MODULE,
        "socket": DEVICE / "mirror.py",
        "stopwatch": DEVICE / "stopwatch.py",
    }
    files = {
        f"lib/{name}.mpy": compile_module(path, name, "rp2040", scratch)
        for name, path in sources.items()
    }
    files |= {"lib/network.py": b"", "lib/usocket.py": b""}
    files |= build.compile_firmware("pico-w").files  # It is wired like the plain Pico.
    main = (resources.FIRMWARE / "main.py").read_bytes()
    text = f"set mqtt_broker 127.0.0.1:1883\n{ORDERS}40 end"
    weights = []
    for played in (text, text.partition("\n")[2]):
        loaded = scenario.parse(played)
        with Emulation(loaded, "pico", files=files | weighing_main()) as emulation:
            weights.append((weigh(emulation, 20).used / 1024, awake_percent(emulation, 21, 24.9)))
    (heap_kib, idle), (bare_kib, _) = weights
    yield Figure("Emulated: heap that telemetry adds", heap_kib - bare_kib, "KiB")
    yield Figure("Emulated: heap in all", heap_kib, "KiB")
    yield Figure("Emulated: processor in all, idle", idle, "%", 8)
    files["main.py"] = b"import time, stopwatch\nstopwatch.watch(time)\n" + main
    with Emulation(scenario.parse(text), "pico", files=files) as emulation:
        emulation.play()
        emulation.write(scratch)
    turn_ms = longest_turn_ms((scratch / folder.CONSOLE).read_bytes())
    yield Figure("Emulated: longest turn", turn_ms, "ms", GAP_MAX_MS)


def main() -> int:
    measures = [real_gaps, emulated]
    if not os.environ.get("MICROPYTHON_UF2"):
        print("Skipped the emulated figures: MICROPYTHON_UF2 names no stock image for the Pico.")
        measures.pop()
    failures = 0
    with TemporaryDirectory() as scratch:
        for name, value, unit, budget, *_ in (f for take in measures for f in take(Path(scratch))):
            failures += (is_over := budget is not None and value > budget)
            verdict = f"at most {budget}: {'FAIL' if is_over else 'pass'}" if budget else ""
            print(f"{name:50} {value:6.1f} {unit:4} {verdict}".rstrip(), flush=True)
    return min(failures, 1)


if __name__ == "__main__":
    sys.exit(main())
