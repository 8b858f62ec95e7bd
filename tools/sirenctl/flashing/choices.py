"""Which firmware a board gets: what the user names, and otherwise what it has."""

import re
from dataclasses import dataclass
from typing import Any

from sirenctl import boards
from sirenctl.boards import chips
from sirenctl.boards.export import may_hold
from sirenctl.building import build
from sirenctl.connection.link import printable
from sirenctl.errors import InputError
from sirenctl.flashing.update import Interpreter


@dataclass(frozen=True)
class Request:
    """None leaves a choice as it is installed."""

    board: str | None = None
    profile: str | None = None
    output: str | None = None
    water_alarm: bool | None = None
    force: bool = False
    debug: bool = False  # Accepted, and changes nothing.
    trigger: str | None = None


def choose(request: Request, installed: dict[str, Any], chip: str) -> build.Firmware:
    """`installed` has the keys of firmware.json, or none."""
    name = request.board or installed.get("board")
    if name is None:
        fitting = [name for name in boards.names(None) if boards.load(name).chip == chip]
        raise InputError(f"Say how the board is wired, with --board: {', '.join(fitting)}.")
    definition = boards.load(name)
    if definition.chip != chip:
        raise InputError(
            f"The board '{name}' needs an {chips.CHIPS[definition.chip].title}, "
            f"but this is an {chips.CHIPS[chip].title}. Check --board and --port."
        )
    if definition.role == "rig":
        if installed.get("profile") and not request.force:
            raise InputError(
                "This board is a siren controller. To make it an FGP simulator, add --force."
            )
        installed = {}
    water_alarm = request.water_alarm
    profile = request.profile or installed.get("profile") or definition.default_profile
    kept_trigger = installed.get("trigger", "pulse") if may_hold(profile) else "pulse"
    return build.compile_firmware(
        name,
        profile,
        request.output or installed.get("output", "audio"),
        installed.get("water_alarm", True) if water_alarm is None else water_alarm,
        trigger=request.trigger or kept_trigger,
    )


def identify_chip(board: Interpreter) -> str:
    """Refuses a board that could not run the firmware. Any MicroPython understands the question."""
    board.run("import sys")
    name, version, machine, mpy = board.evaluate(
        "(sys.implementation.name, '%d.%d' % sys.implementation.version[:2],"
        " getattr(sys.implementation, '_machine', sys.platform),"
        " getattr(sys.implementation, '_mpy', 0))"
    )
    chip = _chip_of(machine)
    page = chips.download_page(chip, " W with " in machine) if chip else chips.DOWNLOADS
    if name != "micropython":
        raise InputError(f"The board runs {printable(name)}. Install MicroPython from {page}")
    if reason := chips.too_old(version):
        raise InputError(f"The board runs {reason}. Install it from {page}")
    if chip is None:
        known = ", ".join(known.title for known in chips.CHIPS.values())
        raise InputError(f"The board is '{printable(machine)}'. The firmware runs on: {known}.")
    if machine.endswith("RISCV"):
        raise InputError(f"The board runs MicroPython for RISC-V. Install that for Arm from {page}")
    if (mpy & 0xFF, mpy >> 8 & 3) != chips.MPY_VERSION:
        raise InputError(
            f"MicroPython {version} on this board cannot load .mpy files of version "
            f"{'.'.join(map(str, chips.MPY_VERSION))}. Install 1.25 to 1.29 from {page}"
        )
    return chip


def _chip_of(machine: str) -> str | None:
    """MicroPython's name for a machine reads "BOARD with CHIP"."""
    part = machine.rpartition(" with ")[2].lower().replace("-", "")
    match = re.match(r"rp2040|rp2350|esp32s3|esp32(?![chps]\d)", part)
    return match[0] if match else None
