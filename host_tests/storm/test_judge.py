"""The judge, on traces written by hand: each rule passes a right run and fails a wrong one."""

import pytest

from sirenctl.bench import scenario
from sirenctl.bench.trace import Trace
from sirenctl.storm.judge import judge
from sirenctl.storm.spans import NEVER, Spans

UP = "SQ13 0.4-, SQ1 0.4-"
ORDER = "5 pulse S1 3"
ALARM = "SQ6 8.02-68.02, sound 8.04-68.04, SQ7 8.3-68.02"
RESET = "SQ13 0.4-20 20.4-, SQ1 0.4-20 20.4-, SQ6 8.02-20, sound 8.04-20, SQ7 8.3-20"
MAINS = "10 fault mains on"
MOBILE = "profile ch-mobile\n5 press general\n20 press stop"


def kinds(lines, closures, end_s=250):
    """`closures` reads "SQ1 0.4-20 21-, sound 8-68": a signal, and when it was closed."""
    edges = []
    for place, (name, *spans) in enumerate(part.split() for part in closures.split(",")):
        for span in spans:
            start, _, end = span.partition("-")
            edges.append((float(start), place, name, True))
            edges += [(float(end), -place, name, False)] if end else []
    trace = Trace()
    for time_s, _, name, on in sorted(edges):
        if name in ("sound", "faint"):
            for level in ("audible", "loud")[: 1 + (name == "sound")]:
                trace.add_sound(round(time_s * 1e6), level, on)
        else:
            trace.add(round(time_s * 1e6), name, on)
    return {each.kind for each in judge(scenario.parse(f"{lines}\n{end_s} end"), trace)}


def fault(contact, start_s, end_s=""):
    return f"SQ13 0.4-, SQ1 0.4-{start_s} {end_s and f'{end_s}-'}, {contact} {start_s}-{end_s}"


@pytest.mark.parametrize(
    ("lines", "closures"),
    [
        ("", UP),
        (ORDER, f"{UP}, {ALARM}"),
        ("5 pulse S1 2.4", UP),
        (f"{ORDER}\n6 pulse S5 0.2", UP),
        (f"{ORDER}\n20 reset", f"{RESET}, SQ6 20.4-68.4, sound 20.42-68.42, SQ7 20.7-68.4"),
        (
            f"{ORDER}\n8.03 reset",
            "SQ13 0.4-8.03 8.43-, SQ1 0.4-8.03 8.43-, SQ6 8.43-68.43, sound 8.45-68.45, "
            "SQ7 8.7-68.43",
        ),
        (  # The signal goes on while the control task is dead, so it ends hardly later.
            f"{ORDER}\n20 fault task-control on\n31 fault task-control off",
            "SQ13 0.4-25 25.4-30 30.4-, SQ1 0.4-25 25.4-30 30.4-, SQ6 8.02-25 25.4-30 30.4-69, "
            "sound 8.04-25 25.42-30 30.42-69, SQ7 8.3-25 25.7-30 30.7-69",
        ),
        (f"{ORDER}\n20 press stop", f"{UP}, SQ6 8.02-20.1, sound 8.04-20.12, SQ7 8.3-20.1"),
        (MAINS, fault("SQ3", 70.1)),
        (MAINS, fault("SQ3", 209)),
        (f"{MAINS}\n100 fault mains off", fault("SQ3", 70.1, 100.2)),
        (f"{MAINS}\n65 fault mains off", UP),
        (f"0 fault horn-2 on\n{ORDER}", f"{fault('SQ8', 71)}, {ALARM}"),
        ("0 fault horn-2 on", UP),
        (MOBILE, "READY 0.4-, sound 5.05-20.1"),
    ],
)
def test_a_right_run_passes(lines, closures):
    assert kinds(lines, closures) == set()


@pytest.mark.parametrize(
    ("kind", "lines", "closures"),
    [
        ("unasked sound", "", f"{UP}, {ALARM}"),
        ("unasked sound", "5 pulse S1 2.4", f"{UP}, SQ6 7.42-67.42, sound 7.44-67.44"),
        ("unasked sound", f"{ORDER}\n6 pulse S5 0.2", f"{UP}, {ALARM}"),
        ("unasked sound", "7 pulse general 3", f"{UP}, {ALARM}"),
        ("unasked sound", "5 pulse S4 3", f"{UP}, SQ6 8.02-28, sound 8.04-28"),
        ("unasked sound", ORDER, f"{UP}, SQ6 8.02-70, sound 8.04-70, SQ7 8.3-70"),
        (
            "unasked sound",
            f"{ORDER}\n20 power off\n20.001 power on",
            f"{RESET}, SQ6 20.4-30, sound 20.42-30",
        ),
        ("unasked unlock", "", f"{UP}, SQ4 30-"),
        ("unasked in Blocked", f"0 mode blocked\n{ORDER}", f"SQ15 0.4-, SQ1 0.4-, {ALARM}"),
        ("lost line ignored", ORDER, UP),
        ("lost line ignored", f"0 fault i2c-stuck on\n{ORDER}", fault("SQ9", 61)),
        ("lost line silent", ORDER, f"{UP}, SQ6 8.02-68.02"),
        ("lost line broken", ORDER, f"{UP}, SQ6 8.02-60, sound 8.04-60, SQ7 8.3-60"),
        ("lost line faint", ORDER, f"{UP}, {ALARM.replace('sound', 'faint')}"),
        ("lost line unconfirmed", ORDER, f"{UP}, SQ6 8.02-68.02, sound 8.04-68.04"),
        (
            "lost line misshapen",
            "profile fr-dam\n5 pulse S4 3",
            f"{UP}, SQ6 8.02-20, sound 8.04-20",
        ),
        ("lost line not resumed", f"{ORDER}\n20 reset", RESET),
        ("lost panel ignored", "5 press general", UP),
        ("lost post ignored", "5 press post-general", UP),
        (
            "lost calendar ignored",
            "profile fr-dam\nset auto_test true\n0 clock 2027-03-03T11:14:30Z",
            UP,
        ),
        ("lost stop", f"{ORDER}\n20 press stop", f"{UP}, {ALARM}"),
        ("lost unlock", "5 pulse S2 3", UP),
        ("lost-unwarned line ignored", "1 every 2 until 250 pulse S5 0.05\n190.5 pulse S1 3", UP),
        (
            "lost line broken",
            "1 every 4 until 250 pulse stop 0.08\n101.5 pulse S1 3",
            f"{fault('SQ9', 99)}, SQ6 104.52-105.1, sound 104.54-105.1",
        ),
        (
            "SQ7 closes on silence",
            f"0 fault horn-1 on\n0 fault horn-2 on\n{ORDER}",
            f"{UP}, {ALARM}",
        ),
        (
            "SQ7 stays on silence",
            f"20 fault horn-1 on\n20 fault horn-2 on\n{ORDER}",
            f"{UP}, {ALARM}",
        ),
        ("contacts contradict", "", f"{UP}, SQ7 9-9.001"),
        ("contacts contradict", "", f"{UP}, SQ14 9-9.001"),
        ("contacts out of service", "", "SQ13 0.4-20 20.4-, SQ1 0.4-20 20.4-"),
        ("contacts SQ1 with a fault", MAINS, f"{UP}, SQ3 71-"),
        ("contacts SQ1 without a fault", "", "SQ13 0.4-, SQ1 0.4-100"),
        ("contacts no watchdog", "10 fault task-control on", UP),
        ("key hidden", "5 mode blocked", UP),
        (
            "key not held",
            f"5 mode blocked\n{MAINS}",
            "SQ13 0.4-5.1, SQ15 5.101-, SQ1 0.4-71, SQ3 71-",
        ),
        ("untold mains", MAINS, fault("SQ3", 211)),
        ("untold mains", MAINS, fault("SQ9", 71)),
        ("untold key", "5 mode blocked\n10 fault key on", "SQ13 0.4-5.1, SQ15 5.101-, SQ1 0.4-"),
        ("untold stuck panel", "10 close enable", UP),
        ("untold chattering line", "1 every 2 until 250 pulse S5 0.05", UP),
        ("untold horn-2", f"0 fault horn-2 on\n{ORDER}", f"{UP}, {ALARM}"),
        ("untold cut-short", f"{ORDER}\n20 power off\n20.001 power on", RESET),
        ("forgotten mains", MAINS, fault("SQ3", 71, 90)),
        ("nuisance SQ3", MAINS, fault("SQ3", 69)),
        ("nuisance SQ3", f"{MAINS}\n100 fault mains off", fault("SQ3", 71, 110)),
        ("nuisance SQ9", "10 fault i2c-absent on\n40 fault i2c-absent off", fault("SQ9", 71)),
        ("nuisance SQ8", ORDER, f"{fault('SQ8', 71)}, {ALARM}"),
        ("unasked mobile sound", MOBILE, "READY 0.4-, sound 5.05-22"),
        ("lost mobile broken", MOBILE, "READY 0.4-, sound 5.05-15"),
        ("nuisance READY", MOBILE, "READY 0.4-100, sound 5.05-20.1"),
        ("untold stuck mobile button", "profile ch-mobile\n5 close aux", "READY 0.4-"),
    ],
)
def test_a_wrong_run_fails(kind, lines, closures):
    assert kind in kinds(lines, closures)


def test_spans_are_sets_of_instants():
    one, other = Spans([(5, 9), (0, 2), (1, 3)]), Spans.between([2_000_000, 6_000_000, 8_000_000])
    assert list(one | other) == [(0, NEVER)]
    assert list(one & other) == [(2, 3), (5, 6), (8, 9)]
    assert list(one - other) == [(0, 2), (6, 8)]
    assert list(one.bridged(2.1)) == [(0, 9)] and len(one.bridged(1.9)) == 2
    assert list(one.crowded(2, 7)) == [(5, 7)] and not one.crowded(2, 4)
    assert (0 in one, 3 in one, one.first(3), one.next_start(6)) == (True, False, 5, NEVER)
