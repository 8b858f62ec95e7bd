"""All that outlives a restart, as one value. Each part writes and reads only its own fields."""


class Saved:
    """As made, it says that nothing was going on and nothing is known."""

    def __init__(self) -> None:
        self.restart: str | None = None  # Why the firmware itself reset the chip, if it did.

        # control/arbiter.py
        self.mode: str | None = None  # None until service has begun.
        self.alarm: str | None = None
        self.position_ms = 0
        self.resumes = 0  # The start-ups that this alarm has met, this one included.
        self.repeat_owed = self.lock_ordered = self.unlocked = self.lock_pending = False

        # health/ledger.py: links by their slots in health/table.py.
        self.faulty_low = self.faulty_high = self.pending_slot = self.pending_s = 0
        self.fed = False  # The watchdog, at the last review.
        # health/wires.py, likewise.
        self.stuck = self.intermittent = 0
        self.stumbles = self.stumbled_slot = self.stumbled_steps = 0
        # health/findings.py
        self.findings = self.cleared = self.proven = self.probation_s = 0
        # health/horns.py: a bit a channel.
        self.runaway = self.sounding = 0
        # health/inside.py
        self.starts = 0

        self.noted = False  # recovery.py: the flash has the start of an alarm, and not its end.
        self.shown = 0  # control/fixed.py: the fault contacts, SQ1 lowest.
        self.unproven_h = 0  # control/self_test.py
        self.last_test_day: int | None = None  # control/calendar.py
