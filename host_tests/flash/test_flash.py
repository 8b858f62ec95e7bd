"""`sirenctl flash` as a user runs it, against a stand-in for a board on a pseudo-terminal."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys

import pytest
from littlefs import LittleFS, UserContext

from sirenctl import images, resources
from sirenctl.building import build
from sirenctl.connection import ports
from sirenctl.connection.link import Link
from sirenctl.errors import InputError
from sirenctl.flashing import procedure, update
from sirenctl.flashing.choices import Request
from support.flashing import pseudo_terminal, serial_board
from support.long import thinned
from support.run import sirenctl

DATA = {"data/settings.json": b"{}", "data/journal/1": b"alarm\n" * 1000, "notes.txt": b"mine"}
PICO_W = {"machine": "Raspberry Pi Pico W with RP2040", "wifi": True, "blocks": 212}


@pytest.fixture(scope="module")
def french():
    return build.compile_firmware("pico", "fr-dam", "contactor", False).files | DATA


def flash(board, *options):
    return sirenctl("flash", "--port", board.port, *options)


def leaving(files, free_blocks):
    """With a message that fills a Pico but for so many blocks."""
    image = UserContext(buffer=bytearray(images.filesystem_image(files)))
    used = LittleFS(image, block_size=4096, block_count=352).used_block_count
    return files | {"data/message-1.wav": bytes((352 - used - free_blocks) * 4088)}


def break_main(tmp_path, monkeypatch):
    """Later builds have a main.py that the stand-in takes for one that never serves."""
    source = shutil.copytree(resources.FIRMWARE, tmp_path / "firmware")
    (source / "main.py").write_text("broken")
    monkeypatch.setattr(resources, "FIRMWARE", source)


def assert_one_message(result, words, status=2):
    assert result.returncode == status, result.stdout + result.stderr
    assert words in result.stderr
    assert result.stderr.count("\n") == 1


def assert_untouched_and_running(board, files):
    with Link(board.port) as link:
        assert link.version()["profile"] == "fr-dam"
    assert board.files() == files


def test_a_board_with_another_program_gets_the_firmware_and_keeps_that_program(tmp_path):
    with serial_board(tmp_path, {"main.py": b"blink()", "siren_board.py": b""}) as board:
        result = flash(board, "--board", "pico")
        assert result.returncode == 0, result.stderr
        kept = {"main.py.before-sirenctl": b"blink()"}
        assert board.files() == build.compile_firmware("pico").files | kept
    for words in ("Copying", "Verified", "main.py.before-sirenctl", "running again"):
        assert words in result.stdout


def test_a_running_siren_keeps_its_data_and_what_is_not_named(tmp_path, french):
    with serial_board(tmp_path, french | {"siren/stale.mpy": b"M"}) as board:
        result = flash(board, "--profile", "fr-national")
        assert result.returncode == 0, result.stderr
        new = build.compile_firmware("pico", "fr-national", "contactor", False)
        assert board.files() == new.files | DATA
    assert "turn it to In service" in result.stdout


def test_a_siren_left_in_maintenance_keeps_its_choices_too(tmp_path, french):
    with serial_board(tmp_path, french, maintenance=True) as board:
        assert flash(board, "--water-alarm").returncode == 0
        assert board.files() == build.compile_firmware("pico", "fr-dam", "contactor").files | DATA


def test_co2_force_serves_only_where_no_key_can_be_read(tmp_path, french):
    with serial_board(tmp_path, french, key=None) as board:
        assert_one_message(flash(board), "--force")
        assert flash(board, "--force").returncode == 0
    with serial_board(tmp_path, french, key="service") as board:
        assert_one_message(flash(board, "--force"), "Blocked")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--board", "esp32"], "needs an ESP32, but this is an RP2040"),
        (["--board", "pcio"], "Did you mean 'pico'"),
        (["--profile", "fr-damm"], "Did you mean 'fr-dam'"),
        (["--board", "pico-fgp"], "is a siren controller"),
    ],
)
def test_a_mistake_does_not_take_a_siren_out_of_service(tmp_path, french, options, words):
    with serial_board(tmp_path, french) as board:
        result = flash(board, *options)
        assert_one_message(result, words)
        assert "out of service" not in result.stdout
        assert_untouched_and_running(board, french)


@pytest.mark.parametrize(
    ("differences", "name", "words"),
    [
        ({}, None, "--board: pico, "),
        ({}, "pico-w", "needs Wi-Fi"),
        ({"machine": "Generic ESP32S3 module with ESP32-S3"}, "esp32", "this is an ESP32-S3"),
        ({"machine": "Generic ESP32 module with ESP32"}, "esp32-s3", "this is an ESP32\\."),
        ({"machine": "ESP32C3 module with ESP32C3"}, "esp32", "The firmware runs on: RP2040"),
        ({"machine": "Raspberry Pi Pico2 with RP2350"}, "pico", "this is an RP2350"),
        ({"machine": "Raspberry Pi Pico2 with RP2350-RISCV"}, "pico2", "for Arm.*RPI_PICO2/"),
        ({"machine": "Raspberry Pi Pico2 with RP2350"}, "pico2-w", "needs Wi-Fi.*RPI_PICO2_W/"),
        ({"version": [1, 24, 1]}, "pico", "1.24, but the firmware needs 1.25.*RPI_PICO/"),
        ({"version": [2, 0, 0], "mpy": 7}, "pico", "cannot load .mpy files of version 6.3"),
        ({"name": "circuitpython", "version": [9, 2, 0]}, "pico", "runs circuitpython"),
    ],
)
def test_a_board_that_will_not_do_is_left_as_it_is(tmp_path, differences, name, words):
    with serial_board(tmp_path, DATA, **differences) as board:
        with pytest.raises(InputError, match=words):
            procedure.flash(Request(name), board.port)
        assert board.files() == DATA


def test_a_lost_record_never_turns_a_siren_into_the_default_profile(tmp_path, french):
    with serial_board(tmp_path, french | {"firmware.json": b"{"}, maintenance=True) as board:
        with pytest.raises(InputError, match="Give --board and --profile"):
            procedure.flash(Request("pico"), board.port)


@pytest.mark.parametrize("free_blocks", thinned([4, 16], every=2))
def test_no_room_brings_the_old_firmware_back_into_service(tmp_path, french, free_blocks):
    files = leaving(french, free_blocks)
    with serial_board(tmp_path, files) as board:
        assert_one_message(flash(board), "no room")
        assert_untouched_and_running(board, files)


@pytest.mark.parametrize(
    ("fault", "words"),
    [({"garbles": True}, "was not stored as it was sent"), ({"writable": False}, "OSError")],
)
def test_a_bad_copy_brings_the_old_firmware_back_into_service(tmp_path, french, fault, words):
    with serial_board(tmp_path, french, **fault) as board:
        assert_one_message(flash(board, "--output", "audio"), words, status=1)
        assert_untouched_and_running(board, french)


def test_control_c_brings_the_old_firmware_back_into_service(tmp_path, french):
    with serial_board(tmp_path, french) as board:
        command = [sys.executable, "-u", "-m", "sirenctl", "flash", "--port", board.port]
        with subprocess.Popen(
            [*command, "--output", "audio"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
        ) as process:
            next(line for line in process.stdout if b"Installing" in line)
            process.send_signal(signal.SIGINT)
            complaint = process.communicate()[1]
        assert b"Interrupted" in complaint and b"Traceback" not in complaint
        with Link(board.port) as link:
            assert link.version()["output"] == "contactor"


def test_a_board_that_starts_another_firmware_fails_the_check(tmp_path):
    with serial_board(tmp_path, starts_as={"version": "0.0.1"}) as board:
        assert_one_message(flash(board, "--board", "pico"), "version 0.0.1", status=1)


def test_an_update_that_fails_its_trial_is_reported_as_gone_back(tmp_path, french, monkeypatch):
    with serial_board(tmp_path, french) as board:
        break_main(tmp_path, monkeypatch)
        with pytest.raises(procedure.FlashFailed, match="gone back to the old one"):
            procedure.flash(Request(profile="fr-national"), board.port)
        assert french.items() <= board.files().items()


def test_without_room_for_both_the_update_goes_ahead_and_says_so(tmp_path, french):
    one = update._blocks(update.staged_files(build.compile_firmware("pico").files, None))
    with serial_board(tmp_path, leaving(french, one * 3 // 2)) as board:
        result = flash(board, "--output", "audio")
    assert result.returncode == 0 and "no room for both" in result.stdout


def test_a_firmware_that_fails_at_every_start_is_replaced_with_its_data(
    tmp_path, french, monkeypatch
):
    monkeypatch.setattr("sirenctl.connection.link._GREETING_S", 0.2)
    monkeypatch.setattr(procedure, "_PROMPT_S", 1)
    with serial_board(tmp_path, french | {"main.py": b"broken"}) as board:
        procedure.flash(Request(), board.port)
        assert board.files() == french


@pytest.mark.parametrize(
    ("running", "words"), [({"frozen": True}, "--keep-data"), ({"on_trial": True}, "on trial")]
)
def test_a_siren_that_cannot_take_files_stays_in_service(tmp_path, french, running, words):
    with serial_board(tmp_path, french, starts_as=running) as board:
        assert_one_message(flash(board), words)
        assert_untouched_and_running(board, french)


def test_the_trigger_is_kept_until_another_is_named_or_the_profile_is_swiss(tmp_path, french):
    def trigger():
        return json.loads(board.files()["firmware.json"])["trigger"]

    with serial_board(tmp_path, french) as board:
        assert "still have the trigger 'pulse'" in flash(board, "--trigger", "held").stdout
        assert flash(board).returncode == 0 and trigger() == "held"
        assert_one_message(flash(board, "--profile", "ch-fixed", "--trigger", "held"), "French")
        assert_one_message(flash(board, "--trigger", "hold"), "Did you mean 'held'")
        assert flash(board, "--profile", "ch-fixed").returncode == 0 and trigger() == "pulse"


def test_no_board(monkeypatch, tmp_path):
    assert_one_message(sirenctl("flash", "--port", tmp_path / "tty"), "no such serial port")
    monkeypatch.setattr(ports.list_ports, "comports", list)
    with pytest.raises(InputError, match="No board was found"):
        procedure.flash(Request("pico"), None)


def test_a_busy_port():
    with pseudo_terminal() as (_, port), ports.open_port(port):
        assert_one_message(sirenctl("flash", "--port", port), "busy")


def test_a_board_without_micropython(monkeypatch):
    monkeypatch.setattr("sirenctl.connection.link._GREETING_S", 0.01)
    monkeypatch.setattr(procedure, "_PROMPT_S", 0.01)
    with pseudo_terminal() as (_, port), pytest.raises(InputError, match="build --image"):
        procedure.flash(Request("pico"), port)


def test_a_wifi_board_gets_umqtt_from_the_index(tmp_path):
    index = tmp_path / "index"
    package = index / "package" / "6" / "umqtt.simple" / "latest.json"
    module = index / "file" / "ab" / "abcd1234"
    listing = json.dumps({"hashes": [["umqtt/simple.py", "abcd1234"]]})
    for path, text in ((package, listing), (module, "class MQTTClient: pass")):
        path.parent.mkdir(parents=True)
        path.write_text(text)
    with serial_board(tmp_path, **PICO_W) as board:
        result = flash(board, "--board", "pico-w", "--mip-index", index)
        assert (result.returncode, result.stderr) == (0, "")
        library = {"lib/umqtt/simple.py": module.read_bytes()}
        assert board.files() == build.compile_firmware("pico-w").files | library


def test_an_index_out_of_reach_is_a_warning(tmp_path):
    with socket.socket() as deaf, serial_board(tmp_path, **PICO_W) as board:
        deaf.bind(("127.0.0.1", 0))  # Ours, and not listening.
        result = sirenctl(
            *("flash", "--port", board.port, "--board", "pico-w"),
            *("--mip-index", f"http://127.0.0.1:{deaf.getsockname()[1]}"),
            env=os.environ | {"no_proxy": "*"},
        )
        assert_one_message(result, "Warning: umqtt.simple could not be fetched", status=0)
        assert board.files() == build.compile_firmware("pico-w").files
