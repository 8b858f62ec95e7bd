"""Stored messages on the bench (MB-3)."""

import io

import numpy as np
import pytest
import soundfile

from sirenctl.errors import InputError
from sirenctl.messages import adpcm
from support import bench, mobile
from support.mobile import PROFILE, RATE_HZ, is_general_alarm

PATH = "data/message-1.wav"
SPOIL = """
    import os
    with open("data/message-1.wav", "rb") as file:
        content = bytearray(file.read())
    %s
    with open("data/message-1.wav", "wb") as file:
        file.write(content)
"""


def play(text, folder, **options):
    return bench.run(PROFILE + text, folder, audio=True, **options)


def test_mb3_a_message_plays_whole_as_libsndfile_decodes_it_and_ends_by_itself(tmp_path):
    noise = mobile.write_noise(tmp_path / "words.wav", 3)
    outcome = play("message 1 words.wav\n1 press message-1\n5 type journal", tmp_path)
    stored, rate_hz = soundfile.read(io.BytesIO(outcome.files()[PATH]))
    assert rate_hz == 16_000
    start_s, likeness = mobile.find(mobile.at_horn_rate(stored), outcome.audio())
    assert 1 < start_s < 1.2 and likeness > 0.995
    for end in (noise[480:4800], noise[-4800:-480]):
        assert mobile.find(end, outcome.audio())[1] > 0.98
    assert not outcome.audio(start_s + 3.2).any()
    assert "alarm message-1 completed" in outcome.console and outcome.run.underruns == 0


def test_the_file_format_of_version_1_is_kept():
    content = adpcm.encode(np.sin(np.arange(1000, dtype=np.float32)))
    assert content[:52].hex() == (
        "5249464644040000" "57415645666d7420" "1400000011000100" "803e0000771f0000"
        "000204000200f903" "7369726e08000000" "01000000"
    )  # fmt: skip
    assert content[56:76] == b"fact\4\0\0\0\xf2\7\0\0data\0\4\0\0"


def test_mb3_buttons_switch_and_stop_messages_and_an_alarm_overrides_them(tmp_path):
    text = "message 1 600Hz\nmessage 4 900Hz\n1 press message-1\n2 press message-4\n"
    text += "3 press message-4\n4 press message-1\n5 press general\n5.5 press message-4\n7 end"
    outcome = play(text, tmp_path)
    heard_hz = [mobile.pitch_hz(outcome.audio(at + 0.3, at + 0.9)) for at in (1, 2, 4)]
    assert heard_hz == pytest.approx([600, 900, 600], abs=2)
    assert not outcome.audio(3.1, 4).any()
    assert is_general_alarm(outcome.audio(5.1, 5.6)) and is_general_alarm(outcome.audio(6, 6.5))


def test_mb2_a_message_that_is_talked_over_goes_on_with_no_word_lost(tmp_path):
    noise = mobile.write_noise(tmp_path / "words.wav", 5)
    outcome = play("message 1 words.wav\n1 press message-1\n4 pulse ptt 1\n9 end", tmp_path)
    assert not outcome.audio(4.1, 5).any()
    at_s, likeness = mobile.find(outcome.audio(5.2, 5.5), noise)
    assert likeness > 0.98 and 2 < at_s < 2.9


@pytest.mark.parametrize(
    "damage",
    [
        "content[-700] ^= 1",
        "content = content[:-512]",
        "content = b''",
        "content[48] = 2",
        "content = b'RIFF' + bytes(9000)",
    ],
    ids=["one bit", "cut short", "empty", "later version", "another file"],
)
def test_a_damaged_message_makes_no_sound_and_is_journalled(tmp_path, damage):
    text = (
        "message 1 600Hz\n2 press message-1\n2.2 type status json\n3 press general\n4 type journal"
    )
    outcome = play(text, tmp_path, hook=SPOIL % damage)
    assert not outcome.audio(0, 3).any() and '"playing": null' in outcome.console
    assert "voice message-1 damaged" in outcome.console
    assert is_general_alarm(outcome.audio(3.1, 3.6))


def test_a_missing_message_ends_at_once_and_silences_the_one_before(tmp_path):
    text = "message 1 600Hz\n1 press message-1\n2 press message-2\n2.1 type status json\n"
    outcome = play(text + "3 type journal", tmp_path)
    assert not outcome.audio(2.1).any() and '"playing": null' in outcome.console
    assert "voice message-2 missing" in outcome.console


def test_a_flash_that_fails_in_a_message_ends_it_and_harms_no_alarm(tmp_path):
    hook = """
        from sim import clock
        clock.call_at_us(2_500_000, lambda: setattr(flash, "powered", False))
        clock.call_at_us(6_000_000, flash.restore_power)
    """
    text = "message 1 600Hz\n2 press message-1\n4 press message-1\n5 press general\n7 type journal"
    outcome = play(text, tmp_path, hook=hook)
    assert outcome.audio(2.2, 2.5).any() and not outcome.audio(3, 5).any()
    assert outcome.console.count("voice message-1 unreadable") == 2
    assert is_general_alarm(outcome.audio(5.1, 5.6)) and len(outcome.run.boots) == 1


def test_an_alarm_does_not_wait_for_a_long_message_to_be_checked(tmp_path):
    mobile.write_tone(tmp_path / "long.wav", length_s=60, rate_hz=16_000)
    outcome = play("message 1 long.wav\n1 press message-1\n1.4 press general\n3 end", tmp_path)
    assert 1.4 < np.flatnonzero(outcome.audio())[0] / RATE_HZ < 1.5
    assert is_general_alarm(outcome.audio(1.5, 2)) and is_general_alarm(outcome.audio(2.5, 3))


def test_the_bench_refuses_messages_that_a_unit_could_not_hold(tmp_path):
    mobile.write_tone(tmp_path / "long.wav", length_s=50, rate_hz=16_000)
    with pytest.raises(InputError, match=r"scenario:3: .*long.wav: will not fit"):
        play("message 1 long.wav\nmessage 2 long.wav\n1 end", tmp_path)
