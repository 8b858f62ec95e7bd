"""One file for a blank board: a stock MicroPython image with the firmware's files behind it."""

from pathlib import Path
from typing import Protocol

from sirenctl.boards import chips
from sirenctl.errors import InputError
from sirenctl.files import textfile
from sirenctl.images.esp32 import Esp32Image
from sirenctl.images.filesystem import filesystem_image
from sirenctl.images.rp2040 import Rp2040Image

__all__ = ["IMAGE_NAMES", "StockImage", "filesystem_image", "read_stock"]

IMAGE_NAMES = (Rp2040Image.name, Esp32Image.name)
_SIZE_MAX_BYTES = 32 << 20  # A UF2 of the largest flash that an RP2040 can address.


class StockImage(Protocol):
    name: str  # Of the file that `merge` makes.
    version: str
    is_frozen: bool  # It has the siren firmware in it.

    def merge(self, files: dict[str, bytes]) -> bytes:
        """The image with a file system that holds these files."""

    def program(self) -> bytes:
        """MicroPython alone, in a form that cannot touch a board's files."""

    def instructions(self, path: Path, program_only: bool = False) -> str:
        """How to put the merged image, or the program, on a board."""


def read_stock(path: Path, chip: str, wifi: bool) -> StockImage:
    """Reads a stock image, and refuses one that this board could not run the firmware on."""
    is_rp2 = chips.CHIPS[chip].is_rp2
    try:
        if not path.is_file():
            raise ValueError("is not there" if not path.exists() else "is not a file")
        content = textfile.read_bytes(path, _SIZE_MAX_BYTES)
        image = Rp2040Image(content, wifi, chip) if is_rp2 else Esp32Image(content, chip)
        if reason := chips.too_old(image.version):
            raise ValueError(f"holds {reason}")
    except ValueError as error:
        suffix = ".uf2" if is_rp2 else ".bin"
        page = chips.download_page(chip, wifi)
        raise InputError(f"{error}. Take the stock {suffix} image from {page}", path) from None
    return image
