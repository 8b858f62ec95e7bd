"""ESP32 images. A stock one is the boot loader, the partition table and MicroPython in a row."""

import hashlib
import re
import shlex
import struct
from pathlib import Path
from typing import NamedTuple

from sirenctl.boards.chips import CHIPS, FROZEN_MARK
from sirenctl.images.filesystem import filesystem_image

# ESP-IDF's esp_app_format.h and esp_flash_partitions.h.
_IMAGE_MAGIC = 0xE9
_HEADER = struct.Struct("<BBxB8xH9xB")  # Magic, segments, flash size, chip, digest appended.
_CHIP_IDS = {"esp32": 0, "esp32s3": 9}
_LOADER_OFFSETS = {"esp32": 0x1000, "esp32s3": 0}
_TABLE_OFFSET, _TABLE_BYTES = 0x8000, 0xC00
_ENTRY = struct.Struct("<2sBBII16sI")
_ENTRY_MAGIC = b"\xaa\x50"
_DIGEST_MAGIC = b"\xeb\xeb" + b"\xff" * 14
_APPLICATION, _DATA, _FAT = 0, 1, 0x81


class _Partition(NamedTuple):
    kind: int
    subkind: int
    offset: int
    size_bytes: int
    label: bytes
    flags: int = 0


class Esp32Image:
    """Raises ValueError, with the reason, for anything but MicroPython for this chip."""

    name = "siren.bin"

    def __init__(self, content: bytes, chip: str) -> None:
        self._chip = chip
        if len(content) < _HEADER.size or content[0] != _IMAGE_MAGIC:
            raise ValueError(f"is not an {CHIPS[chip].title} image")
        _, _, flash_size, chip_id, _ = _HEADER.unpack_from(content)
        if chip_id != _CHIP_IDS[chip]:
            raise ValueError(f"is for another chip than the {CHIPS[chip].title}")
        self._flash = b"\xff" * _LOADER_OFFSETS[chip] + content
        self._partitions = _read_table(self._flash)
        self.version = _version_of(self._application())
        self.is_frozen = FROZEN_MARK in content
        self._filesystem = self._find_filesystem(flash_bytes=1 << 20 + (flash_size >> 4))
        if len(self._flash) > self._filesystem.offset:
            raise ValueError("already holds a file system")

    def merge(self, files: dict[str, bytes]) -> bytes:
        """The flash from address 0, whichever chip it is."""
        flash = bytearray(self._flash.ljust(self._filesystem.offset, b"\xff"))
        if self._filesystem not in self._partitions:
            table = _write_table([*self._partitions, self._filesystem])
            flash[_TABLE_OFFSET : _TABLE_OFFSET + _TABLE_BYTES] = table
        return bytes(flash) + filesystem_image(files, self._filesystem.size_bytes, page_bytes=32)

    def program(self) -> bytes:
        """With no partition table: another could give the file system another size."""
        return self._application()

    def instructions(self, path: Path, program_only: bool = False) -> str:
        offset = hex(self._application_offset()) if program_only else "0"
        return f"Run: esptool --chip {self._chip} write-flash {offset} {shlex.quote(str(path))}"

    def _application_offset(self) -> int:
        for partition in self._partitions:
            if partition.kind == _APPLICATION:
                return partition.offset
        raise ValueError("has no partition table, so it is only a part of an image")

    def _application(self) -> bytes:
        """MicroPython itself, checked against its own digest."""
        image = self._flash[self._application_offset() :]
        try:
            _, segments, _, _, has_digest = _HEADER.unpack_from(image)
            end = _HEADER.size
            for _ in range(segments):
                end += 8 + struct.unpack_from("<4xI", image, end)[0]
        except struct.error:
            raise ValueError("is damaged or cut short") from None
        end = (end | 15) + 1  # A checksum byte ends the last line of 16.
        digest = hashlib.sha256(image[:end]).digest() if has_digest else b""
        if end > len(image) or not image.startswith(digest, end):
            raise ValueError("is damaged or cut short")
        return image[: end + len(digest)]

    def _find_filesystem(self, flash_bytes: int) -> _Partition:
        for partition in self._partitions:
            if partition.label == b"ffat":
                raise ValueError("keeps its files on FAT, which a power cut can destroy")
            if partition.label == b"vfs":
                filesystem = partition
                break
        else:
            # Newer MicroPython would give "vfs" all the flash that it finds, and littlefs refuses
            # a size other than its own. So the table gets an entry, which MicroPython respects.
            end = max(part.offset + part.size_bytes for part in self._partitions)
            filesystem = _Partition(_DATA, _FAT, end, flash_bytes - end, b"vfs")
        if filesystem.size_bytes <= 0 or filesystem.offset + filesystem.size_bytes > 32 << 20:
            raise ValueError("leaves no place for a file system")
        return filesystem


def _read_table(flash: bytes) -> list[_Partition]:
    partitions = []
    for offset in range(_TABLE_OFFSET, min(_TABLE_OFFSET + _TABLE_BYTES, len(flash) - 31), 32):
        magic, kind, subkind, start, size_bytes, label, flags = _ENTRY.unpack_from(flash, offset)
        if magic != _ENTRY_MAGIC:
            break
        partitions.append(_Partition(kind, subkind, start, size_bytes, label.rstrip(b"\0"), flags))
    return partitions


def _write_table(partitions: list[_Partition]) -> bytes:
    entries = b"".join(_ENTRY.pack(_ENTRY_MAGIC, *partition) for partition in partitions)
    digest = hashlib.md5(entries, usedforsecurity=False).digest()
    return (entries + _DIGEST_MAGIC + digest).ljust(_TABLE_BYTES, b"\xff")


def _version_of(application: bytes) -> str:
    if match := re.search(rb"MicroPython (v\d+\.\d+)", application):
        return match[1].decode()
    raise ValueError("is not an image of MicroPython")
