"""Ordinary audio into the one kind of WAV file that the firmware plays."""

import io
import struct
import zlib
from pathlib import Path

import numpy as np
import soundfile

from sirenctl.errors import InputError
from sirenctl.files.audiofile import Samples, open_audio

RATE_HZ = 16_000
NUMBERS = (1, 2, 3, 4)
CHECKED_FROM = 56  # The checksum covers all that follows it.

_VERSION = 1
_HEADER_BYTES = 76
_BLOCK_BYTES, _BLOCK_SAMPLES = 512, 1017
BYTES_PER_S = RATE_HZ * _BLOCK_BYTES / _BLOCK_SAMPLES
# IMA ADPCM, mono, 4 bits a sample.
_FORMAT = b"fmt " + struct.pack(
    "<IHHIIHHHH", 20, 0x11, 1, RATE_HZ, int(BYTES_PER_S), _BLOCK_BYTES, 4, 2, _BLOCK_SAMPLES
)
_MARK = b"sirn" + struct.pack("<II", 8, _VERSION)

_LENGTH_MAX_S = 600
_PEAK = 0.85  # The coding's error must not wake the firmware's limiter.
_SILENT_PEAK = 0.001
_FADE = RATE_HZ // 200
_TAIL = _BLOCK_SAMPLES  # The firmware drops its last, incomplete refill, which is shorter.


def path_on_board(button: str) -> str:
    return f"data/{button}.wav"


def length_s(size_bytes: int) -> float:
    return max(0, size_bytes - _HEADER_BYTES) / BYTES_PER_S


def is_sound(head: bytes, checksum: int) -> bool:
    """Given a file's bytes up to CHECKED_FROM, and the CRC-32 of the rest."""
    return len(head) == CHECKED_FROM and head.endswith(_MARK + struct.pack("<I", checksum))


def convert(path: Path) -> bytes:
    with open_audio(path, _LENGTH_MAX_S) as audio:
        samples = np.concatenate(list(audio.resampled(RATE_HZ)))
    if np.abs(samples - samples.mean()).max() < _SILENT_PEAK:
        raise InputError("is silent, or its channels cancel each other. Record it again.", path)
    return encode(samples)


def encode(samples: Samples) -> bytes:
    """Mono samples at RATE_HZ, which are brought to full level and faded at both ends."""
    centred = samples - samples.mean()
    places = np.arange(len(samples))
    fades = np.minimum(1, np.minimum(places, places[::-1]) / _FADE)
    levelled = centred * fades * (_PEAK / np.abs(centred).max())
    count = -(-(len(samples) + _TAIL) // _BLOCK_SAMPLES) * _BLOCK_SAMPLES
    blocks = _adpcm_blocks(np.pad(levelled, (0, count - len(samples))))
    checked = b"fact" + struct.pack("<II4sI", 4, count, b"data", len(blocks)) + blocks
    chunks = b"WAVE" + _FORMAT + _MARK + struct.pack("<I", zlib.crc32(checked)) + checked
    return b"RIFF" + struct.pack("<I", len(chunks)) + chunks


def _adpcm_blocks(samples: Samples) -> bytes:
    file = io.BytesIO()
    soundfile.write(file, samples, RATE_HZ, "IMA_ADPCM", format="WAV")
    header, _, rest = file.getvalue().partition(b"data")
    if _FORMAT[-8:] not in header:
        raise InputError("This libsndfile cuts ADPCM into other blocks than the firmware reads.")
    return rest[4:][: len(samples) // _BLOCK_SAMPLES * _BLOCK_BYTES]
