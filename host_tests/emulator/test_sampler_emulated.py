"""RC-4: the sampler with its PIO program and DMA channels run by the emulated RP2040."""

import random
import re
from pathlib import Path

import pytest

from sirenctl import resources
from sirenctl.building import build
from sirenctl.emulator.pico import Pico
from support import emulator, erases

pytestmark = emulator.needs_image

GPIOS = [28, 0, 13, 2, 22, 7]
# Goes before main.py. Block -1 lies before the file system, where nothing is kept.
ERASER = f"""
import time
from rp2 import Flash
from machine import Timer
def is_due(now_ms):
    in_a_row = any((now_ms - int(1000 * at_s)) % 5000 < 1500 for at_s in {erases.ROWS_S})
    return in_a_row and 10_000 <= now_ms < 110_000
def erase(_):
    while is_due(time.ticks_ms()):
        Flash().ioctl(6, -1)
eraser = Timer(period=25, callback=erase)
"""


def test_widths_are_right_to_a_millisecond_through_rows_of_400_ms_erases():
    script = (Path(__file__).parent / "device" / "time_pulses.py").read_bytes()
    files = build.compile_firmware("pico").files | {"boot.py": b"", "main.py": script}
    draw = random.Random(1)
    wanted = [(turn % 6, draw.choice([2580, 2620, 3380, 3420])) for turn in range(24)]
    with Pico(files) as pico:
        pico.set_cabinet({}, {}, "absent", ["flash-slow"])
        pico.run_for(1)
        for index, width_ms in wanted:
            pico.run_for(draw.uniform(0.05, 0.5))
            pico.drive(GPIOS[index], False)
            pico.run_for(width_ms / 1000 + draw.uniform(-0.0004, 0.0004))
            pico.drive(GPIOS[index], True)
        pico.run_for(5)
    assert sum(length_s for _, length_s in pico.stalls) > 0.95 * pico.now_s
    assert [
        (int(index), int(width_ms), verdict == "valid", working)
        for index, width_ms, verdict, working in re.findall(
            r"pulse (\d) (\d+) (\S+) (\w+)", pico.console.decode()
        )
    ] == [
        (index, pytest.approx(width_ms, abs=1), 2600 < width_ms <= 3400, "True")
        for index, width_ms in wanted
    ], pico.console.decode()


def test_in2_holds_at_the_pins_with_both_edges_at_any_phase_of_an_erase(tmp_path):
    text, pulses = erases.limit_pulses(phases=5)
    main = ERASER.encode() + (resources.FIRMWARE / "main.py").read_bytes()
    text = text.replace(" end", " type journal 200\n120 end")
    outcome = emulator.run(text, tmp_path, files={"main.py": main})
    edges_s = [edge_s for start_s, width_s in pulses for edge_s in (start_s, start_s + width_s)]
    hidden = [
        any(0 <= edge_s - at_s < length_s for at_s, length_s in outcome.run.stalls)
        for edge_s in edges_s
    ]
    assert all(hidden) and len(outcome.run.starts) == 1
    assert erases.acted(outcome, pulses) == erases.valid(pulses)
    widths_ms = [
        int(word) for word in re.findall(r"(?m)order \w+ \w+ S[23] (\d+)$", outcome.console)
    ]
    assert widths_ms == pytest.approx(
        [1000 * width_s for _, width_s in erases.valid(pulses)], abs=1
    )
