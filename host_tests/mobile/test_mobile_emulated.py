"""pico-mobile's real build on stock MicroPython, with the PIO programs really run."""

import pytest

from sirenctl import resources
from sirenctl.bench import results, scenario
from sirenctl.emulator.pico import CLOCK_HZ
from sirenctl.emulator.runner import Emulation
from support import bench, emulator, mobile
from support.mobile import PROFILE, RATE_HZ
from support.run import sirenctl

pytestmark = emulator.needs_image

HEAP_MAX_BYTES = 140 * 1024
# Goes before main.py. Two pins that no firmware uses ask for a collection and for the heap in use.
PROBE = b"""
import gc
from machine import Pin
Pin(24, Pin.IN).irq(lambda _: gc.collect(), Pin.IRQ_RISING)
Pin(25, Pin.IN).irq(lambda _: print("heap", gc.mem_alloc(), "bytes"), Pin.IRQ_RISING)
"""
SCENARIO = """
message 1 words.wav
6 press message-1
9 pulse ptt 2.3
9.3 mic words.wav
11.5 press aux
11.7 volume 50
11.8 line words.wav
12.9 type status
13.2 type status json
16 end
"""
WINDOWS_S = {"idle": (4, 5), "message": (6.3, 7.8), "speech": (9.3, 10.3), "aux": (11.8, 12.6)}


def raise_pin(emulation, gpio, time_s):
    emulation.play_until(time_s)
    for level in (False, True):
        emulation.pico.drive(gpio, level)


def heap_bytes(emulation, time_s):
    raise_pin(emulation, 25, time_s)
    return int(emulation.pico.expect(b" bytes", 1).split(b" bytes")[0].split()[-1])


def load_percent(emulation, name):
    from_s, to_s = WINDOWS_S[name]
    emulation.play_until(from_s)
    before = emulation.pico.awake_cycles
    emulation.play_until(to_s)
    return 100 * (emulation.pico.awake_cycles - before) / (to_s - from_s) / CLOCK_HZ


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    folder = tmp_path_factory.mktemp("emulated")
    figures = {"words": mobile.write_noise(folder / "words.wav", 2)}
    main = PROBE + (resources.FIRMWARE / "main.py").read_bytes()
    loaded = scenario.parse(PROFILE + SCENARIO, folder=folder)
    with Emulation(loaded, files={"main.py": main}) as emulation:
        figures["idle"] = load_percent(emulation, "idle")
        raise_pin(emulation, 24, 5.1)
        figures["heap"] = heap_bytes(emulation, 5.2)
        for name in ("message", "speech"):
            figures[name] = load_percent(emulation, name)
        for turn in range(7):  # At every phase of the refills.
            raise_pin(emulation, 24, 10.35 + 0.103 * turn)
        figures["aux"] = load_percent(emulation, "aux")
        emulation.play()
        emulation.write(folder)
        assert not emulation.pico.faults and len(emulation.pico.starts) == 1
        run = emulator.Played(emulation)
    return figures | {"outcome": bench.Outcome(run, results.evaluate(loaded, run.trace, folder))}


@pytest.mark.parametrize(
    ("name", "budget"), [("idle", 8), ("message", 25), ("speech", 25), ("aux", 25)]
)
def test_the_processor_budget_holds(played, name, budget):
    print(f"{name}: {played[name]:.1f} % of the processor")
    assert played[name] <= budget


def test_nothing_underruns_even_when_the_heap_is_collected_during_speech(played):
    assert '"underruns": 0' in played["outcome"].console


def test_mb3_a_stored_message_comes_out_at_the_i2s_pins(played):
    for start in range(0, 2 * RATE_HZ, RATE_HZ // 4):
        part = played["words"][start + 480 : start + RATE_HZ // 4 - 480]
        assert mobile.find(part, played["outcome"].audio(6, 9))[1] > 0.97


@pytest.mark.parametrize(("name", "gain_db"), [("speech", 6), ("aux", -6)])
def test_mb2_mb3_an_input_comes_out_under_50_ms_late_at_the_set_volume(played, name, gain_db):
    part, start_s = played["words"][RATE_HZ // 2 : RATE_HZ * 3 // 4], WINDOWS_S[name][0] + 0.5
    heard = played["outcome"].audio(start_s, start_s + 0.4)
    # The input's clock is 0.01 % off, so once in 0.6 s a sample slips and shifts all that follows.
    size = len(part) // 10
    found = [mobile.find(part[at : at + size], heard[at:]) for at in range(0, len(part), size)]
    delays_s, likenesses = zip(*found, strict=True)
    print(f"{name}: {1000 * max(delays_s):.1f} ms late")
    assert 0 < min(delays_s) and max(delays_s) < 0.05 and max(delays_s) - min(delays_s) < 0.00015
    assert sum(likeness <= 0.97 for likeness in likenesses) <= 1
    assert mobile.level_db(heard) - mobile.level_db(part) == pytest.approx(gain_db, abs=1)


def test_the_heap_budget_holds(played):
    print(f"heap: {played['heap'] / 1024:.1f} KiB")
    assert played["heap"] <= HEAP_MAX_BYTES


def test_a_unit_in_service_takes_a_message_and_keeps_it_over_a_new_firmware(tmp_path):
    port, recording = tmp_path / "tty", mobile.write_tone(tmp_path / "a.wav", 700, length_s=0.5)
    with emulator.live_scenario(PROFILE + "7000 end", port, start_s=3) as emulation:
        added = sirenctl("messages", "add", 1, recording, "--port", port)
        assert "message-1  0.6 s" in added.stdout, added.stderr
        print(added.stdout)
        flashed = sirenctl("flash", "--force", "--port", port)
        assert flashed.returncode == 0, flashed.stderr
        listed = sirenctl("messages", "--port", port)
        assert "message-1  0.6 s" in listed.stdout, listed.stderr
        assert not emulation.pico.faults
