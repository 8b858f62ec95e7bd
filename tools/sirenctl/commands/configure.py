import sys
from pathlib import Path
from typing import Annotated

import typer

from sirenctl.connection.link import Link, printable
from sirenctl.connection.ports import find_port
from sirenctl.errors import InputError
from sirenctl.firmware import settings
from sirenctl.resources import or_example
from sirenctl.service import configuration, network
from sirenctl.service.options import PortOption


def run(
    file: Annotated[Path | None, typer.Argument(help="The settings, in TOML.")] = None,
    port: PortOption = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show the difference and change nothing.")
    ] = False,
    restart: Annotated[
        bool, typer.Option("--restart", help="Restart the siren afterwards, for the network.")
    ] = False,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Change this key. May be repeated."),
    ] = None,
    yes: Annotated[
        bool, typer.Option("--yes", help="Do not ask before keys return to their defaults.")
    ] = False,
) -> None:
    """Give a running siren new settings, all or none. The key must be at Test or Blocked.

    --set alone changes the keys that it names, and keeps the rest.

    A setting that FILE leaves out returns to its default; a password that it leaves out is kept.
    """
    if not (file or assignments):
        raise InputError("Give a settings file, or --set KEY=VALUE.")
    assigned = configuration.assignments(assignments or [])
    if file:
        file = or_example(file)
        settings.read_file(file)  # A bad file is refused with or without a board.
    with Link(find_port(port)) as link:
        present, status, running = link.settings(), link.status(), link.version()
        profile, are_lost = str(status.get("profile")), configuration.are_lost(status)
        if file:
            values = settings.read_file(file, None if assigned else profile) | assigned
            values = configuration.with_kept_secrets(values, present)
            if running.get("trigger") == "held":  # Given at flashing, it is this siren's default.
                values.setdefault("trigger", "held")
        elif are_lost:  # Saving the rest would end the fault, and hide the loss.
            raise InputError(
                "the siren has lost its settings, so --set cannot keep the rest. "
                "Send the site's file: sirenctl configure FILE.",
                link.port,
            )
        else:
            values = configuration.changeable(present) | assigned
        if assigned:
            configuration.check_together(values, profile)
        changes = configuration.difference(values, present)
        print("\n".join(changes) or "No difference.", flush=True)
        has_tls = bool(present.get("mqtt_tls"))
        for warning in network.warnings(values, running, status.get("network"), has_tls):
            print(f"Warning: {warning}")
        if resets := configuration.resets(values, present):
            print(
                "\nWARNING: the file leaves these settings out, so they return to their defaults:",
                *(f"    {key}" for key in resets),
                "To change some keys and keep the rest, use --set KEY=VALUE without a file.\n",
                sep="\n",
                flush=True,
            )
        if dry_run:
            return
        if resets and not yes and sys.stdin and sys.stdin.isatty():
            question = f"Put {', '.join(resets)} back to the default?"
            if not typer.confirm(question, err=True):
                print("Nothing was changed.")
                raise typer.Exit(1)
        # Saving the same values again is what ends a `settings` fault.
        if changes or are_lost:
            result = link.configure(values)
            changed = ", ".join(map(printable, result.get("changed") or ["nothing"]))
            print(f"Saved. Changed: {changed}.", flush=True)
            if result.get("restart") and not restart:
                print("The network takes them up at a restart: run this again with --restart.")
        if restart:
            link.restart()
            print("The siren has restarted.")
