"""What building and flashing need to know of each chip and of MicroPython."""

import re
from dataclasses import dataclass

DOWNLOADS = "https://micropython.org/download/"
MICROPYTHON_MIN = (1, 25)
MPY_VERSION = (6, 3)  # Of .mpy files: py/persistentcode.h, unchanged since MicroPython 1.23.
FROZEN_MARK = b"siren/start.py"  # Among the names of an image's frozen modules.


@dataclass(frozen=True)
class Chip:
    title: str
    architecture: str  # As mpy-cross names it.
    stock_board: str  # The page of micropython.org/download/ that has its stock image.

    @property
    def is_rp2(self) -> bool:
        return self.title.startswith("RP2")


CHIPS = {
    "rp2040": Chip("RP2040", "armv6m", "RPI_PICO"),
    "rp2350": Chip("RP2350", "armv6m", "RPI_PICO2"),  # Its Cortex-M33 runs the M0+'s code.
    "esp32": Chip("ESP32", "xtensawin", "ESP32_GENERIC"),
    "esp32s3": Chip("ESP32-S3", "xtensawin", "ESP32_GENERIC_S3"),
}


def download_page(chip: str, wifi: bool) -> str:
    suffix = "_W" if wifi and CHIPS[chip].is_rp2 else ""
    return f"{DOWNLOADS}{CHIPS[chip].stock_board}{suffix}/"


def too_old(version: str) -> str | None:
    """Why this version of MicroPython will not do, if it will not."""
    match = re.match(r"v?(\d+)\.(\d+)", version)
    if match and (int(match[1]), int(match[2])) < MICROPYTHON_MIN:
        needed = ".".join(map(str, MICROPYTHON_MIN))
        return f"MicroPython {match[1]}.{match[2]}, but the firmware needs {needed} or later"
    return None
