"""Times the start and the end of a sound on the direct path, whatever echoes follow it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, median_filter

from sirenctl.files.audiofile import Samples
from sirenctl.recording.pitch import Track
from sirenctl.recording.sounds import Family, Sound
from sirenctl.recording.spectra import FRAME_S, RATE_HZ, Series, excerpt

UNCERTAINTY_S = 0.02

_STEP = 8  # Samples in a step of 1 ms.
_STEP_S = _STEP / RATE_HZ
_MARGIN_S = 0.2
_BORDER_S = 0.08  # With less room than this, nobody can hear that the sound has stopped.
_HARMONICS_MAX = 12
_BEAT_MAX = 1.4


@dataclass(frozen=True)
class Edge:
    time_s: float
    cut: bool = False  # It is the recording that starts or stops here, perhaps not the sound.


def start_of(track: Track, sound: Sound) -> Edge:
    frames = track.frames(sound.start_s, min(sound.start_s + 1, sound.end_s))
    knee_s = (frames.start + _strong(track.power[frames])[0]) * FRAME_S
    if knee_s < _BORDER_S:
        return _at_border(track.samples[:RATE_HZ], 0, 1, sound.first_hz)
    earliest_s = max(knee_s - 0.5, sound.start_s - 0.3)
    # Another sound may lead up to the tone. It has started by the time its pitch is there.
    times_s, pitch_hz = track.points(knee_s, min(knee_s + 1.6, sound.end_s))
    there = median_filter(abs(pitch_hz / np.median(pitch_hz) - 1) < 0.005, 5, mode="nearest")
    steady = sound.family != Family.SWEEPS and there.mean() > 0.5
    latest_s = (float(times_s[there.argmax()]) if steady else knee_s) + 0.2
    return Edge(_step_time(track, sound, knee_s, earliest_s, latest_s, rising=True))


def end_of(track: Track, sound: Sound) -> Edge:
    frames = track.frames(max(sound.end_s - 3, sound.start_s), sound.end_s)
    knee_s = (frames.start + _strong(track.power[frames])[-1]) * FRAME_S
    if knee_s > track.duration_s - _BORDER_S:
        return _at_border(track.samples[-RATE_HZ:][::-1], track.duration_s, -1, sound.last_hz)
    earliest_s = max(knee_s - 0.8, (sound.start_s + knee_s) / 2)
    # The end of the file may cut off an echo, which is a greater step than the one that is sought.
    latest_s = min(knee_s + 0.25, track.duration_s - 0.045)
    return Edge(_step_time(track, sound, knee_s, earliest_s, latest_s, rising=False))


def end_of_repeats(track: Track, rough: Edge, period_s: float) -> Edge:
    """A better end for a sweep: where its harmonics stop doing what they did a period earlier.

    Near a turn, an echo beats with the direct sound and can fake an end. But the beats repeat.
    """
    origin_s = rough.time_s - 1.5
    times_s, pitch_hz = track.points(origin_s - period_s, origin_s + 2.6 - period_s)
    if rough.cut or period_s < 1.2 or len(times_s) < 110 or rough.time_s > track.duration_s - 0.1:
        return rough
    clock_s = origin_s + np.arange(round(2.6 * RATE_HZ)) / RATE_HZ
    path_hz = np.interp(clock_s - period_s, times_s, median_filter(pitch_hz, 5, mode="nearest"))
    width, known = 40, 800  # Steps. The known ones lie half a second or more before the rough end.
    now, then = (
        abs(_either_side(_harmonic_sums(track.samples, clock_s - lag_s, path_hz), width)[0])
        for lag_s in (0, period_s)
    )
    shifted = (np.roll(then, shift, axis=1) for shift in range(-30, 31, 2))
    scaled = [levels * now[:, :known].sum() / levels[:, :known].sum() for levels in shifted]
    expected = min(scaled, key=lambda levels: np.sum((now - levels)[:, 30:known] ** 2))
    # A phone's gain may be turned up ahead of the end.
    expected = expected * np.maximum((now * expected).sum(axis=0) / (expected**2).sum(axis=0), 1)
    misfit, power = (now - expected) ** 2, np.mean(expected**2, axis=1)
    weights = 1 / (misfit[:, 30:known].mean(axis=1) + 0.001 * power.sum())
    departure = weights @ misfit / (weights @ power)
    threshold = max(0.04, 2.5 * departure[30:known].max())
    lasting = np.convolve(departure, np.ones(100) / 100)[99:]
    departed = np.flatnonzero(((departure > threshold) & (lasting > 1.5 * threshold))[known:-130])
    if threshold > 0.2 or not len(departed):
        return rough
    return Edge(origin_s + _MARGIN_S + (known + int(departed[0]) - width / 3) * _STEP_S)


def _strong(power: Series) -> NDArray[np.intp]:
    return np.flatnonzero(power >= np.quantile(power, 0.6) / 5)


def _at_border(inward: Samples, border_s: float, direction: int, pitch_hz: float) -> Edge:
    """A sound that touches the border is whole only if it is seen to fade, as a rendered one does.

    `inward` runs from the border into the recording.
    """
    level = np.sqrt(np.mean(inward**2))
    silence = int(np.argmax(abs(inward) > level / 100))
    period = RATE_HZ / pitch_hz
    first_repeat = np.ceil(0.015 * pitch_hz)
    head = np.arange(_STEP) + silence
    # Where the waveform would stand without a fade: the same phase, some periods further in.
    places = head + (first_repeat + np.arange(3))[:, None] * period
    repeats = np.interp(places, np.arange(len(inward)), inward)
    clean = np.mean(np.var(repeats, axis=0)) < 0.05 * np.mean(repeats**2)
    # The phase is known to a sample, and beside a steep flank that makes all the difference.
    beside = (np.interp(places + n, np.arange(len(inward)), inward) for n in (-1, 0, 1))
    expected = min(np.mean(values**2) for values in beside)
    faded = np.mean(excerpt(inward, silence, silence + _STEP) ** 2) < 0.2 * expected
    # A sweep beats with its echo, and a cut in a trough of the beats looks like a fade.
    stretch = excerpt(inward, silence + 15 * _STEP, silence + 115 * _STEP)
    power = np.convolve(stretch**2, np.hanning(round(3 * period)), "valid")
    even = power.max() < _BEAT_MAX * power.min()
    return Edge(border_s + direction * silence / RATE_HZ, cut=not (clean and faded and even))


def _step_time(
    track: Track, sound: Sound, knee_s: float, first_s: float, last_s: float, rising: bool
) -> float:
    near = (knee_s, last_s + 0.6) if rising else (first_s - 0.3, knee_s)
    times_s, pitch_hz = track.points(max(near[0], sound.start_s), min(near[1], sound.end_s))
    if len(times_s) < 5:
        return knee_s
    pitch_hz = median_filter(pitch_hz, 5, mode="nearest")
    centre_hz = float(np.median(pitch_hz))
    origin_s = first_s - _MARGIN_S
    clock_s = (
        origin_s + np.arange(round((last_s + _MARGIN_S - origin_s) / _STEP_S) * _STEP) / RATE_HZ
    )
    place = None
    if sound.family != Family.SWEEPS and np.quantile(abs(pitch_hz / centre_hz - 1), 0.6) < 0.0015:
        sums = _harmonic_sums(track.samples, clock_s, np.full(len(clock_s), centre_hz))
        place = _first_disturbance(sums, centre_hz, rising)
    if place is not None and not rising:
        # A horn's pitch may sag just before it stops. That moves the phasors, but not the level.
        power = track.power[track.frames(first_s + place * _STEP_S - 0.1, knee_s + 1)][:9]
        place = place if power.max() > 1.25 * power.min() else None
    if place is None:
        sums = _harmonic_sums(track.samples, clock_s, np.interp(clock_s, times_s, pitch_hz))
        place = _first_level_step(sums, rising)
    return origin_s + _MARGIN_S + place * _STEP_S


def _harmonic_sums(samples: Samples, clock_s: Series, pitch_hz: Series) -> NDArray[np.complex128]:
    """For each harmonic, the running sum of the recording turned back by its phase."""
    first = round(clock_s[0] * RATE_HZ)
    turn = np.exp(-2j * np.pi * np.cumsum(pitch_hz) / RATE_HZ)
    turned = excerpt(samples, first, first + len(clock_s)).astype(complex)
    sums = []
    for _ in range(int(min(_HARMONICS_MAX, 3000 // pitch_hz.max()))):
        turned *= turn
        sums.append(np.cumsum(turned)[::_STEP])
    return np.array(sums)


def _either_side(
    sums: NDArray[np.complex128], width: int, apart: int = 0
) -> tuple[NDArray[np.complex128], NDArray[np.complex128]]:
    """Each harmonic's phasor over `width` steps before, and after, each instant searched."""
    margin = round(_MARGIN_S / _STEP_S)
    now = np.arange(margin, sums.shape[1] - margin)
    before, after = now - apart, now + apart
    return sums[:, before] - sums[:, before - width], sums[:, after + width] - sums[:, after]


def _first_disturbance(sums: NDArray[np.complex128], pitch_hz: float, rising: bool) -> float | None:
    """Where the phasors first move. None if they are never still enough to tell.

    A steady tone with all its echoes, and hum too, gives constant phasors. They move when the
    direct sound starts or stops, even where interference makes the level rise at the end.
    """
    width = round(round(0.04 * pitch_hz) / pitch_hz / _STEP_S)
    before, after = _either_side(sums, width)
    change = abs(after - before) ** 2
    unrest = np.maximum(np.quantile(change, 0.3, axis=1), np.median(change[:, : 4 * width], axis=1))
    # Each clear harmonic has one vote: a voice or an engine may disturb a few, but not most.
    tone = np.median(abs(after[:, -3 * width :] if rising else before[:, : 3 * width]) ** 2, axis=1)
    weights = 1 / (tone + 20 * unrest + 0.003 * tone.max())
    disturbance = weights @ np.minimum(change, 2 * tone[:, None])
    # A click or a lost sample moves them too, but leaves their sizes as they were.
    earlier, later = (abs(side) for side in _either_side(sums, width, apart=width))
    resized = weights @ (later - earlier) ** 2 > 0.04 * (weights @ np.maximum(earlier, later) ** 2)
    baseline = np.median(disturbance[: 4 * width])
    votes = weights * tone**1.5
    most = votes @ (change > 0.12 * tone[:, None]) > votes.sum() / 2
    disturbance *= resized & maximum_filter1d(most, width)
    if rising:  # A bang moves them too, but no tone follows it.
        heard = weights @ np.minimum(later**2, tone[:, None]) > 0.25 * (weights @ tone)
        disturbance *= heard & (tone @ later**2 > 0.1 * (tone @ tone))
    threshold = 0.25 * disturbance.max()
    if baseline >= threshold / 3:
        return None
    crossing = int(np.argmax(disturbance > threshold))
    peak = disturbance[crossing : crossing + width].max()
    # A step gives a squared triangle, which is at half height 0.29 of its width before the tip.
    return float(np.argmax(disturbance > max(peak / 2, threshold))) + 0.29 * width


def _first_level_step(sums: NDArray[np.complex128], rising: bool) -> float:
    """Where the harmonics first step up or down together. A sweep's echoes lag in pitch."""
    width = 120
    before, after = (abs(side) for side in _either_side(sums, width))
    level = np.quantile(after if rising else before, 0.8, axis=1)
    weights = level / (level**2 + 0.03 * np.max(level) ** 2)
    step = weights @ (after - before if rising else before - after)
    crossing = int(np.argmax(step >= min(0.6 * step.max(), step.max())))
    return float(crossing + np.argmax(step[crossing : crossing + width]))
