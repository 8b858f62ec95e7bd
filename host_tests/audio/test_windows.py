"""When a signal closes the contactor, and when its horns may be judged."""

import pytest

from sirenctl.firmware import settings
from support.run import micropython
from support.sound import DEVICE_SCRIPTS

PROBE, FULL, FAINT = 1, 2, 3
FRENCH_CLOSED = [(0, 13), (17, 25), (29, 37), (41, 49), (53, 61)]
BLASTS = [(5 * index, 5 * index + 2) for index in range(25)]
WATER = [(30 * index, 30 * index + 20) for index in range(12)]

# In seconds: the contactor closed, and where that differs, the amplitude full and steady.
EXPECTED = {
    "ch-general": ([(7.5 * index, 7.5 * index + 3.75) for index in range(8)], [(0, 60)]),
    "ch-water": (WATER, None),
    "fr-test": (FRENCH_CLOSED, [(3, 61)]),
    "fr-alert": (
        [(cycle + start, cycle + end) for cycle in (0, 106, 212) for start, end in FRENCH_CLOSED],
        [(3, 61), (109, 167), (215, 273)],
    ),
    "fr-end": ([(0, 30)], None),
    "dam-alert": (BLASTS, None),
    "dam-end": ([(0, 30)], None),
    "dam-test": (BLASTS[:3], None),
}


def windows(name, endless=False):
    request = {"name": name, "settings": settings.defaults(), "endless": endless}
    return micropython(DEVICE_SCRIPTS / "windows.py", request)


def in_ms(value, spans, late_ms=0):
    return [[value, start * 1000 + late_ms, end * 1000] for start, end in spans]


@pytest.mark.parametrize("name", EXPECTED)
def test_sg6_sq6_contactor_and_judging_follow_the_signal(name):
    closed, steady = EXPECTED[name]
    found = windows(name)
    assert found["motor"] == in_ms(1, closed)
    assert found["contactor"] == in_ms(FULL, closed, 200)
    assert found["audio"] == in_ms(FULL, steady or closed, 200)


def test_sg6_silent_alarm_probes_but_never_closes_the_contactor():
    found = windows("silent")
    assert found["motor"] == found["contactor"] == []
    assert found["audio"] == [[PROBE, start + 200, start + 600] for start in range(0, 60_000, 5000)]


def test_sg5_sg6_the_1_percent_test_is_judged_but_never_closes_the_contactor():
    found = windows("reception-test")
    assert found["motor"] == found["contactor"] == []
    assert found["audio"] == [[FAINT, 200, 60_000]]


@pytest.mark.parametrize(
    ("name", "pauses"),
    [
        ("ch-general", []),
        ("fr-alert", [(101, 106), (207, 212)]),
        ("dam-test", [(2, 5), (7, 10)]),
        ("ch-water", [(end, end + 10) for _, end in WATER[:-1]]),
    ],
)
def test_he5_the_horns_should_draw_nothing_in_a_signals_pauses(name, pauses):
    assert windows(name)["silent"][: len(pauses)] == in_ms(1, pauses)
    assert len(windows(name)["silent"]) <= len(pauses) + 1  # The last instant may begin another.


def test_mb1_endless_water_alarm_keeps_its_last_pause():
    assert windows("ch-water", endless=True)["length_ms"] == 360_000
