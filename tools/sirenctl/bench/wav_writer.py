"""Writes audio.wav in pieces. No library writes at an index and leaves the gaps as holes."""

import struct
from pathlib import Path

SAMPLE_RATE_HZ = 48_000
LENGTH_MAX_S = 12 * 3600  # A WAV file ends at 4 GiB.

_SAMPLE_BYTES = 2
_HEADER = struct.Struct("<4sI4s4sIHHIIHH4sI")


class WavWriter:
    """Mono, 16 bit, exactly as long as the run. What is never written is silence."""

    def __init__(self, path: Path, end_us: int) -> None:
        self._file = path.open("wb")
        self._size_bytes = _size_bytes(end_us)
        self._position = -1

    def write(self, first_sample: int, samples: bytes) -> None:
        position = first_sample * _SAMPLE_BYTES
        if position < self._size_bytes:
            if position != self._position:
                self._file.seek(_HEADER.size + position)
            self._position = position + self._file.write(samples[: self._size_bytes - position])

    def close(self, end_us: int | None = None) -> None:
        """`end_us` is for a run that was stopped early."""
        size = self._size_bytes if end_us is None else min(self._size_bytes, _size_bytes(end_us))
        layout = (1, 1, SAMPLE_RATE_HZ, SAMPLE_RATE_HZ * _SAMPLE_BYTES, _SAMPLE_BYTES, 16)
        riff = (b"RIFF", _HEADER.size - 8 + size, b"WAVE")
        with self._file as file:
            file.truncate(_HEADER.size + size)
            file.seek(0)
            file.write(_HEADER.pack(*riff, b"fmt ", 16, *layout, b"data", size))


def _size_bytes(length_us: int) -> int:
    return round(min(length_us / 1e6, LENGTH_MAX_S) * SAMPLE_RATE_HZ) * _SAMPLE_BYTES
