"""A wrong signal fails, and a recording that cannot show the signal is not judged."""

import numpy as np
import pytest

from sirenctl.recording import SIGNALS, judge_file
from support import recordings as made
from support.long import long, thinned

FRENCH = made.cycle()
DRIFTING = made.tones(1, 30, 0, lambda t: 200 + 0.27 * t)
WOBBLING = made.tones(1, 30, 0, lambda t: 200 + 8 * np.sin(2 * np.pi * t))
STRAYING = made.tones(1, 30, 0, lambda t: np.interp(t, [10, 10.3, 16, 16.3], [200, 240, 240, 200]))
ONE_SHORT = made.tones(2, 2, 3, 200) + made.silence(3) + made.tones(1, 1.5, 0, 200)
ONE_SHARP = made.tones(2, 2, 3, 200) + made.silence(3) + made.tones(1, 2, 0, 208)
UNEVEN = made.general(seconds=30, period_s=10) + made.general(seconds=30, period_s=5)
OVERSHOOT = made.general(seconds=24) + made.general(250, 495, 6) + made.general(seconds=30)
STEPPED = made.general(shape="stepped", period_s=10)
STUCK = made.general(seconds=24) + [(36, 250, 1)]
BROKEN = made.general(seconds=30) + made.silence(1) + made.general(seconds=29, phase=1 / 6)
SWITCHED_OFF = FRENCH[:-1] + [(25, *FRENCH[-1][1:])]


def failures(judgement):
    return [check.limit.name for check in judgement.checks if check.verdict == "fail"]


@pytest.mark.parametrize(
    ("signal", "parts", "fault"),
    [
        ("dam-end", DRIFTING, "fundamental"),
        *long(("dam-end", WOBBLING, "fundamental")),
        *long(("dam-end", STRAYING, "fundamental")),
        ("dam-end", made.tones(2, 14.6, 0.8, 200), "number of tones"),
        ("dam-test", ONE_SHORT, "tone length"),
        ("dam-test", ONE_SHARP, "fundamental"),
        *long(("dam-alert", made.tones(24, 2, 3, 200), "duration")),
        ("ch-water", made.tones(3, 20, 10, 200), "number of tones"),
        ("ch-general", made.general(seconds=30), "duration"),
        ("ch-general", made.general(shape="two-tone"), "rises and falls"),
        ("ch-general", STEPPED, "time in the middle half of the swing"),
        *long(("ch-general", made.general(period_s=120), "rises and falls")),
        ("ch-general", made.general(500, 800), "upper fundamental"),
        ("ch-general", made.general(125, 200), "lower fundamental"),
        ("ch-general", [(60, 300, 1)], "frequency swing"),
        ("ch-general", UNEVEN, "unevenness of the sweeps"),
        *long(("ch-general", OVERSHOOT, "upper fundamental")),
        ("ch-general", STUCK, "longest stay at one pitch"),
        ("ch-general", BROKEN, "breaks in the sound"),
        *long(("ch-general", FRENCH, "longest stay at one pitch")),
        ("fr-test", FRENCH[1:], "first rise"),
        ("fr-test", FRENCH[:-1], "last fall"),
        *long(("fr-test", SWITCHED_OFF, "last fall")),
        *long(("fr-test", made.cycle(last_s=25, alpha=0.1), "last fall")),
        ("fr-test", made.cycle(later_s=5, climb_s=3), "later steady periods"),
        ("fr-test", made.motor([13, 4] + [6, 4] * 3 + [6, 45]), "later rises and steady periods"),
        *long(("fr-test", made.motor(made.MOTOR_CYCLE, pitch_hz=360), "fundamental")),
        ("fr-alert", FRENCH, "number of cycles"),
        ("fr-end", FRENCH, "steady periods"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_signal_fails_on_its_fault(tmp_path, signal, parts, fault):
    judgement = judge_file(made.record(tmp_path, parts, noise_db=20, tail_s=13), signal)
    assert judgement.verdict == "fail", judgement.reason
    assert fault in failures(judgement)


@pytest.mark.parametrize("pitch_hz", [100, 400, 600])
@pytest.mark.parametrize(
    "conditions",
    thinned([dict(horn_hz=700), dict(wave="sine"), dict(resonance_hz=200)], every=3),
    ids=str,
)
def test_no_octave_errors_even_in_hum(tmp_path, pitch_hz, conditions):
    parts = made.tones(3, 2, 3, pitch_hz)
    path = made.record(tmp_path, parts, noises=("hum", "white"), noise_db=10, **conditions)
    judgement = judge_file(path, "dam-test")
    assert failures(judgement) == ["fundamental"]
    assert judgement.checks[0].measured == pytest.approx(pitch_hz, abs=0.5)


@pytest.mark.parametrize("sounded", [*long("ch-general"), "dam-test", *long("fr-end")])
def test_no_signal_passes_as_another(tmp_path, sounded):
    path = made.record(tmp_path, made.NOMINAL[sounded], tail_s=4)
    verdicts = {signal: judge_file(path, signal).verdict for signal in SIGNALS}
    assert verdicts == dict.fromkeys(SIGNALS, "fail") | {sounded: "pass"}


@pytest.mark.parametrize(
    ("signal", "from_s", "to_s", "noise_db"),
    thinned(
        [
            ("ch-general", -1, 57, None),  # What is left would be within tolerance.
            ("ch-general", 2, 61, 10),
            ("ch-general", -1, 4, 20),
            ("dam-end", -1, 29, 10),
            ("dam-end", 1, 31, None),
            ("dam-test", -1, 11.9, 20),
            ("dam-test", -1, 9, 20),  # In a pause.
            ("dam-alert", -1, 60.2, 20),
            ("ch-water", -1, 55, 20),
            ("fr-end", -1, 28, 20),
            ("fr-test", -1, 14, 20),
            ("fr-test", -1, 40, 20),
            ("fr-test", -1, 63, 20),
            ("fr-test", -1, 99, 10),
            ("fr-test", 1.5, 102, 20),
            ("fr-test", 15, 102, 20),
            ("fr-alert", -1, 104, 20),
            ("fr-alert", 80, 210, None),
        ],
        every=3,
    ),
)
def test_a_recording_cut_short_is_not_judged(tmp_path, signal, from_s, to_s, noise_db):
    ends_s = np.cumsum([part[0] for part in made.NOMINAL[signal]])
    parts = made.NOMINAL[signal][: np.searchsorted(ends_s, to_s) + 1]
    samples = made.sound(parts, made.Conditions(lead_s=1, noise_db=noise_db))
    kept = samples[round((from_s + 1) * 8000) : round((to_s + 1) * 8000)]
    judgement = judge_file(made.save(tmp_path / "cut.wav", kept), signal)
    assert judgement.verdict == "cannot judge", judgement.reason
    assert ("starts" if from_s > 0 else "stops") in judgement.reason


def test_a_fault_that_a_cut_recording_does_show_still_fails(tmp_path):
    samples = made.sound(made.tones(1, 40, 0, 200), made.Conditions(noise_db=20))[: 37 * 8000]
    judgement = judge_file(made.save(tmp_path / "cut.wav", samples), "dam-end")
    assert failures(judgement) == ["duration"]
    assert "at least 35.5" in judgement.reason


@pytest.mark.parametrize("noise_db", thinned([-3, -10, -16, -30], every=4))
@pytest.mark.parametrize("signal", ["dam-test", "ch-general"])
def test_too_much_noise_is_not_judged(tmp_path, signal, noise_db):
    judgement = judge_file(made.record(tmp_path, made.NOMINAL[signal], noise_db=noise_db), signal)
    assert judgement.verdict == "cannot judge"
    assert "noisy" in judgement.reason
    assert not failures(judgement)


@pytest.mark.parametrize(("from_s", "to_s"), thinned([(10, 13), (10, 22), (27, 32.5)], every=3))
def test_a_passing_lorry_does_not_fail_the_siren(tmp_path, from_s, to_s):
    samples = made.sound(made.NOMINAL["dam-end"], made.Conditions(noise_db=20)) / 100
    lorry = samples[round(from_s * 8000) : round(to_s * 8000)]
    lorry += np.random.default_rng(0).normal(0, 0.1, len(lorry))
    judgement = judge_file(made.save(tmp_path / "lorry.wav", samples), "dam-end")
    assert judgement.verdict == "cannot judge"
    assert "noisy from" in judgement.reason


def test_a_measurement_on_its_limit_is_not_decided(tmp_path):
    judgement = judge_file(made.record(tmp_path, made.tones(3, 2, 3, 205), noise_db=10))
    assert judgement.verdict == "cannot judge"
    assert "Too close to a limit" in judgement.reason


@pytest.mark.parametrize("seconds", [0.001, 0.3, 10])
@pytest.mark.parametrize("level", [0, 0.1])
def test_silence_and_noise_hold_no_signal(tmp_path, seconds, level):
    samples = np.random.default_rng(1).normal(0, level, round(seconds * 8000))
    judgement = judge_file(made.save(tmp_path / "nothing.wav", samples))
    assert (judgement.signal, judgement.verdict, judgement.checks) == (None, "cannot judge", ())


@pytest.mark.parametrize("seed", thinned(range(6), every=6))
def test_a_random_tune_is_no_signal_and_breaks_no_judge(tmp_path, seed):
    random = np.random.default_rng(seed)
    parts = []
    for _ in range(random.integers(1, 7)):
        seconds, (start_hz, end_hz) = random.uniform(0.3, 4), random.choice([0, 200, 270, 380], 2)
        parts.append((seconds, lambda t, f=start_hz, k=(end_hz - start_hz) / seconds: f + k * t, 1))
    path = made.record(tmp_path, parts, noise_db=20, lead_s=seed % 2, tail_s=seed % 3)
    for signal in (None, "ch-general", "dam-test", "fr-test", "fr-end"):
        assert not judge_file(path, signal).passed
