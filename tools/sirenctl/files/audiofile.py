"""Opens and streams the audio files that users give. Every audio input comes through here.

with open_audio(path) as audio:
    for block in audio.blocks(audio.rate_hz):  # A second at a time, one column a channel.
        ...
"""

import os
import stat
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from math import gcd
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING, BinaryIO, Protocol

import numpy as np
import soundfile
from numpy.typing import NDArray

from sirenctl.errors import InputError

if TYPE_CHECKING:
    import av

Samples = NDArray[np.float32]

RATE_MIN_HZ = 8_000
RATE_MAX_HZ = 384_000
CHANNELS_MAX = 32
DURATION_MAX_S = 3 * 3600

_SAMPLE_MAX = 1e10  # Some programs save floating-point files on the scale of 32-bit integers.
_FRAMES_UNKNOWN = 2**62  # From here up, the header holds no length: the file was a stream.
_FRAMES_PER_READ = 16_384  # A decoding error loses one read.
_FFMPEG_FORMATS = "mov,matroska,aac,amr,mp3,wav"  # The first takes in m4a, mp4 and 3gp.
_GAP_MAX_S = 0.1
_AMR_HINT_MAX_BYTES = 6
_CHUNKS_MAX = 1000
_STANDARD_ERROR = Lock()


class DamagedAudioError(InputError):
    """The file breaks off. The blocks that came before this error are sound."""


class _Decoder(Protocol):
    samplerate: int
    channels: int
    format: str
    frames: int  # As the header has it.

    def fill(self, block: Samples) -> int:
        """Decodes into the start of `block`, and returns how many frames. Raises _Broken."""

    def close(self) -> None: ...


class _Broken(Exception):
    """A decoder can go no further."""


class _Libsndfile(soundfile.SoundFile):  # type: ignore[misc]
    """WAV, FLAC, OGG and MP3."""

    def seekable(self) -> bool:
        # Otherwise soundfile seeks after every read, and each seek puts a click into an MP3.
        return False

    def fill(self, block: Samples) -> int:
        with _without_decoder_remarks() if self.format == "MP3" else nullcontext():
            try:
                return len(self.read(out=block[:_FRAMES_PER_READ]))
            except soundfile.SoundFileError:
                raise _Broken from None


class _FFmpeg:
    """What phones record, and files whose header is wrong."""

    def __init__(self, file: BinaryIO, path: Path) -> None:
        import av  # Slow to load, and most files do without it.

        # With any other format allowed, a playlist could make FFmpeg open more files or addresses.
        options = {"format_whitelist": _FFMPEG_FORMATS, "ignore_length": "1"}
        try:
            self._container = av.open(
                _Nameless(file), "r", options=options, metadata_errors="replace"
            )
        except (av.FFmpegError, OSError):
            raise _Broken from None
        if not self._container.streams.audio:
            self.close()
            raise InputError("has no sound track.", path)
        self._pieces = self._decode()
        try:
            self._piece = next(self._pieces)
        except (_Broken, StopIteration):
            self.close()
            raise _Broken from None

    def _decode(self) -> Iterator[Samples]:
        import av

        # A phone may add a spatial track that FFmpeg cannot decode.
        stream = next((s for s in self._container.streams.audio if s.codec_context), None)
        if stream is None:
            raise _Broken
        converter, due_s = av.AudioResampler("fltp"), None
        try:
            for frame in (f for packet in self._container.demux(stream) for f in _frames(packet)):
                if due_s is None:
                    self.samplerate, self.channels = frame.sample_rate, frame.layout.nb_channels
                    self.format = stream.codec_context.codec.canonical_name.upper()
                    self.format = "WAV" if self.format.startswith("PCM") else self.format
                    self.frames = _FRAMES_UNKNOWN
                elif frame.time is not None and frame.time > due_s + _GAP_MAX_S:
                    raise _Broken  # Sound is missing, and every later time would be wrong.
                due_s = (frame.time or due_s or 0) + frame.samples / frame.sample_rate
                for converted in converter.resample(frame):
                    yield np.asarray(converted.to_ndarray().T, np.float32)
        except (av.FFmpegError, OSError, ValueError):  # The last, if the rate or layout changes.
            raise _Broken from None

    def fill(self, block: Samples) -> int:
        while not len(self._piece):
            if (piece := next(self._pieces, None)) is None:
                return 0
            self._piece = piece
        count = min(len(block), len(self._piece))
        block[:count], self._piece = self._piece[:count], self._piece[count:]
        return count

    def close(self) -> None:
        self._container.close()


def _frames(packet: "av.Packet[av.AudioStream]") -> "list[av.AudioFrame]":
    """In pauses, AMR may store only a hint of the noise. FFmpeg refuses that: it is silence."""
    import av

    codec = packet.stream.codec_context
    if not (codec.name.startswith("amr") and 0 < packet.size <= _AMR_HINT_MAX_BYTES):
        return packet.decode()
    silence = av.AudioFrame.from_ndarray(
        np.zeros((1, codec.sample_rate // 50), np.float32), "fltp", "mono"
    )
    silence.sample_rate = codec.sample_rate
    return [silence]


class _Nameless:
    """A file without its name, so that FFmpeg goes by the content."""

    def __init__(self, file: BinaryIO) -> None:
        self.read, self.seek, self.tell = file.read, file.seek, file.tell


class AudioFile:
    """An open file, to be read once from start to end."""

    def __init__(self, path: Path, decoder: _Decoder, duration_max_s: float) -> None:
        self.path = path
        self.rate_hz = decoder.samplerate
        self.channels = decoder.channels
        self.format = decoder.format
        self.lossy = self.format in ("MP3", "OGG") or (
            isinstance(decoder, _FFmpeg) and self.format not in ("WAV", "FLAC", "ALAC")
        )
        self._decoder = decoder
        self._duration_max_s = duration_max_s
        if not RATE_MIN_HZ <= self.rate_hz <= RATE_MAX_HZ:
            raise InputError(
                f"is sampled at {self.rate_hz} Hz. Use {RATE_MIN_HZ} to {RATE_MAX_HZ} Hz.", path
            )
        if self.channels > CHANNELS_MAX:
            raise InputError(f"has {self.channels} channels; the limit is {CHANNELS_MAX}.", path)
        if decoder.frames < _FRAMES_UNKNOWN:
            self._check_length(decoder.frames)

    def blocks(self, block_frames: int) -> Iterator[Samples]:
        """Arrays of frames by channels, with full scale at 1. Only the last may be shorter."""
        total = 0
        while True:
            block, damaged = self._read(block_frames)
            total += len(block)
            self._check_length(total)
            if len(block):
                yield block
            if damaged and total:
                raise DamagedAudioError(f"is damaged at {total / self.rate_hz:.1f} s.", self.path)
            if len(block) < block_frames:
                break
        if not total:
            raise InputError("holds no sound that can be read. Save or copy it again.", self.path)

    def read(self) -> Samples:
        """The whole file, frames by channels. For short files: open with a low duration limit."""
        return np.concatenate(list(self.blocks(self.rate_hz)))

    def resampled(self, rate_hz: int, channel: int | None = None) -> Iterator[Samples]:
        """Mono blocks at another rate, undelayed: one channel (from 0), or the mean of all."""
        common = gcd(rate_hz, self.rate_hz)
        up, down = rate_hz // common, self.rate_hz // common
        blocks = (
            block.mean(axis=1) if channel is None else block[:, channel].copy()
            for block in self.blocks(2 * self.rate_hz)
        )
        if up == down:
            yield from blocks
            return
        from scipy.signal import firwin, resample_poly  # Takes a second to load.

        reach = 14 * max(up, down)
        taps = firwin(2 * reach + 1, 1 / max(up, down), window=("kaiser", 9.0)).astype(np.float32)
        margin = (reach // (up * down) + 1) * down  # Keeps every block on the same output grid.
        for stretch in _overlapping(blocks, margin):
            output = resample_poly(stretch, up, down, window=taps)  # type: ignore[call-overload]
            yield output[margin * up // down : -margin * up // down].astype(np.float32)

    def _read(self, frames: int) -> tuple[Samples, bool]:
        block = np.empty((frames, self.channels), np.float32)
        filled, damaged = 0, False
        try:
            while filled < frames and (count := self._decoder.fill(block[filled:])):
                filled += count
        except _Broken:
            damaged = True
        if filled and not np.abs(block[:filled]).max() < _SAMPLE_MAX:
            raise InputError("holds samples that are infinite or not numbers.", self.path)
        return block[:filled], damaged

    def _check_length(self, frames: int) -> None:
        if frames > self._duration_max_s * self.rate_hz:
            limit_s = self._duration_max_s
            limit = f"{limit_s / 60:g} minutes" if limit_s >= 120 else f"{limit_s:g} s"
            raise InputError(f"is longer than the limit of {limit}. Cut it down.", self.path)


@contextmanager
def open_audio(path: Path, duration_max_s: float = DURATION_MAX_S) -> Iterator[AudioFile]:
    """Opens a sound file or the sound track of a video, by content and not by name."""
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise InputError("is not a file. Name an audio file.", path)
        file = path.open("rb", buffering=0)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}.", path) from None
    with file, closing(_decoder(file, path)) as decoder:
        yield AudioFile(path, decoder, duration_max_s)


def _decoder(file: BinaryIO, path: Path) -> _Decoder:
    head = file.read(12)
    if not (head[:4] + head[8:] == b"RIFFWAVE" and _outlasts_its_header(file)):
        file.seek(0)
        with suppress(soundfile.SoundFileError), _without_decoder_remarks():
            # libsndfile closes the descriptor, even when it fails.
            return _Libsndfile(os.dup(file.fileno()))
    file.seek(0)
    try:
        return _FFmpeg(file, path)
    except _Broken:
        raise InputError(_why_unreadable(head), path) from None


def _outlasts_its_header(wav: BinaryIO) -> bool:
    """Whether sound follows the stated end, as when a recorder lost power before it wrote that."""
    in_data = False
    for _ in range(_CHUNKS_MAX):
        header = wav.read(8)
        size = int.from_bytes(header[4:], "little")
        if len(header) < 8:
            break
        if in_data:
            fits = wav.tell() + size <= os.fstat(wav.fileno()).st_size
            return not (header.startswith((b"ID3", b"TAG")) or (fits and _is_name(header[:4])))
        in_data = header.startswith(b"data")
        wav.seek(size, os.SEEK_CUR)
        if size % 2 and wav.read(1) not in b"\0":  # Not every program pads an odd chunk.
            wav.seek(-1, os.SEEK_CUR)
    return False


def _is_name(letters: bytes) -> bool:
    return letters.isascii() and letters.decode().isprintable()


def _why_unreadable(head: bytes) -> str:
    if not head:
        return "is empty."
    if head[4:8] == b"ftyp":
        return "is damaged, or was not copied whole. Copy it from the phone again."
    if head.startswith((b"RIFF", b"fLaC", b"OggS", b"ID3", b"\x1aE\xdf\xa3", b"#!AMR")):
        return "is damaged, or in an encoding that cannot be read. Save it again as WAV."
    return "is not an audio file. Use WAV, FLAC, OGG, MP3, M4A, AAC, AMR, MP4, MOV, 3GP or WebM."


def _overlapping(blocks: Iterator[Samples], margin: int) -> Iterator[Samples]:
    """Each block with `margin` samples of its neighbours, or of silence, on either side."""
    silence = np.zeros(margin, np.float32)
    before, current = silence, next(blocks)
    try:
        for following in blocks:
            yield np.concatenate([before, current, np.append(following[:margin], silence)[:margin]])
            before, current = current[-margin:], following
    except DamagedAudioError:
        yield np.concatenate([before, current, silence])
        raise
    yield np.concatenate([before, current, silence])


@contextmanager
def _without_decoder_remarks() -> Iterator[None]:
    """The MP3 decoder writes its own notes straight to the standard error stream."""
    with _STANDARD_ERROR:
        saved = os.dup(2)
        try:
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), 2)
            yield
        finally:
            os.dup2(saved, 2)
            os.close(saved)
