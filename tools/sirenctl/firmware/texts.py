"""The console's texts on the host, read from the firmware's own files."""

import runpy
from functools import cache

from sirenctl import resources
from sirenctl.firmware import settings

LANGUAGES = settings.LANGUAGES


@cache
def load(language: str) -> dict[str, str]:
    """The texts of one of LANGUAGES by their keys, with the list of commands under "help"."""
    # Not an import: the package around it is MicroPython's.
    names = runpy.run_path(str(resources.FIRMWARE / "siren" / "dialogue" / f"texts_{language}.py"))
    lines = (line.partition(" ") for line in names["TEXTS"].strip().split("\n"))
    return {key: text for key, _, text in lines} | {"help": names["HELP"]}


def advice(fault: str, language: str, output: str = "audio") -> str:
    """What to do about a fault that the status names. It is empty for an unknown one."""
    if fault.startswith("horn"):
        fault = "horn" if output == "audio" else "contactor"
    return load(language).get(fault, "")
