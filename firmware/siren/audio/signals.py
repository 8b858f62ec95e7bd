"""Every signal as data: a cycle of segments, repeated until the signal's length is reached.

Pitch is in centihertz and level in 16384ths, so that no product leaves a 31-bit small int.
"""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Segment = tuple[int, int, int, int]  # Kind, duration in ms, first pitch, last pitch.

# What the horns can be expected to draw.
DRIVE_NONE = const(0)
DRIVE_PROBE = const(1)
DRIVE_FULL = const(2)
DRIVE_FAINT = const(3)  # The 1 % test.

PAUSE = const(0)
GLIDE = const(1)  # Pitch in a straight line, which may be flat.
SWELL = const(2)  # A glide whose level grows as the square of time.
FALL = const(3)  # F = F0 / (1 + 0.1 t), like a motor that coasts.
DECAY = const(4)  # A fall whose level drops in a straight line to nothing.
PROBE = const(5)  # The silent alarm's inaudible tone. Its wave is faint in itself.

LEVEL_FULL = const(16384)
LEVEL_TENTH = const(1638)  # 1 % of the power: 20 dB down.

_SETTLE_MS = const(200)  # The sound's way to the horn, and a measurement's way back.
_WRITE_MS = const(1000)  # Two erases at their slowest.
_MINUTE_MS = const(60_000)

_WATER = ((GLIDE, 20_000, 200_00, 200_00), (PAUSE, 10_000, 0, 0))  # METAS §13.2
_BLAST = ((GLIDE, 2000, 200_00, 200_00), (PAUSE, 3000, 0, 0))  # Arrêté, article 3
_BURST = ((PROBE, 600, 0, 0), (PAUSE, 4400, 0, 0))  # SG-4

# Arrêté, article 1 and annex I §3. A rise gains 126.6 Hz a second.
_FIRST_RISE = (SWELL, 3000, 0, 379_80)
_LAST_FALL = (DECAY, 40_000, 380_00, 76_00)
_FRENCH_END = (GLIDE, 30_000, 380_00, 380_00)
_DIP = (
    (FALL, 4000, 380_00, 271_43),
    (GLIDE, 858, 271_43, 380_00),  # SG-2: the rise holds at 380 Hz for the rest of its second.
    (GLIDE, 142 + 7000, 380_00, 380_00),
)
_FRENCH: tuple[Segment, ...] = (_FIRST_RISE, (GLIDE, 10_000, 380_00, 380_00))
_FRENCH += _DIP * 4 + (_LAST_FALL, (PAUSE, 5000, 0, 0))

_FIXED: dict[str, tuple[tuple[Segment, ...], int]] = {
    "ch-water": (_WATER, 350_000),
    "fr-test": (_FRENCH, 101_000),
    "fr-alert": (_FRENCH, 313_000),
    "fr-end": ((_FRENCH_END,), 30_000),
    "dam-end": (((GLIDE, 30_000, 200_00, 200_00),), 30_000),
    "dam-test": (_BLAST, 12_000),
}


class Signal:
    def __init__(
        self, cycle: tuple[Segment, ...], length_ms: int, endless: bool, level: int = LEVEL_FULL
    ) -> None:
        self.cycle = cycle
        self.cycle_ms = sum(segment[1] for segment in cycle)
        # A signal that loops keeps its last pause.
        self.length_ms = length_ms + (-length_ms % self.cycle_ms if endless else 0)
        self.endless = endless
        self.level = level
        self._steady = all(_is_driven(segment, False) for segment in cycle)

    def motor(self, position_ms: int) -> bool:
        """Whether a motor siren's or an air horn's contactor is closed (SG-6)."""
        return self.level == LEVEL_FULL and self._driven_ms(position_ms, True) >= 0

    def drive(self, position_ms: int, contactor: bool) -> int:
        """The level at which the horns have been driven for long enough to be judged."""
        if self._driven_ms(position_ms, contactor) < _SETTLE_MS:
            return DRIVE_NONE
        if self.level != LEVEL_FULL:
            return DRIVE_NONE if contactor else DRIVE_FAINT
        return DRIVE_PROBE if self.cycle is _BURST else DRIVE_FULL

    def is_silent(self, position_ms: int, contactor: bool) -> bool:
        """Whether the horns should draw nothing, or the contactor be open."""
        if contactor:
            return not self.motor(position_ms)
        position_ms %= self.cycle_ms
        last = self.cycle[-1]  # A cycle's only pause is at its end.
        return last[0] == PAUSE and position_ms >= self.cycle_ms - last[1]

    def has_room_for_a_write(self, position_ms: int, urgent: bool) -> bool:
        """In the silent alarm's pauses. If it is urgent, in any pause and in the 1 % test too."""
        last, left_ms = self.cycle[-1], self.cycle_ms - position_ms % self.cycle_ms
        pauses = last[0] == PAUSE and _WRITE_MS <= left_ms <= last[1] - _SETTLE_MS
        if urgent:
            return pauses or self.level != LEVEL_FULL
        return pauses and self.cycle is _BURST

    def _driven_ms(self, position_ms: int, contactor: bool) -> int:
        """For how long the contactor has been closed, or the level steady; negative if not."""
        if position_ms >= self.length_ms:
            return -1
        driven_ms = position_ms  # A cycle that is driven throughout has no break at its end.
        if contactor or not self._steady:
            driven_ms %= self.cycle_ms
        position_ms %= self.cycle_ms
        index = 0
        while position_ms >= 0:
            position_ms -= self.cycle[index][1]
            if not _is_driven(self.cycle[index], contactor):
                driven_ms = position_ms
            index += 1
        return driven_ms


def _is_driven(segment: Segment, contactor: bool) -> bool:
    kind = segment[0]
    if contactor:
        return kind == SWELL or (kind == GLIDE and segment[3] >= segment[2])
    return kind == GLIDE or kind == FALL or kind == PROBE


def pitch_at(segment: Segment, time_ms: int) -> int:
    kind, duration_ms, first, last = segment
    if kind == FALL or kind == DECAY:
        return first * 10_000 // (10_000 + time_ms)
    return first + (last - first) * time_ms // duration_ms


def level_at(segment: Segment, time_ms: int) -> int:
    kind = segment[0]
    if kind == SWELL or kind == DECAY:
        elapsed = LEVEL_FULL * time_ms // segment[1]
        return elapsed * elapsed // LEVEL_FULL if kind == SWELL else LEVEL_FULL - elapsed
    return 0 if kind == PAUSE else LEVEL_FULL


def build(name: str, settings: dict[str, Any], endless: bool) -> Signal:
    if name == "ch-general" or name == "reception-test":
        level = LEVEL_FULL if name == "ch-general" else LEVEL_TENTH
        return Signal(_sweeps(settings["general_sweeps"]), _MINUTE_MS, endless, level)
    if name == "silent":
        return Signal(_BURST, settings["silent_alarm_s"] * 1000, endless)
    if name == "dam-alert":
        return Signal(_BLAST, settings["dam_alert_blasts"] * 5000 - 3000, endless)
    if name == "fr-end" and settings["fr_end_ramps"]:
        return Signal((_FIRST_RISE, _FRENCH_END, _LAST_FALL), 73_000, endless)
    cycle, length_ms = _FIXED[name]
    return Signal(cycle, length_ms, endless)


def _sweeps(count: int) -> tuple[Segment, ...]:
    """METAS §13.1. The cycle is the fewest sweeps that last a whole number of milliseconds."""
    segments: list[Segment] = []
    while not segments or len(segments) // 2 * _MINUTE_MS % count:
        for first, last in ((250_00, 400_00), (400_00, 250_00)):
            start_ms = len(segments) * _MINUTE_MS // (2 * count)
            end_ms = (len(segments) + 1) * _MINUTE_MS // (2 * count)
            segments.append((GLIDE, end_ms - start_ms, first, last))
    return tuple(segments)
