"""The three promises, SQ-3 and AR-1 to AR-5 in every state. `make proofs` searches all."""

from itertools import combinations

import pytest

from support.long import long
from support.proofs import broken_firmware, prove

SINGLE_FAULTS = ["mains", "battery", "charger", "post", "horn-1", "key", "i2c-absent"]
SINGLE_FAULTS += ["audio-absent", "S5"]
# Each search has its groups of faults, and each group breaks and mends at any moment.
FAULT_GROUPS = [[[name]] for name in SINGLE_FAULTS]
CABINET = ["mains", "battery", "charger", "post", "key", "audio-absent"]
EVERYTHING = [*CABINET, "horn-1", "horn-2"]

SWISS = [
    {"repeat_after_s": 120},
    {"repeat_after_s": 120, "lock_stops_water_alarm": True},
    {},
    {"water_alarm": False},
    {"output": "contactor"},
]
FRENCH = [
    {"profile": "fr-national", "auto_test": True},
    {"profile": "fr-dam", "auto_test": True, "trigger": "held", "output": "contactor"},
]
MOBILE = [{"profile": "ch-mobile"}, {"profile": "ch-mobile", "water_alarm": False}]

QUICK = [(settings, []) for settings in SWISS + FRENCH + MOBILE]
QUICK += [({"water_alarm": False}, [["S5"]]), (FRENCH[0], [["mains"]])]
# These differ from a quick search in one setting or one fault, and `make test` leaves them out.
VARIANTS = [(settings, []) for settings in (SWISS[0], SWISS[1], SWISS[4], MOBILE[1])]
VARIANTS += [({"water_alarm": False}, [["S5"]])]
LONG = [(settings, groups) for settings in (SWISS[0], FRENCH[1]) for groups in FAULT_GROUPS]
LONG += [(settings, [["i2c-absent"]]) for settings in (*SWISS[1:], FRENCH[0])]
LONG += [(SWISS[0], [CABINET]), (SWISS[2], [["cut-short"]]), (FRENCH[1], [["cut-short"]])]
LONG += [(settings, [EVERYTHING]) for settings in (SWISS[0], FRENCH[1])]
LONG += [(FRENCH[0], [["horn-1"]]), (FRENCH[1], [["contactor-welded"]])]


def search(settings, fault_groups, broken=(), depth_max=None, **options):
    """It starts from a healthy siren, or from each set of reported faults in `broken`."""
    request = {"settings": settings, "faults": fault_groups, "broken": broken}
    return prove("search.py", request | {"depth_max": depth_max}, heap="64M", **options)


def pytest_generate_tests(metafunc):
    if "fault_groups" in metafunc.fixturenames:
        more = [case for case in LONG if case not in QUICK and metafunc.config.getoption("--full")]
        cases = [long(case)[0] if case in VARIANTS else case for case in QUICK]
        metafunc.parametrize(("settings", "fault_groups"), cases + more, ids=str)


def test_promises_sq3_ar1_to_ar5_hold_in_every_state(settings, fault_groups, record_property):
    # That one has about a million states, which would take hours, so it ends after eight events.
    is_too_wide = (settings, fault_groups) == (SWISS[0], [EVERYTHING])
    result = search(settings, fault_groups, depth_max=8 if is_too_wide else None)
    assert result["violation"] is None, f"{result['violation']}\n\n{result['scenario']}"
    assert result["states"] > 20
    record_property("states", result["states"])
    record_property("transitions", result["transitions"])


def every_combination(names):
    return [chosen for size in range(len(names)) for chosen in combinations(names, size + 1)]


@pytest.mark.parametrize("settings", [SWISS[0], *long(FRENCH[0])], ids=str)
def test_ar5_no_combination_of_faults_inhibits_an_alarm(settings, full):
    """Three moves are enough to unlock, start a water alarm and measure its horns."""
    broken = every_combination([*SINGLE_FAULTS, "horn-2"])
    result = search(settings, [], broken, depth_max=3 if full else 1)
    assert result["violation"] is None, f"{result['violation']}\n\n{result['scenario']}"
    assert result["transitions"] > 10 * len(broken)
    print(f"\n{len(broken)} combinations: {result}")


def test_the_search_finds_an_alarm_that_only_two_faults_together_inhibit(tmp_path):
    order = "self.arbiter.order(name, source)"
    wrong = f'"refused" if self.health.contacts == 1 << 2 | 1 << 9 else {order}'
    firmware = broken_firmware(tmp_path, "control/controller.py", order, wrong)
    result = search({}, [], every_combination(CABINET), depth_max=1, firmware=firmware)
    assert "a valid order always sounds" in result["violation"]
    assert "fault mains on" in result["scenario"] and "fault battery on" in result["scenario"]


@pytest.mark.parametrize(
    ("module", "right", "wrong", "violation", "actions"),
    [
        (
            "control/arbiter.py",
            "has_lock and not self.unlocked",
            "has_lock and False",
            "nothing else ever sounds",
            ["pulse S4 3"],
        ),
        (
            "control/arbiter.py",
            "alarm.rank <= running.rank and",
            "True and",
            "a valid order always sounds",
            ["pulse S6 3", "pulse S1 3"],
        ),
        (
            "health/table.py",
            "lambda _: readings.mains_ok",
            "lambda _: True",
            "a siren that could not sound says so",
            ["fault mains on"],
        ),
        ("control/quittances.py", "(reversed(_CLOSING_ORDER))", "(_CLOSING_ORDER)", "SQ-3", None),
    ],
)
def test_the_search_prints_a_shortest_scenario_for_a_mistake(
    tmp_path, module, right, wrong, violation, actions
):
    result = search({}, [["mains"]], firmware=broken_firmware(tmp_path, module, right, wrong))
    assert violation in result["violation"]
    lines = [line.split(" ", 1)[1] for line in result["scenario"].splitlines()[1:-1]]
    assert actions in (None, [line for line in lines if not line.startswith("expect")])
