"""One button, on the panel or at the external post: its presses, and its wire's evidence."""

from micropython import const

from siren.health.wires import PRESS_MAX_MS, Wire
from siren.heap import start_up_only

HOLD_MS = const(1000)
STUCK_AFTER_MS = const(60_000)
# A drop-out of a second, with the bus's recovery, neither ends a press nor adds to it (HE-3).
BLIND_MAX_MS = const(2000)

_STEP_MAX_MS = const(200)  # A stall must not stretch a blip into a press.


class Button:
    @start_up_only
    def __init__(self, name: str, wire: Wire, hold_ms: int) -> None:
        self.name = name
        self.wire = wire
        self._hold_ms = hold_ms
        self.reading: bool | None = None
        self.closed = False  # As two readings in a row had it.
        self.armed = False  # Seen open since it last counted, and since start-up.
        self.used = False  # This closure has given an order, or helped to.
        self._held_ms: int | None = None
        self._step_ms = self._blind_ms = 0

    def is_at_rest(self) -> bool:
        return self.reading is False and self.armed and not self.closed and not self._blind_ms

    def may_count(self, timed_only: bool) -> bool:
        """Whether a stall could spoil a press. One that still lacks `enable` is not yet timed."""
        if timed_only and self._held_ms is None:
            return False
        wire = self.wire
        sound = wire.closed_ms < PRESS_MAX_MS and not wire.intermittent
        return bool(self.reading) and self.armed and sound

    def observe(self, reading: bool | None, elapsed_ms: int) -> None:
        earlier, self.reading = self.reading, reading
        self._step_ms = min(elapsed_ms, _STEP_MAX_MS) if reading and earlier else 0
        if reading is None:
            self._blind_ms = min(self._blind_ms + elapsed_ms, BLIND_MAX_MS)
            if self._blind_ms == BLIND_MAX_MS:
                self._held_ms = None
            if self._blind_ms == BLIND_MAX_MS or self.wire.stuck:  # Only time seen open mends it.
                self.wire.set(None)
        elif reading == earlier:
            self._blind_ms = 0
            self.wire.set(reading)
            if not reading:
                if self.closed and not self.used:
                    self.wire.stumble()
                self.armed, self.used, self._held_ms = True, False, None
            self.closed = reading
        elif earlier and not self.closed:  # Too brief for two scans, but the next may not be.
            self.wire.stumble()

    def counts(self, enabled: bool) -> bool:
        """After `observe`. It is True once a press, when it has been enabled for the hold time."""
        if not (enabled and self.armed):
            self._held_ms = None
        elif self.reading:
            self._held_ms = 0 if self._held_ms is None else self._held_ms + self._step_ms
            self.armed = self._held_ms < self._hold_ms
            return not self.armed
        return False
