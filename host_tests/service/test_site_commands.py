"""`settings`, `configure`, `inputs` and `clear`, against the real firmware on the bench."""

import json
import os
import re
import tomllib

import pytest

from sirenctl import resources
from sirenctl.commands import clear, configure
from sirenctl.connection.link import Link
from sirenctl.errors import InputError
from sirenctl.firmware import settings
from sirenctl.service import configuration, inputs, settings_file
from support.console import PEM, body, pulse, session  # noqa: F401
from support.live import live_siren
from support.run import sirenctl


def test_settings_go_back_and_forth_and_no_key_is_reset_unasked(tmp_path, capsys):
    file = tmp_path / "site.toml"
    heading = "set silent_alarm_s 30\nset wifi_ssid Zürich\nset wifi_password hunter22\n0 mode test"
    with live_siren(tmp_path, heading) as siren:
        port = ("--port", siren.port)
        configure.run(port=siren.port, assignments=["site_id=bern-7"])
        assert "Changed: site_id." in capsys.readouterr().out
        file.write_text(sirenctl("settings", *port).stdout)
        assert "hunter22" not in file.read_text()
        configure.run(file, siren.port)
        assert capsys.readouterr().out == "No difference.\n"
        with pytest.raises(InputError, match="battery_m"):
            configure.run(port=siren.port, assignments=["battery_min_mv=31000"])

        file.write_text('site_id = "bern-8"\n')
        keyboard, terminal = os.openpty()
        for answer, status, length_s in ((b"\n", 1, 30), (b"y\n", 0, 60)):
            os.write(keyboard, answer)
            asked = sirenctl("configure", file, *port, stdin=terminal)
            assert (
                "defaults:\n    silent_alarm_s\n    wifi_ssid\n    wifi_password\n" in asked.stdout
            )
            with Link(siren.port) as link:
                assert (asked.returncode, link.settings()["silent_alarm_s"]) == (status, length_s)
        os.close(keyboard)
        os.close(terminal)

        read = json.loads(sirenctl("inputs", "--json", *port).stdout)
        assert read["key"] == "test" and read["mains_ok"] is True and read["panel"] == []
        assert abs(read["battery_mv"] - 26_400) < 200
        assert sirenctl("clear", "Horn-1", *port).stdout == "Cleared: nothing.\n"


@pytest.mark.parametrize("only_ascii", [False, True])
def test_any_text_survives_the_file(only_ascii):
    present = settings.defaults() | {"wifi_ssid": 'Zü "\\\x7f📯', "mqtt_ca": PEM}
    present["auto_test_skip"] = ["2027-05-05"]
    text = settings_file.as_toml(present | {"profile": "fr-dam"}, {}, only_ascii)
    assert tomllib.loads(text) == present and text.isascii() == only_ascii
    assert "WARNING" in settings_file.as_toml(present, {"faults": ["settings"]})


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        (["hunter22"], "KEY=VALUE"),
        (["silent_alarm=30"], "Did you mean 'silent_alarm_s'"),
        (["silent_alarm_s=3"], "from 10 to 600"),
        (["output=audio"], "sirenctl flash"),
        (["site_id=a", "site_id=b"], "twice"),
    ],
)
def test_a_bad_assignment_is_refused_with_its_cause(texts, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        configuration.assignments(texts)
    assert "hunter22" not in str(refusal.value)


@pytest.mark.parametrize("language", settings.LANGUAGES)
def test_inputs_are_read_in_every_language(session, language):  # noqa: F811
    steps = (
        ("python", f"controller.settings['language'] = {language!r}"),
        pulse(1, 2000),
        ("python", "contacts = 16; wait(300)"),
        "inputs\r",
    )
    contacts = inputs.parse(body(session(*steps).replies[-1]))["contacts"]
    assert list(contacts["S1"].values()) == ["general", False, 2000, "too-short"]
    assert list(contacts["S5"].values()) == ["unused", True, None, None]


def test_clear_knows_the_firmwares_findings_and_refuses_the_rest():
    source = (resources.FIRMWARE / "siren" / "health" / "findings.py").read_text()
    assert tuple(re.findall(r'^    \("([\w-]+)",', source, re.MULTILINE)) == clear.FINDINGS
    with pytest.raises(InputError, match="'mains' cannot be cleared"):
        clear.run(["mains"])
