"""Calls a firmware that fails at every start into maintenance. siren/rescue.py listens."""

import time
from contextlib import suppress

from sirenctl.connection.ports import find_port, open_port
from sirenctl.errors import InputError

CALL = b"#sirenctl rescue\r"
_PROMPT = b">>> "
_REPEAT_S = 0.05  # The firmware listens for 150 ms.


def call(given_port: str | None, patience_s: float) -> bool:
    """Whether MicroPython's own prompt has answered. Each reset may take the port away."""
    deadline = time.monotonic() + patience_s
    while time.monotonic() < deadline:
        with suppress(InputError, OSError), open_port(find_port(given_port)) as port:
            heard = b""
            while time.monotonic() < deadline:
                port.write(CALL)
                time.sleep(_REPEAT_S)
                heard = heard[-len(_PROMPT) :] + port.read(port.in_waiting)
                if _PROMPT in heard:
                    return True
        time.sleep(_REPEAT_S)
    return False
