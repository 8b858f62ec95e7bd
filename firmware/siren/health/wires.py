"""Evidence for what can be intermittent or stuck: lines, buttons and I2C parts (HE-2)."""

from micropython import const

from siren.health.verdicts import BAD, GOOD, MENDED, UNKNOWN
from siren.heap import start_up_only

TYPE_CHECKING = False
if TYPE_CHECKING:
    from siren.control.readings import Readings
    from siren.saved import Saved
    from siren.service.clock import Clock

PRESS_MAX_MS = const(10_000)  # No hand waits longer on a button.

_MINUTE_MS = const(60_000)
_STUMBLES = const(10)
_MENDED_MS = const(2000)
_AGE_STEP_MS = const(2000)  # In which a stumble's age is saved.


class Chatter:
    """Ten stumbles within a minute make a link intermittent, until a minute passes with none."""

    @start_up_only
    def __init__(self, slot: int) -> None:
        self.slot = slot
        self.intermittent = False
        self._calm_ms = _MINUTE_MS + 1
        self._gaps_ms = [_MINUTE_MS + 1] * (_STUMBLES - 1)

    def stumble(self) -> None:
        gaps_ms = self._gaps_ms
        for index in range(1, len(gaps_ms)):
            gaps_ms[index - 1] = gaps_ms[index]
        gaps_ms[-1], self._calm_ms = self._calm_ms, 0
        self.intermittent = self.intermittent or sum(gaps_ms) <= _MINUTE_MS

    def symptom(self) -> str:
        return "intermittent" if self.intermittent else ""

    def save(self, saved: Saved) -> None:
        """There is room for the stumbles of one link: the nearest to being intermittent."""
        saved.intermittent |= self.intermittent << self.slot
        count, age_ms = 0, self._calm_ms
        while age_ms < _MINUTE_MS and not self.intermittent:
            count += 1
            if count > saved.stumbles:
                saved.stumbles, saved.stumbled_slot = count, self.slot
                saved.stumbled_steps = age_ms // _AGE_STEP_MS
            age_ms += self._gaps_ms[-count]

    @start_up_only
    def restore(self, saved: Saved) -> None:
        """All the stumbles count as old as the first, so that none is held against it too long."""
        if saved.intermittent >> self.slot & 1:
            self.intermittent, self._calm_ms = True, 0
        elif saved.stumbles and saved.stumbled_slot == self.slot:
            for _ in range(saved.stumbles):
                self.stumble()
            self._calm_ms = (saved.stumbled_steps + 1) * _AGE_STEP_MS

    def _calm_down(self, elapsed_ms: int) -> None:
        self._calm_ms = min(self._calm_ms + elapsed_ms, _MINUTE_MS + 1)
        self.intermittent = self.intermittent and self._calm_ms < _MINUTE_MS


class Part(Chatter):
    """A chip on the I2C bus. It stumbles when it drops out or garbles."""

    @start_up_only
    def __init__(self, slot: int, bit: int, readings: Readings) -> None:
        super().__init__(slot)
        self.bit = bit
        self._readings = readings

    def judge(self, elapsed_ms: int) -> int | None:
        self._calm_down(elapsed_ms)
        if self.intermittent or self._readings.parts_lost & self.bit:
            return BAD
        return GOOD if self._readings.parts_answering & self.bit else UNKNOWN


class ClockChip(Chatter):
    @start_up_only
    def __init__(self, slot: int, clock: Clock) -> None:
        super().__init__(slot)
        self._clock = clock
        self._stumbles = clock.stumbles

    def judge(self, elapsed_ms: int) -> bool | None:
        self._calm_down(elapsed_ms)
        if self._stumbles != self._clock.stumbles:
            self._stumbles = self._clock.stumbles
            self.stumble()
        return BAD if self.intermittent or self._clock.lost else self._clock.is_valid()


class Wire(Chatter):
    """A contact that is open at rest. It stumbles when it closes and gives no order.

    With `stuck_after_ms` at 0, its owner says when it is stuck. A gap is brief, and does not
    end a closure, while it is shorter than both 2 s and that closure.
    """

    @start_up_only
    def __init__(self, slot: int, stuck_after_ms: int) -> None:
        super().__init__(slot)
        self._stuck_after_ms = stuck_after_ms
        self._closed: bool | None = None
        self._moved = False  # Since it was last judged, so that time counts only from then.
        self._open_ms = 0
        self._watched_ms = 0  # What is left of the minute after it was mended.
        self.closed_ms = 0
        self.seen_open = False
        self.stuck = False

    def set(self, closed: bool | None) -> None:
        """None means that it cannot be read."""
        if closed != self._closed:
            if closed and self.closed_ms:
                self.closed_ms += self._open_ms
            self._closed, self._moved, self._open_ms = closed, True, 0
            self.seen_open = self.seen_open or closed is False

    def judge(self, elapsed_ms: int) -> int | None:
        if self._open_ms == _MENDED_MS and self._calm_ms > _MINUTE_MS and not self._watched_ms:
            return GOOD
        # A contact that settles closed has not behaved, and must not act when its minute is up.
        was_intermittent = self.intermittent
        self._calm_down(elapsed_ms)
        self.intermittent = self.intermittent or was_intermittent and self._closed is not False
        self._watched_ms = max(self._watched_ms - elapsed_ms, 0)
        moved, self._moved = self._moved, False
        if self._closed:
            self._stay_closed(elapsed_ms if self.closed_ms or not moved else 0)
        elif self._closed is False and not moved:
            self._stay_open(elapsed_ms)
        if self.stuck or self.intermittent or self._closed and not self.seen_open:
            return BAD
        return UNKNOWN if self._closed is None else MENDED if self._watched_ms else GOOD

    def symptom(self) -> str:
        return "stuck" if self.stuck else super().symptom()

    def save(self, saved: Saved) -> None:
        super().save(saved)
        saved.stuck |= self.stuck << self.slot

    @start_up_only
    def restore(self, saved: Saved) -> None:
        super().restore(saved)
        self.stuck = bool(saved.stuck >> self.slot & 1)

    def _stay_closed(self, elapsed_ms: int) -> None:
        self.closed_ms = min(self.closed_ms + elapsed_ms, 2 * _MINUTE_MS)
        suspect = self._watched_ms or not self.seen_open
        limit_ms = PRESS_MAX_MS if suspect else self._stuck_after_ms
        self.stuck = self.stuck or bool(self._stuck_after_ms) and self.closed_ms >= limit_ms

    def _stay_open(self, elapsed_ms: int) -> None:
        self._open_ms = min(self._open_ms + elapsed_ms, _MENDED_MS)
        if self._open_ms >= min(_MENDED_MS, self.closed_ms):
            self.closed_ms = 0
        if self.stuck and self._open_ms == _MENDED_MS:
            self.stuck, self._watched_ms = False, _MINUTE_MS
