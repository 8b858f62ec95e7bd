"""What the commands say, and what CO-2 and the key allow."""

import json
import re

import pytest

from sirenctl import resources
from support.console import PEM, body, pulse, python, transfer

ALARM = pulse(1, 3000)
NETWORK = {"wifi_ssid": "Zürich 🚨", "wifi_password": "hunter22", "mqtt_tls": True, "mqtt_ca": PEM}
TABLE = (resources.FIRMWARE / "siren/health/table.py").read_text()
FAULTS = set(re.findall(r', "([\w-]+)", (\d+), ', TABLE))


def test_co1_each_command_also_works_as_a_call(session):
    pairs = [(name, f"{name}()") for name in "help faults inputs settings version clock".split()]
    pairs += [("journal 1", "journal(1)"), ("journal 1 json", "print(journal(1, 'json'))")]
    pairs += [("version json", "version(json=True)"), ("version json", ' Version ("json") ')]
    pairs += [("version json", "VERSION JSON"), ("clock json", "Clock Json")]
    run = session(pulse(5, 500), *(f"{line}\r" for pair in pairs for line in pair))
    replies = [body(reply) for reply in run.replies[1:]]
    assert replies[0::2] == replies[1::2]
    assert all(reply and "error" not in reply for reply in replies)


def test_co1_status_json_is_one_line(session):
    [line] = body(session(ALARM, "status json\r").replies[1]).splitlines()
    wanted = {"site_id": "siren", "profile": "ch-fixed", "mode": "service", "alarm": "ch-general"}
    assert json.loads(line).items() >= (wanted | {"unlocked": False, "faults": []}).items()


def test_fr3_status_shows_the_next_test_in_french_time_too(session):
    steps = [
        "status\r",
        "clock 2027-03-01T00:00:00Z\rstatus\r",
        "clock 2027-03-30T00:00:00Z\rstatus\r",
    ]
    run = session(transfer({"auto_test": True}) + "\x02", *steps, key="test", profile="fr-national")
    assert "none until the clock is set" in run.replies[1]
    assert "2027-03-03T11:00:00Z, 12:00 French time" in run.replies[2]
    assert "2027-04-07T10:00:00Z, 12:00 French time" in run.replies[3]


def test_sq4_faults_gives_the_value_the_age_and_what_to_check(session):
    run = session(
        "faults\r", python("readings.battery_mv = 19_500"), 35_000, "faults\r", 60_000, "faults\r"
    )
    assert body(run.replies[0]) == "no fault\r\n"
    assert re.search(r"battery \(SQ10\) pending, for 0 d 00:00:3\d +19500 mV", run.replies[3])
    assert re.search(r"reported, for 0 d 00:01:3\d.*22000 to 30000\r\n +Check the", run.replies[5])


@pytest.mark.parametrize("output", ["audio", "contactor"])
def test_every_fault_has_advice_at_the_console(session, output):
    everything = python(
        "links = controller.health._links\n"
        "links[:] = [link[:4] + (lambda _: False,) for link in links]"
    )
    lines = body(session(everything, 200, "faults\r", output=output).replies[2]).splitlines()
    assert {line.split(" pending")[0] for line in lines[0::2]} == {
        f"{name} (SQ{contact})" for name, contact in FAULTS if name != "audio" or output == "audio"
    }
    assert all(len(advice.split()) >= 5 for advice in lines[1::2])


def test_every_fault_has_its_row_in_the_field_guide():
    guide = (resources.ROOT / "docs" / "field-guide.md").read_text()
    rows = re.findall(r"^\| `([\w-]+)` \| SQ(\d+) \| .{10,} \| .{10,} \|$", guide, re.MULTILINE)
    assert len(FAULTS) >= 15 and sorted(rows) == sorted(FAULTS)


def test_in6_inputs_gives_the_last_widths_and_why_a_pulse_was_ignored(session):
    steps = (
        pulse(1, 2000),
        pulse(2, 4000),
        pulse(4, 3000),
        python("contacts = 16; wait(300)"),
        "inputs\r",
    )
    reply = session(*steps).replies[-1]
    assert re.search(r"S1 general +open, last pulse 2000 ms: too-short \(.*2600 ms\)", reply)
    assert re.search(r"S2 unlock +open, last pulse 4000 ms: too-long \(.*3400 ms", reply)
    assert re.search(r"S4 water +open, last pulse 3000 ms: refused-locked", reply)
    assert re.search(r"S5 unused +closed", reply)


def test_rc6_journal_gives_the_newest_events_oldest_first(session):
    run = session(pulse(1, 1000), pulse(2, 3000), "journal 2\r", "journal 0\r", "journal -1\r")
    order, lock = body(run.replies[2]).splitlines()
    assert order.endswith("order unlock done S2 3000") and lock.endswith("lock water unlocked")
    assert body(run.replies[3]) == "" and "error" in run.replies[4]


def test_co2_no_python_runs(session):
    lines = ["1+1", "import os", "print(1)", "status(); restart()", "general", "__import__('os')"]
    lines += ["restart()\nstatus()", "maintenance(force=False)"]
    run = session("\x01", *(f"{line}\x04" for line in lines), key=None)
    assert all(reply.startswith("OK\x04error: ") for reply in run.replies[1:])
    assert not run.restarts


@pytest.mark.parametrize(
    "key, line, refusal",
    [
        ("service", "maintenance", "Blocked"),
        ("service", "maintenance force", "Blocked"),
        ("test", "maintenance force", "Blocked"),
        (None, "maintenance", "maintenance force"),
        (None, "maintenance force", None),
        (None, "maintenance(force=True)", None),
        ("blocked", "maintenance", None),
    ],
)
def test_co2_maintenance_wants_the_key_at_blocked(session, key, line, refusal):
    run = session(line + "\r", key=key)
    assert run.restarts == ([] if refusal else ["maintenance"])
    assert (refusal or "Restarting") in body(
        run.replies[0] if refusal else run.replies[0] + "siren> "
    )


CHANGES = ["restart\r", "clear\r", "clock 2027-03-03T10:59:50Z\r", transfer({"site_id": "x"})]


@pytest.mark.parametrize("busy", [ALARM, python("contacts = 1; wait(200)")])
def test_rc4_nothing_changes_or_loads_during_an_alarm_or_a_pulse(session, busy):
    loaded = python("value = 'siren.dialogue.changes' in sys.modules")
    run = session(busy, "maintenance force\r", *CHANGES, loaded, key=None)
    assert all("during an alarm" in reply for reply in run.replies[1:-1])
    assert not run.restarts and run.settings["site_id"] == "siren" and run.values[-1] is False


def test_changes_need_the_key_away_from_in_service(session):
    run = session(*CHANGES)
    assert all("Test or Blocked" in reply for reply in run.replies)
    assert not run.events and not run.restarts


def test_co2_an_order_that_begins_at_the_last_moment_cancels_the_restart(session):
    late = "send(b'restart\\r')\nwhile b'Restarting' not in usb.received: turn()\ncontacts = 1"
    run = session(python(late), 2900, python("contacts = 0"), 300, key="test")
    assert "cancelled" in run.replies[1] and not run.restarts
    assert ["alarm", "ch-general", "started", "S1", 0] in run.events


def test_ar4_a_restart_may_not_lose_a_repeat(session):
    run = session(transfer({"repeat_after_s": 60}) + "\x02", ALARM, 65_000, "restart\r", key="test")
    assert "repeat" in run.replies[-1] and not run.restarts


def test_co2_the_lock_and_the_journal_are_written_before_maintenance(session):
    session(python("store.put('unlocked', True)"), "maintenance force\r", key=None)
    run = session("journal\r", python("value = store.get('unlocked')"))
    assert "maintenance maintenance forced console" in run.replies[0] and run.values[1] is True


def test_sq6_a_technician_clears_one_horn_or_both(session):
    look = python("value = controller.findings.found")
    broken = python("controller.findings.found = 0b1111")
    run = session(broken, "clear horn-2\r", look, "clear()\r", look, "faults\r", key="test")
    assert (run.values[2], run.values[4]) == (0b0101, 0)
    assert body(run.replies[5]).startswith("Cleared: horn-1, horn-2.\r\n  The fault returns unless")
    assert [event[1] for event in run.events if event[2] == "cleared"] == ["horn-2", "horn-1"]


def test_he7_the_status_names_what_was_cleared_and_each_contacts_last_width(session):
    broken = python("controller.findings.found = 0b10")
    steps = (pulse(2, 1200), broken, "status json\r", "clear\r", "status json\r", "status\r")
    run = session(*steps, key="test")
    before, after = (json.loads(body(run.replies[place])) for place in (2, 4))
    assert (before["cleared"], after["cleared"]) == ([], ["horn-2"])
    assert after["last_widths_ms"] == [None, 1200, None, None, None, None]
    assert re.search(r"cleared +horn-2", run.replies[5])


def test_fr3_the_clock_takes_only_a_real_utc_time(session):
    bad = "2027-02-29T00:00:00Z 2027-03-03T24:00:00Z 2027-03-03T12:00:00 1999-12-31T23:59:59Z"
    bad += " 2100-01-01T00:00:00Z 2027-13-01T00:00:00Z 2027-03-03T12:00:00+01:00 now"
    run = session(
        *(f"clock {text}\r" for text in [*bad.split(), "2028-02-29T23:59:58Z"]),
        2000,
        "clock\r",
        key="test",
    )
    assert all("error: use" in reply for reply in run.replies[:-3])
    assert "restart will lose it" in run.replies[-3] and "2028-03-01T00:00:0" in run.replies[-1]
    assert run.events == [["clock", "time", "set", "console", None]]


def test_rc5_settings_with_the_largest_certificate_are_saved_and_take_effect(session):
    values = NETWORK | {"silent_alarm_s": 10}
    length = python("value = controller.signals['silent'].length_ms")
    run = session(transfer(values), length, key="test")
    assert run.values[1] == 10_000 and '"restart": true' in run.replies[0]
    assert run.events == [["settings", key, "changed", "console", None] for key in sorted(values)]
    assert session().settings.items() >= values.items()


def test_secrets_are_never_shown_and_null_keeps_one(session):
    reads = "\x02settings\rsettings json\rstatus\rstatus json\rjournal\r" + "\x1b[A" * 9
    run = session(transfer(NETWORK), transfer(NETWORK | {"wifi_password": None}), reads, key="test")
    assert run.settings["wifi_password"] == "hunter22" and '"changed": []' in run.replies[1]
    assert "hunter22" not in "".join(run.replies) + str(run.events)
    assert "wifi_password = (set)" in run.replies[2] and '"wifi_password": null' in run.replies[2]


def test_rc5_one_bad_value_refuses_the_whole_set(session):
    sets = [{"site_id": "x", "silent_alarm_s": 9}, {"profile": "fr-dam"}, {"mqtt_tls": 0}, []]
    run = session(*map(transfer, sets), key="test")
    assert (
        "error: silent_alarm_s: must be" in run.replies[0] and "profile: is fixed" in run.replies[1]
    )
    assert "error: mqtt_tls" in run.replies[2] and "error" in run.replies[3]
    assert run.settings["site_id"] == "siren" and not run.events


def test_rc5_no_flipped_or_lost_byte_changes_a_setting(session):
    wanted = {"site_id": "bern-7", "silent_alarm_s": 30}
    clean = transfer(wanted).encode()
    damaged = [clean[:place] + clean[place + 1 :] for place in range(len(clean))]
    damaged += [
        clean[:place] + bytes([clean[place] ^ 1 << place % 8]) + clean[place + 1 :]
        for place in range(len(clean))
    ]
    look = python("value = dict(store.settings)")
    run = session(look, *(step for data in damaged for step in (data + b"\x02", look)), key="test")
    assert all(seen in (run.values[0], run.values[0] | wanted) for seen in run.values[0::2])
    assert sum("damaged" in reply for reply in run.replies) > 100


def test_an_endless_transfer_is_refused(session):
    run = session(transfer({"site_id": "x" * 20_000}), key="test")
    assert "12288 bytes at most" in run.replies[0] and run.settings["site_id"] == "siren"


def test_rc7_a_command_that_breaks_leaves_the_prompt(session):
    run = session(
        python("readings.controls = 0; del readings.feedback"),
        "inputs\r",
        "faults\r",
        profile="ch-mobile",
        key=None,
    )
    assert "failed with AttributeError" in run.replies[1] and body(run.replies[2]) == "no fault\r\n"
