"""The options that `sirenctl fleet` and `sirenctl monitor` share."""

import os
import sys
from getpass import getpass
from pathlib import Path
from typing import Annotated

import typer

from sirenctl.errors import InputError
from sirenctl.fleet import roster as rosters
from sirenctl.fleet.broker import PASSWORD_VARIABLE, Access, parse_address, tls_context
from sirenctl.fleet.sirens import Fleet
from sirenctl.resources import or_example

_CREDENTIAL_MAX = 1024

User = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        envvar="SIRENCTL_MQTT_USER",
        help=f"Log in. The password comes from {PASSWORD_VARIABLE}, or is asked for.",
    ),
]
Tls = Annotated[bool, typer.Option("--tls", help="Encrypt, and trust the system's authorities.")]
Authorities = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Encrypt, and trust only the authorities in this PEM."),
]
RosterFile = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="The sirens that should be there: CSV or xlsx, with a column site_id.",
    ),
]
Heartbeat = Annotated[
    int,
    typer.Option(
        metavar="SECONDS",
        min=1,
        max=3600,
        help="The mqtt_heartbeat_s of sirens whose firmware is too old to state it.",
    ),
]


def access(broker: str, user: str | None, tls: bool, authorities: Path | None) -> Access:
    context = tls_context(authorities) if tls or authorities else None
    host, port = parse_address(broker, context is not None)
    return Access(host, port, user, None if user is None else _password(user), context)


def empty_fleet(roster: Path | None, heartbeat_s: int) -> Fleet:
    return Fleet(rosters.read(or_example(roster)) if roster else None, heartbeat_s)


def _password(user: str) -> str:
    password = os.environ.get(PASSWORD_VARIABLE)
    if password is None:
        if not sys.stdin.isatty():
            raise InputError(f"--user needs a password. Set {PASSWORD_VARIABLE}.")
        password = getpass()
    for what, text in (("The user's name", user), ("The password", password)):
        if len(text) > _CREDENTIAL_MAX or text.encode(errors="replace").decode() != text:
            raise InputError(f"{what} must be UTF-8, of at most {_CREDENTIAL_MAX} characters.")
    return password
