"""What is known of each siren, and which need attention first."""

import time
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Any

from sirenctl.errors import InputError
from sirenctl.fleet import orders, payloads, proof, records, times
from sirenctl.fleet.payloads import RECORDS, BadData
from sirenctl.fleet.records import Record
from sirenctl.fleet.roster import Roster
from sirenctl.fleet.twins import Moment, Twins

STATES = (
    "offline",
    "stale",
    "missing",
    "duplicate",
    "faulty",
    "bad-data",
    "needs-test",
    "void-pulse",
    "unknown",
    "alarm",
    "not-in-service",
    "ok",
)
SIRENS_MAX = 500_000
HEARTBEATS_MAX = 3
USUAL_HEARTBEAT_S = 60

_RANK = {state: rank for rank, state in enumerate(STATES)}
_CLOCK_LEAD_MAX_S = 2
_DAY_S = 86_400


@dataclass(slots=True)
class Siren:
    """A topic's value is None until it has been heard of, and a text if it was bad data."""

    site_id: str
    online: bool | str | None = None
    status: dict[str, Any] | str | None = None
    labels: dict[str, str] | None = None  # None if it is on no roster.
    assumed_heartbeat_s: float = USUAL_HEARTBEAT_S  # For a status that does not state it.
    heard_at: float | None = None  # When the status was published, by this computer's clock.
    is_timed: bool = False  # `heard_at` owes nothing to the siren's clock.
    seen_at: float | None = None  # When the status came, which may be long after that.
    is_gone: bool = False  # The broker has forgotten it.
    records: dict[str, Record] = field(default_factory=dict)
    twins: Twins = field(default_factory=Twins)
    had_noise: bool = False  # The last order in its status was noise, and so is in no record.

    @property
    def name(self) -> str:
        if payloads.is_word(self.site_id):
            return self.site_id
        return ascii(self.site_id[: payloads.WORD_MAX])[: payloads.WORD_MAX]

    @property
    def bad_data(self) -> str | None:
        if not payloads.is_word(self.site_id):
            return "the topic holds no valid site name"
        if isinstance(self.status, str):
            return self.status
        return self.online if isinstance(self.online, str) else None

    @property
    def values(self) -> dict[str, Any]:
        return self.status if isinstance(self.status, dict) else {}

    @property
    def keeps_records(self) -> bool:
        """Whether its firmware tells of its last order, alarm and test."""
        return any(map(self.values.get, ("heartbeat_s", *RECORDS)))

    @property
    def silence_max_s(self) -> float:
        return HEARTBEATS_MAX * (self.values.get("heartbeat_s") or self.assumed_heartbeat_s)

    @property
    def faults(self) -> list[str]:
        return self._with_links(self.values.get("faults"), "faulty")

    @property
    def pending(self) -> list[str]:
        """Faults that are present, and have not yet lasted their minute."""
        return self._with_links(self.values.get("faults_pending"), "pending")

    @property
    def failing_horns(self) -> list[str]:
        return [name for name in (*self.faults, *self.pending) if name.startswith("horn-")]

    @property
    def unproven(self) -> list[str]:
        return self._with_links(None, "unproven")

    @property
    def needs_test(self) -> bool:
        return proof.is_lacking(self.values, self.records)

    @property
    def state(self) -> str:
        return self.state_at(time.time())

    def age_s(self, now: float) -> int | None:
        if self.heard_at is None or self.heard_at > now + _CLOCK_LEAD_MAX_S:
            return None
        return max(0, int(now - self.heard_at))

    def silent_s(self, now: float) -> float:
        """For how long at least nothing has been heard of it."""
        since = self.seen_at if self.heard_at is None else self.heard_at
        return 0 if since is None else max(0, now - since)

    def is_heard(self, now: float) -> bool:
        """Whether nothing says that its last status is out of date."""
        return self.online is not False and self.silent_s(now) < self.silence_max_s

    def of_last_day(self, key: str, now: float) -> Record | None:
        """That record, unless it is known to be over 24 hours old."""
        if not (record := self.records.get(key)):
            return None
        age_s = (self.values.get(key) or {}).get("age_s")
        if record.at is not None and record.at <= now + _CLOCK_LEAD_MAX_S:
            age_s = now - record.at
        elif age_s is None:  # It is from before the last start.
            age_s = self.values.get("uptime_s", 0)
        return record if age_s < _DAY_S else None

    def has_void_pulse(self, now: float) -> bool:
        order = self.of_last_day("last_order", now)
        return order is not None and order.result in orders.VOID and order.name != "unused"

    def state_at(self, now: float) -> str:
        values = self.values
        is_silent = self.silent_s(now) >= self.silence_max_s
        if self.labels is not None and (self.is_gone or self.seen_at is None):
            return "missing"
        if self.twins.are_active(now) and not is_silent:
            return "duplicate"  # Before `offline`, which each makes the other in turn.
        if self.online is False:
            return "offline"
        if is_silent:
            return "stale"
        # A horn can only fail while it is driven, and then stays failed: no need to wait a minute.
        if self.faults or self.failing_horns:
            return "faulty"
        if self.bad_data:
            return "bad-data"
        if self.online is None or not values:
            return "unknown"
        if values["alarm"]:
            return "alarm"
        if values["mode"] != "service":
            return "not-in-service"
        if self.age_s(now) is None:
            return "unknown"
        if self.needs_test:
            return "needs-test"
        return "void-pulse" if self.has_void_pulse(now) else "ok"

    def as_json(self, now: float | None = None) -> dict[str, Any]:
        now = now or time.time()
        online = self.online if isinstance(self.online, bool) else None
        own = {"site_id": self.name, "state": self.state_at(now), "online": online}
        listed = own | (self.values or dict.fromkeys(payloads.FIELDS[1:]))
        for key, record in self.records.items():
            listed[key] = listed[key] or record.as_json(key, self.heard_at)
        return listed | {"bad_data": self.bad_data, "age_s": self.age_s(now), "labels": self.labels}

    def take_status(self, status: dict[str, Any] | str | None, retained: bool, now: float) -> None:
        earlier = self.values
        if retained and self._is_old_news(status):
            return
        self.status, self.seen_at = status, now
        values = self.values
        if retained:
            self._date_retained(earlier, now)
        else:
            self.heard_at, self.is_timed = now, True
            if values:
                self.twins.take(Moment(values["boot"] or 0, values["uptime_s"], now))
        for key in filter(values.get, RECORDS):
            self._take_record(key, earlier)

    def _take_record(self, key: str, earlier: dict[str, Any]) -> None:
        told = self.values[key]
        is_new = not (earlier.get(key) and records.is_same(key, earlier, self.values))
        if key == "last_order":
            # A restart costs the siren the width that told noise from an order.
            was_noise = not is_new and (self.had_noise or orders.last_was_noise(earlier))
            self.had_noise = was_noise or orders.last_was_noise(self.values)
            if self.had_noise:
                return
        if is_new or key not in self.records:
            self.records[key] = Record(told["name"], told["source"] or "", "")
        self.records[key].follow(key, told, self.heard_at, self.is_timed)

    def _is_old_news(self, status: dict[str, Any] | str | None) -> bool:
        """A broker sends its retained status again, and after a crash perhaps an older one."""
        known = self.values
        if known and isinstance(status, dict) and status["boot"] == known["boot"]:
            return bool(status["uptime_s"] < known["uptime_s"] or status == known)
        return status == self.status

    def _date_retained(self, earlier: dict[str, Any], now: float) -> None:
        """A broker does not say how long it has kept a message."""
        values, heard_at = self.values, self.heard_at if self.is_timed else None
        if heard_at is not None and values and earlier and values["boot"] == earlier["boot"]:
            self.heard_at = min(now, heard_at + values["uptime_s"] - earlier["uptime_s"])
            return
        stated = times.parse_utc(values.get("time"))
        self.heard_at, self.is_timed = None, False
        if stated is not None and stated <= now + _CLOCK_LEAD_MAX_S:
            self.heard_at = min(stated, now)

    def _with_links(self, names: list[str] | None, state: str) -> list[str]:
        if not (health := self.values.get("health")):
            return names or []
        links = (name for name, link in health.items() if link["state"] == state)
        return list(dict.fromkeys((*(names or ()), *links)))


class Fleet:
    def __init__(
        self, roster: Roster | None = None, assumed_heartbeat_s: float = USUAL_HEARTBEAT_S
    ) -> None:
        self.roster = roster or Roster()
        self.revision = 0
        self._assumed_heartbeat_s = assumed_heartbeat_s
        self.sirens: dict[str, Siren] = {}
        for site_id in self.roster.sites:
            self.siren(site_id)

    def siren(self, site_id: str) -> Siren:
        """It is added if it is new."""
        if site_id not in self.sirens:
            if len(self.sirens) >= SIRENS_MAX:
                raise InputError(f"The broker holds more than the limit of {SIRENS_MAX:,} sirens.")
            labels = self.roster.sites.get(site_id)
            self.sirens[site_id] = Siren(site_id, None, None, labels, self._assumed_heartbeat_s)
        return self.sirens[site_id]

    def take(
        self,
        site_id: str,
        leaf: str,
        payload: bytes,
        retained: bool = False,
        now: float | None = None,
    ) -> None:
        """An empty payload clears a retained topic: that is how a siren is retired."""
        now = now or time.time()
        self.revision += 1
        siren = self.siren(site_id)
        siren.is_gone = False
        value: Any = None
        try:
            if payload and leaf == "status":
                value = payloads.read_status(payload, site_id)
            elif payload:
                value = payloads.read_online(payload)
        except BadData as error:
            value = str(error)
        if leaf == "status":
            siren.take_status(value, retained, now)
        else:
            siren.online, siren.seen_at = value, siren.seen_at or now
        if siren.online is None and siren.status is None:
            del self.sirens[site_id]
            if site_id in self.roster.sites:
                self.siren(site_id)

    def note_held(self, with_online: Collection[str], with_status: Collection[str]) -> None:
        """Takes the sites that the broker holds. A siren that it has forgotten stays listed."""
        self.revision += 1
        for site_id, siren in self.sirens.items():
            if site_id not in with_online:
                siren.is_gone = site_id not in with_status
                siren.online = False if siren.online is False else None

    def lacking(self, leaf: str) -> list[str]:
        return [site_id for site_id, siren in self.sirens.items() if getattr(siren, leaf) is None]

    def worst_first(self, now: float | None = None) -> list[Siren]:
        return [siren for _, siren in ranked(self.sirens.values(), now or time.time())]

    def summary(self, now: float | None = None) -> str:
        """Each siren counts once, under its worst state. So alarms are also counted apart."""
        now = now or time.time()
        counts = Counter(siren.state_at(now) for siren in self.sirens.values())
        shown = [state for state in STATES if counts[state] or state in ("offline", "faulty", "ok")]
        parts = ", ".join(f"{counts[state]} {state.replace('-', ' ')}" for state in shown)
        total = len(self.sirens)
        text = f"{total} siren{'' if total == 1 else 's'}: {parts}"
        alarms = sum(is_in_alarm(siren, now) for siren in self.sirens.values())
        return text if alarms == counts["alarm"] else f"{text}; {alarms} in alarm in all"


def is_in_alarm(siren: Siren, now: float) -> bool:
    return siren.online is True and siren.is_heard(now) and bool(siren.values.get("alarm"))


def ranked(sirens: Iterable[Siren], now: float) -> list[tuple[str, Siren]]:
    """Each with its state, the worst first. Within a state, pending faults come first."""
    rows = [(siren.state_at(now), siren) for siren in sirens]
    rows.sort(key=lambda row: (_RANK[row[0]], not row[1].pending, row[1].site_id))
    return rows
