"""What this computer cannot do, said in one line before anything is started."""

import platform

from sirenctl.errors import InputError


def require_unix(what: str) -> None:
    """For what needs MicroPython's unix port or a pseudo-terminal."""
    if platform.system() == "Windows":
        raise InputError(f"{what} needs Linux or macOS. On Windows, run sirenctl inside WSL.")
