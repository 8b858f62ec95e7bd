"""A small test day: a broker, and the real firmware on simulated sirens with different fates."""

import asyncio
import logging
import socket
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from amqtt.broker import Broker

from sirenctl.bench import scenario, umqtt_cache
from sirenctl.bench.runner import Bench, Options
from sirenctl.fleet import times
from sirenctl.fleet.broker import Access
from sirenctl.fleet.roster import Roster
from sirenctl.fleet.sirens import Fleet
from sirenctl.monitor import service
from sirenctl.monitor.service import LOOPBACK

_HEARTBEAT_S = 5
_LENGTH_S = 86_400
_TESTED = "set silent_alarm_s 10\n2 pulse S6 3\n"
_ORDERED = "17 pulse S1 3\n"

_log = logging.getLogger(__name__)


class Site(NamedTuple):
    site_id: str
    canton: str
    place: str
    fate: str
    lines: str | None  # Of its scenario. None: it is never switched on.
    has_clock: bool = True


SITES = (
    Site("thun-1", "BE", "Schulhaus", "sounds on both channels", _TESTED + _ORDERED),
    Site("bern-4", "BE", "Werkhof", "sounds too, and has no clock", _TESTED + _ORDERED, False),
    Site(
        "sion-2",
        "VS",
        "Hôtel de ville",
        "loses one horn",
        _TESTED + _ORDERED + "30 fault horn-2 on\n",
    ),
    Site(
        "brig-1",
        "VS",
        "Bahnhof",
        "has two dead horns",
        "1 fault horn-1 on\n1 fault horn-2 on\n" + _ORDERED,
    ),
    Site(
        "chur-3", "GR", "Feuerwehr", "gets a pulse that is too short", _TESTED + "17 pulse S1 1.2\n"
    ),
    Site("davos-1", "GR", "Rathaus", "gets no order, and loses its mains", "10 fault mains on\n"),
    Site(
        "bulle-2",
        "FR",
        "École",
        "loses its power in the alarm",
        _TESTED + _ORDERED + "40 power off\n",
    ),
    Site("murten-1", "FR", "Zeughaus", "is on the roster, and never reports", None),
)


def run(listener: socket.socket, options: service.Options) -> None:
    umqtt_cache.folders(needed=True)  # If it cannot be fetched, say so before anything starts.
    labels = {site.site_id: {"canton": site.canton, "place": site.place} for site in SITES}
    fleet = Fleet(Roster(labels, ["canton", "place"]))
    with (
        TemporaryDirectory(prefix="sirenctl-demo-") as folder,
        _broker() as port,
        ThreadPoolExecutor(len(SITES)) as pool,
    ):
        benches: list[Bench] = []

        def switch_on() -> None:
            _introduce(port)
            for site in SITES:
                if site.lines is not None:
                    loaded = scenario.parse(scenario_text(site, port, _LENGTH_S))
                    how = Options(audio=False, realtime=True, record=False)
                    benches.append(Bench(loaded, Path(folder, site.site_id), how))
                    pool.submit(_play, site, benches[-1])

        try:
            database = Path(folder, "fleet.db")
            service.serve(Access(LOOPBACK, port), database, fleet, listener, options, switch_on)
        finally:
            for bench in benches:
                bench.stop()


def scenario_text(site: Site, port: int, length_s: int) -> str:
    settings = {
        "site_id": site.site_id,
        "mqtt_broker": f"{LOOPBACK}:{port}",
        "mqtt_heartbeat_s": _HEARTBEAT_S,
    }
    head = "".join(f"set {key} {value}\n" for key, value in settings.items())
    clock = f"0 clock {times.utc_text(time.time())}\n" if site.has_clock else ""
    return f"{head}{site.lines}{clock}{length_s} end\n"


def _introduce(port: int) -> None:
    lines = [
        "",
        "These simulated sirens run the real firmware. Some have a silent test now. The order for",
        "the general alarm comes in 20 s, and the page Test day is complete a minute after that.",
        "",
        *(f"  {site.site_id:9} {site.fate}" for site in SITES),
        "",
        f"In another terminal, try: sirenctl fleet --broker {LOOPBACK}:{port}",
        "Ctrl-C ends the demonstration, and leaves nothing behind.",
    ]
    print("\n".join(lines), flush=True)


def _play(site: Site, bench: Bench) -> None:
    try:
        failure = bench.play().failure
    except Exception as error:
        failure = str(error)
    if failure:
        _log.error("The simulated siren %s has stopped: %s", site.site_id, failure)


@contextmanager
def _broker() -> Iterator[int]:
    """amqtt, in a thread, on a loopback port that the system picks."""
    with socket.create_server((LOOPBACK, 0)) as probe:
        port: int = probe.getsockname()[1]
    # They log each client that leaves abruptly as an error.
    for name in ("amqtt", "asyncio", "transitions"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)

    async def start() -> Broker:
        plugins = {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}}
        listeners = {"default": {"type": "tcp", "bind": f"{LOOPBACK}:{port}"}}
        broker = Broker({"listeners": listeners, "plugins": plugins})
        await broker.start()
        return broker

    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, daemon=True).start()
    broker = asyncio.run_coroutine_threadsafe(start(), loop).result()
    try:
        yield port
    finally:
        asyncio.run_coroutine_threadsafe(broker.shutdown(), loop).result()
        loop.call_soon_threadsafe(loop.stop)
