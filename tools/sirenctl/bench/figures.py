"""The timing diagram and the spectrogram of a run, on one time axis."""

from pathlib import Path

import numpy as np
import soundfile
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator
from numpy.typing import NDArray

from sirenctl import pages
from sirenctl.bench import folder, story
from sirenctl.bench.outcome import Results

_WIDTH_INCHES = 10
_ROW_INCHES = 0.21
_SPECTROGRAM_INCHES = 2.4
_COLUMNS = 1100  # However long the run is, so that memory and the page stay small.
_WINDOW_SAMPLES = 4096
_BANDS = 260
_LOWEST_HZ = 80
_FLOOR_DB = -70
_MARKS_MAX = 200
_LABELS_MAX = 12
_COLOURS = {"pass": pages.PASS, "warn": pages.WARN, "fail": pages.FAIL, "neutral": pages.NEUTRAL}
_MEANINGS = {
    **{"SQ1": "no fault", "SQ2": "1 % test", "SQ3": "mains fault", "SQ4": "unlocked"},
    **{"SQ5": "water alarm", "SQ6": "alarm runs", "SQ7": "horn sounds", "SQ8": "horn fault"},
    **{"SQ9": "controller fault", "SQ10": "battery fault", "SQ11": "post fault"},
    **{"SQ12": "charger fault", "SQ13": "In service", "SQ14": "Test", "SQ15": "Blocked"},
}


def overview(results: Results, active_only: bool = False) -> Figure:
    signals = [
        signal
        for signal in results.scenario.signals
        if results.trace.edges_us(signal) or not active_only
    ]
    heights = [_ROW_INCHES * (len(signals) + 1)]
    if results.has_sound:
        heights.append(_SPECTROGRAM_INCHES)
    figure = Figure(figsize=(_WIDTH_INCHES, sum(heights) + 0.8), layout="constrained")
    axes = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    end_s = max(results.end_us / 1e6, 0.001)
    _draw_contacts(axes[0], results, signals)
    _draw_verdicts(axes[0], results)
    if results.has_sound:
        _draw_spectrogram(axes[1], results.out / folder.AUDIO)
    axes[-1].set(xlim=(0, end_s), xlabel="Seconds into the scenario")
    for plot in axes:
        plot.tick_params(labelsize=8.5)
        plot.spines[["top", "right"]].set_visible(False)
    return figure


def _draw_contacts(plot: Axes, results: Results, signals: list[str]) -> None:
    meanings = _MEANINGS | results.scenario.wiring.orders
    for row, signal in enumerate(signals):
        colour = pages.INK if signal in results.scenario.wiring.orders else pages.ACCENT
        plot.axhline(row + 0.3, color="#c5ccd6", linewidth=0.6, zorder=0)
        spans_s = _visible_spans_s(results, signal)
        plot.broken_barh(spans_s, (row - 0.3, 0.6), color=colour, linewidth=0.5)
    labels = [f"{meanings.get(signal, '')}  {signal}".strip() for signal in signals]
    plot.set_yticks(range(len(signals)), labels)
    plot.set_ylim(len(signals) - 0.3, -0.8)
    plot.tick_params(axis="y", length=0)


def _visible_spans_s(results: Results, signal: str) -> list[tuple[float, float]]:
    """Start and length. Closures too near to tell apart are drawn as one."""
    spans_us: list[tuple[int, int]] = []
    for closed_us, opened_us in results.trace.closures_us(signal):
        if spans_us and closed_us - spans_us[-1][1] < results.end_us / (4 * _COLUMNS):
            closed_us = spans_us.pop()[0]
        spans_us.append((closed_us, results.end_us if opened_us is None else opened_us))
    return [(start / 1e6, (end - start) / 1e6) for start, end in spans_us]


def _draw_verdicts(plot: Axes, results: Results) -> None:
    judged = [(verdict.judged_us, verdict) for verdict in results.verdicts if verdict.judged_us]
    if len(judged) > _MARKS_MAX:
        return
    last_label_us = -results.end_us
    raised = False
    for time_us, verdict in sorted(judged, key=lambda pair: pair[0]):
        colour = _COLOURS[story.tone_of(verdict)]
        plot.axvline(time_us / 1e6, color=colour, linewidth=0.9, linestyle=(0, (3, 2)))
        if len(judged) <= _LABELS_MAX:
            raised = not raised and time_us - last_label_us < results.end_us / 9
            last_label_us = time_us
            plot.annotate(
                f"{verdict.contact} {verdict.outcome}",
                (time_us / 1e6, 1),
                xycoords=("data", "axes fraction"),
                xytext=(0, 13 if raised else 3),
                textcoords="offset points",
                color=colour,
                fontsize=8,
                horizontalalignment="center",
            )


def _draw_spectrogram(plot: Axes, path: Path) -> None:
    with path.open("rb") as file, soundfile.SoundFile(file) as sound:
        edges_hz = np.geomspace(_LOWEST_HZ, sound.samplerate / 2, _BANDS + 1)
        length_s = max(sound.frames, 1) / sound.samplerate
        levels_db = _levels_db(sound, edges_hz)
    extent = (0, length_s, np.log10(edges_hz[0]), np.log10(edges_hz[-1]))
    plot.imshow(
        levels_db, "Blues", aspect="auto", origin="lower", extent=extent, vmin=_FLOOR_DB, vmax=0
    )
    ticks_hz = [tick for tick in (100, 200, 400, 1000, 4000, 18_000) if tick < edges_hz[-1]]
    labels = [f"{tick} Hz" if tick < 1000 else f"{tick // 1000} kHz" for tick in ticks_hz]
    plot.set_yticks(np.log10(ticks_hz), labels)
    plot.yaxis.set_minor_locator(NullLocator())


def _levels_db(sound: soundfile.SoundFile, edges_hz: NDArray[np.float64]) -> NDArray[np.float64]:
    """The strongest line in each band, in dBFS, at evenly spaced instants."""
    window = np.blackman(_WINDOW_SAMPLES)
    padded = 4 * _WINDOW_SAMPLES
    first_bins = (edges_hz[:-1] * padded / sound.samplerate).round().astype(int)
    peaks = np.zeros((_BANDS, _COLUMNS))
    for column in range(_COLUMNS if sound.frames else 0):
        sound.seek(max(0, int((column + 0.5) * sound.frames / _COLUMNS) - _WINDOW_SAMPLES // 2))
        samples = sound.read(_WINDOW_SAMPLES, fill_value=0, always_2d=True)[:, 0]
        if samples.any():
            spectrum = np.abs(np.fft.rfft(samples * window, padded))
            peaks[:, column] = np.maximum.reduceat(spectrum, first_bins)
    levels_db: NDArray[np.float64] = 20 * np.log10(peaks * 2 / window.sum() + 1e-9)
    return levels_db
