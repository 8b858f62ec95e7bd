"""Feeds the rig its timetable ahead of time, and stops the scenario's clock for a person."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace

from sirenctl.bench.actions import Action
from sirenctl.bench.scenario import Scenario
from sirenctl.rig.protocol import Connection, State
from sirenctl.rig.steps import Step, Switch, Task

_LEAD_US = 500_000  # The least notice that the rig gets of a switch.
_AHEAD_US = 5_000_000
_QUEUED_MAX = 60  # The rig holds 64.


class Player:
    def __init__(
        self,
        scenario: Scenario,
        steps: list[Step],
        rig: Connection,
        ask: Callable[[str], Future[None]],
    ) -> None:
        self.states: list[State] = []  # Only those that differ from the one before.
        self.now_us = 0
        self._scenario = scenario
        self._steps = deque(steps)
        self._rig = rig
        self._ask = ask
        self._queued_ms: list[int] = []
        # From each of these scenario times on, the rig's clock is so much ahead.
        self._shifts_us = [(0, max(0, _LEAD_US - steps[0].time_us) if steps else 0)]

    @property
    def shift_us(self) -> int:
        return self._shifts_us[-1][1]

    def play(self) -> None:
        self._rig.start()
        while self._steps or self.now_us < self._scenario.end_us + self.shift_us:
            self._listen()
            while self._steps and isinstance(step := self._steps[0], Switch) and self._send(step):
                self._steps.popleft()
            if self._steps and isinstance(step := self._steps[0], Task):
                if self.now_us >= step.time_us + self.shift_us:
                    self._await_person(step)
                    self._steps.popleft()

    def as_played(self) -> Scenario:
        """The scenario in the rig's time."""
        # What follows a task that was never done must stay beyond the end of the run.
        undone = [step.time_us for step in self._steps if isinstance(step, Task)]
        shifts_us = self._shifts_us + [
            (time_us, max(self.shift_us, self.now_us + _LEAD_US - time_us))
            for time_us in undone[:1]
        ]

        def moved_us(time_us: int) -> int:
            return time_us + max(
                shift_us for since_us, shift_us in shifts_us if since_us <= time_us
            )

        def moved(actions: tuple[Action, ...]) -> tuple[Action, ...]:
            return tuple(replace(action, time_us=moved_us(action.time_us)) for action in actions)

        scenario = self._scenario
        return replace(
            scenario,
            end_us=moved_us(scenario.end_us),
            actions=moved(scenario.actions),
            expectations=moved(scenario.expectations),
        )

    def _listen(self) -> None:
        for state in self._rig.poll():
            self.now_us = state.time_ms * 1000
            if not self.states or self.states[-1][1:] != state[1:]:
                self.states.append(state)

    def _send(self, switch: Switch) -> bool:
        self._queued_ms = [at_ms for at_ms in self._queued_ms if at_ms * 1000 >= self.now_us]
        due_us = switch.time_us + self.shift_us
        if due_us > self.now_us + _AHEAD_US or len(self._queued_ms) >= _QUEUED_MAX:
            return False
        at_ms = round(due_us / 1000) + round(switch.delay_us / 1000)
        self._rig.schedule(at_ms, switch.relay, switch.close)
        self._queued_ms.append(at_ms)
        return True

    def _await_person(self, task: Task) -> None:
        answer = self._ask(f"{task.time_us / 1e6:g} s: {task.text}. Then press Enter.")
        while not answer.done():
            self._listen()
        answer.result()
        self._shifts_us.append((task.time_us, self.now_us + _LEAD_US - task.time_us))
