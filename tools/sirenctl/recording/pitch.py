"""Follows the fundamental through a recording, from the spacing of its harmonics."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.sparse import csr_array

from sirenctl.files.audiofile import Samples
from sirenctl.recording import spectra
from sirenctl.recording.spectra import BIN_HZ, FRAME_S, FREQUENCIES_HZ, Mask, Series

_CANDIDATES_HZ = np.geomspace(62, 1300, 610)
_PEAKS = 24
_RIVALS = 6
_JUMP_COST = 20  # In frames of the clearest pitch.
_FUNDAMENTAL_MAX_HZ = 520
_FUNDAMENTAL_MIN_HZ = 180  # Of a steady tone or a sweep. Below lie the combs of hum.
_RANK_MAX = 7
_LEAP_FRAMES = 25
_PEAK_OVER_NOISE = 10  # Noise alone gets there in one bin of 20,000.
_PEAK_UNDER_STRONGEST = 10 ** (-28 / 10)  # Weaker lines may be aliases or distortion.
_POWER_MIN = 1e-9  # -90 dB: beneath this lie only the patterns of rounding.


@dataclass(frozen=True)
class Track:
    """A recording and what it holds in each frame."""

    samples: Samples
    background: Samples
    pitch_hz: Series  # NaN where nothing has a pitch.
    any_pitch_hz: Series  # Stays whole when `pitch_hz` is cut down to one siren's.
    power: Series  # Of the harmonics.
    noise: Series  # The power of the noise floor in a horn's band.
    hiss: Series  # The same, were it everywhere as it is in the middle of that band.
    second_voice: Series  # The pitch of a two-tone siren's upper tone over its lower, or 0.
    floor_db: Series  # The noise floor's mean level, which moves with a phone's gain.

    @property
    def duration_s(self) -> float:
        return len(self.samples) / spectra.RATE_HZ

    def frames(self, start_s: float, end_s: float) -> slice:
        first, last = np.clip(np.rint(np.array([start_s, end_s]) / FRAME_S), 0, len(self.power))
        return slice(int(first), int(max(first, last)))

    def points(self, start_s: float, end_s: float) -> tuple[Series, Series]:
        """Times and pitches of the frames that have one."""
        frames = self.frames(start_s, end_s)
        heard = frames.start + np.flatnonzero(np.isfinite(self.pitch_hz[frames]))
        return heard * FRAME_S, self.pitch_hz[heard]


def follow(samples: Samples) -> Track:
    steady = spectra.background(samples)
    columns = [_analyse(power, steady) for power in spectra.chunks(samples)]
    pitch_hz, *levels = np.concatenate(columns, axis=1)
    pitch_hz = _without_leaps(pitch_hz)
    return Track(samples, steady, pitch_hz, pitch_hz, *levels)


def runs(mask: Mask) -> list[tuple[int, int]]:
    """The first index of each stretch of true values, and the one after its last."""
    changes = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(changes[::2], changes[1::2], strict=True))


def _analyse(power: Samples, steady: Samples) -> Series:
    floor, floor_db = spectra.noise_floor(power, steady)
    clear = np.where(power > _PEAK_OVER_NOISE * floor, power, 0)
    clear[:, : spectra.LOWEST_BIN] = 0
    bins, weights = _peaks(power, clear, floor)
    peaks_hz = _peak_frequencies(power, bins)
    if interval := _second_voice(peaks_hz[::10], weights[::10]):
        # The lower tone is followed. Each line of the upper one counts for its partner below.
        above = abs(peaks_hz[:, None] / peaks_hz[:, :, None] / interval - 1) < 0.015
        above &= weights[:, :, None] > 0
        weights = (weights + np.einsum("fab,fb->fa", above, weights)) * ~above.any(axis=1)
    rows = np.arange(0, bins.size + 1, _PEAKS)
    scores = csr_array((weights.ravel(), bins.ravel(), rows), shape=power.shape) @ _comb()
    rough_hz = _best_path(scores)
    pitch_hz = _refined(rough_hz, peaks_hz, weights)
    rank = 1 if interval else _harmonic_ranks(pitch_hz, peaks_hz, weights)
    rough_hz, pitch_hz = rough_hz / rank, pitch_hz / rank

    ranks = FREQUENCIES_HZ.astype(np.float32) / rough_hz[:, None].astype(np.float32)
    harmonic_power = np.sum(
        clear, axis=1, where=(abs(ranks - np.rint(ranks)) < 0.3) & (ranks > 0.5)
    )
    pitch_hz[harmonic_power < _POWER_MIN] = np.nan
    band = floor[:, spectra.HORN_BAND]
    hiss = np.median(band[:, :480:32], axis=1) * band.shape[1]
    return np.array(
        [pitch_hz, harmonic_power, band.sum(axis=1), hiss, 0 * hiss + interval, floor_db]
    )


def _second_voice(peaks_hz: Series, weights: Samples) -> float:
    """The interval of two tones that keep it for seconds and explain nearly every line, or 0."""
    rivals_hz = peaks_hz[:, :4]
    ranks = peaks_hz[:, None] / rivals_hz[:, :, None]
    fits = (abs(ranks - np.rint(ranks)) < 0.02 + 0.004 * ranks) & (weights[:, None] > 0)
    shares = weights / (weights.sum(axis=1, keepdims=True) + 1e-12)
    only = fits[:, :, None] & ~fits[:, None]  # By frame, this rival, that rival and line.
    voice = (only.sum(axis=3) >= 2) & (np.einsum("fabp,fp->fab", only, shares) > 0.15)
    whole = np.einsum("fabp,fp->fab", fits[:, :, None] | fits[:, None], shares) > 0.85
    intervals = rivals_hz[:, None] / rivals_hz[:, :, None]
    found = intervals[voice & voice.swapaxes(1, 2) & whole & (abs(intervals - 1.25) < 0.15)]
    interval = float(np.median(found)) if len(found) else 0
    steady = np.sum(abs(found - interval) < 0.008)  # That of a sweep and its echo keeps changing.
    return interval if steady >= max(6, 0.7 * len(found)) else 0


def _best_path(scores: Samples) -> Series:
    """The path through each frame's best few pitches that scores most, with a cost for each jump.

    So it keeps to the siren while a voice or a late echo briefly outscores it.
    """
    humps = scores[:, 1:-1] * ((scores[:, 1:-1] > scores[:, :-2]) & (np.diff(scores)[:, 1:] <= 0))
    best = np.argpartition(-humps, _RIVALS, axis=1)[:, :_RIVALS]
    rivals_hz, merits = _CANDIDATES_HZ[best + 1], np.take_along_axis(humps, best, axis=1)
    merits[rivals_hz < _FUNDAMENTAL_MIN_HZ] *= 0.85  # The root of a chord scores as its voices do.
    top = merits.max(axis=1) + 1e-12
    totals = merits / top[:, None]
    # Where the level steps, another sound has taken over, and a jump costs next to nothing.
    around = np.pad(top, (4, 3), "edge")
    steadiness = np.minimum(around[:-7], around[7:]) / np.maximum(around[:-7], around[7:])
    jumps = abs(np.log(rivals_hz[1:, :, None] / rivals_hz[:-1, None, :])) > 0.05
    costs = jumps * (_JUMP_COST * steadiness[1:, None, None] ** 2)
    for frame, cost in enumerate(costs):
        totals[frame + 1] += (totals[frame] - cost).max(axis=1)
    sources = (totals[:-1, None, :] - costs).argmax(axis=2).tolist()
    path = [int(totals[-1].argmax())]
    for source in reversed(sources):
        path.append(source[path[-1]])
    return np.asarray(rivals_hz[np.arange(len(merits)), path[::-1]])


def _peaks(power: Samples, clear: Samples, floor: Samples) -> tuple[np.ndarray, Samples]:
    """The bins of each frame's highest peaks, and by how much their amplitudes stand out."""
    least = np.maximum(
        _PEAK_OVER_NOISE * floor, _PEAK_UNDER_STRONGEST * clear.max(axis=1, keepdims=True)
    )
    is_peak = (clear[:, 1:-1] > power[:, :-2]) & (clear[:, 1:-1] >= power[:, 2:])
    excess = np.maximum(np.sqrt(clear) - np.sqrt(least), 0)[:, 1:-1] * is_peak
    frames, places = np.nonzero(excess)
    order = np.lexsort((-excess[frames, places], frames))
    frames, places = frames[order], places[order]
    ranks = np.arange(len(frames)) - np.searchsorted(frames, frames)
    frames, places, ranks = (column[ranks < _PEAKS] for column in (frames, places, ranks))
    bins, weights = np.ones((len(power), _PEAKS), int), np.zeros((len(power), _PEAKS), np.float32)
    bins[frames, ranks], weights[frames, ranks] = places + 1, excess[frames, places]
    return bins, weights


def _peak_frequencies(power: Samples, bins: np.ndarray) -> Series:
    left, top, right = (np.log(np.take_along_axis(power, bins + n, axis=1)) for n in (-1, 0, 1))
    offset = 0.5 * (left - right) / np.minimum(left - 2 * top + right, -1e-6)
    return np.asarray((bins + np.clip(offset, -0.5, 0.5)) * BIN_HZ)


@cache
def _comb() -> Samples:
    """What a peak in each bin says for each candidate: +1 on a harmonic, -1 halfway between.

    So twice the fundamental loses by the odd harmonics. Half of it fits just as well, and loses
    by the tilt towards higher candidates. Neither depends on the fundamental being heard.
    """
    ranks = np.maximum(FREQUENCIES_HZ[:, None] / _CANDIDATES_HZ, 0.5)
    return np.asarray(np.cos(2 * np.pi * ranks) * _CANDIDATES_HZ**0.25, np.float32)


def _refined(rough_hz: Series, peaks_hz: Series, weights: Samples) -> Series:
    """The weighted median of what each harmonic says. Peaks come strongest first."""
    ranks = np.maximum(np.rint(peaks_hz / rough_hz[:, None]), 1)
    fits = abs(peaks_hz / rough_hz[:, None] - ranks) < 0.25
    # A weaker peak at the same harmonic is an echo of an earlier pitch.
    same = (ranks[:, :, None] == ranks[:, None, :]) & fits[:, None, :]
    echo = np.any(same & np.tri(_PEAKS, k=-1, dtype=bool), axis=2)
    estimates_hz = peaks_hz / ranks
    order = np.argsort(estimates_hz, axis=1)
    votes = np.take_along_axis(weights * ranks * (fits & ~echo), order, axis=1).cumsum(axis=1)
    middle = np.argmax(votes >= votes[:, -1:] / 2, axis=1)
    frames = np.arange(len(rough_hz))
    return np.where(votes[:, -1] > 0, estimates_hz[frames, order[frames, middle]], np.nan)


def _harmonic_ranks(pitch_hz: Series, peaks_hz: Series, weights: Samples) -> Series:
    """Which harmonic each pitch really is: a horn's resonance can lift one until it wins alone.

    The lines that it leaves unexplained then lie exactly on the comb of the true fundamental.
    """
    multiples = peaks_hz / pitch_hz[:, None]
    left = weights * (abs(multiples - np.rint(multiples)) > 0.08)
    # One line is enough under a pitch that no signal has, unless that line may be hum.
    hum = np.any([(peaks_hz + BIN_HZ) % mains_hz < 2 * BIN_HZ for mains_hz in (50, 60)], axis=0)
    telling = (pitch_hz[:, None] > _FUNDAMENTAL_MAX_HZ) & ~hum
    ranks = np.ones(len(pitch_hz))
    for rank in range(_RANK_MAX, 1, -1):
        lower_hz = pitch_hz[:, None] / rank
        on_comb = left * (abs(peaks_hz - np.rint(peaks_hz / lower_hz) * lower_hz) < BIN_HZ)
        explains = on_comb.sum(axis=1) > 0.8 * left.sum(axis=1)
        enough = (np.count_nonzero(on_comb, axis=1) >= 2) | np.any(on_comb * telling, axis=1)
        ranks[explains & enough & (pitch_hz > rank * _FUNDAMENTAL_MIN_HZ)] = rank
    # A bell may fill in such lines for a moment. A siren's are there for much of its sound.
    run = np.cumsum(~(abs(np.diff(np.log(pitch_hz), prepend=np.nan)) < 0.05))
    seldom = np.bincount(run, ranks > 1)[run] < 0.35 * np.bincount(run)[run]
    return np.where(seldom & (pitch_hz < _FUNDAMENTAL_MAX_HZ), 1, ranks)


def _without_leaps(pitch_hz: Series) -> Series:
    """In noise the weak lines come and go, and the pitch leaps to the strong one and back."""
    padded = np.pad(np.where(pitch_hz > _FUNDAMENTAL_MIN_HZ, pitch_hz, np.nan), _LEAP_FRAMES)
    settled_hz = pitch_hz.copy()
    for rank in range(2, _RANK_MAX + 1):
        lower_hz = pitch_hz / rank
        before, after = (
            sum(abs(padded[n:][: len(pitch_hz)] - lower_hz) < 0.04 * lower_hz for n in side)
            for side in (range(_LEAP_FRAMES), range(_LEAP_FRAMES + 1, 2 * _LEAP_FRAMES + 1))
        )
        between = (np.minimum(before, after) > 0) | (before + after >= _LEAP_FRAMES // 2)
        settled_hz = np.where(between & (before + after >= 5), lower_hz, settled_hz)
    return settled_hz
