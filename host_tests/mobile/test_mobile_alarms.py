"""The mobile siren's alarms and lamp, at the pins of pico-mobile."""

import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt

from support import bench, mobile
from support.long import long
from support.mobile import PROFILE, RATE_HZ, is_general_alarm

ROUND = """
2 press general
4 press water
35 press water
36 press general
37 close blue-light
38 press water
39 open blue-light
40 press general
41 close low-volume
45 open low-volume
46 press stop
47 end
"""


@pytest.fixture(scope="module")
def round_trip(tmp_path_factory):
    return bench.run(PROFILE + ROUND, tmp_path_factory.mktemp("round"), audio=True)


def test_mb1_one_press_starts_an_alarm_and_the_other_button_switches(round_trip):
    assert round_trip.run.board == "pico-mobile"
    assert not round_trip.audio(0, 2).any()
    assert is_general_alarm(round_trip.audio(2.1, 2.6))
    assert mobile.pitch_hz(round_trip.audio(4.1, 23.9)) == pytest.approx(200, abs=0.4)
    assert not round_trip.audio(24.1, 34).any()
    assert round_trip.audio(34.1, 35).max() > 0.7


def test_mb1_the_same_button_or_stop_ends_it(round_trip):
    assert not round_trip.audio(35.1, 36).any()
    assert not round_trip.audio(46.1, 47).any()


def test_mb5_the_blue_light_stops_an_alarm_and_refuses_the_next(round_trip):
    assert is_general_alarm(round_trip.audio(36.4, 37))
    assert not round_trip.audio(37.1, 40).any()


def test_mb4_low_volume_is_20_db_down_and_flashes_ready(round_trip):
    full, low = (mobile.level_db(round_trip.audio(at, at + 0.6)) for at in (40.3, 42))
    assert full - low == pytest.approx(20, abs=0.2)
    (first, *flashes, last) = round_trip.closures("READY")
    assert first[0] < 1 and 41 <= first[1] < 41.6
    assert len(flashes) >= 2 and all(0.4 < dark - lit < 0.6 for lit, dark in flashes)
    assert last[0] < 45.2 and last[1] is None


def test_mb4_ready_stays_dark_with_no_sound_device(tmp_path):
    text = "0 fault audio-absent on\n2 press message-1\n3 pulse ptt 1\n5 type status json\n6 end"
    outcome = bench.run(PROFILE + text, tmp_path)
    assert outcome.closures("READY") == []
    assert len(outcome.run.boots) == 1 and '"playing": null' in outcome.console


def pitches_hz(samples):
    wave = sosfiltfilt(butter(8, 440, fs=RATE_HZ, output="sos"), samples)
    rising = np.flatnonzero((wave[:-1] < 0) & (wave[1:] >= 0))
    times = (rising + wave[rising] / (wave[rising] - wave[rising + 1]))[20:-20]
    return (times[8:] + times[:-8]) / 2 / RATE_HZ, 8 * RATE_HZ / (times[8:] - times[:-8])


@pytest.mark.parametrize("length_s", [180, *long(2400)])
def test_mb6_ret23_5_2_the_general_alarm_runs_for_40_minutes(tmp_path, length_s):
    """The millisecond counter wraps on the way. The quick case plays the first three."""
    text = f"2 press general\n{length_s + 2} type status json\n{length_s + 3} end"
    outcome = bench.run(PROFILE + text, tmp_path, audio=True, wrap_at_s=length_s / 2)
    assert (outcome.run.underruns, len(outcome.run.boots)) == (0, 1)
    assert '"underruns": 0' in outcome.console

    start_s = 2 + np.flatnonzero(outcome.audio(2, 3))[0] / RATE_HZ
    for minute in range(length_s // 60):
        slices = outcome.audio(2.5 + 60 * minute, 62.5 + 60 * minute).reshape(-1, 240)
        assert np.abs(slices).max(axis=1).min() > 0.6, f"a break in minute {minute}"

    times_s, measured_hz = pitches_hz(outcome.audio(start_s + length_s - 15, start_s + length_s))
    wanted_hz = 400 - 150 * np.abs(2 * (times_s / 7.5 % 1) - 1)
    error = np.abs(measured_hz / wanted_hz - 1).max()
    assert error < 0.002

    heap = [size for at_us, size in outcome.run.heap_bytes if at_us < length_s * 1e6]
    half = len(heap) // 2
    assert max(heap[half:]) - max(heap[:half]) < 512
    print(f"{length_s} s: pitch within {error:.3%}; heap {heap[0]} to {heap[-1]} bytes")
    (outcome.out / "audio.wav").unlink()
