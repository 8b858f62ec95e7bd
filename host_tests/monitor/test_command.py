"""`sirenctl monitor` and `sirenctl fleet` from end to end, with the real firmware on the bench."""

import csv
import io
import os
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby

import pytest

from sirenctl.errors import InputError
from sirenctl.fleet.sirens import Fleet
from sirenctl.monitor import demo, service
from support import bench, brokers
from support.brokers import wait_for
from support.fleets import monitor, started
from support.run import sirenctl

RESULTS = {
    "thun-1": "passed",
    "bern-4": "passed",
    "sion-2": "partial",
    "brig-1": "failed",
    "chur-3": "not-ordered",
    "davos-1": "not-ordered",
    "bulle-2": "unconfirmed",
    "murten-1": "no-report",
}


def test_the_demonstrations_test_day_in_virtual_time(tmp_path, mosquitto):
    roster = tmp_path / "roster.csv"
    roster.write_text("site_id\n" + "\n".join(RESULTS))
    with mosquitto(tmp_path) as port, monitor(port, tmp_path, "--roster", roster) as running:
        for site in demo.SITES[:-1]:
            bench.run(demo.scenario_text(site, port, 90), tmp_path / site.site_id)
        wait_for(lambda: set(running.states().values()) == {"offline", "missing"})
        assert running.results() == RESULTS
        assert running.report()["chur-3"]["detail"].startswith("Order general from S1: too-short")
        assert "3 of 8 overdue" in running.get("overdue")
        assert running.metric("siren_monitor_events_total", fate="missed") == 0
        assert running.metric("siren_monitor_events_total", fate="bad") == 0
        listed = sirenctl("fleet", "--broker", f"127.0.0.1:{port}", "--roster", roster, "--csv")
    rows = {row["site_id"]: row for row in csv.DictReader(io.StringIO(listed.stdout))}
    assert (rows["murten-1"]["state"], rows["sion-2"]["faults_pending"]) == ("missing", "horn-2")
    # `fleet` hears no events, so these come from the statuses alone.
    told = {name: row["last_alarm_result"] for name, row in rows.items() if row["last_alarm"]}
    assert told == {n: r for n, r in RESULTS.items() if r not in ("not-ordered", "no-report")}
    assert rows["thun-1"]["last_test_result"] == "passed"
    assert rows["chur-3"]["last_order_outcome"] == "too-short"


def test_alarms_that_do_not_run_their_course_on_sirens_with_no_clock(tmp_path, mosquitto):
    fates = {
        "reset": ("30 reset", "passed"),
        "power-cut": ("30 power off\n35 power on", "cut-short"),
        "weak-supply": ("1 fault supply-weak on", "cut-short"),
        "stopped": ("30 press stop", "stopped"),
        "blocked": ("1 mode blocked", "not-ordered"),
        "motor": ("set output contactor", "passed"),
        "later-cut": ("80 power off\n82 power on", "passed"),
    }
    with mosquitto(tmp_path) as port, monitor(port, tmp_path) as running:
        for name, (lines, _) in fates.items():
            head = f"set site_id {name}\nset mqtt_broker 127.0.0.1:{port}\n"
            bench.run(f"{head}{lines}\n5 pulse S1 3\n95 end", tmp_path / name)
        wait_for(lambda: list(running.states().values()) == ["offline"] * len(fates))
        assert running.results() == {name: result for name, (_, result) in fates.items()}
        assert "refused-blocked" in running.report()["blocked"]["detail"]
        assert running.metric("siren_test_overdue", site_id="motor") == 0
        assert running.metric("siren_test_overdue", site_id="reset") == 1


def test_a_horn_that_fails_shows_while_the_alarm_runs(tmp_path, mosquitto):
    with mosquitto(tmp_path) as port, brokers.peer(port) as watcher:
        watcher.subscribe("siren/+/status")
        text = f"set mqtt_broker 127.0.0.1:{port}\n5 pulse S1 3\n20 fault horn-2 on\n23 end"
        bench.run(text, tmp_path)
        wait_for(lambda: any(each["faults_pending"] for each in watcher.payloads("/status")))
    fleet, states = Fleet(), []
    fleet.take("siren", "online", b"1")
    for _, payload, _ in watcher.messages:
        fleet.take("siren", "status", payload)
        states.append(fleet.sirens["siren"].state)
    assert [state for state, _ in groupby(states)] == ["ok", "alarm", "faulty"]
    assert fleet.sirens["siren"].as_json()["last_alarm"]["result"] == "running"


def states_through(tmp_path, mosquitto, text):
    """What `fleet` would say of each status of the real firmware, had it heard only that one."""
    with mosquitto(tmp_path) as port, brokers.peer(port) as watcher:
        watcher.subscribe("siren/#")
        bench.run(f"set mqtt_broker 127.0.0.1:{port}\nset silent_alarm_s 10\n{text}", tmp_path)
        wait_for(lambda: 0 in watcher.payloads("/online"))
    states = []
    for topic, payload, _ in watcher.messages:
        if topic.endswith("status"):
            fleet = Fleet()
            fleet.take("siren", "online", b"1")
            fleet.take("siren", "status", payload)
            states.append(fleet.sirens["siren"].state)
    return [state for state, _ in groupby(states)]


def test_he7_a_cleared_horn_is_not_ok_until_it_has_passed_a_test(tmp_path, mosquitto):
    """The alarm is stopped, so no record says that it failed, and the doubt outlives a reset."""
    failure = "0 fault horn-1 on\n2 press general\n8 press stop\n12 fault horn-1 off"
    repair = "13 mode test\n15 type clear\n18 mode service\n22 reset\n28 press silent\n45 end"
    states = states_through(tmp_path, mosquitto, f"{failure}\n{repair}")
    after = states[states.index("faulty") :]
    assert after[:4] == ["faulty", "not-in-service", "needs-test", "alarm"]
    assert after.index("ok") == len(after) - 1


def test_a_void_pulse_shows_until_an_order_is_carried_out_and_noise_does_not(tmp_path, mosquitto):
    text = "3 pulse S1 0.05\n6 pulse S2 3\n12 pulse S1 1.2\n16 pulse S3 3\n22 pulse S4 0.1\n25 end"
    assert states_through(tmp_path, mosquitto, text) == ["ok", "void-pulse", "ok"]


def test_two_real_sirens_with_one_name(tmp_path, mosquitto):
    with mosquitto(tmp_path) as port, monitor(port, tmp_path) as running:
        text = f"set site_id twin\nset mqtt_broker 127.0.0.1:{port}\n12 end\n"
        with ThreadPoolExecutor() as pool:
            runs = [
                pool.submit(bench.run, text + more, tmp_path / name, realtime=True)
                for name, more in (("one", ""), ("other", "2 reset"))
            ]
        assert all(run.result() for run in runs)
        assert running.states() == {"twin": "duplicate"}


def test_one_command_starts_the_demonstration_and_ctrl_c_ends_it(tmp_path, full):
    """With --full it waits for the whole test day, which takes a minute and a half."""
    with started(tmp_path, "--demo", start_new_session=True) as running:
        wait_for(lambda: sum(row["online"] is True for row in running.sirens().values()) == 7)
        assert running.states()["murten-1"] == "missing"
        if full:
            wait_for(lambda: running.results() == RESULTS)
        os.killpg(running.process.pid, signal.SIGINT)
        assert running.process.wait(brokers.PATIENCE_S) == 0
    [line] = (tmp_path / "monitor.log").read_text().splitlines()
    assert "Recording from the broker" in line


@pytest.mark.parametrize("text", ["0", ":0", " 127.0.0.1:0"])
def test_it_listens_on_loopback_unless_told_otherwise(text):
    with service.listen(text) as listener:
        assert listener.getsockname()[0] == "127.0.0.1"


@pytest.mark.parametrize("text", ["", "localhost", "65536", "http://127.0.0.1:0", "127.0.0.1:b"])
def test_an_address_to_listen_on_that_is_none(text):
    with pytest.raises(InputError, match="HOST:PORT"):
        service.listen(text)


def test_unusable_input_gives_one_message_and_status_2(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        usual = ("--broker", f"127.0.0.1:{port}", "--database", tmp_path / "fleet.db")
        for options, cause in (
            (usual[:2], "--database FILE"),
            ((*usual, "--listen", port), "address already in use"),
            ((*usual, "--timezone", "Bern"), "Europe/Zurich"),
            ((*usual, "--listen", 0, "--database", tmp_path), "cannot be used"),
        ):
            result = sirenctl("monitor", *options)
            assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)
            assert cause in result.stderr
