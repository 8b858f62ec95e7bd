"""Lawful and unlawful signals in real background sounds, as a phone would record them.

As a program, it judges them and counts the verdicts: `make check-corpus NOISES=folder`.
"""

import argparse
import sys
import tempfile
import time
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from sirenctl.errors import InputError
from sirenctl.files.audiofile import open_audio
from sirenctl.recording import judge_file
from support import recording_corpus as corpus
from support import recordings as made

MIXES = 1020
UNDECIDED_SHARE_MAX = 0.1  # Of the lawful recordings.
NOISE_MIN_S = 3

# The two signals of over five minutes come up less often, to keep the run short.
SIGNALS = ["ch-water", "fr-alert", *["dam-alert", "fr-test"] * 2]
SIGNALS += ["ch-general", "dam-end", "dam-test", "fr-end"] * 4
GROSS_FAULTS = [
    ("fr-end", {"tone_s": 36}, "duration"),
    ("fr-end", {"tone_s": 22}, "duration"),
    ("dam-end", {"tone_s": 25}, "duration"),
    ("dam-end", {"tone_s": 36}, "duration"),
    ("dam-test", {"tone_s": 1}, "tone length"),
    ("dam-test", {"tone_s": 3.5, "pause_s": 1.5}, "tone length"),
    ("dam-alert", {"count": 22}, "duration"),
    ("ch-general", {"seconds": 51}, "duration"),
    ("ch-water", {"tone_s": 16, "pause_s": 14}, "tone length"),
    ("fr-test", {"last_s": 25}, "last fall"),
]
# Whether there is a neighbour, an automatic gain and a high-pass.
SET_UPS = list(product((False, True), repeat=3))


def read_noises(folder):
    noises = {}
    for path in sorted(folder.iterdir()):
        try:
            with open_audio(path) as audio:
                samples = np.concatenate(list(audio.resampled(8000)))
        except InputError as error:
            print("Left out:", error)
            continue
        if len(samples) < NOISE_MIN_S * 8000 or not samples.any():
            print(f"Left out: {path} is silent, or shorter than {NOISE_MIN_S} s.")
        else:
            noises[path.name] = samples
    return noises


def _recipe(random):
    """Two in five are nominal, one is just lawful, and two are unlawful."""
    signal, kind = str(random.choice(SIGNALS)), random.integers(5)
    if kind < 2:
        return signal, {}, None
    near = [*corpus.recipes(steps=2), *GROSS_FAULTS]
    near = [recipe for recipe in near if recipe[0] == signal and (recipe[2] is None) == (kind == 2)]
    return near[random.integers(len(near))]


def _conditions(random, background, neighbour, gain, high_pass):
    conditions = made.Conditions(
        lead_s=20 if random.random() < 0.15 else random.uniform(2, 8),
        tail_s=random.uniform(6, 15),
        horn_hz=random.choice([0, random.uniform(300, 700)]),
        background=background,
        noise_db=float(random.choice([10, 15, 20, 25, 30, 35])),
        high_pass_hz=high_pass * random.choice([150, 300, 300]),
        seed=int(random.integers(2**31)),
    )
    if random.random() < 0.4:
        echo = (random.uniform(0.04, 0.5), random.uniform(0.1, 0.4))
        conditions = replace(
            conditions, echoes=(echo,), reverberation_s=random.uniform(0.5, 1.5), direct_db=10
        )
    if neighbour:
        late_s = random.choice([-1, 1, 1]) * random.choice([2, random.uniform(1, 5)])
        ratio = random.choice([1, random.uniform(0.985, 1.015)])
        conditions = replace(conditions, neighbour=(late_s, random.uniform(15, 25), ratio))
    if gain:
        times_s = (random.uniform(0.005, 0.1), random.choice([0.3, 0.5, 1, 2]))
        times_s = times_s if random.random() < 0.75 else (random.uniform(0.4, 1.5),)
        conditions = replace(conditions, gain_db=random.choice([12, 25, 25]), gain_times_s=times_s)
    return conditions


def mix(number, noises, seed=0):
    """Takes each noise in turn, and then each set-up."""
    random = np.random.default_rng([seed, number])
    noise = list(noises)[number % len(noises)]
    set_up = SET_UPS[(number // len(noises) + number % len(noises)) % len(SET_UPS)]
    signal, values, failing = _recipe(random)
    parts, truth = corpus.MAKERS[signal](random, **values)
    conditions = _conditions(random, noises[noise], *set_up)
    if failing in ("number of tones", "number of cycles", "duration"):
        conditions = replace(conditions, tail_s=15)  # Longer than any pause: it has ended.
    moved = "".join(f" {key}={value:.5g}" for key, value in values.items())
    name = f"{number} {signal}{moved} at {conditions.noise_db:g} dB in {noise}"
    return noise, corpus.Case(name, signal, parts, truth, failing, conditions)


def outcome(case, judgement):
    lawful = case.failing is None
    if judgement.verdict == "cannot judge":
        return "lawful, cannot judge" if lawful else "unlawful, cannot judge"
    if judgement.passed:
        return "right pass" if lawful else "wrong pass"
    return "wrong fail" if lawful else "right fail"


def summarise(counts):
    """Prints the counts of each noise and of all, and returns whether they are good enough."""
    total = sum(counts.values(), Counter())
    for name, count in [*counts.items(), ("All", total)]:
        print(f"{name}:", "; ".join(f"{n} {kind}" for kind, n in sorted(count.items())))
    lawful = total["right pass"] + total["wrong fail"] + total["lawful, cannot judge"]
    share = total["lawful, cannot judge"] / max(lawful, 1)
    print(
        f"{total.total()} mixes: {total['wrong pass']} wrong passes, {total['wrong fail']} wrong "
        f"fails, and {share:.1%} of the {lawful} lawful ones could not be judged."
    )
    return not (total["wrong pass"] or total["wrong fail"]) and share <= UNDECIDED_SHARE_MAX


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="of background sounds, with no siren signal")
    parser.add_argument("--mixes", type=int, default=MIXES)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", type=int, nargs="+", help="the numbers of the mixes to run")
    options = parser.parse_args()
    noises = read_noises(options.folder) if options.folder.is_dir() else {}
    if not noises:
        parser.error(f"{options.folder} is not a folder with sounds in it")
    counts, sound_s, processor_s = defaultdict(Counter), 0, 0
    for number in options.only or range(options.mixes):
        noise, case = mix(number, noises, options.seed)
        with tempfile.TemporaryDirectory() as folder:
            path = made.record(Path(folder), case.parts, case.conditions)
            began_s = time.process_time()
            judgement = judge_file(path, case.signal)
        processor_s += time.process_time() - began_s
        sound_s += judgement.source.duration_s
        result = outcome(case, judgement)
        counts[noise][result] += 1
        if not result.startswith("right"):
            print(f"{case.name}: {result}. {judgement.reason}", flush=True)
    good = summarise(counts)
    print(f"Judged at {sound_s / processor_s:.0f} times real time, in processor time.")
    return 0 if good else 1


if __name__ == "__main__":
    sys.exit(main())
