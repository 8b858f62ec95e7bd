"""Stand-ins for the files that a reader of the manual brings. No other file is made for a page."""

import re

import numpy as np
import soundfile

_RATE_HZ = 16_000


def _tone(path, peak=0.3):
    times_s = np.arange(3 * _RATE_HZ) / _RATE_HZ
    soundfile.write(path, peak * np.sin(2 * np.pi * 1000 * times_s), _RATE_HZ)


def _takes(folder):
    folder.mkdir()
    for name in (*(f"{angle:03}" for angle in range(0, 181, 15)), "rotating", "calibrator"):
        _tone(folder / f"{name}.wav")


_MAKERS = {"evacuate.mp3": _tone, "takes": _takes}


def bring_files(command, folder):
    for name in _MAKERS.keys() & set(re.findall(r"[\w.-]+", command)):
        if not (folder / name).exists():
            _MAKERS[name](folder / name)
