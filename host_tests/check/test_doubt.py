"""Where a recording leaves room for doubt: hard edges, hidden ends, fast sweeps and swells."""

from dataclasses import replace

import numpy as np
import pytest

from sirenctl.recording import edges, judge_file, periods, pitch
from sirenctl.recording.sounds import episodes
from support import recordings as made
from support.long import thinned

BARE = dict(lead_s=0, tail_s=0, fade_s=0.0002, wave="raw")


def check_of(judgement, name):
    return next(check for check in judgement.checks if check.limit.name == name)


def swelling(pitch_hz=380, depth=0.5):
    """Article 1's cycle, in amplitude alone."""
    dip = [(4, lambda t: 1 - depth * t / 4), (1, lambda t: 1 - depth * (1 - t)), (7, 1)]
    levels = [(3, lambda t: t / 3), (10, 1), *dip * 4, (40, lambda t: 1 - t / 40)]
    return [(seconds, pitch_hz, level) for seconds, level in levels]


@pytest.mark.parametrize(
    ("signal", "changes"),
    thinned(
        [
            ("ch-general", {}),
            ("dam-end", dict(tail_s=2)),
            ("fr-end", dict(rate_hz=22050, suffix="mp3")),
            ("dam-test", dict(noise_db=10)),
            ("dam-test", dict(tail_s=3)),
        ],
        every=2,
    ),
    ids=str,
)
def test_a_file_that_holds_exactly_the_signal_passes(tmp_path, signal, changes):
    judgement = judge_file(made.record(tmp_path, made.NOMINAL[signal], **BARE | changes))
    assert (judgement.signal, judgement.verdict) == (signal, "pass"), judgement.reason
    assert "taken as whole" in judgement.notes[0]


@pytest.mark.parametrize(
    ("parts", "changes"),
    [
        (made.tones(1, 29, 0, 200), {}),
        (made.NOMINAL["dam-test"][:-1] + [(1.9, 200, 1)], {}),
        (made.NOMINAL["dam-end"], dict(fading_db=1)),  # A 30 s clip from a microphone.
        (made.NOMINAL["dam-end"], dict(lead_s=2, noise_db=30)),
    ],
)
def test_any_other_hard_edge_may_be_a_cut(tmp_path, parts, changes):
    judgement = judge_file(made.record(tmp_path, parts, **BARE | changes))
    assert judgement.verdict == "cannot judge"
    assert "mid-signal" in judgement.reason


@pytest.mark.parametrize(
    "conditions",
    [
        dict(echoes=((0.8, 0.5),), tail_s=2),
        dict(echoes=((0.12, 0.4), (0.31, 0.25)), tail_s=0.2, noise_db=10),
    ],
    ids=["in digital silence", "cut off by the end of the file"],
)
def test_an_echo_is_neither_noise_nor_the_end(tmp_path, conditions):
    judgement = judge_file(made.record(tmp_path, made.NOMINAL["dam-test"], **conditions))
    assert judgement.passed, judgement.reason
    assert check_of(judgement, "duration").measured == pytest.approx(12, abs=0.05)


@pytest.mark.parametrize(("low_hz", "verdict"), [(250, "pass"), (190, "fail")])
def test_metas_13_1_a_chord_with_a_late_echo_is_no_lower_pitch(tmp_path, low_hz, verdict):
    parts = made.general(low_hz, period_s=4, shape="sine")
    path = made.record(tmp_path, parts, echoes=((0.8, 0.5),), horn_hz=600, noise_db=10, tail_s=2)
    judgement = judge_file(path)
    assert judgement.verdict == verdict, judgement.reason
    assert check_of(judgement, "lower fundamental").measured == pytest.approx(low_hz, abs=2)


def test_a_gust_that_hides_the_start_of_a_tone_does_not_fail_it(tmp_path):
    samples = made.sound(made.NOMINAL["dam-test"], made.Conditions(noise_db=20)) / 100
    samples[50_000:57_000] += np.random.default_rng(0).normal(0, 0.05, 7000)
    judgement = judge_file(made.save(tmp_path / "gust.wav", samples), "dam-test")
    assert judgement.verdict == "cannot judge", judgement.reason


@pytest.mark.parametrize(("last_s", "verdict"), [(39.8, "pass"), (35.9, "fail")])
def test_art_1_a_last_fall_that_is_heard_to_its_end_is_measured(tmp_path, last_s, verdict):
    judgement = judge_file(made.record(tmp_path, made.cycle(last_s=last_s, alpha=0.1)))
    fall = check_of(judgement, "last fall")
    assert (judgement.verdict, fall.estimated) == (verdict, False)
    assert fall.measured == pytest.approx(last_s, abs=0.05)


def test_art_1_an_end_under_the_noise_is_only_estimated(tmp_path):
    parts = made.alert(last_s=39.5, pause_s=5.3, alpha=0.1)
    judgement = judge_file(made.record(tmp_path, parts, noise_db=10))
    fall, pause = check_of(judgement, "last fall"), check_of(judgement, "pause between cycles")
    assert judgement.passed, judgement.reason
    assert fall.as_json()["estimated"] and "±" in fall.measured_text
    assert fall.measured == pytest.approx(39.5, abs=fall.uncertainty)
    assert pause.verdict == "not judged"
    assert check_of(judgement, "last fall and pause").measured == pytest.approx(44.8, abs=0.05)


def test_art_1_one_stray_frame_does_not_hide_a_rise():
    track = pitch.follow(made.sound(made.cycle()[:2], made.Conditions()).astype(np.float32))
    pitch_hz = track.pitch_hz.copy()
    pitch_hz[track.frames(0, 3.46)] = np.nan
    pitch_hz[[159, 160, 165]] = 212, 216, 682
    track = replace(track, pitch_hz=pitch_hz)
    (period,) = periods.find(track, episodes(track, np.isfinite(pitch_hz))[0])
    assert period.start.time_s - period.rise_start.time_s == pytest.approx(3, abs=0.05)


@pytest.mark.parametrize(("period_s", "verdict"), [(1, "fail"), (0.7, "cannot judge")])
def test_metas_13_1_a_fast_sweep_that_goes_too_low_never_passes(tmp_path, period_s, verdict):
    parts = made.general(232, 470, period_s=period_s)
    assert judge_file(made.record(tmp_path, parts, noise_db=10)).verdict == verdict


@pytest.mark.parametrize("depth", thinned([0.4, 1], every=2))
def test_art_1_modulation_in_amplitude_alone_is_named_and_not_judged(tmp_path, depth):
    judgement = judge_file(made.record(tmp_path, swelling(depth=depth), noise_db=15))
    assert (judgement.signal, judgement.verdict) == ("fr-test", "cannot judge")
    assert "amplitude alone" in judgement.reason


@pytest.mark.parametrize("parts", [swelling(pitch_hz=395), made.tones(1, 101, 0, 380)])
def test_art_1_a_wrong_pitch_or_no_modulation_at_all_still_fails(tmp_path, parts):
    assert judge_file(made.record(tmp_path, parts, noise_db=15), "fr-test").verdict == "fail"


@pytest.mark.parametrize(
    ("first_s", "last_s"),
    thinned(
        [(2.7, 30), (16.7, 40), (25.5, 29.5), (61.1, 104), (82, 100), (0, 17.8), (0, 62)], every=4
    ),
)
def test_a_french_signal_cut_in_a_rise_or_a_fall_is_not_judged(tmp_path, first_s, last_s):
    samples = made.sound(made.cycle(), made.Conditions(lead_s=0, tail_s=3, noise_db=30))
    path = made.save(tmp_path / "cut.wav", samples[round(first_s * 8000) : round(last_s * 8000)])
    assert judge_file(path, "fr-test").verdict == "cannot judge"


def test_a_cut_in_the_beats_of_an_echo_is_no_fade():
    conditions = made.Conditions(lead_s=0, horn_hz=500, echoes=((0.2, 0.4),))
    samples = made.sound(made.general(seconds=3, period_s=5), conditions).astype(np.float32)
    for first in range(4000, 12000, 7):
        pitch_hz = 250 + 60 * first / 8000
        assert edges._at_border(samples[first : first + 8000], 0, 1, pitch_hz).cut, first
