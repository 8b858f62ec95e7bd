import sys
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from sirenctl.connection.link import Link
from sirenctl.connection.ports import find_port
from sirenctl.errors import InputError, quote
from sirenctl.service.options import LanguageOption, PortOption, language_of
from sirenctl.visit import folder, steps, words
from sirenctl.visit.person import Person
from sirenctl.visit.record import Arrival, compile_record
from sirenctl.visit.walk import Walk
from sirenctl.visit.watch import Watch


def run(
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder for the record.")],
    port: PortOption = None,
    language: LanguageOption = None,
    technician: Annotated[
        str, typer.Option(metavar="NAME", help="Who makes the visit.", show_default=False)
    ] = "",
    since: Annotated[
        str | None, typer.Option(metavar="DATE", help="The last visit, such as 2026-05-04.")
    ] = None,
    without_post: Annotated[
        bool, typer.Option("--no-post", help="The site has no external post.")
    ] = False,
    read_only: Annotated[
        bool, typer.Option("--read-only", help="Only read, as with no terminal.")
    ] = False,
) -> None:
    """Walk through commissioning or the yearly visit, and write a record to print and sign.

    It gives no order and changes nothing: you act, and the siren's measurements decide each step.

    Status 1: a step failed, a fault remains or was only cleared, the key is not at In service, or
    you broke off.
    """
    moment = _moment(since) if since else None
    trouble: BaseException | None = None
    with Link(find_port(port)) as link:
        folder.prepare(out)
        watch = Watch(link)
        arrival, plan = Arrival.of(watch), steps.plan(watch, not without_post)
        language = language or language_of(watch.settings)
        try:
            if plan and not read_only and sys.stdin and sys.stdin.isatty():
                Walk(watch, plan, Person(), language).run()
            else:
                for step in plan:
                    step.reason = "only-read"
        except (KeyboardInterrupt, InputError) as error:
            trouble = error
    try:  # On a new connection, since Ctrl-C or a restart may have cut a reply in two.
        with Link(link.port) as link:
            watch.finish(link)
        is_connected = True
    except (KeyboardInterrupt, InputError) as error:
        trouble, is_connected = error, False

    record = compile_record(watch, arrival, plan, moment, is_connected)
    record |= {"language": language, "technician": technician, "without_post": without_post}
    earlier = folder.write(out, record, watch)
    texts = words(language)
    print("\n" + texts["say"]["written"].format(out / folder.PAGE))
    if earlier:
        print(texts["say"]["moved"].format(earlier))
    if suggested := [f"--set {key}={value}" for key, value in record["suggested"].items()]:
        print(texts["say"]["suggested"], "sirenctl configure", *suggested)
    print(texts["results"][record["result"]].upper(), *folder.remarks(record), sep="\n")
    if isinstance(trouble, InputError):
        raise trouble
    if trouble or record["result"] == steps.FAILED:
        raise typer.Exit(1)


def _moment(text: str) -> datetime:
    try:
        moment = datetime.fromisoformat(text.strip().upper()).astimezone()
    except (ValueError, OverflowError, OSError):
        raise InputError(f"--since {quote(text)} is not a date. Write it as 2026-05-04.") from None
    if moment > datetime.now().astimezone():
        raise InputError(f"--since {quote(text)} lies ahead. Give the date of the last visit.")
    return moment
