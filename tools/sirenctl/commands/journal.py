import json
from contextlib import suppress
from typing import Annotated

import typer
from rich.console import Console

from sirenctl.connection.link import Link, Refused
from sirenctl.connection.ports import find_port
from sirenctl.errors import InputError
from sirenctl.service import journal, narration
from sirenctl.service.options import JsonOption, LanguageOption, PortOption, language_of


def run(
    port: PortOption = None,
    last: Annotated[
        int | None,
        typer.Option(min=1, max=journal.ALL, metavar="N", help="Only the newest N events."),
    ] = None,
    as_json: JsonOption = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
    local: Annotated[
        bool, typer.Option("--local", help="Give times in this computer's zone, not in UTC.")
    ] = False,
    language: LanguageOption = None,
) -> None:
    """Print a running siren's journal, oldest event first. It is safe during an alarm."""
    if as_json and as_csv:
        raise InputError("Give either --json or --csv, not both.")
    if (as_json or as_csv) and (local or language):
        raise InputError("JSON and CSV have one form, in UTC. Leave out --local and --language.")
    with Link(find_port(port)) as link, Console(stderr=True).status("Reading the journal"):
        events = [journal.with_time(event) for event in link.journal(last or journal.ALL)]
        if not (as_json or as_csv or language):
            with suppress(Refused):  # A small heap may have no room for it during an alarm.
                language = language_of(link.settings())
    if as_json:
        print(json.dumps(events))
    elif as_csv:
        print(journal.as_csv(events), end="")
    else:
        print(narration.table(events, language or "en", local), end="")
