"""The amplifier's input: where every simulated sound device delivers its samples."""

import uctypes

from sim import clock, host, recorder, viper, world

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

RATE_HZ = recorder.SAMPLE_RATE_HZ
_RATE_ERROR_MAX_HZ = 5  # 100 ppm. The recording has no room for the error, so it is dropped.
_RECENT = 960  # Samples: 20 ms, over a period of the lowest pitch at full level.
_SIGNAL_PEAK = 328  # 1 % of full scale wakes an amplifier.
_STANDBY_US = 60_000_000  # Of silence, after which it sleeps again.
_GAP = 2400  # Samples: a sound has ended after 50 ms, which is a period at 20 Hz.

loops = viper.load("sim.audio_loops")
_peaks: list[tuple[int, int]] = []  # Where each recent run of samples ended, and its peak.


class _Ear:
    """Tells the host when the audible part of the sound rises above a level, and when it ends."""

    def __init__(self, name: str, level: int) -> None:
        self.level = level
        self.until = 0  # The sample up to which it was heard, or 0 while it is not.
        self._name = name

    def hear(self, first: int, end: int) -> None:
        if first - self.until > _GAP or not self.until:
            self.finish()
            host.send_note(clock.now_us(), "sound", (self._name, _time_us(first), True))
        self.until = end

    def finish(self) -> None:
        if self.until:
            host.send_note(clock.now_us(), "sound", (self._name, _time_us(self.until), False))
            self.until = 0


_audible, _loud = _Ear("audible", 164), _Ear("loud", 16_384)  # 0.5 % and 50 % of full scale.


def _time_us(sample: int) -> int:
    return sample * 1_000_000 // RATE_HZ


def note_silence(for_good: bool) -> None:
    """Call when every device has played up to now. `for_good`: this life of the chip is over."""
    for ear in (_loud, _audible):
        if for_good or now() - ear.until > _GAP:
            ear.finish()


def now() -> int:
    """In samples since second 0."""
    return clock.current_us * RATE_HZ // 1_000_000


def check_rate(rate_hz: int) -> None:
    if abs(rate_hz - RATE_HZ) > _RATE_ERROR_MAX_HZ:
        raise NotImplementedError(f"only {RATE_HZ} Hz is simulated, not {rate_hz} Hz")


def play(first: int, samples: Any) -> None:
    """Takes a view of type H, whose words are signed samples."""
    count = len(samples)
    while _peaks and _peaks[0][0] < first - _RECENT:
        _peaks.pop(0)
    end, peak = first + count, loops.peak(samples, count)
    _peaks.append((end, peak))
    if peak > _SIGNAL_PEAK and world.state["wake_us"]:
        _wake(_time_us(first), _time_us(end))
    audible_peak = loops.audible_peak(samples, count)
    if audible_peak > _audible.level:
        _audible.hear(first, end)
        if audible_peak > _loud.level:
            _loud.hear(first, end)
    if recorder.wants_audio:
        recorder.audio(first, uctypes.bytearray_at(uctypes.addressof(samples), 2 * count))


def _wake(from_us: int, until_us: int) -> None:
    signal_us = world.state["signal_us"]
    if signal_us and from_us - signal_us[1] < _STANDBY_US:
        signal_us[1] = until_us
    else:
        world.state["signal_us"] = [from_us, until_us]


def is_inaudible() -> bool:
    return not _audible.until


def recent_peak() -> int:
    since, highest = now() - _RECENT, 0
    for end, peak in _peaks:
        if end > since and peak > highest:
            highest = peak
    return highest
