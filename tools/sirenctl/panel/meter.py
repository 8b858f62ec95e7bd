"""Pitch and level of the newest samples. It knows nothing of what the firmware means to play."""

from typing import NamedTuple

import numpy as np

from sirenctl.bench.wav_writer import SAMPLE_RATE_HZ

_WINDOW = 4096  # 85 ms: six periods of the lowest French pitch, and 5 Hz of the Swiss sweep.
_TAPER = np.hanning(_WINDOW)
_LOWEST_BIN = 3
_SILENCE_BELOW = 0.001
_STALE_SAMPLES = SAMPLE_RATE_HZ // 10


class Reading(NamedTuple):
    pitch_hz: float
    peak: float  # Of full scale.


class Meter:
    def __init__(self) -> None:
        self._newest = bytes(2 * _WINDOW)
        self._next_sample = 0

    def add(self, first_sample: int, samples: bytes) -> None:
        gap = bytes(2 * min(max(0, first_sample - self._next_sample), _WINDOW))
        self._newest = (self._newest + gap + samples)[-2 * _WINDOW :]
        self._next_sample = first_sample + len(samples) // 2

    def read(self, time_us: int) -> Reading | None:
        """None in silence. The pitch is the strongest line: in a sawtooth, the fundamental."""
        if time_us * SAMPLE_RATE_HZ // 1_000_000 - self._next_sample > _STALE_SAMPLES:
            return None
        samples = np.frombuffer(self._newest, "<i2") / 32768
        # The taper hides both ends, so a sound that is only there has no pitch yet.
        if np.abs(samples[_WINDOW // 4 : -_WINDOW // 4]).max() < _SILENCE_BELOW:
            return None
        levels = np.log(np.abs(np.fft.rfft(samples * _TAPER)) + 1e-12)
        line = _LOWEST_BIN + int(levels[_LOWEST_BIN:-1].argmax())
        below, top, above = levels[line - 1 : line + 2]
        offset = (above - below) / (2 * (2 * top - below - above)) if top > below else 0
        return Reading((line + offset) * SAMPLE_RATE_HZ / _WINDOW, float(np.abs(samples).max()))
