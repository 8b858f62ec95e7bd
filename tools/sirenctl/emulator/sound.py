"""From the samples at the pins, at the chip's own rate, to a recording at 48 kHz."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sirenctl.bench.wav_writer import SAMPLE_RATE_HZ, WavWriter

_RATIO_DENOMINATOR_MAX = 50_000
_PIECE_SAMPLES = 1 << 21
_FILTER_SAMPLES = 64  # More than the resampling filter reaches to either side.


class Stretch(NamedTuple):
    """Samples that came evenly spaced. A stall of the sample clock begins a new stretch."""

    start_s: float
    rate_hz: float
    samples: NDArray[np.int16]

    @property
    def end_s(self) -> float:
        return self.start_s + len(self.samples) / self.rate_hz


def write_wav(path: Path, stretches: Iterable[Stretch], end_us: int) -> None:
    """Resampled, so that an error of the chip's sample clock shows as one of pitch and time."""
    writer = WavWriter(path, end_us)
    for stretch in stretches:
        for index, samples in _resample(stretch):
            writer.write(round(stretch.start_s * SAMPLE_RATE_HZ) + index, samples.tobytes())
    writer.close()


def _resample(stretch: Stretch) -> Iterator[tuple[int, NDArray[np.int16]]]:
    """The pieces that are not silent, each with its first index at 48 kHz."""
    from scipy.signal import resample_poly  # It takes a second to load.

    ratio = Fraction(SAMPLE_RATE_HZ / stretch.rate_hz).limit_denominator(_RATIO_DENOMINATOR_MAX)
    up, down = ratio.as_integer_ratio()
    # Pieces join without a seam if they start at multiples of `down`, and overlap.
    length, overlap = (-(-count // down) * down for count in (_PIECE_SAMPLES, _FILTER_SAMPLES))
    for start in range(0, len(stretch.samples), length):
        before = min(start, overlap)
        piece = stretch.samples[start - before : start + length + overlap]
        if piece.any():
            wide = resample_poly(piece.astype(np.float64), up, down, window=("kaiser", 7.0))
            kept = wide[before * up // down :][: length * up // down]
            yield start * up // down, kept.round().clip(-32768, 32767).astype(np.int16)
