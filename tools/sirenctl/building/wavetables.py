"""Computes the firmware's waves, so that a board needs neither time nor floats for them."""

from functools import cache
from math import cos, pi, sin

_FULL_SCALE = 32767
_PEAK = 0.95  # Leaves room for a DAC's filter.

# The synthesiser does not interpolate. Its error is -54 dB with this many entries.
_SAWTOOTH_PERIOD = 4096
_EXACT_HARMONICS = 20  # SG-3
# The rest taper off, to under 18 kHz at the highest pitch. A sharp end would ripple the ramp.
_HARMONICS = 44

# Played one entry a sample: 25 cycles in 64 samples are 18.75 kHz, with no error of phase.
_PROBE_PERIOD = 64
_PROBE_CYCLES = 25
_PROBE_PEAK = 0.095
# PWM folds the probe's second harmonic down to 10.5 kHz. At the usual peak it could be heard.
_PWM_PROBE_PEAK = 0.055

_PROBE_OVERRUN = 16  # The synthesiser wraps this short table only once in so many samples.


@cache
def tables_module() -> str:
    """The source of `siren_tables`."""
    half = range(_SAWTOOTH_PERIOD // 2 + 1)  # The other is its mirror image, upside down.
    sawtooth = [_sawtooth(index / _SAWTOOTH_PERIOD) for index in half]
    probe = [sin(2 * pi * _PROBE_CYCLES * index / _PROBE_PERIOD) for index in range(_PROBE_PERIOD)]
    probe += probe[:_PROBE_OVERRUN]
    return (
        "# Computed by sirenctl.\n"
        f"SAWTOOTH = {_entries(sawtooth, _PEAK)!r}\n"
        f"PROBE = {_entries(probe, _PROBE_PEAK)!r}\n"
        f"PWM_PROBE = {_entries(probe, _PWM_PROBE_PEAK)!r}\n"
        f"PROBE_PERIOD = {_PROBE_PERIOD}\n"
    )


def _sawtooth(turn: float) -> float:
    """A rising ramp that starts at its middle, where it crosses zero slowly."""
    return sum(_weight(order) * sin(2 * pi * order * turn) for order in range(1, _HARMONICS))


def _weight(order: int) -> float:
    tapered = max(0, order - _EXACT_HARMONICS) / (_HARMONICS - _EXACT_HARMONICS)
    return cos(pi / 2 * tapered) ** 2 / (order if order % 2 else -order)


def _entries(wave: list[float], peak: float) -> bytes:
    scale = peak * _FULL_SCALE / max(wave)
    return b"".join(round(value * scale).to_bytes(2, "little", signed=True) for value in wave)
