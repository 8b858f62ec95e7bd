"""What real recordings hold: a neighbour, a phone's gain, engines, motor and two-tone sirens."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from sirenctl.recording import judge_file, law
from sirenctl.recording.judgement import Findings
from support import recording_mixes as mixes
from support import recordings as made
from support.long import thinned

GAINS = {
    "no gain": {},
    "fast gain": dict(gain_db=25, gain_times_s=(0.01, 0.3), high_pass_hz=300),
    "slow gain": dict(gain_db=25, gain_times_s=(0.05, 2)),
    "gain that looks ahead": dict(gain_db=25, gain_times_s=(0.8,)),
}
STREET = dict(lead_s=6, tail_s=8, noises=("traffic",), noise_db=30)


def measured(judgement, name):
    return next(check.measured for check in judgement.checks if check.limit.name == name)


def failures(judgement):
    return {check.limit.name for check in judgement.checks if check.verdict == "fail"}


def with_other(folder, parts, other, at_s, **conditions):
    samples = made.sound(parts, made.Conditions(**STREET | conditions)) / 2
    other = made.synthesise(other, 8000, wave="sine") * samples.std()
    samples[round(at_s * 8000) :][: len(other)] += other
    return made.save(folder / "street.wav", samples)


@pytest.mark.parametrize("gain", thinned(GAINS, every=3))
@pytest.mark.parametrize("neighbour", [(2, 20, 1), (-1.5, 15, 1.01)], ids=["late", "early"])
def test_a_neighbour_is_left_out_and_noted(tmp_path, neighbour, gain):
    conditions = STREET | GAINS[gain] | dict(neighbour=neighbour)
    judgement = judge_file(made.record(tmp_path, made.NOMINAL["dam-test"], **conditions))
    assert (judgement.signal, judgement.verdict) == ("dam-test", "pass"), judgement.reason
    assert measured(judgement, "tone length") == pytest.approx(2, abs=0.05)
    assert "neighbouring siren" in judgement.notes[0]


@pytest.mark.parametrize("gain", thinned(GAINS, every=3))
@pytest.mark.parametrize("late_s", [3, -3])
def test_a_neighbour_does_not_make_up_a_short_signal(tmp_path, late_s, gain):
    conditions = STREET | GAINS[gain] | dict(neighbour=(late_s, 15, 1))
    judgement = judge_file(made.record(tmp_path, made.tones(1, 26, 0, 200), **conditions))
    assert not judgement.passed
    assert measured(judgement, "duration") == pytest.approx(26, abs=0.05)


@pytest.mark.parametrize("signal", thinned(["ch-general", "fr-test"], every=2))
def test_a_glide_passes_with_a_neighbour_through_a_phone(tmp_path, signal):
    conditions = STREET | GAINS["fast gain"] | dict(neighbour=(2, 18, 1))
    judgement = judge_file(made.record(tmp_path, made.NOMINAL[signal], **conditions))
    assert (judgement.signal, judgement.verdict) == (signal, "pass"), judgement.reason


def test_a_neighbour_that_is_hardly_fainter_forbids_a_verdict(tmp_path):
    path = made.record(tmp_path, made.NOMINAL["dam-test"], neighbour=(2, 8, 1), **STREET)
    judgement = judge_file(path, "dam-test")
    assert (judgement.verdict, failures(judgement)) == ("cannot judge", set())
    assert "another, fainter sound" in judgement.reason


@pytest.mark.parametrize(("tone_s", "verdict"), [(30, "pass"), (36, "fail")])
def test_an_engine_that_gains_speed_is_no_rise(tmp_path, tone_s, verdict):
    engine = [(19.8, lambda t: 90 + 11 * t, 0.1)]
    path = with_other(tmp_path, made.tones(1, tone_s, 0, 380), engine, 0.1, lead_s=20)
    judgement = judge_file(path, "fr-end")
    assert judgement.verdict == verdict, judgement.reason
    assert measured(judgement, "duration") == pytest.approx(tone_s, abs=0.05)
    assert judgement.start_s == pytest.approx(20, abs=0.05)


def test_a_loud_bell_is_no_fourth_tone(tmp_path):
    path = with_other(tmp_path, made.NOMINAL["dam-test"], [(2, 215, 1.5)], 21)
    judgement = judge_file(path, "dam-test")
    assert judgement.passed, judgement.reason


def test_a_stretch_at_another_pitch_is_not_skipped(tmp_path):
    parts = [(6, 345, 1), (30, 380, 1)]
    judgement = judge_file(made.record(tmp_path, parts, **STREET), "fr-end")
    assert not judgement.passed
    assert "from 6.0 to 1" in judgement.reason


def test_a_moment_that_another_sound_hides_is_named(tmp_path):
    path = with_other(tmp_path, made.NOMINAL["dam-end"], [(0.6, 530, 12)], 20)
    judgement = judge_file(path, "dam-end")
    assert judgement.passed, judgement.reason
    assert "hide the siren from 20.0 to 20.6 s" in judgement.notes[0]


def test_a_motor_with_deep_dips_fails_on_pitch_and_times_alone(tmp_path):
    """An induction motor gains speed evenly, and slows its climb only near the top."""

    def run(from_hz, seconds):
        return (seconds, lambda t: 392 - 30 * np.logaddexp(0, (392 - from_hz - 200 * t) / 30), 1)

    def fall(seconds):
        return (seconds, lambda t: 392 / (1 + 0.18 * t), lambda t: 1 / (1 + 0.1 * t))

    parts = [run(0, 8), *[fall(6.2), run(185, 6)] * 4, fall(40)]
    path = made.record(tmp_path, parts, reverberation_s=1.5, echoes=((0.3, 0.4),), **STREET)
    judgement = judge_file(path, "fr-test")
    assert "motor siren" in judgement.notes[0]
    assert failures(judgement) == {
        "fundamental",
        "first rise and steady period",
        "later rises and steady periods",
        "falls between periods",
    }
    assert measured(judgement, "falls between periods") == pytest.approx(6.2, abs=0.2)


@pytest.mark.parametrize(
    ("low_hz", "ratio", "verdict"),
    [(575, 6 / 5, "fail"), (600, 4 / 3, "fail"), (380, 5 / 4, "cannot judge")],
)
def test_a_two_tone_siren_is_measured_by_its_lower_tone(tmp_path, low_hz, ratio, verdict):
    path = made.record(tmp_path, made.tones(1, 30, 0, low_hz), neighbour=(0, 0, ratio), **STREET)
    judgement = judge_file(path, "fr-end")
    assert judgement.verdict == verdict, judgement.reason
    assert measured(judgement, "fundamental") == pytest.approx(low_hz, abs=1)
    assert f"two tones at once, {low_hz} and {low_hz * ratio:.0f} Hz" in judgement.notes[0]


def test_a_fall_that_never_fades_gets_no_meaningless_time(tmp_path):
    parts = made.cycle()[:-1] + [(14, lambda t: 380 / (1 + 0.1 * t), 1)]
    samples = made.sound(parts, made.Conditions(noise_db=20, tail_s=40)) / 50
    samples[73 * 8000 :] += np.random.default_rng(0).normal(0, 0.1, len(samples) - 73 * 8000)
    judgement = judge_file(made.save(tmp_path / "lorry.wav", samples), "fr-test")
    assert judgement.verdict == "cannot judge"
    assert all(check.measured >= 0 and check.uncertainty <= 5 for check in judgement.checks)


def test_a_negative_time_is_a_doubt_and_no_measurement():
    findings = Findings(0, 30)
    findings.measure(law.END_DURATION, [-15.25])
    assert (findings.checks, findings.conclusion()[0]) == ([], "cannot judge")


def test_the_mixes_cover_every_noise_in_every_set_up_and_both_verdicts():
    noises = dict.fromkeys("abcdefghijkl", np.ones(8000))
    drawn = [mixes.mix(number, noises) for number in range(96)]
    set_ups = {
        (
            noise,
            bool(c.conditions.neighbour),
            c.conditions.gain_db > 0,
            c.conditions.high_pass_hz > 0,
        )
        for noise, c in drawn
    }
    assert len(set_ups) == 96
    assert 0.4 < np.mean([case.failing is None for _, case in drawn]) < 0.8


def test_the_mixes_notice_a_wrong_answer(tmp_path):
    made.save(tmp_path / "hiss.wav", np.random.default_rng(0).normal(0, 0.1, 40_000))
    noises = mixes.read_noises(tmp_path)
    drawn = (mixes.mix(number, noises)[1] for number in range(0, 800, 8))
    case = next(case for case in drawn if case.signal == "dam-test" and not case.failing)
    judgement = judge_file(made.record(tmp_path, case.parts, case.conditions), case.signal)
    assert mixes.outcome(case, judgement) == "right pass"
    assert mixes.outcome(replace(case, failing="duration"), judgement) == "wrong pass"
    for counts, good in (
        ({"right pass": 9, "lawful, cannot judge": 1}, True),
        ({"right pass": 8, "lawful, cannot judge": 1}, False),
        ({"right pass": 99, "wrong pass": 1}, False),
        ({"right pass": 99, "wrong fail": 1}, False),
    ):
        assert mixes.summarise({"hiss": Counter(counts)}) == good
