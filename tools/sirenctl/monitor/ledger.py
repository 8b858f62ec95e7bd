"""Enters each message in the archive."""

import json
from typing import Any, NamedTuple

from sirenctl.fleet import orders, payloads
from sirenctl.fleet.census import split_topic
from sirenctl.fleet.payloads import RECORDS, BadData
from sirenctl.fleet.records import Record
from sirenctl.fleet.sirens import Siren
from sirenctl.monitor import runs
from sirenctl.monitor.archive import Archive
from sirenctl.monitor.database import Event

_DRIFTING = ("uptime_s", "time", "battery_mv", "underruns")
_DAY_S = 86_400
_CLOCKS_AGREE_S = 3
_EVENTS_OF_TWO_RUNS = 10
_UNSEEN_ALARM_MAX_S = 900
_RECORD_OF_SCOPE = {"alarm": "last_alarm", "test": "last_test"}


class Message(NamedTuple):
    topic: str
    payload: bytes
    retained: bool
    received_at: float
    waited_since: float | None  # It may have lain in the broker's queue from this time on.


class Ledger:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._database = archive.database
        self._fleet = archive.fleet
        self._last_numbers: dict[str, tuple[int | None, int | None]] = {}
        self._to_date = self._database.sites_to_date()
        self._to_derive: set[tuple[str, str]] = set()
        self._to_save: set[str] = set()

    def enter(self, messages: list[Message]) -> None:
        """The caller holds the archive's lock, and commits."""
        for message in messages:
            site_id, leaf = split_topic(message.topic)
            is_named = payloads.is_word(site_id)
            if leaf == "event" and is_named and message.payload:
                self._enter_event(self._fleet.siren(site_id), message)
            elif leaf in ("status", "online") and is_named:
                self._enter_state(self._fleet.siren(site_id), leaf, message)
            elif leaf in ("status", "online"):  # Shown as bad data, and not stored.
                self._fleet.take(site_id, leaf, *message[1:4])
        for site_id, scope in self._to_derive:
            if site_id in self._fleet.sirens:
                self._derive(self._fleet.sirens[site_id], scope)
        self._archive.save(self._to_save)
        self._to_derive, self._to_save = set(), set()

    def _enter_state(self, siren: Siren, leaf: str, message: Message) -> None:
        site_id, now = siren.site_id, message.received_at
        online, status, seen_at = siren.online, siren.status, siren.seen_at
        alarm, twins_since = siren.records.get("last_alarm"), siren.twins.since
        self._fleet.take(site_id, leaf, message.payload, message.retained, now)
        if self._fleet.sirens.get(site_id) is not siren:
            self._keep_alarm(site_id, alarm)
            self._retire(site_id, now, was_known=seen_at is not None)
            return
        self._to_save.add(site_id)
        if siren.online is not online and isinstance(siren.online, bool):
            self._note(site_id, now, "network", "online" if siren.online else "offline")
        if siren.twins.since != twins_since:
            self._note(site_id, now, "network", "duplicate")
        if isinstance(siren.status, str) and siren.status != status:
            self._note(site_id, now, "bad-data", siren.status)
        if siren.status is not status and siren.values:
            if siren.records.get("last_alarm") is not alarm:
                self._replace_alarm(siren, alarm)
            self._enter_status(siren, status if isinstance(status, dict) else {}, seen_at or 0, now)

    def _enter_status(
        self, siren: Siren, earlier: dict[str, Any], earlier_at: float, now: float
    ) -> None:
        site_id, status, track = siren.site_id, siren.values, self._archive.tracks[siren.site_id]
        if now // _DAY_S != earlier_at // _DAY_S or _gist(status) != _gist(earlier):
            stated = {key: value for key, value in status.items() if value is not None}
            self._database.add_status(site_id, now, json.dumps(stated, separators=(",", ":")))
        track.has_second_horn |= "horn-2" in siren.faults or "horn-2" in siren.pending
        self._note_test(siren)
        if siren.heard_at is not None:
            self._note_heard(siren, siren.heard_at)
            if siren.is_timed and site_id in self._to_date:
                self._to_date.remove(site_id)
                booted_at = siren.heard_at - status["uptime_s"]
                self._database.date_events(site_id, status["boot"], booted_at)
                self._to_derive.update((site_id, scope) for scope in _RECORD_OF_SCOPE)
        if not siren.keeps_records:
            self._enter_sighting(siren, earlier)

    def _enter_sighting(self, siren: Siren, earlier: dict[str, Any]) -> None:
        """A status proves an alarm whose events are all lost, and settles one that is in doubt."""
        status, at = siren.values, siren.heard_at
        scope = runs.scope_of(runs.SIGHTING, status["alarm"] or "", "")
        if scope and at is not None and status["alarm"] != earlier.get("alarm"):
            event = Event(siren.site_id, at, at, runs.SIGHTING, status["alarm"], "running")
            self._database.add_event(
                event._replace(boot=status["boot"], uptime_s=status["uptime_s"], scope=scope)
            )
            self._to_derive.add((siren.site_id, scope))
        for scope, key in _RECORD_OF_SCOPE.items():
            if key in siren.records and siren.records[key].result in ("running", "unconfirmed"):
                self._to_derive.add((siren.site_id, scope))

    def _replace_alarm(self, siren: Siren, earlier: Record | None) -> None:
        self._keep_alarm(siren.site_id, earlier)
        alarm, heard_at = siren.records["last_alarm"], siren.heard_at
        before = self._archive.tracks[siren.site_id].heard_until
        if alarm.at is None and before and heard_at and heard_at - before <= _UNSEEN_ALARM_MAX_S:
            # A restart has cost a siren with no clock the date, but it lies between two statuses.
            alarm.at = alarm.until = max(before, heard_at - siren.values["uptime_s"])

    def _keep_alarm(self, site_id: str, alarm: Record | None) -> None:
        if alarm and alarm.at is not None and not alarm.is_derived:
            self._database.add_alarm(site_id, alarm)

    def _note_heard(self, siren: Siren, heard_at: float) -> None:
        track = self._archive.tracks[siren.site_id]
        if track.heard_since is None or track.heard_until is None:
            track.heard_since = heard_at
        elif abs(heard_at - track.heard_until) >= siren.silence_max_s:
            self._database.add_heard(siren.site_id, track.heard_since, track.heard_until)
            track.heard_since = heard_at
        track.heard_until = heard_at

    def _note_test(self, siren: Siren) -> None:
        """A silent alarm never closes a contactor, so there only an audible one proves the horn."""
        has_contactor = siren.values.get("output") == "contactor"
        test = siren.records.get("last_alarm" if has_contactor else "last_test")
        if test and test.result == "passed" and test.at is not None:
            self._archive.tracks[siren.site_id].test_passed_at = test.at

    def _retire(self, site_id: str, now: float, was_known: bool) -> None:
        self._to_save.discard(site_id)
        self._archive.tracks.pop(site_id, None)
        self._database.remove_siren(site_id)
        if was_known:
            self._note(site_id, now, "network", "retired")

    def _enter_event(self, siren: Siren, message: Message) -> None:
        site_id, counts = siren.site_id, self._archive.counts
        if siren.seen_at is None:
            siren.seen_at = message.received_at
            self._to_save.add(site_id)
        try:
            event = self._as_event(siren, payloads.read_event(message.payload), message)
        except BadData as error:
            counts["bad"] += 1
            self._note(site_id, message.received_at, "bad-data", str(error))
            return
        if not self._database.add_event(event):
            counts["doubled"] += 1
            return
        counts["recorded"] += 1
        counts["missed"] += event.missed
        self._last_numbers[site_id] = event.boot, event.sequence
        if event.is_provisional:
            self._to_date.add(site_id)
        self._learn_from(event, siren)

    def _as_event(self, siren: Siren, told: dict[str, Any], message: Message) -> Event:
        at, is_provisional = _date(siren, told, message)
        told["source"] = told["source"] or ""
        return Event(
            siren.site_id,
            at,
            message.received_at,
            missed=self._missed(siren.site_id, told["boot"], told["sequence"]),
            scope=runs.scope_of(told["kind"], told["subject"], told["source"]),
            is_provisional=is_provisional,
            **told,
        )

    def _missed(self, site_id: str, boot: int, sequence: int) -> int:
        """What a siren sent before its first recorded event does not count."""
        if site_id not in self._last_numbers and (last := self._database.last_numbered(site_id)):
            self._last_numbers[site_id] = last.boot, last.sequence
        last_boot, last_sequence = self._last_numbers.get(site_id, (boot, sequence))
        return max(0, sequence - 1 - ((last_sequence or 0) if boot == last_boot else 0))

    def _learn_from(self, event: Event, siren: Siren) -> None:
        if event.subject in ("horn-2", "horn_channels"):
            self._archive.tracks[siren.site_id].has_second_horn = event.subject == "horn-2"
            self._to_save.add(siren.site_id)
        if siren.keeps_records:
            return
        if event.kind == "pulse" and orders.is_noise(event.outcome, event.value):
            return
        if event.kind in ("order", "pulse"):
            order = Record(event.subject, event.source, event.outcome, event.at, is_derived=True)
            siren.records["last_order"] = order
            self._to_save.add(siren.site_id)
        elif event.scope:
            self._to_derive.add((siren.site_id, event.scope))

    def _derive(self, siren: Siren, scope: str) -> None:
        """Older firmware keeps no last alarm and no last test, so its events must give them."""
        if siren.keeps_records:
            return
        site_id = siren.site_id
        if found := runs.runs(self._database.last_of_scope(site_id, scope, _EVENTS_OF_TWO_RUNS)):
            record = found[-1].as_record(siren, self._archive.tracks[site_id].has_second_horn)
            siren.records[_RECORD_OF_SCOPE[scope]] = record
            self._note_test(siren)
            self._to_save.add(site_id)

    def _note(self, site_id: str, now: float, kind: str, outcome: str) -> None:
        self._database.add_event(Event(site_id, now, now, kind, "", outcome))


def _date(siren: Siren, told: dict[str, Any], message: Message) -> tuple[float, bool]:
    """When an event happened, and whether that is a guess. The siren's clock is the last resort."""
    status, stated, received_at = siren.values, told["utc_s"], message.received_at
    if stated is not None and abs(stated - received_at) <= _CLOCKS_AGREE_S:
        return received_at, False
    if siren.is_timed and siren.heard_at is not None and status.get("boot") == told["boot"]:
        return min(received_at, siren.heard_at + told["uptime_s"] - status["uptime_s"]), False
    if message.waited_since is None:
        return received_at, False
    is_plausible = stated is not None and message.waited_since <= stated <= received_at
    return stated if is_plausible else received_at, True


def _gist(status: dict[str, Any]) -> dict[str, Any]:
    """Without what changes from one heartbeat to the next."""
    gist = status | dict.fromkeys(_DRIFTING)
    for key in RECORDS:
        if status.get(key):
            gist[key] = status[key] | {"age_s": None}
    return gist
