import json
import sys

from sirenctl.connection.link import Link
from sirenctl.connection.ports import find_port
from sirenctl.service import configuration, settings_file
from sirenctl.service.options import JsonOption, PortOption


def run(port: PortOption = None, as_json: JsonOption = False) -> None:
    """Print a running siren's settings, as a file that `configure` takes back.

    Passwords cannot be read. The file leaves them out, and so `configure` keeps them.
    """
    with Link(find_port(port)) as link:
        present, status = link.settings(), link.status()
    if configuration.are_lost(status):
        print(f"Warning: {settings_file.LOST}", file=sys.stderr)
    if as_json:
        print(json.dumps(present))
    else:
        # Windows recodes what is sent to a file, which could change a network's name.
        only_ascii = sys.platform == "win32" or sys.stdout.encoding.lower() != "utf-8"
        print(settings_file.as_toml(present, status, only_ascii), end="")
