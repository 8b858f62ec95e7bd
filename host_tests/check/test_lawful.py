"""Whatever the law allows passes, under the right name."""

import numpy as np
import pytest
from scipy.ndimage import uniform_filter1d
from scipy.signal import butter, sosfilt

from sirenctl.recording import judge_file
from support import recordings as made
from support.long import thinned


def measured(judgement, name):
    return next(check.measured for check in judgement.checks if check.limit.name == name)


def passes(path, signal):
    judgement = judge_file(path)
    assert (judgement.signal, judgement.verdict) == (signal, "pass"), judgement.reason
    return judgement


@pytest.mark.parametrize(
    ("shape", "period_s", "phase"),
    thinned(
        [
            ("triangle", 1.5, 0),
            ("sine", 3, 0.5),
            ("skewed", 7.5, 0.15),
            ("held", 24, 0),
            ("motor", 15, 0.5),
            ("triangle", 60, 0),
        ],
        every=3,
    ),
)
def test_metas_13_1_any_regular_sweep(tmp_path, shape, period_s, phase):
    parts = made.general(period_s=period_s, shape=shape, phase=phase)
    judgement = passes(made.record(tmp_path, parts, noise_db=15), "ch-general")
    assert measured(judgement, "lower fundamental") == pytest.approx(250, abs=2)
    assert measured(judgement, "upper fundamental") == pytest.approx(400, abs=2)
    assert measured(judgement, "sweep period") == pytest.approx(period_s, abs=0.05)


def test_metas_13_1_a_motor_runs_up_and_down(tmp_path):
    parts = made.motor([4, 4] * 7 + [4, 25], pitch_hz=415, run_up_s=1.2, run_down_s=9)
    passes(made.record(tmp_path, parts, noise_db=25), "ch-general")


@pytest.mark.parametrize(("run_up_s", "run_down_s"), thinned([(0.7, 12), (1.8, 22)], every=2))
def test_annex_1_1_a_motor_gives_the_test_signal(tmp_path, run_up_s, run_down_s):
    parts = made.motor(made.MOTOR_CYCLE, run_up_s=run_up_s, run_down_s=run_down_s)
    judgement = passes(made.record(tmp_path, parts, noise_db=20, wave="square"), "fr-test")
    assert measured(judgement, "later rises and steady periods") == pytest.approx(8, abs=0.15)


@pytest.mark.long
def test_annex_1_1_a_motor_still_turns_when_the_next_cycle_starts(tmp_path):
    passes(made.record(tmp_path, made.motor(made.MOTOR_CYCLE * 3, run_down_s=25)), "fr-alert")


def test_annex_1_1_a_motor_gives_the_end_of_alert(tmp_path):
    passes(made.record(tmp_path, made.motor([30, 40], run_up_s=1.5), noise_db=20), "fr-end")


def test_art_1_a_fall_of_another_shape(tmp_path):
    fall = [(40, lambda t: 380 - 7.6 * t, lambda t: 1 - t / 40)]
    judgement = passes(made.record(tmp_path, made.cycle()[:-1] + fall, noise_db=20), "fr-test")
    assert measured(judgement, "last fall") == pytest.approx(40, abs=0.7)


def test_art_1_a_fall_is_timed_by_its_level_where_the_pitch_law_disagrees(tmp_path):
    parts = made.cycle(last_s=37.5, alpha=0.1)
    judgement = passes(made.record(tmp_path, parts, noise_db=20), "fr-test")
    assert measured(judgement, "last fall") == pytest.approx(37.5, abs=0.3)


def test_art_1_sine_waves_will_do(tmp_path):
    passes(made.record(tmp_path, made.cycle(), wave="sine", noise_db=20), "fr-test")


def test_art_3_the_dam_alert_has_no_upper_length(tmp_path):
    judgement = passes(made.record(tmp_path, made.tones(48, 2, 3, 200)), "dam-alert")
    assert measured(judgement, "duration") == pytest.approx(237, abs=0.05)


def test_art_3_an_air_horn_takes_a_moment_to_speak(tmp_path):
    def pitch(t):
        return 200 - 20 * np.exp(-t / 0.04) - 20 * np.exp((t - 2) / 0.04)

    passes(made.record(tmp_path, made.tones(3, 2, 3, pitch), fade_s=0.06, noise_db=20), "dam-test")


def test_a_wobble_within_the_band_does_not_upset_the_timing(tmp_path):
    parts = made.tones(3, 2, 3, lambda t: 200 + 2 * np.sin(2 * np.pi * 1.3 * t))
    judgement = passes(made.record(tmp_path, parts, noise_db=15), "dam-test")
    assert measured(judgement, "tone length") == pytest.approx(2, abs=0.05)


@pytest.mark.parametrize(
    "conditions",
    thinned(
        [
            dict(horn_hz=1200, noise_db=10),
            dict(wave="raw", horn_hz=500),
            dict(resonance_hz=400, horn_hz=350, noise_db=10),
            dict(wave="sine", noises=("hum",), noise_db=10),
            dict(echoes=((0.2025, 0.7), (0.41, 0.4)), noise_db=10),
            dict(reverberation_s=3, direct_db=0, noise_db=40, tail_s=3),
            dict(clipping=0.05, noise_db=30),
            dict(rate_hz=96000, suffix="flac", stereo="inverted"),
            dict(rate_hz=44100, suffix="mp3", stereo="dead", noise_db=10),
            dict(rate_hz=22050, suffix="ogg", stereo="windy", noises=("wind",), noise_db=10),
        ],
        every=2,
    ),
    ids=str,
)
def test_hard_conditions_move_neither_pitch_nor_time(tmp_path, conditions):
    judgement = passes(made.record(tmp_path, made.NOMINAL["dam-test"], **conditions), "dam-test")
    assert measured(judgement, "fundamental") == pytest.approx(200, abs=0.5)
    assert measured(judgement, "tone length") == pytest.approx(2, abs=0.05)
    assert judgement.start_s == pytest.approx(1.5, abs=0.05)


def test_a_strong_echo_and_reverberation_on_a_sweep(tmp_path):
    conditions = dict(echoes=((0.25, 0.6),), reverberation_s=1.5, direct_db=2, noise_db=10)
    judgement = passes(made.record(tmp_path, made.general(), **conditions), "ch-general")
    assert measured(judgement, "duration") == pytest.approx(60, abs=0.05)


def test_voices_and_a_car_horn_are_not_the_signal(tmp_path):
    voice = [(0.5, lambda t: 220 - 70 * t, 0.8), (0.2, 0, 0)] * 4
    parts = voice + made.silence(1) + made.NOMINAL["dam-end"] + made.silence(2) + [(1, 440, 1)]
    samples = made.sound(parts, made.Conditions(noise_db=20))
    samples[160_000:164_800] += made.synthesise([(0.6, 510, 2)], 8000)
    judgement = passes(made.save(tmp_path / "street.wav", samples / 3), "dam-end")
    assert measured(judgement, "duration") == pytest.approx(30, abs=0.05)


def test_the_signal_asked_for_is_picked_from_several(tmp_path):
    parts = made.NOMINAL["dam-test"] + made.silence(12) + made.NOMINAL["dam-end"]
    path = made.record(tmp_path, parts, noise_db=20)
    for signal, other in (("dam-test", "dam-end"), ("dam-end", "dam-test")):
        judgement = judge_file(path, signal)
        assert judgement.passed
        assert other in judgement.notes[-1]


def resonant(parts, low_hz, high_hz, noise_db=None, **conditions):
    """Through a horn that passes little but one narrow band."""
    horn = butter(2, (low_hz, high_hz), "band", fs=8000, output="sos")
    samples = sosfilt(horn, made.sound(parts, made.Conditions(**conditions)))
    if noise_db is not None:
        loud = np.sqrt(np.quantile(uniform_filter1d(samples**2, 800), 0.8))
        samples += np.random.default_rng(0).normal(0, loud * 10 ** (-noise_db / 20), len(samples))
    return 0.5 * samples / abs(samples).max()


@pytest.mark.parametrize(
    ("signal", "band_hz", "noise_db"),
    thinned(
        [
            ("dam-test", (350, 450), None),
            ("dam-test", (1000, 1300), 10),
            ("fr-end", (700, 900), 10),
            ("ch-general", (700, 900), 10),
            ("ch-general", (500, 700), None),  # Its quietest moment is no background.
        ],
        every=3,
    ),
    ids=str,
)
def test_one_harmonic_may_tower_over_the_rest(tmp_path, signal, band_hz, noise_db):
    samples = resonant(made.NOMINAL[signal], *band_hz, noise_db)
    passes(made.save(tmp_path / "horn.wav", samples), signal)


def test_art_1_the_harmonic_that_is_left_of_the_last_fall_is_no_second_cycle(tmp_path):
    samples = resonant(made.cycle(), 850, 1150, 10, tail_s=10)
    judgement = judge_file(made.save(tmp_path / "horn.wav", samples))
    assert judgement.signal == "fr-test"
    assert measured(judgement, "steady periods in a cycle") == 5


def test_a_third_of_a_second_around_the_signal_will_do(tmp_path):
    path = made.record(tmp_path, made.NOMINAL["dam-end"], lead_s=0.35, tail_s=0.35, noise_db=20)
    passes(path, "dam-end")
