"""Turns readings of the panel's contacts into orders. Only a good contact acts (LO-2, HE-3)."""

from micropython import const

from siren.control.button import HOLD_MS, STUCK_AFTER_MS, Button
from siren.control.profiles import Profile
from siren.health.table import FIRST_BUTTON_SLOT
from siren.health.wires import PRESS_MAX_MS, Wire
from siren.heap import start_up_only

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_BOUNCE_MS = const(10)
_SWITCHES = ("low-volume", "blue-light")  # They may stay closed, so they have no evidence to give.


class Panel:
    """Calls `on_press(name)` once a press, which answers whether that gave an order."""

    @start_up_only
    def __init__(
        self,
        profile: Profile,
        closed: int,
        is_trusted: Callable[[Wire], bool],
        on_press: Callable[[str], bool],
    ) -> None:
        self._names = profile.controls
        self._is_trusted = is_trusted
        self._on_press = on_press
        guarded = "enable" in self._names
        self.buttons = []
        for index, name in enumerate(self._names):
            if name not in _SWITCHES:
                wire = Wire(FIRST_BUTTON_SLOT + index, STUCK_AFTER_MS)
                hold_ms = HOLD_MS if guarded and name != "stop" else _BOUNCE_MS
                self.buttons.append(Button(name, wire, hold_ms))
        self._stop = self.button("stop")
        self._enable = self.button("enable") if guarded else None
        self._previous = self._steady = closed
        self._at_rest = False
        self.in_use = False  # A press may be under way, and is worth quicker scans.

    def button(self, name: str) -> Button:
        return self.buttons[self._names.index(name)]

    def is_closed(self, name: str) -> bool:
        """The debounced state of a switch."""
        return bool(self._steady >> self._names.index(name) & 1)

    def observe(self, closed: int | None, elapsed_ms: int) -> bool:
        """Returns whether there was anything to look at: False while all is at rest."""
        if self._at_rest and closed == self._previous == self._steady:
            return False
        if closed is not None:
            self._steady = closed & self._previous | self._steady & (closed | self._previous)
            self._previous = closed
        self._at_rest, self.in_use = True, False
        for button in self.buttons:
            bit = 1 << button.wire.slot - FIRST_BUTTON_SLOT
            reading = None if closed is None else bool(closed & bit)
            if reading is not False or not button.is_at_rest():
                self._observe(button, reading, elapsed_ms)
        for button in self.buttons:
            if not button.is_at_rest():
                self._at_rest = False
                self.in_use = self.in_use or bool(button.reading) and self._is_trusted(button.wire)
                if button is not self._enable:
                    self._act(button)
        return True

    def _observe(self, button: Button, reading: bool | None, elapsed_ms: int) -> None:
        was_used = button.used
        button.observe(reading, elapsed_ms)
        brief = button.wire.closed_ms < PRESS_MAX_MS
        if was_used and not button.used and brief and button.name != "ptt":
            button.wire.closed_ms = 0  # Presses in quick succession are no stuck contact.

    def _act(self, button: Button) -> None:
        wire, partner = button.wire, None
        allowed = self._is_trusted(wire)
        if self._enable and button is self._stop:
            allowed = not wire.stuck
            if wire.intermittent:  # Even before it is reported: it could end a real alarm.
                partner = self._enable
                allowed = allowed and not partner.used  # It is still held for another button.
        elif self._enable and button.name != "lock":
            partner = self._enable if self._is_good(self._enable) else self._stop
        if partner:
            allowed = allowed and self._enables(partner, wire)
        if button.counts(allowed) and self._on_press(button.name):
            button.used = True
            if helper := partner or self._enable:  # It does no harm to hold `enable` for `lock`.
                helper.used = helper.used or bool(helper.reading)

    def _is_good(self, button: Button) -> bool:
        return button.wire.seen_open and self._is_trusted(button.wire)

    def _enables(self, partner: Button, wire: Wire) -> bool:
        """A button that was closed long before its partner is damp, and no finger."""
        in_time = wire.closed_ms - partner.wire.closed_ms < PRESS_MAX_MS
        return bool(partner.reading or partner.closed) and in_time and self._is_good(partner)
