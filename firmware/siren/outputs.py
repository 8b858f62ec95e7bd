"""The one gate from the controller to the horn, the contacts and the lamp."""

import time

from micropython import const

from siren.audio.player import Player
from siren.control.controller import Controller
from siren.control.quittances import next_write
from siren.drivers.board import Board
from siren.heap import start_up_only

TYPE_CHECKING = False
if TYPE_CHECKING:
    from siren.voice.announcer import Announcer

_FADE_WAIT_MS = const(20)


class Outputs:
    @start_up_only
    def __init__(self, controller: Controller, board: Board, player: Player) -> None:
        self._controller = controller
        self._board = board
        self._player = player
        self._shown = 0
        self._sound_number = 0
        self._playing: str | None = None
        self._announcing = False  # What plays is speech, the line input or a message.
        self.announcer: Announcer | None = None  # Only a mobile siren has one.

    def sound_is_new(self) -> bool:
        return self._controller.sound_number != self._sound_number

    def follow(self) -> None:
        controller = self._controller
        try:
            self._show(controller.quittances)
        finally:  # Nothing that goes wrong with a contact may keep the horn silent.
            self._board.set_motor(controller.motor)
            self._player.set_low_volume(controller.low_volume)
            if self.sound_is_new():
                self._play(controller.sound)
                self._sound_number = controller.sound_number

    def retry(self) -> None:
        """An alarm that found no sound device is heard from the moment that there is one (AR-5)."""
        if self._player.missing and self._playing and not self.sound_is_new():
            self._play(self._playing)

    def fall_silent(self) -> None:
        """Ends the last sound now, since an erase would leave it repeating its last notes.

        An ESP32's buffers outlast this wait, but the next sound has to wait for them anyway.
        """
        player = self._player
        player.stop()
        for _ in range(_FADE_WAIT_MS):
            if player.busy:
                time.sleep_ms(1)
                player.pump()

    def announcement_is_over(self) -> bool:
        """Also if it could not begin. Call it after each scan: it follows the volume knob."""
        controller, announcer, sound = self._controller, self.announcer, self._playing
        if not sound or sound != controller.sound or sound in controller.signals:
            return False
        return not (self._announcing and announcer and announcer.tend())

    def halt(self) -> None:
        """Silences the horn and opens every contact, on the way out."""
        try:
            self._board.set_motor(False)
            self._player.halt()
        finally:
            self._board.set_ready(False)
            self._show(0)

    def _show(self, contacts: int) -> None:
        while self._shown != contacts:
            step = next_write(self._shown, contacts)
            self._board.write_quittances(step)
            self._shown = step

    def _play(self, sound: str | None) -> None:
        controller, announcer = self._controller, self.announcer
        position_ms = controller.arbiter.position_ms
        signals = controller.signals
        if sound and sound not in signals and announcer and announcer.play(sound, position_ms):
            self._announcing = True
        else:
            alarm = controller.arbiter.alarm
            if alarm and alarm.name in signals:  # With no microphone, talking leaves an alarm on.
                self._player.play(signals[alarm.name], position_ms)
            else:
                self._player.stop()
            if announcer:
                announcer.release()
            self._announcing = False
        self._playing = sound
