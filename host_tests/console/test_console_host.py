"""Ports, the link and the tools' output, against things that are not a healthy siren."""

import json
import os
import select
import subprocess
import threading
import tty
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
import serial

from sirenctl.connection import link, ports
from sirenctl.errors import InputError
from sirenctl.firmware import interpreter
from sirenctl.firmware.settings import defaults
from sirenctl.service import clock, journal
from sirenctl.service.configuration import difference, with_kept_secrets
from support.run import sirenctl


@pytest.fixture
def terminal():
    near, far = os.openpty()
    tty.setraw(far)
    yield SimpleNamespace(near=near, path=os.ttyname(far))
    os.close(near)
    os.close(far)


@contextmanager
def impostor(terminal, answer):
    """Frames replies like the console, with whatever text `answer(line)` gives."""
    done = threading.Event()

    def serve():
        line = b""
        while not done.is_set():
            if not select.select([terminal.near], [], [], 0.02)[0]:
                continue
            byte, reply = os.read(terminal.near, 1), b""
            if byte == b"\x02":
                reply = b"Type help.\r\nsiren> "
            elif byte == b"\x01":
                reply = b"raw REPL; CTRL-B to exit\r\n>"
            elif byte == b"\x04" and not line:
                reply = b"soft reboot\r\nraw REPL; CTRL-B to exit\r\n>"
            elif byte == b"\x04":
                text = answer(line) or b'{"protocol": 1}\x04'
                reply = b"OK" + text + b"\x04>"
            line = b"" if reply else line + byte
            os.write(terminal.near, reply)

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def test_the_one_board_is_found_by_its_vendor(monkeypatch):
    attached = [SimpleNamespace(device="modem", vid=0x12D1), SimpleNamespace(device="S0", vid=None)]
    monkeypatch.setattr(ports.list_ports, "comports", lambda: attached)
    with pytest.raises(InputError, match="No board was found"):
        ports.find_port(None)
    attached.append(SimpleNamespace(device="pico", vid=0x2E8A))
    assert ports.find_port(None) == "pico"
    attached.append(SimpleNamespace(device="esp", vid=0x10C4))
    with pytest.raises(InputError, match="Several boards were found: esp, pico"):
        ports.find_port(None)
    assert ports.find_port("given") == "given"


@pytest.mark.parametrize("system", ["posix", "nt"])
def test_rts_is_never_asserted_without_dtr(monkeypatch, terminal, system):
    lines = dict.fromkeys(
        ["dtr", "rts"], system == "posix"
    )  # As the system leaves them on opening.
    states = []

    def follow(name):
        def update(port):
            lines[name] = getattr(port, name)
            states.append((lines["dtr"], lines["rts"]))

        monkeypatch.setattr(serial.Serial, f"_update_{name}_state", update)

    follow("dtr")
    follow("rts")
    monkeypatch.setattr(ports, "os", SimpleNamespace(name=system))
    ports.open_port(terminal.path).close()
    assert (False, True) not in states and (True, True) in states and states[-1] == (False, False)


def test_a_missing_wrong_or_busy_port_gets_one_message(tmp_path, terminal):
    (tmp_path / "file").write_text("kept")
    causes = {tmp_path / "none": "no such serial port", tmp_path / "file": "as a serial port"}
    with ports.open_port(terminal.path):
        for port, cause in (causes | {terminal.path: "busy"}).items():
            result = sirenctl("status", "--port", port)
            assert result.returncode == 2 and cause in result.stderr
            assert result.stderr.count("\n") == 1
    assert (tmp_path / "file").read_text() == "kept"


def test_a_silent_device_is_never_sent_ctrl_c_or_a_line(monkeypatch, terminal):
    monkeypatch.setattr(link, "_GREETING_S", 0.05)
    with (
        pytest.raises(link.NoAnswer, match="no siren controller answers"),
        link.Link(terminal.path),
    ):
        pass
    assert set(os.read(terminal.near, 100)) == {0x15, 0x02}


def test_a_bare_micropython_is_no_siren(terminal, tmp_path):
    process = subprocess.Popen(
        [*interpreter.command(), "-i"],
        stdin=terminal.near,
        stdout=terminal.near,
        stderr=terminal.near,
        cwd=tmp_path,
        env=interpreter.environment([]),
    )
    try:
        with ports.open_port(terminal.path) as port:
            port.timeout = 120
            port.write(b"\r")
            port.read_until(b">>> ")
        with pytest.raises(link.NotASiren), link.Link(terminal.path):
            pass
    finally:
        process.kill()
        process.wait()


@pytest.mark.parametrize(
    "command", ["status", "status --json", "journal", "journal --csv", "clock"]
)
def test_no_escape_from_a_board_reaches_the_terminal(terminal, command):
    evil = "\x1b]0;x\x07\x9b2J\r\u202e"
    replies = {
        b"status": evil + "\x04",
        b"status json": json.dumps({"site_id": evil}) + "\x04",
        b"journal 1000000 json": f'["subject"]\r\n{json.dumps([evil])}\x04',
        b"clock json": "\x04error: " + evil + "x",
    }
    with impostor(terminal, lambda line: replies.get(line, "").encode()):
        result = sirenctl(*command.split(), "--port", terminal.path)
    shown = result.stdout + result.stderr
    assert "]0;x" in shown and shown.replace("\n", "").isprintable()


@pytest.mark.parametrize(
    "reply, cause",
    [(b'{"protocol": 2}', "protocol 2"), (b'{"prot', "garbled"), (b"[1]", "garbled")],
)
def test_a_reply_that_cannot_be_trusted_is_refused(terminal, reply, cause):
    with impostor(terminal, lambda _: reply + b"\x04"), pytest.raises(InputError, match=cause):
        link.Link(terminal.path).__enter__()


@pytest.mark.parametrize("failures", [2, 3])
def test_a_damaged_transfer_is_tried_three_times(terminal, failures):
    replies = [b'{"changed": []}\x04'] + [b"\x04error: the transfer was damaged"] * failures
    with impostor(terminal, lambda line: line.startswith(b"configure") and replies.pop()):
        with link.Link(terminal.path) as siren:
            if failures < 3:
                assert siren.configure({}) == {"changed": []}
            else:
                with pytest.raises(InputError, match="too noisy"):
                    siren.configure({})


def test_csv_keeps_formulas_as_text_and_numbers_as_numbers():
    event = journal.with_time({"utc_s": 1_804_071_600, "subject": "=1+1", "value": -5})
    assert journal.as_csv([event]).splitlines()[1] == ",,2027-03-03T11:00:00Z,,'=1+1,,,-5"


@pytest.mark.parametrize(
    "text, cause",
    [
        ("03.03.2027", "not a time"),
        ("2027-03-03 12:00", "no time zone"),
        ("2000-12-31T00:00Z", "2001"),
    ],
)
def test_a_doubtful_time_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        clock.parse_time(text)


def test_a_password_left_out_stays_only_with_its_network_or_user():
    present = defaults() | {"wifi_ssid": "a", "mqtt_user": "u"}
    present |= {"wifi_password": None, "mqtt_password": None}
    values = with_kept_secrets({"wifi_ssid": "b", "mqtt_user": "u"}, present)
    assert values == {"wifi_ssid": "b", "mqtt_user": "u", "mqtt_password": None}
    assert difference(values, present) == [
        'wifi_ssid: "a" -> "b"',
        "wifi_password: (secret) -> (not set)  [not in the file]",
    ]


def test_a_bad_file_is_refused_before_any_port_is_opened(tmp_path):
    (tmp_path / "site.toml").write_text("\nsilent_alarm_s = 5\n")
    result = sirenctl("configure", tmp_path / "site.toml", "--port", tmp_path / "none")
    assert result.returncode == 2 and "site.toml:2: silent_alarm_s: must be" in result.stderr


def test_a_name_that_the_output_cannot_encode_is_still_configured(tmp_path, terminal):
    (tmp_path / "site.toml").write_text('wifi_ssid = "Dépôt Łódź"\n', encoding="utf-8")
    replies = {
        b"settings": json.dumps(defaults()).encode() + b"\x04",
        b"status": b'{"profile": "ch-fixed"}\x04',
        b"configure": b'{"changed": ["wifi_ssid"]}\x04',
    }
    with impostor(terminal, lambda line: replies.get(line.split()[0])):
        result = sirenctl(
            *("configure", tmp_path / "site.toml", "--port", terminal.path),
            env=os.environ | {"PYTHONIOENCODING": "cp1252"},
            encoding="cp1252",
        )
    assert result.stdout.splitlines() == [
        r'wifi_ssid: "" -> "Dépôt \u0141ód\u017a"',
        "Saved. Changed: wifi_ssid.",
    ]
