"""Flashing against stock MicroPython on the emulated Pico, which starts from the merged UF2."""

import pytest

from sirenctl.building import build
from sirenctl.connection.link import Link
from sirenctl.emulator.pico import Pico
from sirenctl.firmware import settings
from sirenctl.flashing import update
from support import emulator
from support.run import sirenctl

pytestmark = emulator.needs_image


def test_a_siren_in_service_is_flashed_and_keeps_its_journal_and_choices(tmp_path):
    port = tmp_path / "tty"
    text = "profile fr-dam\nset site_id dam-3\n3 mode blocked\n7000 end"
    with emulator.live_scenario(text, port, start_s=5):
        result = sirenctl("flash", "--port", port, "--output", "contactor")
        assert result.returncode == 0, result.stderr
        with Link(str(port)) as link:
            running, status, events = link.version(), link.status(), link.journal(50)
    assert (running["profile"], running["output"]) == ("fr-dam", "contactor")
    assert status["site_id"] == "dam-3"
    assert "maintenance" in [event["kind"] for event in events]
    assert ("update", "kept") in [(event["kind"], event["outcome"]) for event in events]


def test_a_blank_pico_becomes_a_rig_and_the_rig_can_be_flashed_again(tmp_path):
    port = tmp_path / "tty"
    with Pico({}) as pico, emulator.live(pico, port):
        for options in (["--board", "pico-fgp"], []):
            result = sirenctl("flash", "--port", port, *options)
            assert "simulator is ready" in result.stdout, result.stderr
        assert len(pico.starts) == 3, "the watchdog must not cut the second flash"


def test_power_cuts_while_start_up_installs_an_update_end_in_the_new_firmware():
    old, new = build.compile_firmware("pico"), build.compile_firmware("pico", "fr-dam")
    staged = update.staged_files(new.files, old.record)
    committed = {"main.py": staged.pop("incoming/installer.new")}
    with Pico(old.files | staged | committed, new.pins["pins"]) as pico:
        for length_ms in range(300, 2500, 220):
            pico.run_for(length_ms / 1000)
            pico.power(False)
            pico.power(True)
        assert not pico.changes, "every cut was to fall inside the update"
        pico.run_for(20)
        pico.type(b"version json\r")
        assert b"fr-dam" in pico.expect(b"}")
        assert b"Traceback" not in pico.console


HANGS = b"import time\nwhile True: time.sleep_ms(100)"


def order_general(pico, pins):
    pico.drive(pins["S1"]["gpio"], False)
    pico.run_for(3)
    pico.drive(pins["S1"]["gpio"], True)
    pico.run_for(1)


@pytest.mark.parametrize(
    "damage",
    [{"boot.py": b"not Python"}, {"main.py": HANGS}, {"siren/app.py": b"raise MemoryError"}],
    ids=["boot", "main", "app"],
)
def test_a_bad_update_goes_back_through_power_cuts_to_a_siren_that_sounds(damage):
    old, new = build.compile_firmware("pico"), build.compile_firmware("pico", "fr-dam")
    fallback = update.Fallback(old.files, "9.9", [])
    staged = update.staged_files(new.files | damage, old.record, fallback)
    committed = {"main.py": staged.pop("incoming/installer.new")}
    stored = settings.stored_files({"site_id": "thun-1"}, "ch-fixed")
    with Pico(old.files | staged | committed | stored, old.pins["pins"]) as pico:
        while len(pico.starts) < 5:  # One to unpack, three tries, and the way back.
            pico.run_for(0.1)
            assert pico.now_s < 90
        for length_s in (0.7, 1.9):
            pico.run_for(length_s)
            pico.power(False)
            pico.power(True)
        assert not pico.changes, "both cuts were to fall inside the rollback"
        while not pico.changes:
            pico.run_for(1)
            assert pico.now_s < 150
        order_general(pico, old.pins["pins"])
        pico.type(b"journal\rstatus json\r")
        printed = pico.expect(b"}\r")
        assert sum(len(stretch.samples) for stretch in pico.sound()) > 40_000
    assert printed.count(b"update 9.9 rolled-back") == 1
    assert b"thun-1" in printed and b'"alarm": "ch-general"' in printed


@pytest.mark.parametrize("failure", [HANGS, b"raise MemoryError"], ids=["hangs", "raises"])
def test_a_siren_that_fails_at_every_start_is_flashed_and_keeps_its_data(tmp_path, failure):
    port, built = tmp_path / "tty", build.compile_firmware("pico", "fr-dam")
    stored = settings.stored_files({"site_id": "dam-3"}, "fr-dam")
    files = built.files | stored | {"siren/app.py": failure}
    with Pico(files, built.pins["pins"]) as pico, emulator.live(pico, port):
        result = sirenctl("flash", "--port", port)
        assert result.returncode == 0 and "has answered" in result.stdout, result.stderr
        with Link(str(port)) as link:
            assert (link.status()["site_id"], link.status()["profile"]) == ("dam-3", "fr-dam")


@pytest.mark.parametrize("has_boot_py", [True, False])
def test_co2_maintenance_ends_by_itself_even_after_a_soft_reset(has_boot_py):
    built = build.compile_firmware("pico")
    files = built.files | ({} if has_boot_py else {"boot.py": b""})
    with Pico(files, built.pins["pins"]) as pico:
        pico.run_for(4)
        pico.type(b"maintenance force\r")
        pico.run_for(4)
        pico.type(b"\x01\x04")
        pico.expect(b"soft reboot")
        pico.run_for(30 * 60 - 10)
        assert len(pico.starts) == 2
        pico.run_for(15)
        assert len(pico.starts) == 2 + has_boot_py


def test_the_rig_times_a_pulse_on_stock_micropython():
    built = build.compile_firmware("pico-fgp")
    with Pico(built.files) as pico:
        pico.run_for(1)
        pico.type(b"start\nat 500 3 1\nat 3110 3 0\n")
        for _ in range(4):
            pico.run_for(1)
            pico.type(b"ping\n")
    states = [line.split()[1:3] for line in pico.console.splitlines() if line.startswith(b"state")]
    closed_ms = next(int(at_ms) for at_ms, relays in states if relays == b"4")
    opened_ms = next(int(at) for at, relays in states if relays == b"0" and int(at) > closed_ms)
    assert (closed_ms, opened_ms) == (pytest.approx(500, abs=5), pytest.approx(3110, abs=5))
