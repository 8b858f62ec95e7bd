"""The 28 bytes that outlive a reset but not a power cut: see docs/maintainers/retained.md."""

from micropython import const

from siren.drivers import system
from siren.heap import interned, start_up_only
from siren.saved import Saved

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MARK_1 = const(0x5E)  # Version 1 had this byte before its number.
_VERSION = const(2)
_CHECKED_BYTES = const(25)
_RESUMES_COUNTED = const(7)

# These numberings are part of the format: add to their ends only.
RESTARTS = (None, "failure", "maintenance", "maintenance-ended", "requested")
MODES = (None, "service", "test", "blocked")
# fmt: off
ALARMS = (
    None, "ch-general", "ch-water", "fr-alert", "fr-end", "fr-test", "dam-alert", "dam-end",
    "dam-test", "silent", "reception-test",
)
# The fields, and their widths in bits. None is over 22, so that packing needs only small ints.
FIELDS = tuple(map(interned, (
    "restart alarm mode lock_ordered unlocked lock_pending repeat_owed "
    "resumes position_ms faulty_low faulty_high pending_slot pending_s stuck "
    "intermittent findings cleared proven probation_s runaway sounding "
    "starts shown fed stumbles stumbled_slot stumbled_steps"
).split()))
_WIDTHS = bytes((
    3, 4, 2, 1, 1, 1, 1,
    3, 20, 22, 20, 6, 6, 18,
    22, 8, 5, 5, 10, 2, 2,
    3, 12, 1, 4, 5, 5,
))
# fmt: on
_FLAG = (False, True)
_CHOICES: tuple[tuple[Any, ...], ...] = (RESTARTS, ALARMS, MODES, _FLAG, _FLAG, _FLAG, _FLAG)


def checksum(record: bytearray, length: int) -> int:
    # A polynomial modulo the largest 24-bit prime: unlike a CRC-32, it stays a small int.
    total = 1
    for index in range(length):
        total = (total * 61 + record[index]) % 16_777_213
    return total


class Retained(Saved):
    """Reads the record when made. Without one, the fields say that nothing was going on."""

    @start_up_only
    def __init__(self) -> None:
        super().__init__()
        record = self._record = bytearray(_CHECKED_BYTES + 3)
        system.read_retained(record)
        self.valid = False
        if record[0] == _MARK_1 and record[1] == 1:
            from siren.migration import read_retained_1

            self.valid = read_retained_1(record, self, _CHOICES, checksum)
        elif record[0] == _VERSION:
            found = int.from_bytes(record[_CHECKED_BYTES:], "little")
            self.valid = found == checksum(record, _CHECKED_BYTES) and self._unpack()
        if not self.valid:
            super().__init__()

    def set_restart(self, cause: str | None) -> None:
        self.restart = cause
        self.save()

    @start_up_only
    def count_start(self) -> None:
        """Before anything that could fail, since a start-up that fails counts too (RC-2)."""
        if self.alarm:
            self.resumes = min(self.resumes + 1, _RESUMES_COUNTED)
            self.save()

    def save(self) -> None:
        """Writes the fields, with no allocation: it runs while the horn sounds."""
        record = self._record
        record[0] = _VERSION
        at, bits, count = 1, 0, 0
        for index in range(len(FIELDS)):
            value = getattr(self, FIELDS[index])
            if index < len(_CHOICES):
                value = _CHOICES[index].index(value)
            bits |= (value & (1 << _WIDTHS[index]) - 1) << count
            count += _WIDTHS[index]
            while count >= 8:
                record[at] = bits & 0xFF
                at, bits, count = at + 1, bits >> 8, count - 8
        total = checksum(record, _CHECKED_BYTES)
        for index in range(3):
            record[_CHECKED_BYTES + index] = total >> 8 * index & 0xFF
        system.write_retained(record)

    @start_up_only
    def _unpack(self) -> bool:
        at, bits, count = 1, 0, 0
        for index, width in enumerate(_WIDTHS):
            while count < width:
                bits |= self._record[at] << count
                at, count = at + 1, count + 8
            value = bits & (1 << width) - 1
            bits, count = bits >> width, count - width
            if index < len(_CHOICES):
                if value >= len(_CHOICES[index]):
                    return False
                value = _CHOICES[index][value]
            setattr(self, FIELDS[index], value)
        return True
