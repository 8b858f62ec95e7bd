"""Made-up sirens that speak as the firmware does, and a running monitor. For benchmarks too."""

import csv
import io
import json
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

from prometheus_client.parser import text_string_to_metric_families

Message = tuple[str, str]

PATIENCE_S = 180  # Only ends a hung test.
_RESULTS = ("failed", "partial", "passed")


def stamp(at: float) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(at))


class Site:
    """`clock_lead_s` is None for no clock. Release 0.1.0 has no records and states no heartbeat."""

    def __init__(
        self,
        name: str,
        now: Callable[[], float] = time.time,
        *,
        is_released: bool = False,
        clock_lead_s: float | None = 0,
        heartbeat_s: float = 60,
        boot: int = 3,
        uptime_s: float = 86_400,
    ) -> None:
        self.name, self._now, self._clock_lead_s = name, now, clock_lead_s
        self._is_released, self._heartbeat_s = is_released, heartbeat_s
        self._boot, self._booted_at, self._sequence = boot, now() - uptime_s, 0
        self._records: dict[str, tuple[dict[str, str], float]] = {}
        self._alarm: str | None = None
        self._width_ms: int | None = None
        self.pending: list[str] = []
        self.changes: dict[str, Any] = {}

    def connect(self) -> list[Message]:
        return [self.status(), (f"siren/{self.name}/online", "1")]

    def restart(self) -> list[Message]:
        self._boot, self._booted_at, self._sequence = self._boot + 1, self._now(), 0
        if self._alarm:
            self._records["last_alarm"][0]["result"] = "cut-short"
        self._alarm = self._width_ms = None
        return [*self.connect(), self.event("start", "ch-fixed", "power-on")]

    def status(self) -> Message:
        now = self._now()
        status: dict[str, Any] = {
            "site_id": self.name,
            "profile": "ch-fixed",
            "mode": "service",
            "alarm": self._alarm,
            "playing": self._alarm,
            "unlocked": False,
            "lock_pending": False,
            "faults": [],
            "faults_pending": self.pending,
            "battery_mv": 26_400,
            "underruns": 0,
            "uptime_s": int(now - self._booted_at),
            "boot": self._boot,
            "time": self._time(now),
            "next_test": None,
            "network": "online",
            "version": "0.1.0",
            "events_dropped": 0,
        }
        if not self._is_released:
            health = {name: {"state": "pending"} for name in self.pending}
            status |= {"heartbeat_s": self._heartbeat_s, "contacts": ["SQ1"], "health": health}
            status |= {"cleared": [], "last_widths_ms": [self._width_ms, *[None] * 5]}
            status |= dict.fromkeys(("last_order", "last_alarm", "last_test"))
            for key, (record, at) in self._records.items():
                is_known = self._clock_lead_s is not None or at >= self._booted_at
                age_s = int(now - at) if is_known else None
                status[key] = record | {"time": self._time(at), "age_s": age_s}
        return f"siren/{self.name}/status", json.dumps(status | self.changes)

    def event(
        self, kind: str, subject: str, outcome: str, source: str = "", value: int | None = None
    ) -> Message:
        self._sequence += 1
        now, lead_s = self._now(), self._clock_lead_s
        event = {
            "boot": self._boot,
            "uptime_s": int(now - self._booted_at),
            "utc_s": None if lead_s is None else int(now + lead_s),
            "kind": kind,
            "subject": subject,
            "outcome": outcome,
            "source": source,
            "value": value,
            "sequence": self._sequence,
            "dropped": 0,
        }
        return f"siren/{self.name}/event", json.dumps(event)

    def void_pulse(self, width_ms: int = 1200) -> list[Message]:
        self._keep("last_order", name="general", source="S1", outcome="too-short")
        self._width_ms = width_ms
        return [self.status(), self.event("pulse", "general", "too-short", "S1", width_ms)]

    def start(self, alarm: str = "ch-general") -> list[Message]:
        self._alarm, order = alarm, alarm.removeprefix("ch-")
        self._width_ms = 3000
        self._keep("last_order", name=order, source="S1", outcome="started")
        self._keep(self._key(), name=alarm, source="S1", result="running")
        events = [("order", order, "started", "S1", 3000), ("alarm", alarm, "started", "S1", 0)]
        return [self.status(), *(self.event(*each) for each in events)]

    def end(self, *horns: str, cause: str = "completed") -> list[Message]:
        """With the result of each channel."""
        record, began_at = self._records[self._key()]
        by_horns = _RESULTS[("passed" in horns) + ("failed" not in horns)]
        record["result"] = by_horns if cause == "completed" else "stopped"
        named = {f"horn-{number}": result for number, result in enumerate(horns, 1)}
        self.pending = [name for name, result in named.items() if result == "failed"]
        alarm, self._alarm = record["name"], None
        ended = self.event("alarm", alarm, cause, "", int(1000 * (self._now() - began_at)))
        results = (self.event("horn", name, result, alarm, 3800) for name, result in named.items())
        return [self.status(), ended, *results]

    def _key(self) -> str:
        return "last_test" if self._alarm == "silent" else "last_alarm"

    def _keep(self, key: str, **record: str) -> None:
        self._records[key] = record, self._now()

    def _time(self, at: float) -> str | None:
        return None if self._clock_lead_s is None else stamp(at + self._clock_lead_s)


class Monitor:
    def __init__(self, process: "subprocess.Popen[str]", address: str) -> None:
        self.process = process
        self.address = address

    def get(self, path: str, query: dict[str, Any] | None = None) -> str:
        address = f"{self.address}{path}?{urlencode(query or {})}"
        with build_opener(ProxyHandler({})).open(address, timeout=PATIENCE_S) as answer:
            text: str = answer.read().decode()
        return text

    def sirens(self) -> dict[str, dict[str, Any]]:
        return {row["site_id"]: row for row in json.loads(self.get("api/sirens"))}

    def states(self) -> dict[str, str]:
        return {name: row["state"] for name, row in self.sirens().items()}

    def report(self) -> dict[str, dict[str, str]]:
        """Of the hour before and the hour after now."""
        period = {"from": stamp(time.time() - 3600), "to": stamp(time.time() + 3600)}
        rows = csv.DictReader(io.StringIO(self.get("report.csv", period)))
        return {row["site_id"]: row for row in rows}

    def results(self) -> dict[str, str]:
        return {name: row["result"] for name, row in self.report().items()}

    def metric(self, name: str, **labels: str) -> float:
        families = text_string_to_metric_families(self.get("metrics"))
        samples = (sample for family in families for sample in family.samples)
        return next(each.value for each in samples if (each.name, each.labels) == (name, labels))


@contextmanager
def monitor(port: int, folder: Path, *options: object, **how: Any) -> Iterator[Monitor]:
    """Its database is fleet.db in `folder`. It is killed at the end."""
    own = ("--broker", f"127.0.0.1:{port}", "--database", folder / "fleet.db")
    with started(folder, *own, *options, **how) as running:
        yield running


@contextmanager
def started(folder: Path, *options: object, **how: Any) -> Iterator[Monitor]:
    command = [sys.executable, "-m", "sirenctl", "monitor", "--listen", "0", *map(str, options)]
    log = folder / "monitor.log"
    with (
        log.open("a") as errors,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True, **how) as child,
    ):
        try:
            assert child.stdout
            line = child.stdout.readline()
            assert "http://127.0.0.1:" in line, log.read_text()
            yield Monitor(child, line.split()[-1])
        finally:
            child.kill()
