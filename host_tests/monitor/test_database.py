"""The monitor's file: its versions, its pruning, and what is kept in it."""

import math
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from sirenctl.errors import InputError
from sirenctl.monitor import database, history
from sirenctl.monitor.database import Database
from support.desk import DAY_S, NOON, Desk


def run(path, script):
    with closing(sqlite3.connect(path)) as link:
        link.executescript(script)


def count(path, table):
    with closing(sqlite3.connect(path)) as link:
        return link.execute(f"SELECT count(*) FROM {table}").fetchone()[0]


@pytest.mark.parametrize("later", [(), ("CREATE TABLE later (anything)",)], ids=len)
def test_version_1_opens_whole_now_and_through_a_migration(tmp_path, monkeypatch, later):
    run(tmp_path / "fleet.db", (Path(__file__).parent / "version-1.sql").read_text())
    monkeypatch.setattr(database, "_MIGRATIONS", (*database._MIGRATIONS, *later))
    monkeypatch.setattr(database, "VERSION", database.VERSION + len(later))
    desk = Desk(tmp_path / "fleet.db")
    desk.restart()
    desk.now += DAY_S + 200
    results = {name: row["result"] for name, row in desk.report().items()}
    assert results == {"current": "partial", "released": "passed"}
    assert desk.sirens()["current"]["state"] == "ok"
    assert desk.sirens()["released"]["last_alarm"]["result"] == "passed"
    assert not later or count(tmp_path / "fleet.db", "later") == 0


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("CREATE TABLE invoices (sum)", "another program"),
        ("PRAGMA application_id = 0x53495245; PRAGMA user_version = 99", "version 99"),
        (None, "not a database"),
    ],
)
def test_a_file_that_is_not_ours_is_refused_and_left_alone(tmp_path, script, cause):
    path = tmp_path / "other"
    run(path, script) if script else path.write_text("site_id,place\n" * 20)
    before = path.read_bytes()
    with pytest.raises(InputError, match=f"other: .*{cause}"):
        Database(path)
    assert path.read_bytes() == before and list(tmp_path.iterdir()) == [path]


def test_one_monitor_at_a_time(desk):
    with pytest.raises(InputError, match="another monitor"):
        Database(desk.database.path)


def test_heartbeats_are_stored_once_a_day_and_changes_at_once(desk):
    site = desk.site()
    desk.alarm(site, "passed", "passed")
    before = count(desk.database.path, "statuses")
    for _ in range(24):
        desk.now += 3600
        desk.take([site.status()])
    assert (before, count(desk.database.path, "statuses")) == (3, 4)


def test_pruning_deletes_old_history_and_forgets_no_siren(desk):
    dead, living = desk.site("dead"), desk.site("living")
    desk.alarm(dead, "passed", "passed", name="silent")
    desk.alarm(living, "passed", "passed")
    desk.now += 10 * DAY_S
    desk.alarm(living, "passed", "failed")
    while desk.database.prune(NOON + DAY_S):
        desk.database.commit()
    desk.restart()
    tables = ("events", "statuses", "alarms", "heard")
    assert [count(desk.database.path, table) for table in tables] == [5, 2, 0, 0]
    assert desk.sirens()["dead"]["state"] == "stale"
    assert desk.report(NOON, desk.now)["living"]["result"] == "partial"


def test_the_history_gives_each_line_once_over_its_pages(desk):
    site = desk.site()
    for number in range(1, 501):
        desk.now += number % 3 == 0
        desk.take([site.event("task", f"t{number}", "restarted")])
    texts, before = [], math.inf
    while before is not None:
        lines, before = history.lines(desk.database, "a", before)
        assert len(lines) <= history.LINES_MAX
        texts += [line.text for line in lines if line.kind == "task"]
    assert texts == [f"Firmware task restarted: t{number}" for number in range(500, 0, -1)]


def test_bad_messages_are_noted_and_stop_nothing(desk):
    site = desk.site()
    topic, good = site.event("alarm", "ch-general", "completed", "", 2**52)
    bad = ["{", "[]", good.replace('"boot": 3', '"boot": 1e400'), good.replace("alarm", "\\ud800")]
    desk.take([*((topic, text) for text in bad), (topic, good), (topic, "")])
    desk.take([("siren/\udcff/event", good), ("siren/\udcff/online", "1"), ("siren/b/status", "x")])
    assert (desk.archive.counts["bad"], desk.archive.counts["recorded"]) == (4, 1)
    assert [row["state"] for row in desk.sirens().values()] == ["bad-data", "bad-data", "ok"]
    assert "event has no valid boot" in desk.views.siren({"site_id": "a"})
    for view in (desk.views.fleet, desk.views.report_page, desk.views.overdue):
        assert "udcff" in view({})
    assert b"udcff" in desk.views.metrics_text({})


def test_a_retired_siren_leaves_the_fleet_and_keeps_its_past(desk, is_released):
    desk.alarm(desk.site(is_released=is_released), "passed", "passed")
    desk.take([("siren/a/status", ""), ("siren/a/online", "")])
    desk.restart()
    assert desk.sirens() == {} and desk.result() == "passed"
    assert "retired" in desk.views.siren({"site_id": "a"})
