"""The host's side of a run, against a rig whose clock is the test's."""

from concurrent.futures import Future

import pytest

from sirenctl.bench import scenario
from sirenctl.errors import InputError
from sirenctl.rig import steps
from sirenctl.rig.contacts import trace_of
from sirenctl.rig.player import Player
from sirenctl.rig.protocol import State


class Site:
    """A rig that notes its timetable, and a person who takes seven seconds over everything."""

    def __init__(self):
        self.now_ms = 0
        self.timetable = []
        self.asked = []
        self._answers = {}

    def start(self):
        pass

    def schedule(self, at_ms, relay, close):
        assert at_ms >= self.now_ms + 100, "too late for the rig"
        assert sum(entry[0] > self.now_ms for entry in self.timetable) < 64
        self.timetable.append((at_ms, relay, close))

    def poll(self):
        self.now_ms += 100
        if answer := self._answers.pop(self.now_ms, None):
            answer.set_result(None)
        yield State(self.now_ms, 0, 0)

    def ask(self, text):
        self.asked.append((self.now_ms, text))
        return self._answers.setdefault(self.now_ms + 7000, Future())


def play(text):
    loaded, site = scenario.parse(text), Site()
    player = Player(loaded, steps.plan(loaded), site, site.ask)
    player.play()
    return site, player.as_played()


def test_without_a_person_the_times_are_the_scenarios():
    site, played = play("5 pulse S1 2.61\n20 close S5\n40 open S5\n41 expect SQ9 open")
    assert site.timetable == [(5000, "S1", 1), (7610, "S1", 0), (20000, "S5", 1), (40000, "S5", 0)]
    assert (played.expectations[0].time_s, played.end_s, site.asked) == (41, 42, [])


def test_waiting_for_a_person_moves_what_follows_but_bends_no_pulse():
    site, played = play(
        "4 expect SQ13 closed\n5 pulse S1 3\n6 mode test\n6 pulse S2 3\n7 expect SQ14 closed"
    )
    assert site.asked == [(6000, "6 s: Turn the key to Test. Then press Enter.")]
    assert site.timetable == [(5000, "S1", 1), (8000, "S1", 0), (13500, "S2", 1), (16500, "S2", 0)]
    assert [expected.time_s for expected in played.expectations] == [4, 14.5]


def test_a_pulse_that_starts_with_a_task_is_whole():
    site, _ = play("5 pulse S1 3\n5 reset")
    assert site.timetable == [(5000, "S1", 1), (8000, "S1", 0)]


def test_a_pulse_at_second_zero_and_a_long_burst_reach_the_rig_in_time():
    site, _ = play("0 pulse S1 3\n" + "".join(f"{5 + n / 20} pulse S2 0.02\n" for n in range(200)))
    assert site.timetable[:2] == [(500, "S1", 1), (3500, "S1", 0)]
    assert len(site.timetable) == 402


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("press general", "Hold enable and general for 1.4 s, then let go"),
        ("press stop", "Hold stop for 1.4 s"),
        ("close enable", "Press enable and keep it held"),
        ("fault horn-2 on", "Disconnect horn 2"),
        ("fault mains off", "Switch the mains on"),
        ("power off", "Cut mains and battery"),
        ("clock 2027-03-03T11:59:50+01:00", "2027-03-03T10:59:50Z"),
        ("type status \x1b[2J", "type: status \\x1b[2J"),
    ],
)
def test_one_line_is_one_question(line, words):
    ((_, question),) = play(f"1 {line}")[0].asked
    assert words in question


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1 pulse S1 3\n9 hang", "scenario:2: 'hang' cannot be done"),
        ("1 fault i2c-stuck on", "'fault i2c-stuck' cannot be done"),
        ("profile ch-mobile\n1 press general", "no FGP contacts"),
    ],
)
def test_what_nobody_can_do_is_refused_before_the_run(text, words):
    with pytest.raises(InputError, match=words):
        steps.plan(scenario.parse(text))


def test_bounce_is_left_out_and_a_real_gap_is_not():
    levels = {100: 1, 101: 0, 103: 1, 200: 0, 204: 1, 300: 0, 305: 1}
    trace, bounces = trace_of([State(at_ms, 0, level) for at_ms, level in levels.items()], 10**6)
    assert (list(trace.edges_us("SQ1")), bounces) == ([103_000, 300_000, 305_000], 2)


def test_sq3_changes_in_one_sample_make_up_no_false_state():
    trace, _ = trace_of([State(10, 0, 0b111_1000), State(90, 0, 0)], 10**6)
    closed = set()
    for change in trace:
        closed ^= {change.signal}
        assert not closed & {"SQ5", "SQ7"} or {"SQ4", "SQ6"} <= closed
    assert len(list(trace)) == 8
