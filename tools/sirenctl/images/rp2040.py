"""UF2 images, for the RP2040 and for the RP2350, which kept their format.

A stock one says where its file system lies, in the Pico SDK's "binary info".
"""

import struct
from collections.abc import Iterator
from pathlib import Path

from uf2utils.block import DataBlock
from uf2utils.file import UF2File
from uf2utils.header import UF2DecodeError

from sirenctl.boards.chips import CHIPS, FROZEN_MARK
from sirenctl.images.filesystem import BLOCK_BYTES, filesystem_image

# boot/uf2.h
_FAMILIES = {"rp2040": 0xE48BFF56, "rp2350": 0xE48BFF59}
_ABSOLUTE_FAMILY, _RISC_V_FAMILY = 0xE48BFF57, 0xE48BFF5A

_DRIVES = {"rp2040": "RPI-RP2", "rp2350": "RP2350"}
_FLASH_ADDRESS = 0x1000_0000
_FLASH_MAX_BYTES = 16 << 20
_UF2_BLOCK_BYTES = 512
_PAGE_BYTES = 256

# pico/binary_info/defs.h and structure.h
_INFO_MARK = struct.pack("<I", 0x7188EBF2)
_TEXT, _BLOCK_DEVICE = 6, 7
_PROGRAM_ID, _VERSION_ID, _BOARD_ID = 0x02031C86, 0x11A9BC3A, 0xB63CFFBB


class Rp2040Image:
    """Raises ValueError, with the reason, for anything but MicroPython for this board."""

    name = "siren.uf2"

    def __init__(self, content: bytes, wifi: bool, chip: str = "rp2040") -> None:
        self._chip = chip
        self._flash = _flash_of(content, chip)
        try:
            texts, devices = self._read_info()
        except (ValueError, struct.error):
            texts, devices = {}, {}
        if texts.get(_PROGRAM_ID) != "MicroPython" or "MicroPython" not in devices:
            raise ValueError("is a UF2 file, but not one of MicroPython")
        if wifi and texts.get(_BOARD_ID) in ("pico", "pico2"):
            raise ValueError("is for the Pico without Wi-Fi")
        self.version = texts.get(_VERSION_ID, "")
        self.is_frozen = FROZEN_MARK in self._flash
        address, self._filesystem_bytes = devices["MicroPython"]
        self._filesystem_offset = address - _FLASH_ADDRESS
        if len(self._flash) > self._filesystem_offset:
            raise ValueError("already holds a file system")
        if self._filesystem_offset + self._filesystem_bytes > _FLASH_MAX_BYTES or (
            (address | self._filesystem_bytes) % BLOCK_BYTES
        ):
            raise ValueError("is damaged")

    def merge(self, files: dict[str, bytes]) -> bytes:
        # One unbroken run of pages under one count. The boot ROM picks the sector to erase by
        # block number, so a gap can leave one unerased (erratum RP2040-E14), and it restarts as
        # soon as it has the count, so two UF2 files cannot simply be joined.
        flash = self._flash.ljust(self._filesystem_offset, b"\xff")
        return self._uf2_of(flash + filesystem_image(files, self._filesystem_bytes))

    def program(self) -> bytes:
        return self._uf2_of(self._flash)

    def _uf2_of(self, flash: bytes) -> bytes:
        uf2 = UF2File(board_family=_FAMILIES[self._chip])
        uf2.append_payload(flash, _FLASH_ADDRESS, _PAGE_BYTES)
        uf2.renumber_blocks()
        return b"".join(uf2[index].as_bytes for index in range(len(uf2)))

    def instructions(self, path: Path, program_only: bool = False) -> str:
        drive = _DRIVES[self._chip]
        return f"Hold BOOTSEL, plug the board in, and copy {path} to the drive {drive}."

    def _read_info(self) -> tuple[dict[int, str], dict[str, tuple[int, int]]]:
        """The texts by their id, and the block devices' address and size by their name."""
        texts, devices = {}, {}
        for entry in self._info_entries():
            kind, _tag, first, second = self._read("<HHII", entry)
            if kind == _TEXT:
                texts[first] = self._text(second)
            elif kind == _BLOCK_DEVICE:
                devices[self._text(first)] = (second, self._read("<I", entry + 12)[0])
        return texts, devices

    def _info_entries(self) -> Iterator[int]:
        mark = _FLASH_ADDRESS + self._flash.index(_INFO_MARK, 0, BLOCK_BYTES)
        start, end = self._read("<II", mark + 4)
        for pointer in range(start, end, 4):
            entry = self._read("<I", pointer)[0]
            if 0 <= entry - _FLASH_ADDRESS < len(self._flash) - 12:  # Others are in RAM.
                yield entry

    def _read(self, layout: str, address: int) -> tuple[int, ...]:
        return struct.unpack_from(layout, self._flash, address - _FLASH_ADDRESS)

    def _text(self, address: int) -> str:
        offset = address - _FLASH_ADDRESS
        return self._flash[offset : offset + 64].partition(b"\0")[0].decode("ascii", "replace")


def _flash_of(content: bytes, chip: str) -> bytes:
    """What a UF2 file writes, from the start of the flash."""
    if not content.startswith(b"UF2\n"):
        raise ValueError("is not a UF2 file")
    try:
        blocks = [
            DataBlock.fromBlock(content[offset : offset + _UF2_BLOCK_BYTES])
            for offset in range(0, len(content), _UF2_BLOCK_BYTES)
        ]
    except (UF2DecodeError, struct.error):
        raise ValueError("is damaged or cut short") from None
    # An RP2350's image starts with a filler block, for boards that have a partition table (erratum
    # RP2350-E10). MicroPython has none, and the block can erase the end of its file system.
    if blocks[0].header.board_family == _ABSOLUTE_FAMILY:
        del blocks[0]
    families = {block.header.board_family for block in blocks}
    if chip == "rp2350" and _RISC_V_FAMILY in families:
        raise ValueError("is for the RP2350's RISC-V cores, and the firmware needs its Arm cores")
    if families - {_FAMILIES[chip]}:
        raise ValueError(f"is for another chip than the {CHIPS[chip].title}")
    if (
        len(content) % _UF2_BLOCK_BYTES
        or not blocks
        or blocks[0].header.total_blocks != len(blocks)
    ):
        raise ValueError("is damaged or cut short")
    flash = bytearray()
    for block in blocks:
        offset = block.header.address - _FLASH_ADDRESS
        if not len(flash) <= offset < _FLASH_MAX_BYTES:
            raise ValueError("is a UF2 file, but not one of MicroPython")
        flash += b"\xff" * (offset - len(flash)) + block.payload
    return bytes(flash)
