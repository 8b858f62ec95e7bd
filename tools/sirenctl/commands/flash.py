import sys
from typing import Annotated

import typer

from sirenctl import boards
from sirenctl.building import build
from sirenctl.flashing.choices import Request
from sirenctl.flashing.procedure import FlashFailed, flash


def run(
    board: Annotated[
        str | None, typer.Option(help=f"One of: {', '.join(boards.names(None))}.")
    ] = None,
    profile: Annotated[str | None, typer.Option(help="The kind of siren.")] = None,
    output: Annotated[
        str | None, typer.Option(help="audio, or contactor for a motor siren.")
    ] = None,
    water_alarm: Annotated[
        bool | None,
        typer.Option(
            "--water-alarm/--no-water-alarm", help="Without it, the siren refuses to be unlocked."
        ),
    ] = None,
    port: Annotated[str | None, typer.Option(help="By default, the one board found.")] = None,
    force: Annotated[
        bool,
        typer.Option(
            "--force",
            help="For a siren whose key cannot be read, or to turn one into an FGP simulator.",
        ),
    ] = False,
    mip_index: Annotated[
        str | None,
        typer.Option(metavar="URL", help="A mirror of micropython-lib's index, for umqtt.simple."),
    ] = None,
    debug: Annotated[bool, typer.Option("--debug", help=build.DEBUG_HELP)] = False,
    trigger: Annotated[str | None, typer.Option(help=build.TRIGGER_HELP)] = None,
) -> None:
    """Put the firmware on a board that runs MicroPython, and start it.

    Stored data is kept. So is each choice that you do not name. If the new firmware fails, the
    board goes back to the old one.
    """
    try:
        flash(Request(board, profile, output, water_alarm, force, trigger=trigger), port, mip_index)
    except FlashFailed as failure:
        print(f"sirenctl: {failure}", file=sys.stderr)
        raise typer.Exit(1) from None
