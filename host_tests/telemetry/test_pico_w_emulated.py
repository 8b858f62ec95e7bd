"""Telemetry fits a stock Pico W, and leaves the alarm and the console what they need."""

import json
import os
import re

import pytest

from sirenctl import resources
from sirenctl.bench import scenario
from sirenctl.building.compiler import compile_module
from sirenctl.emulator.pico import Processor
from sirenctl.emulator.runner import Emulation
from support import emulator
from support.broker_bench import DEVICE
from support.console import transfer

pytestmark = [
    *emulator.needs_image,
    pytest.mark.skipif(not os.environ.get("MICROPYTHON_W_UF2"), reason="no image for the Pico W"),
]

FREE_MIN_BYTES = 32 * 1024
# Goes before main.py. It collects only once, so that later garbage fills the heap as on a board.
SCALES = b"""
import gc, machine
def weigh(_):
    gc.collect()
    print("free", gc.mem_free(), "bytes")
scales = machine.Timer(mode=machine.Timer.ONE_SHOT, period=4500, callback=weigh)
"""
COMMANDS = ("help", "status", "faults", "inputs", "journal 200", "settings", "version")
DATES = [f"2027-01-{day:02}" for day in range(1, 25)]
LONG_SETTINGS = {"auto_test_skip": DATES, "auto_test_extra": DATES, "site_id": "s" * 48}
LONG_SETTINGS |= {"mqtt_user": "u" * 128, "mqtt_password": "p" * 128}


def pico_w(text, files=None):
    main = SCALES + (resources.FIRMWARE / "main.py").read_bytes()
    files = {"main.py": main} | (files or {})
    return Emulation(scenario.parse(text), files=files, processor=Processor(cache=True))


def free_bytes(emulation):
    emulation.play_until(5.9)
    free = int(re.search(rb"free (\d+) bytes", emulation.pico.console)[1])
    print(f"{free} bytes free")
    return free


def ask(pico, line):
    pico.type(line.encode() + b"\r")
    pico.expect(line.encode() + b"\r\n", 5)
    reply = pico.expect(b"siren> ", 20).removesuffix(b"siren> ").decode()
    assert "error" not in reply.lower() and "no-memory" not in reply, reply
    return reply


def use_every_command(pico):
    """Returns the status."""
    for line in COMMANDS:
        ask(pico, line)
    return json.loads(re.search("{.*}", ask(pico, "status json"))[0])


def configure(emulation, values):
    start = len(emulation.pico.console)
    emulation.pico.type(transfer(values).encode() + b"\x02")
    emulation.pico.expect(b"Type help", 30)
    return emulation.pico.console[start:].decode()


def test_rc7_online_it_sounds_a_whole_alarm_and_answers_every_command(tmp_path):
    broker = compile_module(DEVICE / "mirror.py", "socket.py", "rp2040", tmp_path)
    text = "set mqtt_broker 192.0.2.1:1883\n6 pulse S1 3\n70 mode test\n120 end"
    with pico_w(text, {"lib/socket.mpy": broker}) as emulation:
        pico = emulation.pico
        assert free_bytes(emulation) >= FREE_MIN_BYTES
        emulation.play_until(10)
        during = use_every_command(pico)
        emulation.play_until(71)
        assert '"changed": ["site_id"]' in configure(
            emulation, {"mqtt_broker": "192.0.2.1:1883", "site_id": "thun-1"}
        )
        after = use_every_command(pico)
    assert (during["alarm"], during["network"]) == ("ch-general", "online")
    assert (after["last_alarm"]["result"], after["underruns"]) == ("passed", 0)
    assert after["network"] == "online" and len(pico.starts) == 1


def test_rc7_with_the_most_code_and_a_full_outbox_long_settings_still_fit():
    """A French siren has the calendar too, and a broker's name needs the look-up."""
    text = """
        profile fr-national
        set mqtt_broker broker.example.org:1883
        set wifi_ssid none
        0 mode test
        6 type clock 2026-12-21T08:00:00Z
        7 every 0.12 until 15 pulse S5 0.05
        16 pulse S1 3
        32 press stop
        90 end
    """
    with pico_w(text) as emulation:
        pico = emulation.pico
        assert free_bytes(emulation) >= FREE_MIN_BYTES
        emulation.play_until(19.5)
        during = use_every_command(pico)
        emulation.play_until(34)
        assert '"changed"' in configure(emulation, LONG_SETTINGS)
        after = ask(pico, "status")
    assert (during["alarm"], during["underruns"]) == ("fr-alert", 0)
    assert "no-wifi" in after and len(pico.starts) == 1
