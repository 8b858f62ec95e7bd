"""Walks a person through the steps, and waits for the siren's evidence of each."""

import time

from sirenctl.connection.link import NoAnswer
from sirenctl.visit import steps, wording, words
from sirenctl.visit.person import Person
from sirenctl.visit.steps import FAILED, NOT_DONE, PASSED, Step
from sirenctl.visit.watch import Watch

_LOOK_EVERY_S = 0.2
_PATIENCE_S = 900.0
_GRACE_S = 3.0  # After Enter, for the siren to see what was done.


class Walk:
    def __init__(self, watch: Watch, plan: list[Step], person: Person, language: str) -> None:
        self._watch, self._person, self._language = watch, person, language
        self._steps = {step.name: step for step in plan}
        self._say = words(language)["say"]
        self._start = self._refusals_told = 0

    def run(self) -> None:
        self._person.tell(self._say["welcome"])
        for number, step in enumerate(self._steps.values(), 1):
            title = wording.title(step.kind, step.subject, self._language)
            self._person.tell(f"\n[{number}/{len(self._steps)}] {title}")
            try:
                self._take(step)
            except NoAnswer:
                if step.name == "mains-off" or self._watch.inputs.get("mains_ok") is False:
                    step.result, step.reason = FAILED, "died"  # As a dead battery would have it.
                raise
            outcome = wording.outcome(step.reason, step.measured, self._language)
            self._person.tell(f"  -> {words(self._language)['results'][step.result]}: {outcome}")

    def _take(self, step: Step) -> None:
        watch = self._watch
        if step.kind == "battery":
            tests = [each for each in self._steps.values() if each.kind == "test"]
            steps.judge_battery(step, tests, watch)
            return
        while self._person.answer(0) is not None:  # It was meant for an earlier step.
            pass
        self._look()
        self._start = len(watch.events)
        verdict = self._obstacle(step)
        if step.name == "mains-off" and watch.inputs.get("mains_ok") is not True:
            verdict = FAILED, "no-mains"
        if verdict is None:
            self._instruct(step)
            verdict = self._await(step)
        step.result, step.reason = verdict

    def _obstacle(self, step: Step) -> steps.Verdict:
        if self._person.has_left:
            return NOT_DONE, "not-reached"
        if step.kind in ("panel", "post") and self._watch.key() != "blocked":
            return NOT_DONE, "not-blocked"
        if step.kind == "test" and self._watch.status.get("mode") == "blocked":
            return NOT_DONE, "blocked"
        if step.name == "mains-on" and self._steps["mains-off"].result == NOT_DONE:
            if self._watch.inputs.get("mains_ok"):
                return NOT_DONE, "skipped"
        return None

    def _await(self, step: Step) -> tuple[str, str]:
        watch = self._watch
        deadline, lapse = time.monotonic() + _PATIENCE_S, (NOT_DONE, "timed-out")
        while True:
            is_late = time.monotonic() > deadline
            if self._look():
                self._instruct(step)
            if verdict := self._obstacle(step) or steps.judge(step, watch, self._start):
                if verdict[1] == "not-blocked":
                    self._person.tell(self._say["hands-off"])
                if step.name == "mains-on" and verdict[0] == PASSED:
                    if self._steps["mains-off"].reason == "not-seen":
                        return NOT_DONE, "not-seen"  # A contact that never opened proves nothing.
                return verdict
            is_running = step.kind == "test" and watch.status.get("alarm") == step.subject
            began = watch.find(self._start, kind="alarm", subject=step.subject)
            if is_late and not is_running and began is None:
                return lapse
            answer = self._person.answer(_LOOK_EVERY_S)
            if answer == "":
                deadline, lapse = time.monotonic() + _GRACE_S, (FAILED, "not-seen")
            elif answer and answer.lower() in ("s", "skip"):
                return NOT_DONE, "skipped"
            elif answer:
                self._person.tell(self._say["keys"])

    def _look(self) -> bool:
        """Waits out a real alarm, which the key or `stop` would end. Returns whether one came."""
        self._watch.look()
        for event in self._watch.refused_orders()[self._refusals_told :]:
            self._person.tell("  " + wording.refusal(event, self._language))
            self._refusals_told += 1
        if not self._watch.is_sounding():
            return False
        self._person.tell(self._say["alarm"])
        while self._watch.is_sounding():
            self._person.answer(_LOOK_EVERY_S)
            self._watch.look()
        return True

    def _instruct(self, step: Step) -> None:
        texts = words(self._language)["instructions"]
        text = texts.get(step.name) or texts[step.kind]
        length_s = self._watch.settings.get("silent_alarm_s")
        self._person.tell("  " + text.format(button=step.subject, length_s=length_s))
