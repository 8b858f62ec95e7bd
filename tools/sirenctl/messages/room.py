"""How much of a board's flash the messages may take. All counts are in its blocks."""

from collections.abc import Iterable
from pathlib import Path

from sirenctl.errors import InputError
from sirenctl.messages import adpcm

JOURNAL_BLOCKS = 44  # When it is full, with the settings and the state.
UPDATE_BLOCKS = 56  # A firmware waits beside the old one before it is unpacked.
FIRMWARE_BLOCKS = 124
PICO_BLOCKS = 352

_USABLE_BYTES = 4088  # littlefs links each block to others.


def blocks(size_bytes: int) -> int:
    return -(-size_bytes // _USABLE_BYTES)


def seconds(count: int) -> int:
    """Of a recording, to which conversion adds a little."""
    return max(0, int(adpcm.length_s(count * _USABLE_BYTES) - 0.13))


def available(free: int, used_by_journal: int) -> int:
    return free - UPDATE_BLOCKS - max(0, JOURNAL_BLOCKS - used_by_journal)


def check(content: bytes, room: int, source: Path | str) -> None:
    if blocks(len(content)) > room:
        raise InputError(
            f"will not fit: it lasts {adpcm.length_s(len(content)):.1f} s, and there is room "
            f"for {seconds(room)} s. Shorten it, or remove another message.",
            source,
        )


def check_new_unit(content: bytes, others: Iterable[bytes], source: Path | str) -> None:
    free = PICO_BLOCKS - FIRMWARE_BLOCKS - sum(blocks(len(other)) for other in others)
    check(content, available(free, 0), source)
