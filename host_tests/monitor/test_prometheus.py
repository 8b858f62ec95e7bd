"""The metrics, and the manual's rules for them, judged by Prometheus's own promtool."""

import json
import shutil
import subprocess

import pytest
from prometheus_client.parser import text_string_to_metric_families

from sirenctl.fleet.roster import Roster
from support import manual
from support.desk import Desk

AWKWARD = 'a"b\\c} 1 # <i>Zürich'
needs_promtool = pytest.mark.skipif(not shutil.which("promtool"), reason="needs promtool")
SUMMARIES = {
    "SirenNotHeard": "{} is not heard, and may be unable to sound.",
    "SirenFaulty": "{} has a fault.",
    "SirenNeedsTest": "{} failed, and has passed no test since.",
    "SirenVoidPulse": "{} got a pulse that was no valid order.",
    "SirenNameShared": "Two sirens are named {}.",
    "SirenNotInService": "The key of {} has been left at Test or Blocked.",
    "SirenTestOverdue": "{} has not passed a silent test lately.",
}


@pytest.fixture
def fleet(tmp_path):
    """A siren for each rule, named after what is wrong with it."""
    names = (
        "well",
        "silent",
        "faulty",
        "shared",
        "blocked",
        "cleared",
        "void",
        "untested",
        "absent",
    )
    labels = {"Région": AWKWARD, "region": "2", "": "3"}
    desk = Desk(tmp_path / "fleet.db", Roster(dict.fromkeys(names, labels), list(labels)))
    sites = {name: desk.site(name) for name in names[:-1]}
    for name in names[:-2]:
        desk.alarm(sites[name], "passed", "passed", name="silent")
    sites["faulty"].changes = {"faults": ["mains", "mains"]}
    sites["blocked"].changes = {"mode": "blocked"}
    sites["cleared"].changes = {"cleared": ["horn-1"]}
    desk.take(sites["void"].void_pulse())
    desk.now += 180
    desk.site("shared", boot=9)
    desk.take(site.status() for name, site in sites.items() if name != "silent")
    desk.take(desk.site("shared", boot=9).connect() + sites["shared"].connect())
    return desk


def samples(desk):
    families = text_string_to_metric_families(desk.views.metrics_text({}).decode())
    return [sample for family in families for sample in family.samples]


def promtool(*arguments, **how):
    result = subprocess.run(["promtool", *arguments], capture_output=True, text=True, **how)
    assert result.returncode == 0, result.stdout + result.stderr


def test_labels_stay_text_and_no_series_is_repeated(fleet):
    found = samples(fleet)
    assert len({(each.name, *each.labels.items()) for each in found}) == len(found)
    well = {each.name: each for each in found if each.labels.get("site_id") == "well"}
    assert well["siren_info"].labels == {
        **{"site_id": "well", "profile": "ch-fixed", "version": "0.1.0"},
        **{"label_region": AWKWARD, "label_region_2": "2", "label": "3"},
    }
    assert well["siren_battery_volts"].value == 26.4
    assert well["siren_last_test_timestamp_seconds"][1:3] == (
        {"site_id": "well", "result": "passed"},
        fleet.now - 600,
    )


def scraped(desk):
    """Nine hours of the same metrics, as Prometheus would store them."""
    series = [{"series": 'up{job="sirens",instance="m"}', "values": "1x540"}]
    for each in samples(desk):
        labels = each.labels | {"job": "sirens", "instance": "m"}
        text = ",".join(f"{key}={json.dumps(value)}" for key, value in labels.items() if value)
        series.append({"series": f"{each.name}{{{text}}}", "values": f"{each.value}x540"})
    return series


@needs_promtool
def test_the_manuals_rules_fire_for_the_right_sirens_and_no_others(fleet, tmp_path):
    [configuration] = manual.blocks("monitor.md", "yaml")
    rules = manual.read("examples/sirens.rules.yml")
    (tmp_path / "prometheus.yml").write_text(configuration)
    (tmp_path / "sirens.rules.yml").write_text(rules)
    promtool("check", "config", "prometheus.yml", cwd=tmp_path)
    promtool("check", "metrics", input=fleet.views.metrics_text({}).decode())
    infos = {s.labels["site_id"]: s.labels for s in samples(fleet) if s.name == "siren_info"}
    target = {"job": "sirens", "instance": "m"}

    def firing(time, name, *sites):
        alerts = [
            {
                "exp_labels": {key: text for key, text in infos[site].items() if text} | target,
                "exp_annotations": {"summary": SUMMARIES[name].format(site)},
            }
            for site in sites
        ]
        return {"eval_time": time, "alertname": name, "exp_alerts": alerts}

    def monitor_down(labels):
        summary = "The monitor is down or cannot hear the broker, so no siren is watched."
        alerts = [{"exp_labels": labels, "exp_annotations": {"summary": summary}}]
        return {"eval_time": "4m", "alertname": "SirenMonitorDown", "exp_alerts": alerts}

    working = [
        firing("4m", "SirenNotHeard"),
        firing("6m", "SirenNotHeard", "silent", "absent"),
        firing("1m", "SirenFaulty", "faulty"),
        firing("4m", "SirenNeedsTest"),
        firing("6m", "SirenNeedsTest", "cleared"),
        firing("1m", "SirenVoidPulse", "void"),
        firing("1m", "SirenNameShared", "shared"),
        firing("7h", "SirenNotInService"),
        firing("9h", "SirenNotInService", "blocked"),
        firing("2h", "SirenTestOverdue", "untested", "absent"),
        firing("9h", "SirenMonitorDown"),
    ]
    cases = [(scraped(fleet), working)]
    fleet.archive.is_connected = False
    cases += [
        (scraped(fleet), [monitor_down(target), firing("9h", "SirenNotHeard")]),
        ([{"series": 'up{job="sirens",instance="m"}', "values": "0x9"}], [monitor_down(target)]),
        ([], [monitor_down({"job": "sirens"})]),
    ]
    tests = [{"interval": "1m", "input_series": s, "alert_rule_test": t} for s, t in cases]
    plan = {"rule_files": ["sirens.rules.yml"], "tests": tests}
    (tmp_path / "test.yml").write_text(json.dumps(plan))
    promtool("test", "rules", "test.yml", cwd=tmp_path)
