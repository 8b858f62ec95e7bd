"""The mobile unit (RET-23): a panel, a microphone, two switches and a lamp."""

from micropython import const

from siren.control.button import STUCK_AFTER_MS
from siren.control.controller import NEXT_PRESS_MS, Controller
from siren.health.table import AUDIO_SLOT
from siren.heap import start_up_only

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from siren.control.controller import Report
    from siren.control.readings import Inside, Readings

_TALK_GAP_MS = const(200)  # A briefer gap is no release.
_FLASH_HALF_PERIOD_MS = const(512)  # A power of two keeps its rhythm over the tick wrap.


class MobileSiren(Controller):
    @start_up_only
    def __init__(
        self,
        settings: dict[str, Any],
        readings: Readings,
        inside: Inside,
        report: Report,
        now_ms: int,
    ) -> None:
        super().__init__(settings, readings, inside, report, now_ms)
        self._talk = self.panel.button("ptt")
        self._talking = False
        self._ready = False
        # Only a true release of `ptt` gives the microphone a horn that it has lost (MB-2).
        self._overruled = self.panel.is_closed("ptt")
        self._release_ms = _TALK_GAP_MS * self._overruled
        self._talk_ms = 0
        self.arbiter.set_interlock(self.panel.is_closed("blue-light"))
        self._assemble([], [], [])

    def lamp(self, now_ms: int) -> bool:
        """READY flashes while the volume is low, so that it is not left that way (MB-4)."""
        return self._ready and not (self.low_volume and now_ms & _FLASH_HALF_PERIOD_MS)

    def may_write_state(self, contacts: int) -> bool:
        """A microphone that a faulty button keeps on the horn must not keep that fault unstored."""
        if self.sound == "speech" and self.health.is_reported(self._talk.wire.slot):
            return not self._next_press_ms
        return super().may_write_state(contacts)

    def finish_speech(self) -> None:
        if self.sound == "speech":  # There is no microphone.
            self._overrule()
        else:
            self.arbiter.finish_speech()
        self._settle()

    def _observe(self, elapsed_ms: int) -> None:
        self._time_talk(elapsed_ms)
        if self.panel.observe(self.readings.controls, elapsed_ms):
            self._talking = self._talking and self._talk.closed
            self.arbiter.set_interlock(self.panel.is_closed("blue-light"))
            self._settle()
        if self.panel.in_use:
            self._next_press_ms = NEXT_PRESS_MS

    def _time_talk(self, elapsed_ms: int) -> None:
        """The scans time the talk button, since the reviews are too far apart to see its gaps."""
        talk = self._talk
        if talk.closed and not talk.armed:
            self._release_ms = _TALK_GAP_MS
        elif talk.reading is False:
            self._release_ms = max(self._release_ms - elapsed_ms, 0)
        self._overruled = self._overruled and self._release_ms > 0
        if self._release_ms or talk.closed:
            self._talk_ms = min(self._talk_ms + elapsed_ms, STUCK_AFTER_MS)
            talk.wire.stuck = talk.wire.stuck or self._talk_ms == STUCK_AFTER_MS
        else:
            self._talk_ms = talk.wire.closed_ms = 0

    def _awaits_edge(self, contacts: int, for_state: bool) -> bool:
        return self._next_press_ms > 0

    def _review(self, elapsed_ms: int) -> None:
        super()._review(elapsed_ms)
        # No one-minute filter binds the lamp, and a crew must not set out with a dead output.
        self._ready = not (self.health.contacts or self.health.is_bad(AUDIO_SLOT))

    def _on_press(self, name: str) -> bool:
        if name == "ptt":
            self._talking = not self._overruled
            return not self._release_ms  # A gap is no new press, and may be chatter.
        alarm = self.profile.alarms.get(name)
        hidden = self._release_ms and not (self._overruled or self._talk.wire.stuck)
        if hidden and alarm and alarm.warns and alarm is self.arbiter.alarm:
            self._report("order", name, "done", "panel", None)  # It was out of hearing: it returns.
            self._overrule()
            self.arbiter.position_ms = 0  # At once, and not with the rest of a pause.
            self._renew_sound()
            return True
        gave_order = super()._on_press(name)
        if name == "stop" or alarm and alarm.warns and alarm is self.arbiter.alarm:
            gave_order = gave_order or self._talking
            self._overrule()
        return gave_order

    def _overrule(self) -> None:
        self._talking, self._overruled = False, True

    def _show(self) -> None:
        alarm = self.arbiter.alarm
        sound = alarm.name if alarm else None
        if self._talking and not (alarm and alarm.warns and self._talk.wire.stuck):
            sound = "speech"
        self._output(sound, 0, False, self.panel.is_closed("low-volume"))
