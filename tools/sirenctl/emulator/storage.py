"""Carries the stored data between the emulated board and flash.img, which has the bench's form."""

from collections.abc import Collection
from pathlib import Path

from littlefs import LittleFSError

from sirenctl.bench import folder
from sirenctl.errors import InputError
from sirenctl.images.filesystem import BLOCK_BYTES, files_in, filesystem_image

_MAGIC, _MAGIC_OFFSET = b"littlefs", 8


def read(path: Path) -> dict[str, bytes]:
    try:
        return files_in(folder.read_flash(path))
    except LittleFSError:
        raise InputError("is damaged. Give --flash the image of another run.", path) from None


def write(path: Path, flash: bytes, program: Collection[str]) -> None:
    """The board's files but the program's. There is no image if its file system is damaged."""
    # Stock MicroPython's file system runs to the end of the flash. Either of its first two blocks
    # may be in the middle of an erase.
    starts = range(0, len(flash), BLOCK_BYTES)
    marked = next((at for at in starts if flash.startswith(_MAGIC, at + _MAGIC_OFFSET)), 0)
    for start in (marked, marked - BLOCK_BYTES):
        try:
            data = {
                name: each for name, each in files_in(flash[start:]).items() if name not in program
            }
            path.write_bytes(filesystem_image(data, folder.FLASH_BYTES))
            return
        except (LittleFSError, InputError):
            continue
