"""A sound level meter for files: streams one channel through band or weighting filters.

Powers are mean squares with full scale at 1, one row for each frame of 10 ms.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from sirenctl.acoustics.bands import BANDS_HZ
from sirenctl.acoustics.filters import Filter, Signal, band_filter, weighting_filter
from sirenctl.errors import InputError
from sirenctl.files.audiofile import open_audio

Powers = NDArray[np.float64]

FRAMES_PER_S = 100
TAIL_FRAMES = 30  # The lowest band rings on for this long, so silence is added to let it finish.
RATE_MIN_HZ = 16_000  # Leaves the 4 kHz band clear of any anti-aliasing filter.
DURATION_MAX_S = 30 * 60

_FULL_SCALE = 0.999
# Filters that ring down in digital silence reach subnormal numbers, which are very slow.
_FLOOR = 1e-20


@dataclass(frozen=True)
class Track:
    """One channel of a recording that is fit to measure."""

    path: Path
    channel: int  # From 0.
    duration_s: float
    lossy: bool

    def band_powers(self) -> Powers:
        """Frames by the bands from 125 Hz to 4 kHz."""
        return self._powers([band_filter(band) for band in BANDS_HZ])

    def weighted_powers(self) -> Powers:
        """Frames by the weightings A and C, over all frequencies."""
        return self._powers([weighting_filter(weighting) for weighting in "AC"])

    def _powers(self, filters: list[Filter]) -> Powers:
        rate_hz = filters[0].rate_hz
        shape = (-1, rate_hz // FRAMES_PER_S)
        return np.concatenate(
            [
                np.stack([np.square(apply(block)).reshape(shape).mean(1) for apply in filters], 1)
                for block in self._blocks(rate_hz)
            ]
        )

    def _blocks(self, rate_hz: int) -> Iterator[Signal]:
        """Whole frames, and then the tail."""
        frame = rate_hz // FRAMES_PER_S
        left = np.zeros(0)
        with open_audio(self.path, DURATION_MAX_S) as audio:
            tail = np.zeros(TAIL_FRAMES * frame, np.float32)
            for block in chain(audio.resampled(rate_hz, self.channel), [tail]):
                samples = np.concatenate([left, block])
                whole = len(samples) // frame * frame
                left = samples[whole:]
                if whole:
                    yield samples[:whole] + _FLOOR * np.sin(np.arange(whole))


def open_track(path: Path, channel: int | None) -> Track:
    """Reads the file through once, to refuse what would give a false level. Channels are from 1."""
    with open_audio(path, DURATION_MAX_S) as audio:
        if audio.rate_hz < RATE_MIN_HZ:
            cause = f"is sampled at {audio.rate_hz} Hz. The 4 kHz band needs {RATE_MIN_HZ} Hz."
            raise InputError(cause, path)
        if channel is not None and not 1 <= channel <= audio.channels:
            raise InputError(f"has no channel {channel}; it has {audio.channels}.", path)
        index, count, peak = (channel or 1) - 1, 0, 0.0
        for block in audio.blocks(audio.rate_hz):
            if channel is None and (block != block[:, :1]).any():
                cause = f"has {audio.channels} channels that differ. Choose one with --channel."
                raise InputError(cause, path)
            if (clipped := _first_clipped(block[:, index])) is not None:
                cause = f"is clipped at {(count + clipped) / audio.rate_hz:.1f} s, so it would read"
                raise InputError(f"{cause} too low. Record it again with less gain.", path)
            count += len(block)
            peak = max(peak, float(np.ptp(block[:, index])))
        if not peak:
            raise InputError("is silent.", path)
        return Track(path, index, count / audio.rate_hz, audio.lossy)


def _first_clipped(samples: NDArray[np.float32]) -> int | None:
    """Where three equal samples in a row sit at full scale."""
    middle = samples[1:-1]
    flat = (samples[:-2] == middle) & (middle == samples[2:]) & (np.abs(middle) >= _FULL_SCALE)
    return int(flat.argmax()) if flat.any() else None
