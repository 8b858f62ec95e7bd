"""Brings a file of any rate and channel count down to the one channel that is analysed."""

from array import array
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.fft import rfft, rfftfreq

from sirenctl.errors import InputError
from sirenctl.files.audiofile import AudioFile, DamagedAudioError, Samples, open_audio
from sirenctl.recording.spectra import RATE_HZ


@dataclass(frozen=True)
class Source:
    """The file that was judged."""

    name: str
    format: str
    rate_hz: int
    channels: int
    channel: int  # The one that was used, from 1.
    duration_s: float
    damaged: bool  # It could be decoded only as far as `duration_s`.


def load(path: Path, channel: int | None) -> tuple[Samples, Source]:
    if channel is None:
        with open_audio(path) as audio:
            channel = 1 if audio.channels == 1 else _clearest_channel(audio)
    store = array("f")  # Grows in place, so a long recording is never held twice.
    damaged = False
    with open_audio(path) as audio:
        if not 1 <= channel <= audio.channels:
            raise InputError(f"has no channel {channel}: it has {audio.channels}.", path)
        try:
            for block in audio.resampled(RATE_HZ, channel - 1):
                store.frombytes(block.tobytes())
        except DamagedAudioError:
            damaged = True
    name = "".join(letter if letter.isprintable() else "?" for letter in path.name)
    duration_s = len(store) / RATE_HZ
    source = Source(name, audio.format, audio.rate_hz, audio.channels, channel, duration_s, damaged)
    return np.frombuffer(store, np.float32), source


def _clearest_channel(audio: AudioFile) -> int:
    """The channel with the most power in tones. A mix could cancel the siren, or add noise."""
    size = audio.rate_hz // 8
    frequencies_hz = rfftfreq(size, 1 / audio.rate_hz)
    band = (frequencies_hz > 170) & (frequencies_hz < 3000)
    window = np.hanning(size)[:, None]
    total = np.zeros(audio.channels)
    with suppress(DamagedAudioError):
        for block in audio.blocks(audio.rate_hz):
            if len(block) >= size:
                power = abs(rfft(block[:size] * window, axis=0)[band]) ** 2
                bands = power[: len(power) // 32 * 32].reshape(-1, 32, audio.channels)
                stands_out = bands > 30 * np.median(bands, axis=1, keepdims=True)
                total += np.sum(bands * stands_out, axis=(0, 1))
    return int(total.argmax()) + 1
