"""Real mpremote and sirenctl against stock MicroPython's USB stack, on the emulated Pico."""

import json

import serial

from sirenctl.bench import scenario
from sirenctl.connection import link
from sirenctl.emulator.pico import Processor
from sirenctl.emulator.runner import Emulation
from support import emulator
from support.console import PEM, transfer
from support.live import mpremote

pytestmark = emulator.needs_image


def test_co1_mpremote_and_noise_leave_an_emulated_alarm_alone(tmp_path, monkeypatch):
    monkeypatch.setattr(link, "_GREETING_S", 20)  # The emulator is slower than a board.
    port = tmp_path / "tty"
    with emulator.live_scenario("3 pulse S1 3\n60 end", port, start_s=7) as emulation:
        shown = mpremote(port, "eval", "status('json')")
        assert json.loads(shown.stdout)["alarm"] == "ch-general"
        with serial.Serial(str(port)) as line:
            line.write(bytes(range(256)) + b"\x03\x04\x01\x05A\x01abandoned")
        with link.Link(str(port)) as siren:
            assert siren.journal(100)[-1]["outcome"] == "started"
            for _ in range(10):
                assert siren.settings()["site_id"] == "siren"
            status = siren.status()
    assert (status["alarm"], status["underruns"]) == ("ch-general", 0)
    assert len(emulation.pico.starts) == 1 and not emulation.pico.faults


def test_rc5_the_largest_certificate_fits_the_picos_heap():
    with Emulation(scenario.parse("0 mode test\n60 end"), None) as emulation:
        emulation.play_until(3)
        emulation.pico.type(transfer({"mqtt_tls": True, "mqtt_ca": PEM}).encode() + b"\x02")
        emulation.play_until(11)
        emulation.pico.type(b"faults\r")
        emulation.play_until(11.5)
        printed = emulation.pico.console.decode()
    assert '"changed": ["mqtt_ca", "mqtt_tls"]' in printed and "no fault" in printed


def test_rc4_each_reading_command_is_loaded_during_an_alarm_with_no_underrun():
    text = "set language fr\n3 pulse S1 3\n60 end"
    with Emulation(scenario.parse(text), processor=Processor(cache=True)) as emulation:
        emulation.play_until(7)
        for line in b"help,status,faults,inputs,journal,settings,version,status json".split(b","):
            emulation.pico.type(line + b"\r")
            emulation.pico.expect(line + b"\r\n", 5)
            reply = emulation.pico.expect(b"siren> ", 5).removesuffix(b"siren> ")
            assert b"error" not in reply
        assert "dérangements".encode() in emulation.pico.console
    status = json.loads(reply)
    assert (status["alarm"], status["underruns"]) == ("ch-general", 0)
