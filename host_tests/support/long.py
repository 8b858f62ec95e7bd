"""Cases that are slow and repeat a point. `make test-long` runs them, and `make test` does not."""

import pytest


def long(*cases):
    """For `parametrize`. A tuple is one case of several values."""
    return [
        pytest.param(*(case if isinstance(case, tuple) else [case]), marks=pytest.mark.long)
        for case in cases
    ]


def thinned(cases, every):
    """The same cases, of which the first and each `every`-th after it stay quick."""
    return [long(case)[0] if index % every else case for index, case in enumerate(cases)]
