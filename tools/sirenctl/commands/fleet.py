"""`sirenctl fleet`."""

import sys
import time
from typing import Annotated

import typer
from rich.console import Console

from sirenctl.errors import InputError
from sirenctl.fleet import export, last_day, live, options, table
from sirenctl.fleet.broker import Connection
from sirenctl.fleet.census import Census
from sirenctl.fleet.sirens import USUAL_HEARTBEAT_S, Fleet


def run(
    broker: Annotated[str, typer.Option(metavar="HOST:PORT", help="The MQTT broker.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print a list, once.")] = False,
    once: Annotated[
        bool, typer.Option("--once", help="Print the whole table once, as in a pipe.")
    ] = False,
    user: options.User = None,
    tls: options.Tls = False,
    ca: options.Authorities = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print a row for each siren.")] = False,
    roster: options.RosterFile = None,
    wait: Annotated[
        int,
        typer.Option(
            metavar="SECONDS",
            min=0,
            max=86_400,
            help="Listen this long, then print once. That proves sirens with no clock or a wrong "
            "one, and finds two that share a name.",
        ),
    ] = 0,
    heartbeat: options.Heartbeat = USUAL_HEARTBEAT_S,
) -> None:
    """Show every siren on an MQTT broker, the worst first."""
    if as_json and as_csv:
        raise InputError("Give --json or --csv, not both.")
    fleet = options.empty_fleet(roster, heartbeat)
    access = options.access(broker, user, tls, ca)
    console = Console()
    if not (as_json or as_csv or once or wait) and console.is_interactive:
        try:
            live.watch(access, console, fleet)
        except KeyboardInterrupt:
            return
    with Connection(access) as connection:
        Census(connection, fleet).complete()
        connection.listen(wait)
    now = time.time()
    _give_hints(fleet, now)
    if as_json:
        print(export.as_json(fleet.worst_first(now), now), end="")
    elif as_csv:
        print(export.as_csv(fleet.worst_first(now), fleet.roster.label_names, now), end="")
    else:
        _print_table(fleet, now)


def _give_hints(fleet: Fleet, now: float) -> None:
    sirens = fleet.sirens.values()
    if all(siren.seen_at is None for siren in sirens):
        typer.echo("No siren has reported there, or this user may not read siren/#.", err=True)
    undated = [s for s in sirens if s.online and s.values and s.state_at(now) == "unknown"]
    if undated:
        wait_s = round(max(siren.silence_max_s for siren in undated))
        typer.echo(
            f"The age of {len(undated)} of the statuses is unknown: the siren has no clock, or one "
            f"that is ahead. --wait {wait_s} tells the living from the dead.",
            err=True,
        )


def _print_table(fleet: Fleet, now: float) -> None:
    rows = table.lines(fleet.worst_first(now), now, bool(fleet.roster.sites))
    totals = last_day.summary(fleet.sirens.values(), now), fleet.summary(now)
    text = "\n".join([*(row.plain for row in rows), *filter(None, totals)])
    encoding = sys.stdout.encoding
    print(text.encode(encoding, "backslashreplace").decode(encoding))
