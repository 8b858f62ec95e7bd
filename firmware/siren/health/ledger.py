"""Keeps each link's state, and applies the one-minute filter (SpT-21 §6.2.1)."""

from micropython import const

from siren.health.verdicts import ABSENT, BAD, CLEARED, GOOD, MENDED, UNKNOWN
from siren.heap import start_up_only

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from siren.health.table import Link
    from siren.saved import Saved

_ABSENT = const(0)
_GOOD = const(1)
_MENDED = const(2)
_UNPROVEN = const(3)
_PENDING = const(4)
_FAULTY = const(5)
_STATE_NAMES = ("", "good", "good", "unproven", "pending", "faulty")

_REPORT_ABOVE_MS = const(60_000)
_SLOTS_A_WORD = const(22)
_ROUNDED_MS = const(600)  # What rounding up may add beyond the quickest start-up, of 0.4 s.


class Health:
    """Calls `on_change(fault, "began" | "reported" | "ended" | "withdrawn", link)`."""

    @start_up_only
    def __init__(
        self, links: list[Link], vital: tuple[str, ...], on_change: Callable[[str, str, str], None]
    ) -> None:
        self._links = links
        self._vital = vital
        self._on_change = on_change
        self._states = bytearray([_UNPROVEN] * len(links))
        self._ages_ms = [0] * len(links)  # They roll into whole minutes, to stay small ints.
        self._ages_minutes = [0] * len(links)
        self.contacts = 0  # The reported faults as quittance bits, SQ1 lowest.
        self.makes_progress = False

    def review(self, elapsed_ms: int) -> None:
        """Asks every link for its evidence afresh."""
        links, states = self._links, self._states
        self.contacts, self.makes_progress = 0, True
        for index in range(len(links)):
            link = links[index]
            verdict = link[4](elapsed_ms)
            if verdict is GOOD and states[index] == _GOOD:
                continue
            state = self._next_state(index, verdict, elapsed_ms)
            if state != states[index]:
                self._enter(index, state)
            if states[index] == _FAULTY:
                self.contacts |= 1 << link[2] - 1
            if verdict is BAD and link[0] in self._vital:
                self.makes_progress = False

    def is_bad(self, slot: int) -> bool:
        return self._state_of(slot) >= _PENDING

    def is_reported(self, slot: int) -> bool:
        return self._state_of(slot) == _FAULTY

    def states(self) -> Iterator[tuple[str, str, int, str, int, int]]:
        """Each fitted link's name, fault, quittance, state, seconds of being bad, and slot."""
        for index, (name, fault, contact, slot, _) in enumerate(self._links):
            if state := _STATE_NAMES[self._states[index]]:
                yield name, fault, contact, state, self._age_s(index), slot

    def save(self, saved: Saved) -> None:
        """Of the pending links it keeps the oldest, and first one that would close a contact."""
        saved.fed = self.makes_progress
        saved.faulty_low = saved.faulty_high = saved.pending_slot = saved.pending_s = best = 0
        for index in range(len(self._links)):
            state, slot = self._states[index], self._links[index][3]
            if state == _FAULTY and slot < _SLOTS_A_WORD:
                saved.faulty_low |= 1 << slot
            elif state == _FAULTY:
                saved.faulty_high |= 1 << slot - _SLOTS_A_WORD
            elif state == _PENDING and (rank := self._rank(index)) > best:
                best = rank
                # Rounded up, since a restart takes time too, and short runs must add up.
                saved.pending_slot, saved.pending_s = slot, self._age_s(index) + 1

    @start_up_only
    def restore(self, saved: Saved) -> None:
        for index, (_, _, contact, slot, _) in enumerate(self._links):
            word = saved.faulty_low if slot < _SLOTS_A_WORD else saved.faulty_high
            if word >> slot % _SLOTS_A_WORD & 1:
                self._states[index], self._ages_minutes[index] = _FAULTY, 1
                self.contacts |= 1 << contact - 1
            elif saved.pending_s and slot == saved.pending_slot:
                self._states[index] = _PENDING
                self._ages_ms[index] = min(saved.pending_s, 60) * 1000 - _ROUNDED_MS

    def _state_of(self, slot: int) -> int:
        for index in range(len(self._links)):
            if self._links[index][3] == slot:
                return self._states[index]
        return _ABSENT

    def _rank(self, index: int) -> int:
        is_told = self.contacts >> self._links[index][2] - 1 & 1
        return self._age_s(index) + (1 if is_told else 100)

    def _age_s(self, index: int) -> int:
        return self._ages_minutes[index] * 60 + self._ages_ms[index] // 1000

    def _next_state(self, index: int, verdict: int | None, elapsed_ms: int) -> int:
        was_bad = self._states[index] >= _PENDING
        if verdict is BAD or verdict is UNKNOWN and was_bad:
            if was_bad:
                self._ages_ms[index] += elapsed_ms
            if self._ages_ms[index] > _REPORT_ABOVE_MS:
                minutes = (self._ages_ms[index] - 1) // 60_000
                self._ages_minutes[index] += minutes
                self._ages_ms[index] -= minutes * 60_000
            return _FAULTY if self._ages_minutes[index] else _PENDING
        if verdict is not UNKNOWN and verdict != CLEARED and verdict != MENDED:
            self._ages_ms[index] = self._ages_minutes[index] = 0
        if verdict is GOOD or verdict == MENDED:
            return _GOOD if verdict is GOOD else _MENDED
        return _ABSENT if verdict == ABSENT else _UNPROVEN

    def _enter(self, index: int, state: int) -> None:
        """Several links may share a fault, which is as bad as the worst of them."""
        name, fault = self._links[index][0], self._links[index][1]
        before = self._worst(fault)
        self._states[index] = state
        after = self._worst(fault)
        if after > before:
            self._on_change(fault, "reported" if after == _FAULTY else "began", name)
        elif after < before:
            self._on_change(fault, "withdrawn" if before == _FAULTY else "ended", name)

    def _worst(self, fault: str) -> int:
        worst = _UNPROVEN
        for index in range(len(self._links)):
            if self._links[index][1] == fault:
                worst = max(worst, self._states[index])
        return worst
