"""What the running firmware does for flashing: the trial, the rescue and the flashed trigger."""

import json
import re

import pytest

from support import bench
from support.brokers import free_port
from support.live import live_siren
from support.run import sirenctl

# As the installer leaves a board, until the firmware has replaced it.
ON_TRIAL = """
import os, sys
if "main.py" not in os.listdir():
    os.mkdir("incoming")
    for name in ("main.py", "incoming/main.py", "incoming/boot.py", "incoming/previous.pack"):
        with open(name, "w") as file:
            file.write(name)
if "incoming" in os.listdir():
    sys.argv.append("on-trial")
"""
BREAKS = """
import sys, time
class Broken:
    def __init__(self):
        self.__name__ = "broken"  # The end of start-up asks every loaded module for it.
    def __getattr__(self, name):
        while {hangs}:
            time.sleep_ms(10)
        raise RuntimeError
sys.modules["{module}"] = Broken()
"""
CALL = "type #sirenctl rescue"


def versions(outcome):
    return [json.loads(text) for text in re.findall(r'\{.*"on_trial".*\}', outcome.console)]


def test_ten_seconds_of_service_end_the_trial(tmp_path):
    text = "9 type version json\n14 type version json\n15 type journal\n16 end"
    outcome = bench.run(text, tmp_path, hook=ON_TRIAL)
    assert [(one["on_trial"], one["frozen"]) for one in versions(outcome)] == [
        (True, False),
        (False, False),
    ]
    files = outcome.files()
    assert (files["main.py"], files["boot.py"]) == (b"incoming/main.py", b"incoming/boot.py")
    assert not any(path.startswith("incoming") for path in files)
    assert re.search(r"update \S+ kept", outcome.console)


def test_telemetry_that_found_no_memory_on_trial_gets_a_start_without_the_installer(tmp_path):
    hook = """
from siren.drivers import wifi_memory
def require(wanted_bytes):
    if "on-trial" in sys.argv:
        raise MemoryError
wifi_memory.require = require
"""
    text = f"set mqtt_broker 127.0.0.1:{free_port()}\n20 type status json\n21 type journal\n23 end"
    outcome = bench.run(text, tmp_path, hook=ON_TRIAL + hook, check=False)
    assert len(outcome.run.boots) == 2 and '"network": "no-broker"' in outcome.console
    assert re.search(r"update \S+ kept", outcome.console)


def test_rc2_rc4_on_trial_an_alarm_resumes_and_nothing_is_written_while_it_sounds(tmp_path):
    text = "2 pulse S1 3\n8 reset\n10 expect sound on\n64 expect sound on\n75 end"
    outcome = bench.run(text, tmp_path, hook=ON_TRIAL)
    assert not [time_us for time_us, _ in outcome.run.flash_writes if 9e6 < time_us < 65e6]
    assert outcome.files()["main.py"] == b"incoming/main.py"


@pytest.mark.parametrize(
    ("fault", "hook"),
    [
        ("", BREAKS.format(module="siren.service.console", hangs=False)),
        ("0 fault audio-absent on", ""),
    ],
    ids=["no console", "no sound"],
)
def test_a_firmware_that_lacks_a_vital_part_is_never_kept(tmp_path, fault, hook):
    outcome = bench.run(fault + "\n25 end", tmp_path, hook=ON_TRIAL + hook, check=False)
    assert outcome.files()["main.py"] == b"main.py" and len(outcome.run.boots) == 3


@pytest.mark.parametrize("board", ["pico", "esp32"])
@pytest.mark.parametrize("hangs", [False, True], ids=["raises", "hangs"])
def test_a_firmware_that_fails_at_every_start_can_be_called_into_maintenance(
    tmp_path, board, hangs
):
    hook = BREAKS.format(module="siren.app", hangs=hangs)
    text = f"12 every 0.1 until 18 {CALL}\n30 end"
    outcome = bench.run(text, tmp_path, hook=hook, check=False, board=board)
    assert outcome.console.count("MAINTENANCE") == 1
    assert 12e6 <= outcome.run.boots[-1][0] < 18e6 and not outcome.closures("SQ1")


def test_co1_the_call_stops_no_siren_that_works_even_after_a_hang(tmp_path):
    text = f"2 hang\n10 every 0.5 until 80 {CALL}\n20 pulse S1 3\n80 expect sound on"
    outcome = bench.run(text, tmp_path)
    assert len(outcome.run.boots) == 2 and "MAINTENANCE" not in outcome.console


def test_rc2_the_call_does_not_keep_an_alarm_from_resuming(tmp_path):
    text = f"2 hang\n10 pulse S1 3\n15 hang\n16 every 0.1 until 19 {CALL}\n23 expect sound on"
    assert "MAINTENANCE" not in bench.run(text, tmp_path).console


@pytest.mark.parametrize(("flashed", "sound"), [("held", "on"), ("pulse", "off")])
def test_fr1_lost_settings_fall_back_to_the_trigger_given_at_flashing(tmp_path, flashed, sound):
    hook = f"""
        import siren_board
        siren_board.TRIGGER = {flashed!r}
        for path in ("data/settings", "data/settings.good"):
            with open(path, "w") as file:
                file.write("damaged")
    """
    text = f"profile fr-national\nset trigger held\n2 close S1\n9 expect sound {sound}"
    bench.run(text + "\n63 expect SQ9 closed", tmp_path, hook=hook)


def test_a_first_settings_file_does_not_undo_the_trigger_given_at_flashing(tmp_path):
    hook, file = tmp_path / "hook.py", tmp_path / "site.toml"
    hook.write_text("import siren_board\nsiren_board.TRIGGER = 'held'")
    file.write_text('mqtt_broker = "127.0.0.1:1883"')
    with live_siren(tmp_path, "profile fr-dam", hook) as siren:
        preview = sirenctl("configure", file, "--port", siren.port, "--dry-run").stdout
    assert "mqtt_broker:" in preview and "trigger" not in preview
    assert "Warning: site_id is still 'siren'" in preview
