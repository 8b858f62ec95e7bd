"""An event as the bytes of a journal record. docs/maintainers/formats.md gives the format."""

import struct
from binascii import crc32

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from siren.service.events import Event

MARK = const(0xE1)  # Its low four bits are the version.
SIZE_MAX_BYTES = const(255)
_HEAD = const("<BBIIIIIb")  # Mark, length, number, boot, uptime, UTC, and the value in five bytes.
_HEAD_BYTES = const(23)
_NO_VALUE = const(-128)
_SPELT = const(0x80)  # Plus a length: the word follows, in UTF-8.

# A word's place here is its code, and part of the format. Other words are spelt out.
# fmt: off
_WORDS = (
    "", "start", "order", "pulse", "alarm", "horn", "fault", "mode", "lock", "task", "settings",
    "clock", "maintenance", "journal", "storage", "S1", "S2", "S3", "S4", "S5", "S6", "panel",
    "post", "key", "calendar", "console", "repeat", "resume", "general", "water", "unlock",
    "silent", "reception-test", "stop", "unused", "alert", "end", "test", "ch-general", "ch-water",
    "fr-alert", "fr-end", "fr-test", "dam-alert", "dam-end", "dam-test", "started", "done",
    "deferred", "ignored-busy", "ignored-unused", "refused-blocked", "refused-locked",
    "refused-general-only", "too-short", "too-long", "combined", "closed-at-start", "uncertain",
    "completed", "stopped", "interrupted", "blocked", "locked", "unlocked", "service", "selected",
    "passed", "failed", "not-measured", "began", "reported", "ended", "withdrawn", "mains",
    "horn-1", "horn-2", "contactor", "battery", "charger", "input", "cabinet", "audio",
    "lock-state", "ch-fixed", "ch-mobile", "fr-national", "fr-dam", "power-on", "watchdog",
    "reset", "failure", "control", "telemetry", "restarted", "hung", "OSError", "MemoryError",
    "left-out", "changed", "time", "set", "requested",
)
# fmt: on


def pack(number: int, event: Event) -> bytes:
    """A record with room for its checksum, which `seal` fills in."""
    boot, uptime_s, utc_s, _, _, _, _, value = event
    words = b""
    for word in event[3:7]:
        if word in _WORDS:
            words += bytes((_WORDS.index(word),))
        else:
            spelt = word[:48].encode()
            if len(spelt) > 48:
                spelt = word[:12].encode()
            words += bytes((_SPELT + len(spelt),)) + spelt
    low, high = (0, _NO_VALUE) if value is None else (value & 0xFFFFFFFF, value >> 32)
    length = _HEAD_BYTES + len(words) + 4
    head = struct.pack(_HEAD, MARK, length, number, boot, uptime_s, utc_s or 0, low, high)
    return head + words + bytes(4)


def number_of(record: bytearray) -> int:
    return struct.unpack_from("<I", record, 2)[0]  # type: ignore[no-any-return]


def seal(record: bytearray, first_number: int) -> bytearray:
    """In RAM, numbers count from start-up: the flash may not have been readable then."""
    struct.pack_into("<I", record, 2, first_number + number_of(record))
    struct.pack_into("<I", record, len(record) - 4, crc32(record[:-4]))
    return record


def is_sound(record: bytearray) -> bool:
    return len(record) > _HEAD_BYTES and record[-4:] == struct.pack("<I", crc32(record[:-4]))


def unpack(record: bytearray) -> Event:
    boot, uptime_s, utc_s, low, high = struct.unpack_from(_HEAD, record)[3:]
    words = []
    offset = _HEAD_BYTES
    for _ in range(4):
        code = record[offset]
        offset += 1
        if code < _SPELT:
            words.append(_WORDS[code] if code < len(_WORDS) else "?")
        else:
            words.append(str(record[offset : offset + code - _SPELT], "utf-8"))
            offset += code - _SPELT
    value = None if high == _NO_VALUE else (high << 32) + low
    return boot, uptime_s, utc_s or None, words[0], words[1], words[2], words[3], value
