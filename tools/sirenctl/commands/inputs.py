import json

from sirenctl.connection.link import Link, printable
from sirenctl.connection.ports import find_port
from sirenctl.service import inputs
from sirenctl.service.options import JsonOption, PortOption


def run(port: PortOption = None, as_json: JsonOption = False) -> None:
    """Show a running siren's contacts, key and measurements. It is safe during an alarm."""
    with Link(find_port(port)) as link:
        text = link.command("inputs")
    if as_json:
        print(json.dumps(inputs.parse(text)))
    else:
        print(*map(printable, text.split("\r\n")), sep="\n")
