from typing import Annotated

import typer

from sirenctl.connection.link import Link, printable
from sirenctl.connection.ports import find_port
from sirenctl.errors import InputError, quote, suggest
from sirenctl.service.options import PortOption

FINDINGS = ("horn-1", "horn-2", "contactor", "battery", "audio", "cut-short")


def run(
    faults: Annotated[
        list[str] | None, typer.Argument(help=f"Any of {', '.join(FINDINGS)}; otherwise all.")
    ] = None,
    port: PortOption = None,
) -> None:
    """After a repair, withdraw a fault that an alarm found. The key must be at Test or Blocked.

    This proves nothing: a horn is faulty again unless it passes a test within ten minutes.
    """
    names = dict.fromkeys(fault.lower() for fault in faults or [])
    for name in names:
        if name not in FINDINGS:
            raise InputError(
                f"{quote(name)} cannot be cleared: only what an alarm found can, and other faults "
                f"end with their cause. {suggest(name, FINDINGS)}"
            )
    with Link(find_port(port)) as link:
        text = link.command(" ".join(["clear", *names]))
    print(*map(printable, text.split("\r\n")), sep="\n")
