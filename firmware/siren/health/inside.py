"""Evidence for the controller's own parts: its sound device, and whether it stays up."""

from micropython import const

from siren.health.findings import AUDIO, Findings
from siren.heap import start_up_only

TYPE_CHECKING = False
if TYPE_CHECKING:
    from siren.audio.player import Player
    from siren.saved import Saved
    from siren.supervisor import Job

_PLAYED_MIN_MS = const(1000)  # Well above the time in which the player notices a stall.
_STEADY_MS = const(60_000)
_LOOP_STARTS = const(7)  # More than an alarm that gives up after its resets can cause.


class SoundDevice:
    @start_up_only
    def __init__(self, player: Player, findings: Findings) -> None:
        self._player = player
        self._findings = findings
        self._stalls = player.stalls

    def judge(self, _: int) -> int:
        self._look()
        return not self._player.missing and self._findings.judge(AUDIO)

    def end_alarm(self, played_ms: int, whole: bool) -> None:
        self._look()
        if played_ms >= _PLAYED_MIN_MS and not self._player.missing:
            self._findings.vouch(AUDIO, AUDIO * whole)

    def _look(self) -> None:
        if self._player.stalled or self._player.stalls != self._stalls:
            self._stalls = self._player.stalls
            self._findings.note(AUDIO)


class Restarts:
    """A controller that keeps restarting misses orders, and has no time to find other faults.

    So does one whose vital tasks keep stopping, which counts alike. `reader` reads the orders.
    """

    @start_up_only
    def __init__(self, tasks: dict[str, Job], reader: str) -> None:
        self._tasks = tasks
        self._reader = reader
        self._starts = 0  # In a row, with no steady minute between them.
        self._run_ms = 0
        self._was_running: bool | None = None

    def judge(self, elapsed_ms: int) -> bool:
        self._run_ms = min(self._run_ms + elapsed_ms, _STEADY_MS)
        is_running = self._tasks["control"].good and self._tasks[self._reader].good
        if self._was_running and not is_running:
            self._starts, self._run_ms = min(self._starts + 1, _LOOP_STARTS), 0
        self._was_running = is_running
        if self._run_ms == _STEADY_MS:
            self._starts = 0
        return self._starts < _LOOP_STARTS

    def is_looping(self, within_ms: int) -> bool:
        """Whether the restarts are a fault, and the last one was less than that long ago."""
        return self._starts == _LOOP_STARTS and self._run_ms < within_ms

    def save(self, saved: Saved) -> None:
        saved.starts = self._starts

    @start_up_only
    def restore(self, saved: Saved) -> None:
        self._starts = min(saved.starts + 1, _LOOP_STARTS)
