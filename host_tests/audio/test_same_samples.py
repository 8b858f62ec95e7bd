"""One sound everywhere: 64-bit viper, plain bytecode, and both loops of an emulated Pico."""

import json

import numpy as np
import pytest

from sirenctl import resources
from sirenctl.building import build, generated
from sirenctl.emulator.pico import Pico
from sirenctl.emulator.script import execute
from support.emulator import on_emulator
from support.run import micropython
from support.sound import DEVICE_SCRIPTS, RATE, session

PLAY = """
import micropython, time
from siren.audio.player import Player
from siren.audio.signals import build
from siren.drivers.audio import open_output

def main():
    player = Player(open_output)
    signal = build("dam-test", {}, False)
    for _ in range(2):
        micropython.heap_lock()
        player.play(signal, 11_500)
        turns = 0
        while player.busy:
            turns += 1
            time.sleep_ms(60 if turns % 7 == 0 else 10)
            player.pump()
        micropython.heap_unlock()
        time.sleep_ms(200)
    print(player.underruns, player.missing or bool(player.stalls))

main()
"""


def host_digests(folder):
    generated.write_modules(folder, "pico")
    return micropython(
        DEVICE_SCRIPTS / "host_digests.py", path=[folder, DEVICE_SCRIPTS, resources.SIMULATOR]
    )


def pico(board, **extra_files):
    firmware = build.compile_firmware(board)
    files = {path: content for path, content in firmware.files.items() if path != "main.py"}
    return Pico(files | extra_files, firmware.pins["pins"])


@pytest.mark.long
def test_plain_bytecode_gives_the_same_samples_as_viper(tmp_path, monkeypatch):
    usual = host_digests(tmp_path)
    monkeypatch.setenv("SIREN_NO_VIPER", "1")
    plain = host_digests(tmp_path)
    assert "oscillate" in plain["form"]  # Only bytecode knows its name.
    assert ("oscillate" not in usual["form"]) == usual["viper"]
    assert plain["digests"] == usual["digests"]
    assert len(set(plain["digests"])) == 12  # The two 200 Hz signals have the same corners.


@on_emulator
def test_thumb_and_32_bit_viper_give_the_hosts_samples_without_allocating(tmp_path):
    sources = {
        "digests.py": (DEVICE_SCRIPTS / "digests.py").read_bytes(),
        "portable.py": (resources.FIRMWARE / "siren/audio/oscillator.py").read_bytes(),
    }
    script = """
import json, digests, portable
from siren.drivers import audio_rp2, audio_thumb
ring = audio_rp2.aligned_ring(4096)
print(json.dumps([digests.digests(ring, form.oscillate) for form in (audio_thumb, portable)]))
"""
    with pico("pico", **sources) as chip:
        thumb, viper = json.loads(execute(chip, script))
    assert thumb == viper == host_digests(tmp_path)["digests"]


@on_emulator
@pytest.mark.parametrize("board", ["pico", "pico-pwm"])
def test_the_emulated_pins_carry_the_fakes_samples(tmp_path, board):
    expected = np.trim_zeros(
        session(tmp_path, board, [(0, "play", "dam-test", 11_500)], 700).samples
    )
    with pico(board) as chip:
        assert execute(chip, PLAY).split() == ["0", "False"]
        heard = chip.sound()
    assert [stretch.rate_hz for stretch in heard] == pytest.approx([RATE] * len(heard), rel=7e-5)
    samples = np.trim_zeros(np.concatenate([stretch.samples for stretch in heard])).astype(int)
    for end in (samples[: len(expected)], samples[-len(expected) :]):
        assert abs(end - expected).max() <= (board == "pico-pwm")  # Two ways to round a duty.
    assert not samples[len(expected) : -len(expected)].any()
