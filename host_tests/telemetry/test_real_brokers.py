"""The firmware and `fleet` against amqtt and Mosquitto."""

import json
import os
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from sirenctl import resources
from sirenctl.bench import scenario
from sirenctl.bench.runner import Bench, Options
from support import brokers
from support.broker_bench import GAP_MAX_US, QUICK_FLASH, assert_unharmed, run, states
from support.brokers import peer, wait_for
from support.fleets import Site, monitor
from support.run import sirenctl


def fleet(port, *options, **how):
    return sirenctl("fleet", "--broker", f"127.0.0.1:{port}", "--json", *options, **how)


@pytest.mark.parametrize(
    "options",
    [(), pytest.param(("--realtime",), marks=pytest.mark.long)],
    ids=["virtual", "realtime"],
)
def test_from_a_scenario_to_the_fleet(tmp_path, real_broker, options):
    with real_broker(tmp_path) as port, peer(port) as watcher:
        watcher.subscribe()
        text = f"set site_id a.1\nset mqtt_broker 127.0.0.1:{port}\n2 pulse S1 3\n7 end\n"
        (tmp_path / "site.txt").write_text(text)
        result = sirenctl("bench", "site.txt", "--out", "out", "--no-audio", *options, cwd=tmp_path)
        assert result.returncode == 0, result.stderr
        wait_for(lambda: 0 in watcher.payloads("/online"))
        [listed] = json.loads(fleet(port).stdout)
    assert watcher.payloads("/online") == [1, 0]
    assert [event["kind"] for event in watcher.payloads("/event")] == ["start", "order", "alarm"]
    assert (listed["site_id"], listed["online"], listed["alarm"]) == ("a.1", False, "ch-general")


def test_a_siren_reports_through_all_that_amqtt_sends_it_unasked(tmp_path):
    """amqtt 0.12 sends each new client what it retains for every other client's subscriptions."""
    with brokers.amqtt(tmp_path) as port, peer(port) as watcher:
        watcher.retain(each for n in range(100) for each in Site(f"other-{n}").connect())
        watcher.subscribe()
        wait_for(lambda: len(watcher.messages) >= 200)
        outcome = run(port, "1 pulse S6 3\n4.2 expect SQ6 closed\n15 end", tmp_path)
        assert_unharmed(outcome)
        assert states(outcome) == ["connecting", "online"]
        wait_for(lambda: "order" in [event["kind"] for event in watcher.payloads("/event")])


@contextmanager
def running(port, tmp_path):
    loaded = scenario.parse(f"set mqtt_broker 127.0.0.1:{port}\n900000 end")
    (tmp_path / "hook.py").write_text(QUICK_FLASH)
    bench = Bench(loaded, tmp_path / "out", Options(audio=False, hook=tmp_path / "hook.py"))
    with ThreadPoolExecutor() as pool:
        played = pool.submit(bench.play)
        try:
            yield bench
        finally:
            bench.do("end")
    assert not played.result().failure and not bench.run.exceptions


def test_rc7_reporting_resumes_when_a_broker_comes_and_comes_back(tmp_path, real_broker):
    port = brokers.free_port()
    with running(port, tmp_path) as bench:
        wait_for(lambda: bench.run.time_us > 3e6)
        for contact, unlocked in (("S2", True), ("S3", False)):
            began_us = bench.run.time_us
            bench.do(f"pulse {contact} 3")
            wait_for(lambda: bench.run.time_us > began_us + 10e6)  # noqa: B023
            with real_broker(tmp_path, port), peer(port) as watcher:
                watcher.subscribe()
                wait_for(lambda: 1 in watcher.payloads("/online"))
                wait_for(lambda: unlocked in [s["unlocked"] for s in watcher.payloads("/status")])  # noqa: B023
    assert bench.run.longest_gap_us < GAP_MAX_US and len(bench.run.boots) == 1


@pytest.fixture
def manuals_broker(tmp_path, mosquitto, certificates):
    """Mosquitto as docs/telemetry.md sets it up. Each password is the user's name and "-secret"."""
    manual = (resources.ROOT / "docs" / "telemetry.md").read_text()
    options, rules = (re.search(f"(?s)```{kind}\n(.*?)```", manual)[1] for kind in ("conf", "acl"))
    (tmp_path / "sirens.acl").write_text(rules)
    passwords = tmp_path / "passwords"
    passwords.write_text(
        "".join(f"{n}:{n}-secret\n" for n in ("thun-1", "bern-4", "operator", "monitor"))
    )
    subprocess.run(["mosquitto_passwd", "-U", passwords], check=True, capture_output=True)
    assert options.startswith("listener 8883\n")
    options = options.removeprefix("listener 8883\n").replace("/etc/mosquitto", str(tmp_path))
    with mosquitto(tmp_path, options=options) as port:
        yield port


def as_operator(port, certificates, password="operator-secret"):
    environment = os.environ | {"SIRENCTL_MQTT_PASSWORD": password}
    return fleet(port, "--user", "operator", "--ca", certificates.ca, env=environment)


def test_the_manuals_broker_lets_a_siren_write_only_its_own_topics(
    tmp_path, manuals_broker, certificates
):
    port, login = manuals_broker, "set mqtt_user thun-1\nset mqtt_password thun-1-secret\n"
    outcome = run(port, certificates.settings() + login + "5 end", tmp_path, host="broker.test")
    assert_unharmed(outcome)
    assert states(outcome) == ["connecting", "online"]
    with peer(port, ("bern-4", "bern-4-secret"), certificates.ca) as neighbour:
        neighbour.subscribe()
        neighbour.retain(brokers.siren("thun-1", faults=["mains"]) + brokers.siren("made-up"))
        neighbour.retain(brokers.siren("bern-4"))
    assert neighbour.messages == []
    with peer(port, ("operator", "operator-secret"), certificates.ca) as operator:
        operator.retain(brokers.siren("thun-1", faults=["mains"]))
    listed = json.loads(as_operator(port, certificates).stdout)
    assert [(row["site_id"], row["state"], row["faults"]) for row in listed] == [
        ("thun-1", "offline", []),
        ("bern-4", "ok", []),
    ]


def test_the_manuals_broker_refuses_a_wrong_password_and_none(
    tmp_path, manuals_broker, certificates
):
    text = certificates.settings() + "set mqtt_user thun-1\nset mqtt_password wrong\n3 end"
    assert states(run(manuals_broker, text, tmp_path, host="broker.test"))[-1] == "refused"
    for result, cause in (
        (as_operator(manuals_broker, certificates, "hunter2"), "refuses the connection"),
        (fleet(manuals_broker, "--ca", certificates.ca), "refuses the connection"),
        (fleet(manuals_broker, "--tls"), "not trusted"),
        (fleet(manuals_broker), "--tls"),
    ):
        assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)
        assert cause in result.stderr and "hunter2" not in result.stderr


def test_the_manuals_broker_keeps_events_for_the_monitor(tmp_path, manuals_broker, certificates):
    port, site = manuals_broker, Site("thun-1", is_released=True)
    options = ("--user", "monitor", "--ca", certificates.ca)
    environment = os.environ | {"SIRENCTL_MQTT_PASSWORD": "monitor-secret"}
    with monitor(port, tmp_path, *options, env=environment) as running:
        wait_for(lambda: running.metric("siren_monitor_connected"))
    with peer(port, ("thun-1", "thun-1-secret"), certificates.ca) as siren:
        for topic, text in site.connect() + site.start() + site.end("passed", "failed"):
            siren.client.publish(topic, text, 1, not topic.endswith("event")).wait_for_publish()
    with monitor(port, tmp_path, *options, env=environment) as running:
        wait_for(lambda: running.results() == {"thun-1": "partial"})
    assert (tmp_path / "monitor.log").read_text().count("with MQTT 5.") == 2
