"""A stored message, as a source for the player. docs/maintainers/formats.md gives its format."""

from array import array
from binascii import crc32

from micropython import const

from siren.voice.channel import Channel
from siren.voice.kernels import decode

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MARK = b"sirn\x08\x00\x00\x00\x01\x00\x00\x00"  # The chunk of the checksum, and the version.
_MARK_AT = const(40)
_CHECKED_FROM = const(56)
_BLOCKS_FROM = const(76)
_BLOCK_BYTES = const(512)
_BLOCK_SAMPLES = const(1017)
_BLOCKS_PER_CHECK = const(16)  # Few enough that an alarm does not wait for them.

# The 89 step sizes of IMA ADPCM, little-endian.
_STEPS = (
    b"\x07\x00\x08\x00\x09\x00\x0a\x00\x0b\x00\x0c\x00\x0d\x00\x0e\x00\x10\x00\x11\x00\x13\x00"
    b"\x15\x00\x17\x00\x19\x00\x1c\x00\x1f\x00\x22\x00\x25\x00\x29\x00\x2d\x00\x32\x00\x37\x00"
    b"\x3c\x00\x42\x00\x49\x00\x50\x00\x58\x00\x61\x00\x6b\x00\x76\x00\x82\x00\x8f\x00\x9d\x00"
    b"\xad\x00\xbe\x00\xd1\x00\xe6\x00\xfd\x00\x17\x01\x33\x01\x51\x01\x73\x01\x98\x01\xc1\x01"
    b"\xee\x01\x20\x02\x56\x02\x92\x02\xd4\x02\x1c\x03\x6c\x03\xc3\x03\x24\x04\x8e\x04\x02\x05"
    b"\x83\x05\x10\x06\xab\x06\x56\x07\x12\x08\xe0\x08\xc3\x09\xbd\x0a\xd0\x0b\xff\x0c\x4c\x0e"
    b"\xba\x0f\x4c\x11\x07\x13\xee\x14\x06\x17\x54\x19\xdc\x1b\xa5\x1e\xb6\x21\x15\x25\xca\x28"
    b"\xdf\x2c\x5b\x31\x4b\x36\xb9\x3b\xb2\x41\x44\x48\x7e\x4f\x71\x57\x2f\x60\xce\x69\x62\x74"
    b"\xff\x7f"
)


class Message:
    depth = 3024  # 63 ms, of which the intake can hold one whole refill.

    def __init__(self, channel: Channel) -> None:
        self.ended = False  # Its last sample is with the player.
        self.failed = False  # It ended because the file could not be read.
        self._channel = channel
        self._block: Any = bytearray(_BLOCK_BYTES)
        self._steps: Any = array("H", _STEPS)
        self._state: Any = array("i", range(3))
        self._file: Any = None
        self._index = self._checksum = self._checksum_wanted = 0

    def open(self, name: str) -> None:
        """Raises OSError, or ValueError for what is no message."""
        self._file = open("data/" + name + ".wav", "rb")
        header = self._file.read(_CHECKED_FROM)
        if header[_MARK_AT:-4] != _MARK:
            raise ValueError
        self._checksum, self._checksum_wanted = 0, int.from_bytes(header[-4:], "little")

    def check_more(self) -> bool:
        """Returns True once the whole file is found sound. Raises as `open` does."""
        for _ in range(_BLOCKS_PER_CHECK):
            size = self._file.readinto(self._block)
            if size < _BLOCK_BYTES:
                if crc32(self._block[:size], self._checksum) != self._checksum_wanted:
                    raise ValueError
                return True
            self._checksum = crc32(self._block, self._checksum)
        return False

    def start(self, position_ms: int) -> None:
        self._file.seek(_BLOCKS_FROM + position_ms * 16 // _BLOCK_SAMPLES * _BLOCK_BYTES)
        self._state[0] = _BLOCK_SAMPLES
        self._index = 0
        self._channel.start(1, 0)
        self.ended = self.failed = False

    def close(self) -> None:
        if self._file:
            self._file.close()
            self._file = None

    def fill(self, index: int, count: int) -> int:
        """It ends on a whole refill: every message has silence at its end for that."""
        needed = self._channel.needs(count)
        while needed:
            if self._state[0] == _BLOCK_SAMPLES and not self._read():
                self.ended = True
                return 0
            needed -= self._decode(needed)
        self._channel.render(index, count)
        return count

    def skip(self, count: int) -> None:
        """No word is dropped to make up for lost time."""

    def ends_within(self, count: int) -> bool:
        return False

    def _read(self) -> bool:
        try:
            if self._file.readinto(self._block) == _BLOCK_BYTES:
                self._state[0] = 0
        except Exception:  # It would end the task that also sounds the alarms.
            self.failed = True
        return not self._state[0]

    def _decode(self, count: int) -> int:
        if count > _BLOCK_SAMPLES - self._state[0]:
            count = _BLOCK_SAMPLES - self._state[0]
        self._index = decode(
            self._index, self._channel.intake, count, self._state, self._block, self._steps
        )
        return count
