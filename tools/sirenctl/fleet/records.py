"""A siren's last order, last alarm and last test, dated by this computer's clock."""

from dataclasses import dataclass
from typing import Any

from sirenctl.fleet import times
from sirenctl.fleet.payloads import RECORDS

_ROUNDING_S = 2


@dataclass(slots=True)
class Record:
    name: str
    source: str
    result: str  # For an order, its outcome.
    at: float | None = None  # When it began.
    until: float | None = None  # When it was last known to be going on.
    is_timed: bool = False  # `at` owes nothing to the siren's clock.
    is_derived: bool = False  # Put together from events, for a siren whose status has no records.

    def as_json(self, key: str, status_at: float | None) -> dict[str, Any]:
        """In the form that a status has."""
        age_s = None if self.at is None or status_at is None else max(0, int(status_at - self.at))
        verdict = {"name": self.name, RECORDS[key]: self.result, "source": self.source}
        return verdict | {"time": times.utc_text(self.at), "age_s": age_s}

    def follow(self, key: str, told: dict[str, Any], status_at: float | None, timed: bool) -> None:
        """Takes what a status says of it. The first date that can be trusted is kept."""
        self.result = told[RECORDS[key]]
        if not self.is_timed:
            if status_at is not None and told["age_s"] is not None:
                self.at, self.is_timed = status_at - told["age_s"], timed
            elif self.at is None:
                self.at = times.parse_utc(told["time"])
            self.until = self.at
        if self.result == "running" and self.at is not None and status_at is not None:
            self.until = max(self.at, status_at)


def of_status(status: dict[str, Any], now: float) -> dict[str, Record]:
    """The records in a status that has just been read."""
    found = {}
    for key in filter(status.get, RECORDS):
        found[key] = Record(status[key]["name"], status[key]["source"] or "", "")
        found[key].follow(key, status[key], now, True)
    return found


def is_same(key: str, earlier: dict[str, Any], later: dict[str, Any]) -> bool:
    """Whether two statuses that both have this record tell of the same order or alarm."""
    old, new, verdict = earlier[key], later[key], RECORDS[key]
    if old["name"] != new["name"] or old[verdict] not in (new[verdict], "running"):
        return False
    if old["time"] and new["time"]:
        return bool(old["time"] == new["time"])
    if new["age_s"] is None:
        return True  # It is older than the last restart, and nothing tells it from the one before.
    began_s = later["uptime_s"] - new["age_s"]
    if earlier["boot"] != later["boot"]:
        return bool(began_s < 0)
    if old["age_s"] is None:
        return False
    return bool(abs(began_s - (earlier["uptime_s"] - old["age_s"])) <= _ROUNDING_S)
