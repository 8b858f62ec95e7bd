"""`sirenctl visit` at a terminal and with none, against the real firmware on the bench."""

import json
import os
import re
import signal
import subprocess
import sys
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest

from sirenctl.firmware import settings
from sirenctl.visit import folder, history, thresholds
from sirenctl.visit.steps import Step, judge_battery
from support import bench
from support.browser import CHROMIUM, chromium
from support.live import live_siren, wait_until
from support.run import sirenctl

NAME = '<b id="x">Rösti & {0}</b>'
KEYS = {"key to Blocked": "blocked", "key to Test": "test", "key to In service": "service"}


def obey(siren, line):
    """Does what a line of the visit asks, knowing nothing else."""
    for words, position in KEYS.items():
        if words in line:
            siren.bench.do(f"mode {position}")
    if "Switch the mains" in line:
        siren.bench.do(f"fault mains {'on' if 'mains off' in line else 'off'}")
    if button := re.search(r"(Hold `enable` and|Press|post, hold) `([\w-]+)`", line):
        wait_s(siren, 0.8)  # To let go of the last one.
        siren.bench.do(f"press {'post-' * ('post' in button[1])}{button[2]}")
    if "you may press `stop`" in line:
        siren.wait_for("SQ2")
        wait_s(siren, 6)
        siren.bench.do("press stop")


def wait_s(siren, seconds):
    until_us = siren.run.time_us + seconds * 1e6
    wait_until(lambda: siren.run.time_us > until_us)


def visit(siren, out, *options, instead=None):
    """`instead` gives, by a step's title, keys to type, Ctrl-C, or an action on the bench."""
    keyboard, terminal = os.openpty()
    command = [sys.executable, "-m", "sirenctl", "visit", "--out", out, "--port", siren.port]
    printed, title = "", ""
    with subprocess.Popen(
        [*command, *options], stdin=terminal, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            for line in process.stdout:
                printed += line
                if line.startswith("["):
                    title = line.partition("] ")[2].strip()
                elif line.startswith("  A REAL ORDER"):
                    process.send_signal(signal.SIGINT)
                elif line.startswith("  ") and not line.startswith(("  ->", "  DO NOT")):
                    other = next((v for k, v in (instead or {}).items() if k in title), None)
                    if other is None:
                        obey(siren, line)
                    elif other == "^C":
                        process.send_signal(signal.SIGINT)
                    elif other.endswith("\n"):
                        os.write(keyboard, other.encode())
                    else:
                        siren.bench.do(other)
            process.wait()
        finally:
            process.kill()
    os.close(keyboard)
    os.close(terminal)
    record = json.loads((out / "visit.json").read_text())
    steps = {step["name"]: (step["result"], step["reason"]) for step in record["steps"]}
    return process.returncode, printed, record, steps


@pytest.fixture(scope="module")
def sound_visit(tmp_path_factory):
    place = tmp_path_factory.mktemp("sound")
    heading = "set silent_alarm_s 10\nset site_id bern-7\n0 clock 2021-03-03T11:00:00Z"
    with live_siren(place, heading) as siren:
        outcome = visit(siren, place / "visit", "--technician", NAME)
        assert not list(siren.run.trace.closures_us("SQ7")), "the horn sounded"
    return place / "visit", *outcome


def test_a_sound_siren_passes_every_step_by_its_own_measurements(sound_visit):
    out, status, printed, record, steps = sound_visit
    assert (status, record["result"]) == (0, "passed"), printed
    assert len(steps) == 18 and set(steps.values()) == {("passed", "seen")}
    assert printed.endswith("check both.\nThe key is at In service.\n")  # The clock is wrong.
    assert 22_000 < record["battery"]["load_mv"] <= record["battery"]["rest_mv"] + 50
    rest_ma, probe_ma = (record["currents_ma"][level]["horn-1"] for level in ("rest", "silent"))
    assert rest_ma < record["suggested"]["horn_probe_min_ma"] < probe_ma
    assert "horn_full_min_ma" not in record["suggested"]  # Nothing has measured it.
    assert "console" not in {event["source"] for event in record["journal"]}
    assert settings.read_file(out / "settings.toml", "ch-fixed")["site_id"] == "bern-7"
    assert "horn,horn-2,passed,silent" in (out / "journal.csv").read_text()


def test_the_suggested_thresholds_pass_a_sound_horn_and_fail_a_dead_one(sound_visit, tmp_path):
    heading = "".join(f"set {key} {value}\n" for key, value in sound_visit[3]["suggested"].items())
    tests = "3 press silent\n16 press reception-test\n23 press stop\n26 type journal\n28 end"
    text = f"{heading}set silent_alarm_s 10\n0 fault horn-2 on\n{tests}"
    results = re.findall(r"horn (horn-\d \w+)", bench.run(text, tmp_path).console)
    assert results == ["horn-1 passed", "horn-2 failed"] * 2


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_the_record_fits_a_phone_and_a_page_in_each_language_and_names_stay_text(sound_visit):
    out, _, _, record, _ = sound_visit
    signatures = {"en": "Signature", "de": "Unterschrift", "fr": "Signature", "it": "Firma"}
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 390, "height": 800})
        for language, signature in signatures.items():
            changed = record | {"language": language, "site_id": NAME + "w" * 48}
            page.set_content(folder.page(changed, settings.defaults()))
            assert page.evaluate("document.documentElement.scrollWidth") <= 390
            assert page.locator("#x").count() == 0 and NAME in page.inner_text("h1")
            assert signature in page.inner_text(".signatures")
            assert bool(re.search("mod[eè]l", page.inner_text("footer"))) == (language != "en")
        assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) <= 4


def test_a_dead_horn_and_a_dead_button_fail_and_no_key_press_passes_a_step(tmp_path):
    instead = {"Button: alert": "\n", "Button": "s\n", "Mains off": "s\n", "In service": "s\n"}
    heading = "profile fr-national\nset silent_alarm_s 10\n0 fault horn-2 on"
    with live_siren(tmp_path, heading) as siren:
        status, printed, record, steps = visit(siren, tmp_path / "visit", instead=instead)
    assert (status, record["result"], record["in_service"]) == (1, "failed", False)
    assert steps["panel-alert"] == ("failed", "not-seen")
    assert steps["panel-stop"] == steps["mains-on"] == ("not-done", "skipped")
    assert steps["test-silent"] == ("failed", "horn-failed") and "Horn 2 FAILED" in printed
    assert steps["battery-load"] == ("not-done", "no-load")  # The charger held it up.
    assert list(record["faults"]) == ["horn-2"] and record["suggested"] == {}
    assert printed.endswith("THE KEY IS STILL AT Test: turn it to In service.\n")
    assert "Check the horn, its cable" in (tmp_path / "visit" / "visit.html").read_text()


def test_no_button_is_asked_for_once_the_key_leaves_blocked_and_ctrl_c_keeps_the_record(tmp_path):
    instead = {"Button: general": "mode service", "Key at Test": "^C"}
    with live_siren(tmp_path) as siren:
        status, printed, record, steps = visit(siren, tmp_path / "visit", instead=instead)
    assert printed.count("Hold `enable`") == 1 and "DO NOT PRESS" in printed
    assert steps["panel-water"] == steps["post-water"] == ("not-done", "not-blocked")
    assert steps["test-silent"] == ("not-done", "not-reached")
    assert (status, record["result"], record["in_service"]) == (1, "incomplete", True)


def test_a_real_order_that_blocked_refuses_is_told_and_passes_no_button(tmp_path):
    instead = {"Button: general": "pulse S1 3.0"}
    with live_siren(tmp_path) as siren:
        _, printed, record, steps = visit(siren, tmp_path / "visit", instead=instead)
    assert printed.count("A REAL ORDER WAS REFUSED at Blocked: general alarm") == 2
    assert steps["panel-general"][0] == "not-done" and len(record["refused_orders"]) == 1


def test_a_siren_that_dies_without_mains_has_failed_and_still_gets_its_record(tmp_path):
    instead = {"Button": "s\n", "Mains off": "power off"}
    with live_siren(tmp_path, "profile fr-dam") as siren:
        status, printed, record, steps = visit(siren, tmp_path / "visit", instead=instead)
    assert (status, record["result"], steps["mains-off"]) == (2, "failed", ("failed", "died"))
    assert not record["in_service"] and "CHECK that the mains is on" in printed


@pytest.mark.parametrize(
    ("level_mv", "faults", "result"),
    [(22_000, [], "passed"), (21_999, [], "failed"), (26_000, ["battery"], "failed")],
)
def test_the_battery_must_hold_its_minimum_and_have_no_fault(level_mv, faults, result):
    status = {"faults": faults, "faults_pending": []}
    step, test = Step("battery", "load"), Step("test", "silent", measured={"battery_mv": level_mv})
    judge_battery(step, [test], SimpleNamespace(settings=settings.defaults(), status=status))
    assert step.result == result


@pytest.mark.parametrize("profile", ["ch-fixed", "fr-dam\nset output contactor"])
def test_with_no_terminal_it_only_reads_and_keeps_earlier_files(tmp_path, profile):
    out = tmp_path / "visit"
    out.mkdir()
    (out / "settings.toml").write_text("mine")
    with live_siren(tmp_path, f"profile {profile}\nset language de") as siren:
        result = sirenctl("visit", "--out", out, "--port", siren.port, input="\n" * 50)
    record = json.loads((out / "visit.json").read_text())
    assert (result.returncode, record["result"]) == (0, "incomplete"), result.stderr
    assert {step["result"] for step in record["steps"]} == {"not-done"}
    assert record["battery"]["load_mv"] is None and "horn-1" in record["unproven"]
    assert [event["kind"] for event in record["journal"]] == ["start"]
    assert "Kontrollprotokoll" in (out / "visit.html").read_text()
    assert (out / "earlier-1" / "settings.toml").read_text() == "mine"


def test_he7_reading_fails_a_horn_that_was_only_cleared_and_gives_the_journals_currents(tmp_path):
    out = tmp_path / "visit"
    with live_siren(tmp_path, "set silent_alarm_s 10\nset language fr\n0 fault horn-2 on") as siren:
        port = ("--port", siren.port)
        siren.do("mode test", until="SQ14")
        siren.do("press silent", until="SQ6")
        wait_until(lambda: "horn-2" in sirenctl("clear", *port).stdout)
        siren.do("mode service", until="SQ13")
        result = sirenctl("visit", "--out", out, "--language", "en", *port, input="")
        told = [sirenctl("journal", *port, *more).stdout for more in ((), ("--language", "en"))]
    record = json.loads((out / "visit.json").read_text())
    assert (result.returncode, record["result"], record["faults"]) == (1, "failed", {})
    assert "Cleared, and not tested since: horn-2." in result.stdout
    silent_ma = record["currents_ma"]["silent"]
    assert silent_ma["horn-1"] > 150 > silent_ma["horn-2"] and record["suggested"] == {}
    page = (out / "visit.html").read_text()
    assert "from the journal" in page and f">{silent_ma['horn-1']} mA</td>" in page
    assert "Avertisseur 1" in told[0] and "Horn 1 passed" in told[1]


def test_the_journal_begins_after_the_last_visit_and_not_after_this_mornings():
    def events(uptime_s, *rows):
        stamp = {"boot": 1, "uptime_s": uptime_s, "utc_s": 1_800_000_000 + uptime_s}
        return [stamp | {"kind": kind, "subject": what, "source": "panel"} for kind, what in rows]

    away, back = ("mode", "test"), ("mode", "service")
    journal = events(10, away, ("order", "silent"), back) + events(9000, away, back)
    journal += events(99_000, away, ("order", "silent"), back)
    assert history.since_last_visit(journal, {"boot": 1, "uptime_s": 100_000}) == 3
    assert history.since_last_visit(journal, {"boot": 2, "uptime_s": 60, "time": None}) == 0
    assert history.since_time(journal, datetime.fromtimestamp(1_800_009_001, UTC)) == 5


def test_thresholds_lie_half_way_and_need_every_channel():
    def both(first, second):
        return {"horn-1": first, "horn-2": second}

    tests = {"silent": both(240, 260), "reception-test": both(80, 90)}
    assert thresholds.suggest(both(40, 44), tests, both(4000, 3800), settings.defaults()) == {
        "horn_full_min_ma": 1900,
        "horn_probe_min_ma": 140,
        "horn_idle_max_ma": 144,
        "horn_rise_min_ma": 20,
    }
    tests["silent"] = {}
    assert thresholds.suggest(both(40, 44), tests, {"horn-1": 4000}, settings.defaults()) == {}
