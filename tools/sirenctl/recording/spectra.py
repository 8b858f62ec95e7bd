"""Short-time spectra of a recording, and the noise beneath them."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.fft import rfft
from scipy.ndimage import median_filter, uniform_filter1d

from sirenctl.files.audiofile import Samples

Series = NDArray[np.float64]
Mask = NDArray[np.bool_]

RATE_HZ = 8_000
HOP = 160
FRAME_S = HOP / RATE_HZ
BIN_HZ = RATE_HZ / 2048
BINS = 768  # To 3 kHz: a horn has little above, and a poor converter folds its aliases there.
FREQUENCIES_HZ = np.arange(BINS) * BIN_HZ
LOWEST_BIN = round(85 / BIN_HZ)  # Below lie only wind and the mains.
HORN_BAND = slice(round(170 / BIN_HZ), BINS)

_WINDOW = np.hanning(1026)[1:-1].astype(np.float32)  # 128 ms parts the harmonics of 60 Hz.
_WINDOW /= np.sqrt(1024 * np.sum(_WINDOW**2))  # The bins add up to the mean square.
_BAND_BINS = 64
_CHUNK_FRAMES = 500
_SILENCE = 1e-16  # In one bin: far beneath the steps of a 16-bit file.


def excerpt(samples: Samples, first: int, last: int) -> Samples:
    """The samples from `first` up to `last`, with silence beyond the ends of the recording."""
    result = np.zeros(last - first, np.float32)
    inside = samples[max(first, 0) : max(last, 0)]
    result[max(-first, 0) :][: len(inside)] = inside
    return result


def frame_count(samples: Samples) -> int:
    return len(samples) // HOP + 1


def spectra(samples: Samples, first: int, last: int, step: int = 1) -> Samples:
    """Power by frame and bin. Frame n is centred on n × FRAME_S."""
    half = len(_WINDOW) // 2
    stretch = excerpt(samples, first * HOP - half, (last - 1) * HOP + half)
    frames = sliding_window_view(stretch, len(_WINDOW))[:: HOP * step]
    lines = rfft(frames * _WINDOW, 2048)[:, :BINS]
    return np.asarray(lines.real**2 + lines.imag**2 + _SILENCE, np.float32)


def chunks(samples: Samples, step: int = 1) -> Iterator[Samples]:
    """The spectra of the whole recording, a few seconds at a time."""
    count = frame_count(samples)
    for first in range(0, count, _CHUNK_FRAMES):
        yield spectra(samples, first, min(first + _CHUNK_FRAMES, count), step)


def background(samples: Samples) -> Samples:
    """The spectrum of what is there without the siren, hum included: that of the quietest moments.

    A recording with no quiet moment gives none, since the siren itself would be taken for hum.
    """
    nothing = np.full(BINS, _SILENCE, np.float32)
    moments = np.concatenate([_moments(power) for power in chunks(samples[512:-512], step=4)])
    if not len(moments):
        return nothing
    totals = moments[:, LOWEST_BIN:].sum(axis=1)
    loud = np.sort(totals)[-min(len(totals), 5)]
    calm = totals <= 1.6 * totals.min()
    lasting = np.any(calm[:-2] & calm[1:-1] & calm[2:])
    # In a clean file the quietest moment is no background, but the brief end of a fade.
    if totals.min() > loud / 3 or (totals.min() < loud / 1000 and not lasting):
        return nothing
    quiet = np.median(moments[calm], axis=0)
    alike = _are_alike(quiet, moments[totals >= loud].mean(axis=0))
    if alike and (not lasting or _has_digital_silence(samples)):
        return nothing  # It is the siren's own edge or, with no noise at all, its echo.
    if np.minimum(quiet, 100 * np.quantile(moments, 0.1, axis=0)).sum() < quiet.sum() / 2:
        return nothing  # Hum stays. These lines move on: it is a sweep, where its horn is weak.
    smooth = median_filter(quiet, 25, mode="nearest")
    return np.asarray(np.where(quiet > 3 * smooth, quiet, smooth), np.float32)


def _has_digital_silence(samples: Samples) -> bool:
    blocks = samples[: len(samples) // 800 * 800].reshape(-1, 800)
    return bool(np.any(np.ptp(blocks, axis=1) < 1e-6))


def _are_alike(one: Samples, other: Samples) -> bool:
    """Whether two spectra differ in little but their level."""
    return bool(np.sum(np.sqrt(one / one.sum() * other / other.sum())) > 0.9)


def _moments(power: Samples) -> Samples:
    """Mean spectra over 0.4 s, without digital silence, which tells nothing about the noise."""
    groups = power[: len(power) // 5 * 5].reshape(-1, 5, BINS)
    live = groups.sum(axis=2).min(axis=1) > 10 * BINS * _SILENCE
    return np.asarray(groups[live].mean(axis=1))


def noise_floor(power: Samples, steady: Samples) -> tuple[Samples, Series]:
    """The mean noise power in each bin, and the level of each frame's noise in decibels.

    The first includes the hum of the steady background, which sinks with a phone's gain.
    """
    bands = np.sort(power[:, ::2].reshape(len(power), -1, _BAND_BINS // 2), axis=2)
    # Harmonics fill the top of each band. The lower third of noise ends at 0.4 of its mean.
    levels = np.log(bands[:, :, _BAND_BINS // 6] / 0.4)
    levels = uniform_filter1d(levels, 5, axis=0, mode="nearest")
    place = (np.arange(BINS, dtype=np.float32) + 0.5) / _BAND_BINS - 0.5
    below = np.clip(place.astype(int), 0, levels.shape[1] - 2)
    share = (place - below).astype(np.float32)
    smooth = np.exp(levels[:, below] * (1 - share) + levels[:, below + 1] * share)
    usual = np.log(np.median(steady.reshape(-1, _BAND_BINS), axis=1))
    gain = np.minimum(2 * np.exp(np.median(levels - usual, axis=1)), 1)
    return np.maximum(smooth, steady * gain[:, None]), 10 / np.log(10) * levels.mean(axis=1)
