"""A part of the corpus, from every signal. `make check-corpus` judges it all."""

from dataclasses import replace

import pytest

from support import recording_corpus as corpus
from support.long import thinned

LONG_SIGNALS = ("ch-water", "fr-alert", "dam-alert")


def subset():
    """Fewer of the long signals. The odd steps take inside and outside cases in turn."""
    seen = {}
    for case in corpus.cases(0):
        place = seen[case.signal] = seen.get(case.signal, -1) + 1
        if place % (15 if case.signal in LONG_SIGNALS else 7) == 0:
            yield case


@pytest.mark.parametrize("case", thinned(list(subset()), every=5), ids=lambda case: case.name)
def test_verdict_name_pitch_and_times_are_right(case, tmp_path):
    assert corpus.faults(case, corpus.judge(case, tmp_path)) == []


@pytest.mark.long
def test_a_resonance_does_not_lift_the_last_fall_to_a_harmonic(tmp_path):
    case = next(case for case in corpus.cases(2) if case.name.startswith("2.89-"))
    assert corpus.faults(case, corpus.judge(case, tmp_path)) == []


def test_the_whole_corpus_is_large_and_balanced():
    cases = [case for number in range(corpus.ROUNDS) for case in corpus.cases(number)]
    assert len(cases) >= 200
    assert 0.4 < sum(case.failing is None for case in cases) / len(cases) < 0.6
    assert sum(case.conditions.noise_db == 10 for case in cases) > len(cases) / 2


def test_the_corpus_notices_a_wrong_answer(tmp_path):
    case = next(case for case in corpus.cases(0) if case.signal == "dam-test")
    lie = replace(case, failing="fundamental", truth={"fundamental": 200, "tone length": 2.1})
    assert len(corpus.faults(lie, corpus.judge(case, tmp_path))) == 3
