"""Opening and streaming audio files."""

import av
import numpy as np
import pytest
import soundfile

from sirenctl.errors import InputError
from sirenctl.files.audiofile import open_audio
from support.recordings import save


def sine(rate_hz, seconds):
    return 0.5 * np.sin(2 * np.pi * 440 * np.arange(round(seconds * rate_hz)) / rate_hz)


def read(path, **limits):
    with open_audio(path, **limits) as audio:
        return audio.read()


@pytest.mark.parametrize("rate_hz", [8000, 11025, 44100, 96000])
def test_resampling_has_no_delay_and_no_seams(tmp_path, rate_hz):
    with open_audio(save(tmp_path / "a.wav", sine(rate_hz, 5), rate_hz)) as audio:
        samples = np.concatenate(list(audio.resampled(8000)))
    assert abs(samples - sine(8000, 5))[50:-50].max() < 1e-3


def test_an_mp3_has_no_clicks_between_blocks(tmp_path):
    path = save(tmp_path / "a.mp3", sine(44100, 3), 44100)
    assert abs(read(path)[:, 0] - sine(44100, 3))[4000:-4000].max() < 0.03


def from_phone(path, codec, rate_hz, samples, layout="mono", video=False, skip_at=None):
    with av.open(path, "w") as file:
        picture = file.add_stream("mpeg4", 1, width=16, height=16) if video else None
        if codec:
            track = file.add_stream(codec, rate_hz, layout=layout)
            track.bit_rate = 64_000
            planes = np.tile(samples.astype(np.float32), (track.layout.nb_channels, 1))
            frame = av.AudioFrame.from_ndarray(planes, "fltp", layout)
            frame.sample_rate, frame.pts = rate_hz, 0
            packets = track.encode(frame) + track.encode()
            file.mux(packets if skip_at is None else packets[:skip_at] + packets[skip_at + 25 :])
        if picture:
            file.mux(picture.encode(av.VideoFrame(16, 16, "yuv420p")) + picture.encode())
    return path


@pytest.mark.parametrize(
    ("suffix", "codec", "rate_hz", "layout", "video"),
    [
        ("m4a", "aac", 44100, "stereo", False),
        ("m4a", "alac", 48000, "mono", False),
        ("mp4", "aac", 48000, "stereo", True),
        ("mov", "pcm_s16le", 44100, "mono", True),
        ("3gp", "aac", 16000, "mono", True),
        ("webm", "libopus", 48000, "stereo", False),
        ("aac", "aac", 16000, "mono", False),
    ],
)
def test_what_phones_record_is_read(tmp_path, suffix, codec, rate_hz, layout, video, capfd):
    path = from_phone(tmp_path / f"a.{suffix}", codec, rate_hz, sine(rate_hz, 2), layout, video)
    capfd.readouterr()
    with open_audio(path.rename(tmp_path / "no suffix")) as audio:
        samples = audio.read()
    assert audio.lossy == (codec in ("aac", "libopus"))
    assert samples.shape[1] == (2 if layout == "stereo" else 1)
    assert len(samples) / rate_hz == pytest.approx(2, abs=0.15)
    second = samples[rate_hz // 2 :][:rate_hz, 0]
    assert abs(np.fft.rfft(second)).argmax() == 440
    assert second.std() == pytest.approx(0.35, abs=0.1)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("header", "frame", "rate_hz"),
    [(b"#!AMR\n", b"\x3c" + b"\x55" * 31, 8000), (b"#!AMR-WB\n", b"\x14" + b"\x55" * 32, 16000)],
    ids=["narrow", "wide"],
)
def test_amr_is_read(tmp_path, header, frame, rate_hz):
    """Frames of 20 ms as RFC 4867 §5 stores them. PyAV has no encoder to make a tone with."""
    (tmp_path / "a.amr").write_bytes(header + frame * 40 + b"\x7c" * 20 + frame * 40)  # A pause.
    samples = read(tmp_path / "a.amr")
    assert samples.shape == (2 * rate_hz, 1) and samples[-rate_hz // 2 :].any()


def test_a_silent_film_a_gap_and_a_long_phone_file_are_named(tmp_path):
    with pytest.raises(InputError, match="no sound track"):
        read(from_phone(tmp_path / "a.mp4", None, 0, None, video=True))
    with pytest.raises(InputError, match="is damaged at 1.0 s"):
        read(from_phone(tmp_path / "a.webm", "libopus", 48000, sine(48000, 3), skip_at=50))
    with pytest.raises(InputError, match="longer than the limit"):
        read(from_phone(tmp_path / "a.m4a", "aac", 16000, sine(16000, 3)), duration_max_s=2)


def test_a_playlist_opens_no_other_file(tmp_path):
    save(tmp_path / "b.wav", sine(8000, 1))
    (tmp_path / "a.m4a").write_text("ffconcat version 1.0\nfile b.wav\n")
    with pytest.raises(InputError, match="is not an audio file"):
        read(tmp_path / "a.m4a")


@pytest.mark.parametrize("before", [bytes(626), b"<html>" * 900, bytes(range(256)) * 40], ids=len)
def test_an_mp3_may_have_bytes_before_its_first_frame(tmp_path, before):
    path = save(tmp_path / "a.mp3", sine(44100, 3), 44100)
    path.write_bytes(before + path.read_bytes())
    assert len(read(path)) / 44100 == pytest.approx(3, abs=0.1)


@pytest.mark.parametrize("stated", [0, 1000, 1001, 10**6, 2**31 - 1, 2**32 - 1])
def test_a_wav_is_read_to_its_end_whatever_length_it_states(tmp_path, stated):
    path = save(tmp_path / "a.wav", sine(8000, 2))
    whole, content = read(path), bytearray(path.read_bytes())
    content[4:8] = content[40:44] = stated.to_bytes(4, "little")
    path.write_bytes(content)
    assert np.array_equal(read(path), whole)


@pytest.mark.parametrize("tag", [b"LIST\4\0\0\0INFO", b"TAG" + bytes(125)], ids=len)
def test_a_tag_after_the_sound_is_no_sound(tmp_path, tag):
    path = save(tmp_path / "a.wav", sine(8000, 2))
    path.write_bytes(path.read_bytes() + tag)
    assert len(read(path)) == 16000


def test_the_content_decides_and_not_the_name(tmp_path):
    path = save(tmp_path / "a.flac", sine(8000, 1)).rename(tmp_path / "sirène 1.RAW")
    assert read(path).shape == (8000, 1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"time,level\n" * 100, "is not an audio file"),
        (b"\0\0\0\x20ftypM4A " + bytes(100), "not copied whole"),
        (b"RIFF\x24\0\0\0WAVE", "is damaged"),
        (b"ID3\x03" + bytes(3000), "is damaged"),
    ],
)
def test_what_is_not_audio_is_named(tmp_path, content, message, capfd):
    (tmp_path / "a.mp3").write_bytes(content)
    with pytest.raises(InputError, match=f"a.mp3: .*{message}"):
        read(tmp_path / "a.mp3")
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("name", "message"), [("missing.wav", "No such file"), (".", "not a file")]
)
def test_a_wrong_path_is_named(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path / name)


@pytest.mark.parametrize(
    ("samples", "rate_hz", "message"),
    [
        (np.zeros(0), 8000, "holds no sound"),
        (np.zeros(10), 4000, "sampled at 4000 Hz"),
        (np.zeros((10, 33)), 8000, "33 channels"),
        (np.zeros(16001), 8000, "longer than the limit of 2 s"),
        (np.array([0, np.nan]), 8000, "not numbers"),
    ],
)
def test_limits(tmp_path, samples, rate_hz, message):
    soundfile.write(tmp_path / "a.wav", samples, rate_hz, "FLOAT")
    with pytest.raises(InputError, match=message):
        read(tmp_path / "a.wav", duration_max_s=2)
