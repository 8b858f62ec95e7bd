import json
import sys
from typing import Annotated

import typer

from sirenctl.connection.link import Link
from sirenctl.connection.ports import find_port
from sirenctl.service import clock
from sirenctl.service.options import JsonOption, PortOption


def run(
    time: Annotated[
        str | None, typer.Argument(help="Set the clock to this, such as 2027-03-03T11:00:00Z.")
    ] = None,
    from_host: Annotated[
        bool, typer.Option("--set", help="Set the clock; without a time, from this computer.")
    ] = False,
    port: PortOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show or set a running siren's clock. Setting it needs the key at Test or Blocked."""
    moment = None if time is None else clock.parse_time(time)
    with Link(find_port(port)) as link:
        if moment or from_host:
            print(clock.set_clock(link, moment), file=sys.stderr if as_json else sys.stdout)
        siren_time = link.clock()
    if as_json:
        print(json.dumps({"time": siren_time, "ahead_s": clock.ahead_s(siren_time)}))
    else:
        print(clock.describe(siren_time))
