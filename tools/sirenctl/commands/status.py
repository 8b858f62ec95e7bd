import json

from sirenctl.connection.link import Link, printable
from sirenctl.connection.ports import find_port
from sirenctl.service.options import JsonOption, PortOption


def run(port: PortOption = None, as_json: JsonOption = False) -> None:
    """Show a running siren's state and faults. It is safe during an alarm."""
    with Link(find_port(port)) as link:
        if as_json:
            print(json.dumps(link.status()))
            return
        text = link.command("status") + "\r\n\r\n" + link.command("faults")
    for line in text.split("\r\n"):
        print(printable(line))
