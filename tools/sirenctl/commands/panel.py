"""`sirenctl panel`."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from sirenctl.errors import InputError
from sirenctl.firmware import interpreter


def run(
    profile: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="ch-fixed, ch-mobile, fr-national or fr-dam. Default: the board's, or ch-fixed.",
        ),
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="A setting, or output=contactor. May be repeated."
        ),
    ] = None,
    board: Annotated[
        str | None, typer.Option(metavar="NAME", help="Whose pins and drivers to use.")
    ] = None,
    serial: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="Link the console's pseudo-terminal here."),
    ] = None,
    mute: Annotated[bool, typer.Option("--mute", help="Start with the speaker off.")] = False,
) -> None:
    """Work a simulated siren live: keys close its contacts, lamps show its answers."""
    interpreter.require()
    # Imported here, or the help would wait for Textual.
    from sirenctl.panel import app, installation
    from sirenctl.panel.session import Session
    from sirenctl.panel.speaker import Speaker

    scenario = installation.describe(profile, assignments or [], board)
    if not (sys.stdin.isatty() and sys.stderr.isatty() and sys.stdout.isatty()):
        raise InputError("the panel needs a terminal. In a script, use 'sirenctl bench'.")
    if os.environ.get("TERM") == "dumb":
        raise InputError("the panel needs a terminal that can move its cursor, and TERM is 'dumb'.")
    speaker = Speaker(muted=mute or scenario.fixed["output"] != "audio")
    session = Session(scenario, speaker, board, serial)
    status = app.show(session)
    if session.failure:
        typer.echo(f"sirenctl: {session.failure}", err=True)
    raise typer.Exit(1 if session.failure else status)
