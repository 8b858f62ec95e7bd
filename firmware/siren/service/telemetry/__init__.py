"""Reports to an MQTT broker, and takes nothing from it (NW-1). docs/telemetry.md is the manual."""

import json
import time

from micropython import const

from siren.control import latest
from siren.service.status import status_of
from siren.service.telemetry.outbox import Outbox
from siren.service.telemetry.session import KEEPALIVE_S, Session
from siren.service.telemetry.turns import Down, Turns, since_ms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from siren.service.station import Station
    from siren.service.telemetry.dialler import Dialler
    from siren.supervisor import Job

_IDLE_MS = const(200)
_COMPARE_MS = const(2000)  # Nearly every change comes with an event, and is seen at once.
_RETRY_FIRST_MS = const(1000)
_RETRY_DOUBLINGS = const(5)
_STEADY_MS = const(60_000)  # A link that lasts this long ends the back-off.
_REJOIN_FAILURES = const(8)  # A radio can believe in a network that has forgotten it.
# A stall this long can hide too much of a pulse. Such attempts get a thousandth of the time.
_STALL_HARMFUL_MS = const(1000)
_REST_PER_STALL = const(1000)
_DRIFTING = const(("uptime_s", "time", "battery_mv"))  # These wait for the heartbeat.


class Telemetry:
    def __init__(self, station: Station, turns: Turns, dialler: Dialler) -> None:
        self._station = station
        settings = station.store.settings  # A change applies at the next start.
        self._site_id: str = settings["site_id"]
        self._heartbeat_s: int = settings["mqtt_heartbeat_s"]
        self._outbox = Outbox()
        self._turns = turns
        self._dialler = dialler
        self._session = Session(settings, turns)
        self._failures = 0
        self._was_steady = False
        station.events.sinks.append(self._outbox.add)
        station.network = "connecting"

    async def run(self, job: Job) -> None:
        turns = self._turns
        turns.job = job
        while True:
            await turns.rest()
            turns.longest_stall_ms = 0
            self._was_steady = False
            cause = "failed"
            try:
                await self._connect_and_report()
            except Down as down:
                cause = down.args[0]
            except OSError:
                cause = "no-broker"
            except MemoryError:
                cause = "no-memory"
                if self._station.network != cause:
                    self._station.events.report("task", "telemetry", cause, "", None)
            finally:
                self._station.network = cause
                self._plan_retry()
                self._dialler.hang_up()

    def _plan_retry(self) -> None:
        self._failures = 1 if self._was_steady else self._failures + 1
        rest_ms = _RETRY_FIRST_MS << min(self._failures - 1, _RETRY_DOUBLINGS)
        # Up to a quarter less, by site, or a whole fleet would call a restarted broker at once.
        rest_ms -= rest_ms * (hash(self._site_id) & 0xFF) >> 10
        stall_ms = self._turns.longest_stall_ms
        if stall_ms > _STALL_HARMFUL_MS and not self._was_steady:
            rest_ms = stall_ms * _REST_PER_STALL
        self._turns.rest_ms = rest_ms

    async def _connect_and_report(self) -> None:
        session = self._session
        await self._dialler.dial(session, self._failures % _REJOIN_FAILURES == _REJOIN_FAILURES - 1)
        self._station.network = "online"
        status = self._status()
        await session.publish(b"status", json.dumps(status), True)
        await session.publish(b"online", "1", True)
        await self._report(session, status)

    async def _report(self, session: Session, published: dict[str, Any]) -> None:
        outbox = self._outbox
        heartbeat_ms = 1000 * self._heartbeat_s - _IDLE_MS
        began_at = published_at = compared_at = time.ticks_ms()
        while True:
            is_due = since_ms(published_at) >= heartbeat_ms
            if is_due or outbox.has_news or since_ms(compared_at) >= _COMPARE_MS:
                outbox.has_news = False
                compared_at = time.ticks_ms()
                self._was_steady = self._was_steady or since_ms(began_at) >= _STEADY_MS
                self._dialler.check_wifi()
                status = self._status()
                for key in _DRIFTING:
                    published[key] = status[key]
                for key in latest.NAMES:
                    if published[key] and status[key]:
                        published[key]["age_s"] = status[key]["age_s"]
                if is_due or status != published:
                    published, published_at = status, compared_at
                    await session.publish(b"status", json.dumps(status), True)
            if event := outbox.first():
                await session.publish(b"event", json.dumps(event), False)
                outbox.confirm()
            elif since_ms(session.answered_at) >= KEEPALIVE_S * 500:
                await session.ping()
            else:
                session.listen()
                await self._turns.pause(_IDLE_MS)

    def _status(self) -> dict[str, Any]:
        status = status_of(self._station, False)
        status["site_id"] = self._site_id  # That of the topic, until the next start.
        status["heartbeat_s"] = self._heartbeat_s
        status["events_dropped"] = self._outbox.dropped
        return status
