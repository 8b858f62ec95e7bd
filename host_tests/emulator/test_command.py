"""`sirenctl emulate` as a user meets it."""

import os
import signal
import subprocess
import sys
import time
import wave

import numpy as np
import pytest
import serial

from sirenctl.emulator import sound
from support import emulator
from support.run import TIMEOUT_S, sirenctl

NO_IMAGE = {name: value for name, value in os.environ.items() if not name.endswith("_UF2")}


def needs_image(test):
    for mark in emulator.needs_image:
        test = mark(test)
    return test


def arguments(tmp_path, text):
    (tmp_path / "scenario.txt").write_text(text)
    return ["emulate", tmp_path / "scenario.txt", "--out", tmp_path / "out"]


def assert_refused(result, tmp_path, words):
    assert result.returncode == 2
    assert len(result.stderr.splitlines()) == 1 and words in result.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("1 end", [], "set MICROPYTHON_UF2"),
        ("1 end", ["--image", "missing.uf2"], "missing.uf2: is not there"),
        ("1 end", ["--image", __file__], "is not a UF2 file"),
        ("1 end", ["--board", "esp32"], "esp32 cannot be emulated"),
        ("1 end", ["--board", "pico-w"], "set MICROPYTHON_W_UF2"),
        ("1 end", ["--board", "pico2"], "pico2 cannot be emulated"),
        ("1 end", ["--speed", "0"], "Give 0.1 to 1"),
        ("1 end", ["--speed", "nan"], "Give 0.1 to 1"),
        ("1 end", ["--flash", __file__], "is not a littlefs image"),
        ("1 fault flash-full on", [], "scenario.txt:1: 'flash-full' is not emulated"),
        ("1 end", ["--board", "picco"], "Did you mean 'pico'?"),
        (
            "1 reset\n2 fault audio-stalled on",
            [],
            "scenario.txt:2: 'audio-stalled' is not emulated",
        ),
        ("90000 end", [], "too long to emulate"),
    ],
)
def test_what_cannot_run_gets_one_message(text, options, words, tmp_path):
    assert_refused(sirenctl(*arguments(tmp_path, text), *options, env=NO_IMAGE), tmp_path, words)


@needs_image
def test_a_missing_node_gets_one_message(tmp_path):
    result = sirenctl(*arguments(tmp_path, "1 end"), env=os.environ | {"PATH": str(tmp_path)})
    assert_refused(result, tmp_path, "needs Node.js 18")


@needs_image
def test_it_writes_the_files_of_the_bench_and_fails_on_a_wrong_expectation(tmp_path):
    result = sirenctl(*arguments(tmp_path, "3 type version\n3 expect SQ1 open\n4 end"))
    assert result.returncode == 1
    assert "scenario.txt:2: expected SQ1 open at 3 s, but it was closed" in result.stderr
    out = tmp_path / "out"
    assert ",SQ1,1" in (out / "trace.csv").read_text() and "SQ1" in (out / "trace.vcd").read_text()
    assert "emulated pico" in (out / "report.html").read_text()
    assert "pico" in (out / "console.txt").read_text()
    with wave.open(str(out / "audio.wav")) as file:
        assert file.getparams()[:4] == (1, 2, 48_000, 4 * 48_000)


@needs_image
def test_stored_data_goes_from_the_bench_to_the_emulator_and_back(tmp_path):
    runs = (
        ("bench", "2 pulse S2 3.0\n8 end"),
        ("emulate", "3 expect SQ4 closed\n3 pulse S3 3.0\n9 end"),
        ("bench", "2 expect SQ4 open\n2 type journal\n4 end"),
    )
    for turn, (command, text) in enumerate(runs):
        earlier = ["--flash", tmp_path / "out" / "flash.img"] if turn else []
        result = sirenctl(command, *arguments(tmp_path, text)[1:], *earlier)
        assert result.returncode == 0, result.stderr
    journal = (tmp_path / "out" / "console.txt").read_text()
    assert "order unlock" in journal and "order lock" in journal and "boot 3" in journal


@needs_image
@pytest.mark.skipif(not os.environ.get("MICROPYTHON_W_UF2"), reason="no image for the Pico W")
def test_a_pico_w_sounds_with_no_radio(tmp_path):
    text = "set mqtt_broker 127.0.0.1:1883\nset wifi_ssid none\n5 pulse S1 3.0\n9 expect sound on"
    result = sirenctl(*arguments(tmp_path, text + "\n9 type status\n14 end"))
    assert result.returncode == 0 and "emulated pico-w" in result.stdout
    assert "no-wifi" in (tmp_path / "out" / "console.txt").read_text()


@needs_image
def test_the_serial_port_outlives_a_reset_and_ctrl_c_keeps_the_files(tmp_path):
    link = tmp_path / "tty"
    command = [sys.executable, "-m", "sirenctl", *arguments(tmp_path, "0 mode blocked\n60 end")]
    process = subprocess.Popen([*command, "--serial", link], stdout=subprocess.DEVNULL)
    try:
        while not link.exists():
            assert process.poll() is None
            time.sleep(0.05)
        with serial.Serial(str(link), timeout=1) as port:
            ask_until(port, b"status json\r", b'"blocked"')
            ask_until(port, b"maintenance\r", b">>> ")
            port.write(b"import machine; machine.reset()\r")
            ask_until(port, b"status json\r", b'"blocked"')
    finally:
        process.send_signal(signal.SIGINT)
        assert process.wait(TIMEOUT_S) == 0
    assert (tmp_path / "out" / "trace.csv").read_text().count(",SQ15,1") == 2
    assert not link.is_symlink()


def ask_until(port, question, answer):
    """What is typed during a reset is lost. The port raises once the scenario has ended."""
    port.write(question)
    while not port.read_until(answer).endswith(answer):
        port.write(question)


def test_the_recording_keeps_true_time_and_pitch_whatever_the_sample_clock(tmp_path):
    rate_hz = 48_000 * 1.001
    tone = 20_000 * np.sin(2 * np.pi * 400 * np.arange(round(50 * rate_hz)) / rate_hz)
    stretch = sound.Stretch(1, rate_hz, tone.round().astype(np.int16))
    sound.write_wav(tmp_path / "audio.wav", [stretch], 52_000_000)
    with wave.open(str(tmp_path / "audio.wav")) as file:
        before, during, after = np.split(
            np.frombuffer(file.readframes(-1), np.int16), [48_000, 51 * 48_000]
        )
    wanted = 20_000 * np.sin(2 * np.pi * 400 * np.arange(len(during)) / 48_000)
    assert np.abs(during - wanted)[50:-50].max() < 10
    assert not before.any() and not after.any() and len(after) == 48_000
