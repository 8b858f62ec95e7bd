"""The whole firmware behind a real pseudo-terminal. Every time here is the bench's own."""

import csv
import json
import os
import subprocess
import sys

import serial

from sirenctl.connection.link import Link
from support.live import live_siren, mpremote, wait_until
from support.run import sirenctl

ABUSES = {
    "all byte values": bytes(range(256)) * 8,
    "Ctrl-C and Ctrl-D": b"\x03" * 50 + b"\x04" * 50 + b"\r\x03\r\x01\x04\x04\x02",
    "abandoned raw paste": b"\r\x01\x05A\x01print(sta",
    "a line of 1 MB": b"x" * 1_000_000 + b"\r",
    "a port that nobody reads": b"help\r" * 200,
}


def sound(siren):
    """A loaded machine may need more than one alarm."""
    if not siren.is_closed("SQ6"):
        siren.do("pulse S1 3", until="SQ7")


def test_co1_no_abuse_of_the_port_touches_an_alarm_or_delays_an_order(tmp_path):
    with live_siren(tmp_path) as siren:
        for name, data in ABUSES.items():
            sound(siren)
            unlocked = siren.is_closed("SQ4")
            contact = "S3" if unlocked else "S2"
            siren.do(f"pulse {contact} 3", until=contact)
            began_us = siren.run.time_us
            wait_until(lambda at_us=began_us + 2_300_000: siren.run.time_us > at_us)
            with serial.Serial(siren.port, write_timeout=300) as port:
                port.write(data)  # So that the pulse ends in the thick of it.
                siren.wait_for("SQ4", not unlocked)
            if "nobody" in name:
                wait_until(lambda at_us=began_us + 6_000_000: siren.run.time_us > at_us)
            with Link(siren.port) as link:
                assert link.status()["underruns"] == 0, name
    trace = siren.run.trace
    ends_us = sorted(opened for name in ("S2", "S3") for _, opened in trace.closures_us(name))
    answers_us = [at_us for closure in trace.closures_us("SQ4") for at_us in closure if at_us]
    assert len(ends_us) == len(ABUSES)
    assert all(0 <= b - a <= 100_000 for a, b in zip(ends_us, answers_us, strict=True))
    alarms = list(trace.closures_us("SQ6"))
    assert len(alarms) == len(list(trace.closures_us("S1")))
    assert all(end is None or abs(end - start - 60e6) < 20_000 for start, end in alarms)
    assert len(siren.run.boots) == 1 and len(list(trace.closures_us("SQ1"))) == 1


def mpremote_repl(port, typed, awaited):
    near, far = os.openpty()
    command = [sys.executable, "-m", "mpremote", "connect", port, "repl"]
    with subprocess.Popen(command, stdin=far, stdout=far, stderr=far) as process:
        os.set_blocking(near, False)
        seen = bytearray()

        def shows(text, after_typing):
            os.write(near, after_typing)
            try:
                seen.extend(os.read(near, 4096))
            except BlockingIOError:
                pass
            return text in seen

        try:
            wait_until(lambda: shows(b"siren> ", b"\r"))  # It drops what is typed as it starts.
            os.write(near, typed)
            wait_until(lambda: shows(awaited, b""))
        finally:
            process.kill()
            os.close(near)
            os.close(far)


def test_co1_mpremote_and_sirenctl_read_a_siren_during_an_alarm(tmp_path):
    with live_siren(tmp_path, "profile fr-dam\nset dam_alert_blasts 120") as siren:
        port = ("--port", siren.port)
        sound(siren)
        assert "dam-alert" in mpremote(siren.port, "eval", "status()").stdout
        both = mpremote(
            siren.port, "resume", "exec", "status json", "sleep", "3.5", "eval", "faults()"
        )
        assert json.loads(both.stdout.splitlines()[0])["alarm"] == "dam-alert"
        assert both.stdout.splitlines()[1] == "no fault"
        mpremote_repl(siren.port, b"\x03\x04status\r", b"dam-alert")
        for arguments in (["ls"], ["cp", __file__, ":"], ["run", __file__], ["eval", "1+1"]):
            refused = mpremote(siren.port, *arguments)
            assert refused.returncode and "need maintenance" in refused.stdout + refused.stderr

        assert json.loads(sirenctl("status", *port, "--json").stdout)["alarm"] == "dam-alert"
        assert "no fault" in sirenctl("status", *port).stdout
        events = json.loads(sirenctl("journal", *port, "--json").stdout)
        assert [event["kind"] for event in events] == ["start", "order", "alarm"]
        [row] = csv.DictReader(sirenctl("journal", *port, "--csv", "--last", 1).stdout.splitlines())
        assert (row["subject"], row["outcome"], row["source"]) == ("dam-alert", "started", "S1")
        refused = sirenctl("clock", "--set", *port)
        assert refused.returncode == 2 and "during an alarm" in refused.stderr
        assert siren.is_closed("SQ6") and len(list(siren.run.trace.closures_us("SQ6"))) == 1
        with Link(siren.port) as link:
            assert link.status()["underruns"] == 0


def test_co2_a_visit_configures_sets_the_clock_and_ends_in_maintenance(tmp_path):
    file = tmp_path / "site.toml"
    file.write_text('site_id = "bern-7"\nwifi_ssid = "Zürich"\nwifi_password = "hunter22"\n')
    with live_siren(tmp_path, "set silent_alarm_s 30") as siren:
        port = ("--port", siren.port)
        refused = sirenctl("configure", file, *port)
        assert refused.returncode == 2 and "Test or Blocked" in refused.stderr
        siren.do("mode test", until="SQ14")
        preview = sirenctl("configure", file, *port, "--dry-run").stdout
        assert 'site_id: "siren" -> "bern-7"' in preview and "silent_alarm_s: 30 -> 60" in preview
        saved = sirenctl("configure", file, *port).stdout
        assert saved.startswith(preview) and "--restart" in saved
        assert "2027-03-03T11:00:0" in sirenctl("clock", "2027-03-03T12:00+01:00", *port).stdout

        file.write_text('site_id = "bern-7"\nwifi_ssid = "Zürich"\n')
        assert "No difference" in sirenctl("configure", file, *port, "--restart").stdout
        journal = sirenctl("journal", *port).stdout
        assert "wifi_password" in journal and "requested" in journal
        assert json.loads(sirenctl("clock", "--json", *port).stdout)["time"].startswith(
            "2027-03-03"
        )

        siren.do("mode blocked", until="SQ15")
        with Link(siren.port) as link:
            assert link.settings().items() >= {"site_id": "bern-7", "wifi_password": None}.items()
            link.enter_maintenance()
        siren.wait_for("SQ1", closed=False)
        refused = sirenctl("status", *port)
        assert refused.returncode == 2 and "in maintenance" in refused.stderr
    assert "hunter22" not in saved + journal + (tmp_path / "out" / "console.txt").read_text()


def test_a_broker_for_a_board_without_wifi_gets_a_warning(tmp_path):
    file = tmp_path / "site.toml"
    file.write_text('mqtt_broker = "127.0.0.1:1883"\n')
    with live_siren(tmp_path) as siren:
        preview = sirenctl("configure", file, "--port", siren.port, "--dry-run")
    assert preview.returncode == 0 and "'pico' has no Wi-Fi" in preview.stdout
