"""Decides how far to believe the battery-backed clock (FR-3, HE-4).

It works in offsets: the time at which this run began, which a sound clock gives alike every second.
"""

from micropython import const

from siren.heap import start_up_only

_BELIEVED_AFTER_S = const(5)
_DOUBT_MAX_S = const(15)


def _agree(one_s: int | None, other_s: int | None) -> bool:
    if one_s is None or other_s is None:
        return one_s is other_s
    return abs(one_s - other_s) <= 1  # The two clocks' seconds do not begin together.


class Timekeeper:
    @start_up_only
    def __init__(self) -> None:
        self.offset_s: int | None = None
        self.certain = False  # The chip has borne it out, and no reading speaks against it.
        # As evidence: None at first, and False if unset or long in doubt, as a frozen chip is.
        self.valid: bool | None = None
        self.by_hand = False  # A technician gave the time, and the chip did not take it.
        self._candidate_s: int | None = None
        self._candidate_since_s = self._certain_at_s = 0

    def set(self, offset_s: int, chip_took_it: bool) -> None:
        self.offset_s = self._candidate_s = offset_s
        self.by_hand = not chip_took_it
        self.certain = self.valid = True
        self._candidate_since_s = -_BELIEVED_AFTER_S

    def start(self, offset_s: int | None, second_reading_s: int | None) -> None:
        """The time is known at once, for the journal. It is certain once the chip has ticked."""
        if _agree(offset_s, second_reading_s):
            self.offset_s = self._candidate_s = offset_s

    def miss(self, uptime_s: int) -> None:
        """The chip gave no reading. That keeps a time that was believed, and bears out no other."""
        if not self.valid:
            self._candidate_since_s = uptime_s
        self.follow(self.offset_s, uptime_s)

    def follow(self, offset_s: int | None, uptime_s: int) -> None:
        """Takes a reading of the chip, which is None if it says that it is unset."""
        if self.by_hand:
            return
        if not _agree(offset_s, self._candidate_s):
            self._candidate_s, self._candidate_since_s = offset_s, uptime_s
        if uptime_s - self._candidate_since_s >= _BELIEVED_AFTER_S:
            self.offset_s, self.certain = offset_s, True
        else:
            self.certain = bool(self.valid) and _agree(offset_s, self.offset_s)
        if self.certain:
            self._certain_at_s, self.valid = uptime_s, self.offset_s is not None
        elif uptime_s - self._certain_at_s >= _DOUBT_MAX_S:
            self.valid = False
