"""Runs the firmware's own synthesiser under MicroPython, for one whole signal."""

import json
import os
import subprocess
import tempfile
import wave
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sirenctl import resources
from sirenctl.building.wavetables import tables_module
from sirenctl.errors import InputError, quote, suggest
from sirenctl.firmware import interpreter, settings

SAMPLE_RATE_HZ = 48_000

# Each signal, with the settings that shape it.
SIGNALS: dict[str, tuple[str, ...]] = {
    "ch-general": ("general_sweeps",),
    "ch-water": (),
    "fr-test": (),
    "fr-alert": (),
    "fr-end": ("fr_end_ramps",),
    "dam-alert": ("dam_alert_blasts",),
    "dam-end": (),
    "dam-test": (),
    "silent": ("silent_alarm_s",),
    "reception-test": ("general_sweeps",),
}


def render(name: str, values: Mapping[str, Any] | None = None) -> NDArray[np.int16]:
    """The signal from its first sample to its last, at 48 kHz. `values` are settings."""
    name = signal_named(name)
    try:
        chosen = settings.validate(values or {}, "ch-fixed")
    except ValueError as error:
        raise InputError(f"{error}.") from None
    request = {"name": name, "settings": {key: chosen[key] for key in SIGNALS[name]}}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "siren_tables.py").write_text(tables_module(), encoding="ascii")
        result = subprocess.run(
            [*interpreter.command(), "-m", "sim.render", json.dumps(request)],
            env=interpreter.environment([Path(folder), resources.SIMULATOR, resources.FIRMWARE]),
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
        )
    if result.returncode or not result.stdout:
        lines = result.stderr.decode(errors="replace").splitlines() or ["it gave no samples"]
        raise InputError(f"MicroPython could not run the synthesiser: {quote(lines[-1], 200)}.")
    return np.frombuffer(result.stdout, "<i2")


def signal_named(text: str) -> str:
    name = text.strip().lower().replace("_", "-")
    if name not in SIGNALS:
        raise InputError(f"{quote(text)} is no signal. {suggest(name[:80], SIGNALS)}")
    return name


def parse_settings(name: str, assignments: Iterable[str]) -> dict[str, Any]:
    """KEY=VALUE texts as settings. One that would not change this signal is a mistake."""
    values = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        key = key.strip().lower().replace("-", "_")
        if key not in SIGNALS[name]:
            fix = suggest(key[:80], SIGNALS[name]) if SIGNALS[name] else "It has none."
            raise InputError(f"--set {quote(key)} is no setting of {name}. {fix}")
        if not equals:
            raise InputError(f"--set {key} has no value. Write --set {key}=VALUE.")
        try:
            values[key] = settings.parse_value(key, text)
        except ValueError as error:
            raise InputError(f"--set {error}.") from None
    return values


def check_destination(path: Path) -> None:
    if path.is_dir():
        raise InputError("is a folder. Name a file in it, such as signal.wav.", path)
    for parent in path.parents:
        if parent.is_file():
            raise InputError("is a file, not a folder.", parent)
    if path.suffix.lower() != ".wav":
        raise InputError("would hold a WAV file. Give it a name that ends in .wav.", path)


def write_wav(path: Path, samples: NDArray[np.int16]) -> None:
    """A file already there is replaced only by a whole new one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".render-{os.getpid()}.partial")
    try:
        with partial.open("wb") as file, wave.open(file, "wb") as sound:
            sound.setparams((1, 2, SAMPLE_RATE_HZ, len(samples), "NONE", "not compressed"))
            sound.writeframes(samples.data)
        partial.replace(path)
    except OSError as error:
        raise InputError(f"{error.strerror}.", path) from None
    finally:
        partial.unlink(missing_ok=True)
