"""The audio files of a scenario, made ready for the simulated or the emulated mobile siren."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from sirenctl.bench.actions import TONE, Action, Mistake
from sirenctl.bench.scenario import Scenario
from sirenctl.errors import InputError
from sirenctl.files.audiofile import Samples, open_audio
from sirenctl.messages import adpcm, room
from sirenctl.messages.adpcm import RATE_HZ

_TONE_S = 2
_TONE_AMPLITUDE = 0.3
_TONE_MAX_HZ = 7000
_LENGTH_MAX_S = 3600
# What the part gives for a file at full scale. For the microphone that is 108 dB: a shout.
_FULL_SCALE = {"mic": 8192, "line": 32768}


class Inputs:
    """Files of 16-bit samples, as the microphone or the line converter sends them."""

    def __init__(self) -> None:
        self._folder: TemporaryDirectory[str] | None = None
        self._paths: dict[tuple[str, str], Path] = {}

    def close(self) -> None:
        if self._folder:
            self._folder.cleanup()

    def decoded(self, action: Action, scenario_name: str | None = None) -> Action:
        """Gives `mic` and `line` the path of their samples. Any other action stays as it is."""
        if action.kind not in _FULL_SCALE:
            return action
        key = action.kind, action.text
        if key not in self._paths:
            self._folder = self._folder or TemporaryDirectory(prefix="sirenctl-sounds-")
            path = Path(self._folder.name, f"{len(self._paths)}.raw")
            with _blaming(action, scenario_name), path.open("wb") as file:
                for block in _blocks(action.text):
                    words = np.clip(np.rint(block * _FULL_SCALE[action.kind]), -32768, 32767)
                    file.write(words.astype("<i2").tobytes())
            self._paths[key] = path
        return replace(action, text=str(self._paths[key]))


def stored_messages(scenario: Scenario) -> dict[str, bytes]:
    """The files that `sirenctl messages` would put on a new unit."""
    files: dict[str, bytes] = {}
    for message in scenario.messages:
        with _blaming(message, scenario.name):
            if TONE.fullmatch(message.text):
                content = adpcm.encode(np.concatenate(list(_blocks(message.text))))
            else:
                content = adpcm.convert(Path(message.text))
            room.check_new_unit(content, files.values(), message.text)
        files[adpcm.path_on_board(message.name)] = content
    return files


def _blocks(sound: str) -> Iterator[Samples]:
    if tone := TONE.fullmatch(sound):
        if int(tone[1]) > _TONE_MAX_HZ:
            raise Mistake(f"{sound} is too high for the speech path. Use {_TONE_MAX_HZ}Hz or less.")
        turns = int(tone[1]) * np.arange(_TONE_S * RATE_HZ) / RATE_HZ
        yield (_TONE_AMPLITUDE * np.sin(2 * np.pi * turns)).astype(np.float32)
    else:
        with open_audio(Path(sound), _LENGTH_MAX_S) as audio:
            yield from audio.resampled(RATE_HZ)


@contextmanager
def _blaming(action: Action, scenario_name: str | None) -> Iterator[None]:
    try:
        yield
    except (InputError, Mistake) as error:
        raise InputError(str(error), scenario_name, action.line or None) from None
