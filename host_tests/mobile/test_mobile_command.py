"""`sirenctl messages`, against a MicroPython raw REPL on littlefs."""

import json

import pytest
import soundfile

from sirenctl.building import build
from sirenctl.errors import InputError
from sirenctl.flashing import stored_messages, update
from sirenctl.flashing.repl import ConnectionLost
from sirenctl.messages import adpcm, room
from support import mobile
from support.flashing import serial_board
from support.run import sirenctl

PATH = "data/message-2.wav"


@pytest.fixture(scope="module")
def firmware():
    return build.compile_firmware("pico-mobile")


@pytest.fixture
def recording(tmp_path):
    return mobile.write_tone(tmp_path / "new.flac", length_s=1, rate_hz=44_100, channels=2)


def store(board, content, progress=lambda sent, total: None):
    with stored_messages.open_shelf(board.port) as shelf:
        shelf.store(2, content, "new.wav", progress)


def test_a_message_is_added_listed_and_removed(tmp_path, firmware, recording):
    files = firmware.files | {"data/message-3.wav": adpcm.convert(recording)[:-1]}
    with serial_board(tmp_path, files, key=None) as board:
        added = sirenctl("messages", "add", 2, recording, "--port", board.port)
        assert added.returncode == 0, added.stderr
        assert "Copying" in added.stdout
        assert "message-1  empty\nmessage-2  1.1 s\nmessage-3  damaged" in added.stdout
        assert board.files() == files | {PATH: adpcm.convert(recording)}
        removed = sirenctl("messages", "remove", "message-3", "--json", "--port", board.port)
        listed = json.loads(removed.stdout)
        assert listed["messages"] == [{"number": 2, "length_s": 1.1, "damaged": False}]
        assert listed["room_s"] > 60
        with (
            pytest.raises(InputError, match="no message 3"),
            stored_messages.open_shelf(board.port) as shelf,
        ):
            shelf.remove(3)


def test_a_refused_message_shows_no_progress(tmp_path, firmware, recording):
    with serial_board(tmp_path, firmware.files | {PATH: bytes(900_000)}, key=None) as board:
        refused = sirenctl("messages", "add", 1, recording, "--port", board.port)
    assert "will not fit" in refused.stderr and not refused.stdout.strip()


def test_the_first_message_needs_no_data_folder(tmp_path, firmware):
    with serial_board(tmp_path, firmware.files, key=None) as board:
        store(board, b"words")
        assert board.files()[PATH] == b"words"


def test_a_copy_that_is_cut_off_or_garbled_leaves_the_old_message(tmp_path, firmware):
    def pull_cable(sent, total):
        if sent > total // 2:
            raise ConnectionLost

    with serial_board(tmp_path, firmware.files | {PATH: b"old"}, key=None, garbles=True) as board:
        with pytest.raises(InputError, match="connection was lost"):
            store(board, bytes(9000), pull_cable)
        assert board.files()[PATH] == b"old"
        with pytest.raises(stored_messages.StorageFailed, match="not stored as it was sent"):
            store(board, b"d" * 9000)
        assert board.files() == firmware.files | {PATH: b"old"}


def test_what_will_not_fit_is_refused_and_changes_nothing(tmp_path, firmware):
    files = firmware.files | {PATH: bytes(480_000)}
    with serial_board(tmp_path, files, key=None) as board:
        with pytest.raises(InputError, match=r"will not fit: it lasts 99.3 s, .* room for \d\d s"):
            store(board, bytes(800_000))
        with pytest.raises(InputError, match="beside the old message 2"):
            store(board, bytes(480_000))
        assert board.files() == files


def test_the_room_that_is_kept_back_covers_an_update_and_a_growing_firmware(firmware):
    unpacked = update._blocks(firmware.files)
    staged = update._blocks(update.staged_files(firmware.files, firmware.record))
    assert unpacked <= room.FIRMWARE_BLOCKS
    assert staged + update._SPARE_BLOCKS + unpacked // 10 <= room.UPDATE_BLOCKS


def test_a_fixed_siren_is_not_taken_out_of_service(tmp_path):
    record = {"profile": "ch-fixed", "board": "pico"}
    with serial_board(tmp_path, {"firmware.json": json.dumps(record).encode()}, key=None) as board:
        for _ in range(2):  # In maintenance, the second answer would be another.
            with pytest.raises(InputError, match="this board is ch-fixed"):
                store(board, b"words")


def test_convert_writes_an_ordinary_wav_file_at_full_level(tmp_path, recording):
    assert sirenctl("messages", "convert", recording, tmp_path / "out.wav").returncode == 0
    samples, rate_hz = soundfile.read(tmp_path / "out.wav")
    assert rate_hz == 16_000 and 0.8 < samples.max() < 0.95
    assert mobile.pitch_hz(mobile.at_horn_rate(samples)) == pytest.approx(1000, abs=2)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("ad 1 new.flac", "Did you mean 'add'"),
        ("add new.flac", "messages add NUMBER FILE"),
        ("add 5 new.flac", "'5' is not a message's number"),
        ("add 1 silence.wav", "silence.wav: is silent"),
        ("convert new.flac ./new.flac", "would be lost"),
    ],
)
def test_bad_input_is_refused_before_a_siren_is_touched(tmp_path, recording, words, cause):
    mobile.write_tone(tmp_path / "silence.wav", amplitude=0)
    result = sirenctl("messages", *words.split(), "--port", tmp_path / "none", cwd=tmp_path)
    assert result.returncode == 2 and cause in result.stderr
