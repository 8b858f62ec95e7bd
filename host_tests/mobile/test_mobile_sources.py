"""The sources on their own, under MicroPython."""

from pathlib import Path

import numpy as np
import pytest

from sirenctl import boards, resources
from sirenctl.building import build, generated
from sirenctl.messages import adpcm
from support.run import micropython

SOUNDS = ["speech", "aux", "message-1"]


def pump(folder, sound, leak=False):
    generated.write_modules(folder, "pico-mobile", "ch-mobile", "audio", True)
    samples = np.random.default_rng(1).uniform(-1, 1, 32_000)
    (folder / "input.raw").write_bytes((samples * 32767).astype("<i2").tobytes())
    (folder / "data").mkdir(exist_ok=True)
    (folder / "data" / "message-1.wav").write_bytes(adpcm.encode(samples))
    script = Path(__file__).parent / "device" / "locked.py"
    request = {"sound": sound, "leak": leak}
    verdict = micropython(script, request, path=[resources.SIMULATOR, folder], cwd=folder)
    return verdict, np.fromfile(folder / "sound.raw", "<i2")


@pytest.mark.parametrize("sound", SOUNDS)
def test_mb2_mb3_the_path_allocates_nothing_and_plays_alike_without_viper(
    tmp_path, monkeypatch, sound
):
    verdict, samples = pump(tmp_path, sound)
    assert verdict == "played"
    assert 0.7 < np.abs(samples / 32768).max() <= 0.901
    monkeypatch.setenv("SIREN_NO_VIPER", "1")
    assert np.array_equal(pump(tmp_path, sound)[1], samples)


def test_the_locked_heap_would_catch_an_allocation(tmp_path):
    assert pump(tmp_path, "speech", leak=True)[0] == "allocated"


def test_only_a_mobile_board_gets_the_speech_code():
    for name in boards.names(None):
        has_it = any(
            "voice" in path or "capture" in path for path in build.modules(boards.load(name))
        )
        assert has_it == (name == "pico-mobile")
