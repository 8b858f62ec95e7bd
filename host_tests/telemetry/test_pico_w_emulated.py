"""Telemetry fits a stock Pico W, and leaves the alarm and the console what they need."""

import json
import os
import re

import pytest
from sirenctl.compiler import compile_module

from sirenctl import resources
from sirenctl.bench import scenario
from sirenctl.emulator.runner import Emulation
from support import emulator
from support.broker_bench import DEVICE
from support.console import PEM, transfer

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
scales = machine.Timer(mode=machine.Timer.ONE_SHOT, period=6000, callback=weigh)
"""
COMMANDS = ("help", "status", "faults", "inputs", "journal 200", "settings", "version")


def pico_w(text, files=None):
    main = SCALES + (resources.FIRMWARE / "main.py").read_bytes()
    return Emulation(scenario.parse(text), files={"main.py": main} | (files or {}))


def free_bytes(emulation):
    emulation.play_until(7)
    return int(re.search(rb"free (\d+) bytes", emulation.pico.console)[1])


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
    text = "set mqtt_broker 192.0.2.1:1883\n7 pulse S1 3\n72 mode test\n120 end"
    with pico_w(text, {"lib/socket.mpy": broker}) as emulation:
        pico = emulation.pico
        assert free_bytes(emulation) >= FREE_MIN_BYTES
        emulation.play_until(11)
        during = use_every_command(pico)
        emulation.play_until(74)
        assert '"changed": ["site_id"]' in configure(
            emulation, {"mqtt_broker": "192.0.2.1:1883", "site_id": "thun-1"}
        )
        after = use_every_command(pico)
    assert (during["alarm"], during["network"]) == ("ch-general", "online")
    assert (after["last_alarm"]["result"], after["underruns"]) == ("passed", 0)
    assert after["network"] == "online" and len(pico.starts) == 1


def test_rc7_with_the_most_code_and_a_full_outbox_the_largest_settings_still_fit():
    """A French siren has the calendar too, and a broker's name needs the look-up."""
    text = """
        profile fr-national
        set mqtt_broker broker.example.org:1883
        set wifi_ssid none
        7 mode test
        8 type clock 2026-12-21T08:00:00Z
        10 every 0.25 until 28 pulse S5 0.1
        30 pulse S1 3
        45 press stop
        90 end
    """
    with pico_w(text) as emulation:
        pico = emulation.pico
        assert free_bytes(emulation) >= FREE_MIN_BYTES
        emulation.play_until(34)
        during = use_every_command(pico)
        emulation.play_until(50)
        assert '"mqtt_ca", "mqtt_tls"' in configure(emulation, {"mqtt_tls": True, "mqtt_ca": PEM})
        after = use_every_command(pico)
    assert (during["alarm"], during["underruns"]) == ("fr-alert", 0)
    assert after["network"] == "no-wifi" and len(pico.starts) == 1
