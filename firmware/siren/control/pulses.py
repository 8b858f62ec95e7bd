"""Turns samples of the six order contacts into judged pulses (SpT-21 §5.1 and §6.1.1)."""

from micropython import const

from siren.heap import start_up_only

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

CONTACT_NAMES = ("S1", "S2", "S3", "S4", "S5", "S6")

VALID = "valid"
TOO_SHORT = "too-short"
TOO_LONG = "too-long"
COMBINED = "combined"
CLOSED_AT_START = "closed-at-start"
UNCERTAIN = "uncertain"
_ACTED = "acted"

_WIDTH_ABOVE_MS = const(2600)
_WIDTH_NOMINAL_MS = const(3000)
_WIDTH_MAX_MS = const(3400)
_BOUNCE_MS = const(10)  # A level is real once it has been seen this long.
_GAPS_MS = const(30)  # Briefer gaps end a closure once they outweigh it by this much.
_GAPPED_MAX_MS = const(200)  # Its end is dated back no further, or an order could come very late.
_STALL_ABOVE_MS = const(20)  # Samples further apart than this no longer place an edge.
_SEEN_MIN_MS = const(1500)  # A long stall must not make an order of a brief closure.
_COUNT_MAX_MS = const(86_400_000)  # Keeps a stuck contact's count a small int.


class _Contact:
    @start_up_only
    def __init__(self, closed: bool) -> None:
        self.closed = closed
        self.void = CLOSED_AT_START if closed else None  # Why this closure can give no order.
        self.closed_ms = self._gaps_ms = self._gapped_ms = 0
        self.start_hidden_ms = 0  # How much earlier than seen the closure may have begun.
        self.changing = False
        self.changing_ms = 0
        self.change_hidden_ms = 0

    def sample(self, closed: bool, elapsed_ms: int) -> bool:
        """Debounces, and returns whether a closure has just ended."""
        if self.closed:
            self.closed_ms = min(self.closed_ms + elapsed_ms, _COUNT_MAX_MS)
            step_ms = -elapsed_ms if closed else min(elapsed_ms, _BOUNCE_MS)
            self._gaps_ms = max(self._gaps_ms + step_ms, 0)
            # Since the gaps began to outweigh it. Should they end it, that was its end.
            gapped_ms = min(self._gapped_ms + abs(step_ms), _GAPPED_MAX_MS)
            self._gapped_ms = gapped_ms if self._gaps_ms else 0
        if closed == self.closed:
            self.changing = False
            self.changing_ms = self.change_hidden_ms = 0
        elif not self.changing:
            self.changing = True
            self.changing_ms = 0
            self.change_hidden_ms = elapsed_ms if elapsed_ms > _STALL_ABOVE_MS else 0
        else:
            self.changing_ms += elapsed_ms
            if self.changing_ms >= _BOUNCE_MS:
                self.changing = False
                self.closed = closed
                if not closed:
                    return True
                self.void = None
                self._gaps_ms = self._gapped_ms = 0
                self.closed_ms = self.changing_ms
                self.start_hidden_ms = self.change_hidden_ms
        if self.closed and self._gaps_ms > _GAPS_MS:  # Or hum would hold the line closed.
            self.closed = self.changing = False
            self.changing_ms = self._gapped_ms
            return True
        return False

    def width_ms(self) -> int:
        """From the first sample that saw it closed to the first that saw it open, or to now."""
        return self.closed_ms - self.changing_ms

    def shortest_ms(self) -> int:
        return self.width_ms() - self.change_hidden_ms

    def judge(self) -> str:
        shortest_ms = self.shortest_ms()
        longest_ms = self.width_ms() + self.start_hidden_ms
        if longest_ms <= _WIDTH_ABOVE_MS:
            return TOO_SHORT
        if shortest_ms > _WIDTH_MAX_MS:
            return TOO_LONG
        if shortest_ms > _WIDTH_ABOVE_MS and longest_ms <= _WIDTH_MAX_MS:
            return VALID
        # The edge that no stall hid is still up to one sampling period out.
        if shortest_ms - _STALL_ABOVE_MS <= _WIDTH_NOMINAL_MS <= longest_ms + _STALL_ABOVE_MS:
            return VALID if shortest_ms >= _SEEN_MIN_MS else UNCERTAIN
        return UNCERTAIN


class Pulses:
    """Calls `on_pulse(contact index, width in ms, verdict)` once for every closure."""

    @start_up_only
    def __init__(self, closed: int, on_pulse: Callable[[int, int, str], None]) -> None:
        self._contacts = [_Contact(bool(closed >> index & 1)) for index in range(6)]
        self._on_pulse = on_pulse
        self.held = False  # Act during the closure, for remote units that hold their contact.
        self._held_max_ms = 0
        self.closed = closed
        self.changing = 0  # Edges that wait to be confirmed: sample faster meanwhile.
        self.blips = 0  # Edges that came to nothing, since the owner last cleared them.
        self.stuck = 0
        self.timing = closed  # Closures whose width still matters.

    def set_held(self, held: bool, held_max_ms: int) -> None:
        """A contact that was stuck under the old rule must not become an order under the new."""
        self._held_max_ms = held_max_ms
        if held != self.held:
            self.held = held
            self._void_all(TOO_LONG)

    def sample(self, closed: int, elapsed_ms: int) -> None:
        """Takes the contacts as bits, S1 lowest, and the time since the last sample."""
        active = closed | self.closed | self.changing
        self.blips |= self.changing & ~(closed ^ self.closed)
        self.closed = self.changing = self.stuck = self.timing = 0
        for index in range(6):
            if active >> index & 1:
                self._sample_one(index, bool(closed >> index & 1), elapsed_ms)
        if self.closed & (self.closed - 1) and not self.held:
            self._void_all(COMBINED)

    def _void_all(self, cause: str) -> None:
        for contact in self._contacts:
            contact.void = contact.void or cause

    def _sample_one(self, index: int, closed: bool, elapsed_ms: int) -> None:
        contact = self._contacts[index]
        bit = 1 << index
        if contact.sample(closed, elapsed_ms) and contact.void != _ACTED:
            verdict = contact.void or contact.judge()  # A held one, if a stall kept it waiting.
            self._on_pulse(index, contact.width_ms(), verdict)
        if contact.changing:
            self.changing |= bit
        if not contact.closed:
            return
        self.closed |= bit
        if not self.held:
            if contact.shortest_ms() > _WIDTH_MAX_MS:
                self.stuck |= bit
            else:
                self.timing |= bit
        elif 0 < self._held_max_ms < contact.closed_ms:  # No other order can come on it (HE-9).
            self.stuck |= bit
        elif contact.void is None:
            if contact.shortest_ms() >= _WIDTH_ABOVE_MS:
                contact.void = _ACTED
                self._on_pulse(index, contact.width_ms(), VALID)
            else:
                self.timing |= bit
