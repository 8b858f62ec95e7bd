"""Plays the real player into a simulated device, and measures sound from its samples alone."""

from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from scipy import signal

from sirenctl import resources
from sirenctl.building import generated
from sirenctl.firmware import render, settings
from support.run import micropython

RATE = 48_000
DEVICE_SCRIPTS = Path(__file__).parents[1] / "audio" / "device"


@cache
def rendered(name, **values):
    return render.render(name, values)


def session(folder, board, steps, end_ms, **options):
    """`steps` are (ms, action, ...): see audio/device/session.py."""
    generated.write_modules(folder, board)
    request = {"faults": [], "locked": False, "pump_ms": 10, "wrap_at_ms": 10**8} | options
    request |= {"steps": steps, "end_ms": end_ms, "settings": settings.defaults()}
    result = micropython(
        DEVICE_SCRIPTS / "session.py", request, path=[folder, resources.SIMULATOR], cwd=folder
    )
    samples = np.fromfile(folder / "sound.raw", "<i2")
    return SimpleNamespace(**{"allocated": False} | result, samples=samples)


def cut(samples, start_s, end_s):
    """As fractions of full scale."""
    return samples[round(start_s * RATE) : round(end_s * RATE)] / 32768


def decibels(ratio):
    return 20 * np.log10(max(ratio, 1e-12))


def stretches(samples, gap_s=0.003):
    """Start and end, in seconds, of each stretch of sound."""
    loud = np.flatnonzero(samples)
    if not len(loud):
        return np.empty((0, 2))
    breaks = np.flatnonzero(np.diff(loud) > gap_s * RATE)
    return np.c_[loud[np.r_[0, breaks + 1]], loud[np.r_[breaks, -1]] + 1] / RATE


def cycles(samples, start_s, end_s):
    """The middle time, pitch and peak of each period, from one steep edge to the next."""
    wave = cut(samples, start_s, end_s)
    edges = np.flatnonzero((wave[:-1] > 0) & (wave[1:] <= 0))
    times = (edges + wave[edges] / (wave[edges] - wave[edges + 1])) / RATE + start_s
    peaks = np.maximum.reduceat(wave, edges)[:-1]
    return SimpleNamespace(
        time_s=(times[1:] + times[:-1]) / 2, hz=1 / np.diff(times), end_s=times[1:], peak=peaks
    )


def harmonics(wave):
    """The amplitudes of harmonics 1 to 50, and the level in dB of all that is none of them.

    It is a least-squares fit that follows a glide, so it holds for a sweep too.
    """
    time_s = np.arange(len(wave)) / RATE
    edges = cycles(wave * 32768, 0, len(wave) / RATE).end_s
    turns = np.polynomial.Polynomial.fit(edges, np.arange(len(edges)), 2)(time_s)
    angles = 2 * np.pi * np.outer(turns, np.arange(1, 51))
    basis = np.c_[np.sin(angles), np.cos(angles)]
    weights = np.linalg.solve(basis.T @ basis, basis.T @ wave)
    rest = wave - basis @ weights
    return np.hypot(weights[:50], weights[50:]), decibels(np.sqrt(rest @ rest / (wave @ wave)))


def audible(wave):
    """What lies under 16 kHz."""
    return signal.oaconvolve(wave, signal.firwin(401, 16_500, window=("kaiser", 10), fs=RATE))
