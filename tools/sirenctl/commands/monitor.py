"""`sirenctl monitor`."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from sirenctl.errors import InputError
from sirenctl.firmware import interpreter
from sirenctl.fleet import options
from sirenctl.fleet.sirens import USUAL_HEARTBEAT_S


def run(
    broker: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="The MQTT broker.")
    ] = None,
    database: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The SQLite file. It is made if it is new.")
    ] = None,
    listen: Annotated[
        str, typer.Option(metavar="HOST:PORT", help="Where the pages are served.")
    ] = "127.0.0.1:8080",
    roster: options.RosterFile = None,
    timezone: Annotated[
        str, typer.Option(metavar="ZONE", help="Of the times on the pages, such as Europe/Zurich.")
    ] = "UTC",
    test_days: Annotated[
        int,
        typer.Option(
            metavar="DAYS", min=1, max=3660, help="A silent test is overdue after this long."
        ),
    ] = 35,
    keep_days: Annotated[
        int, typer.Option(metavar="DAYS", min=1, max=36_600, help="Older history is deleted.")
    ] = 400,
    heartbeat: options.Heartbeat = USUAL_HEARTBEAT_S,
    user: options.User = None,
    tls: options.Tls = False,
    ca: options.Authorities = None,
    demo: Annotated[
        bool, typer.Option("--demo", help="Start a broker and simulated sirens, and watch those.")
    ] = False,
) -> None:
    """Record a fleet, and serve its state, its history and the report of a test day."""
    from sirenctl.monitor import period, service

    chosen = service.Options(period.read_zone(timezone), test_days, keep_days)
    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S")
    logging.getLogger("sirenctl").setLevel(logging.INFO)
    if demo:
        if broker or database or roster:
            raise InputError("--demo brings its own broker, database and roster.")
        interpreter.require()
        from sirenctl.monitor import demo as demonstration

        with service.listen(listen) as listener:
            demonstration.run(listener, chosen)
        return
    if broker is None or database is None:
        raise InputError("Give --broker HOST:PORT and --database FILE, or try --demo.")
    fleet = options.empty_fleet(roster, heartbeat)
    access = options.access(broker, user, tls, ca)
    with service.listen(listen) as listener:
        service.serve(access, database, fleet, listener, chosen)
