"""The console's four languages, and CO-1 on a port that sends back what it is sent."""

import json
import re

import pytest

from sirenctl import resources
from sirenctl.firmware import settings, texts
from support.console import PROMPT, body, pulse, python, transfer

SIREN = resources.FIRMWARE / "siren"
FAULTS = set(re.findall(r'"([\w-]+)", \d+, ', (SIREN / "health" / "table.py").read_text()))
READING = "help status faults inputs journal settings version clock".split()
ALARM = pulse(1, 3000)
BREAK_THINGS = python(
    "readings.battery_mv = 19_500; readings.mains_ok = readings.charger_ok = False; "
    "readings.post_mv[0] = 0; readings.controls = 1; controller.findings.note(0xFF); wait(500)"
)
ECHO = python("""
def echo(duration_ms):
    seen, end_ms = 0, Time.now_ms + duration_ms
    while Time.now_ms < end_ms:
        turn()
        send(bytes(usb.received[seen:]))
        seen = len(usb.received)
""")


def speak(language):
    return python(f"store.settings['language'] = {language!r}")


@pytest.mark.parametrize("language", texts.LANGUAGES)
def test_a_language_has_every_text_with_the_same_places(language):
    def places(language):
        return {key: re.findall("%.", text) for key, text in texts.load(language).items()}

    assert places(language) == places("en")
    assert len(FAULTS) >= 18
    for fault in FAULTS:
        for output in ("audio", "contactor"):
            assert len(texts.advice(fault, language, output).split()) >= 4, fault
            english = texts.advice(fault, "en", output)
            assert (texts.advice(fault, language, output) == english) == (language == "en")


def test_every_text_that_the_firmware_names_exists():
    source = "".join(path.read_text() for path in (SIREN / "dialogue").glob("*.py"))
    keys = set(re.findall(r'(?:text|Refusal)\("([\w-]+\w)"', source))
    assert len(keys) > 20 and keys <= set(texts.load("en"))


@pytest.mark.parametrize(
    "language, battery, no_fault, blocked",
    [
        ("de", "Akku", "keine Störung", "Gesperrt"),
        ("fr", "accumulateur", "aucun dérangement", "Bloqué"),  # SpT-21 §6.2
        ("it", "accumulatore", "nessun guasto", "Bloccato"),
    ],
)
def test_the_setting_changes_the_texts_and_no_name(session, language, battery, no_fault, blocked):
    steps = [transfer({"language": language}) + "\x02", "faults\r", "help\r", "maintenance\r"]
    # For its first 10 s, the closed button may be an order.
    steps += [BREAK_THINGS, "faults\r", "status json\r", 11_000, "\x01", "maintenance\x04"]
    _, well, listed, refused, _, faults, status, _, _, raw = session(*steps, key="test").replies
    assert body(well) == f"{no_fault}\r\n" and blocked in refused
    assert body(listed).replace("\r", "") == texts.load(language)["help"]
    assert re.search(rf"battery \(SQ10\) .*19500 mV.*\r\n  .*{battery}", faults)
    assert texts.advice("battery", language) in faults
    assert "battery" in json.loads(body(status))["faults_pending"]
    assert "turn the key to Blocked first" in raw


def test_another_language_is_refused():
    assert settings.parse_value("language", "DE") == "de"
    for value in ("", "rm", "__init__", 1):
        with pytest.raises(ValueError, match="language: must be"):
            settings.validate({"language": value}, "ch-fixed")


@pytest.mark.parametrize("language", texts.LANGUAGES)
def test_co1_no_line_that_the_console_prints_is_a_command(session, language):
    asked = [*READING, "status json", "journal json", "clear", "clear x", "clock x", "x"]
    asked += ["clock 2027-03-03T11:00:00Z", "restart now", "maintenance"]
    steps = [speak(language), pulse(2, 500), BREAK_THINGS, "\x02", *(f"{x}\r" for x in asked)]
    run = session(*steps, key="test")
    printed = [run.replies[3].removesuffix(PROMPT), *map(body, run.replies[4:])]
    lines = {*"".join(printed).splitlines(), *"\n".join(texts.load(language).values()).split("\n")}
    lines = sorted(line for line in lines if line.strip())
    assert len(lines) > 130

    # A line may begin like a command that reads, as "version  0.1.0" does, but like no other.
    run = session(*(f"{line}\r" for line in lines), key="blocked")
    refused = re.compile("error: (not a command|wrong argument)")
    taken = [x for x, reply in zip(lines, run.replies, strict=True) if not refused.search(reply)]
    assert taken == [] and not run.restarts and not run.events


@pytest.mark.parametrize(
    "language, start",
    [(language, b"help") for language in texts.LANGUAGES]
    + [("en", start) for start in (b"\x02", b"\x01", b"\x01\x04", b"x")],
)
def test_co1_an_echoing_port_falls_silent_and_changes_nothing(session, language, start):
    steps = speak(language), ECHO, python(f"send({start!r} + b'\\r'); echo(10_000)")
    run = session(*steps, python("echo(5000)"), "version\r", key="blocked")
    assert run.replies[2] and run.replies[3] == "" and "protocol" in run.replies[4]
    assert not run.restarts and not run.events


def test_co1_an_order_sounds_while_the_port_echoes(session):
    noisy = "for _ in range(30): usb.received = bytearray(); send(b'\\x03help\\r'); echo(100)"
    run = session(ECHO, python(f"contacts = 1\n{noisy}\ncontacts = 0; echo(200)"), key="test")
    assert [event[:3] for event in run.events if event[0] != "fault"] == [
        ["order", "general", "started"],
        ["alarm", "ch-general", "started"],
    ]
    assert not run.restarts


def test_co1_a_tool_is_heard_straight_after_an_echo(session):
    run = session(python(f"send(b'{PROMPT}x\\r\\x01version\\x04'); wait(1000)"))
    assert "protocol" in run.replies[0] and "error" not in run.replies[0]
