"""The control tests must notice mistakes in the control code. `make mutation` tries them all."""

import os
import random
import tomllib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

from support.mutants import mutants
from support.mutation import survivors

GROUPS = tomllib.loads(Path(__file__).with_name("survivors.toml").read_text())["survivors"]
EXPLAINED = {name for group in GROUPS for name in group["mutants"] if group["because"]}


@pytest.mark.long
def test_the_unchanged_code_survives(tmp_path):
    mutant = next(mutants())
    unchanged = replace(mutant, last_line=mutant.first_line - 1, text="")
    assert survivors([unchanged], tmp_path) == [mutant.name]


def test_the_explained_survivors_exist_and_are_at_most_5_percent():
    names = [mutant.name for mutant in mutants()]
    assert EXPLAINED <= set(names)
    assert sum(name in EXPLAINED for name in names) <= 0.05 * len(names)


@pytest.mark.long
def test_every_other_mutant_is_killed(full, tmp_path):
    chosen = list(mutants())
    if not full:
        chosen = random.Random(21).sample(chosen, 20)
    count = os.cpu_count() if full else 1
    with ThreadPoolExecutor(count) as pool:
        shares = [chosen[index::count] for index in range(count)]
        folders = [tmp_path / str(index) for index in range(count)]
        alive = sorted(name for names in pool.map(survivors, shares, folders) for name in names)
    print(f"\nKilled {len(chosen) - len(alive)} of {len(chosen)} mutants.")
    assert [name for name in alive if name not in EXPLAINED] == []
