"""Reads what earlier releases stored. It is loaded only when there is such a thing to read."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from siren.saved import Saved

# Version 1 knew faults, not links. For each, in the order of its bits: its quittance, and the
# first and last slot of the links that it may have meant. Evidence soon withdraws the others.
# fmt: off
_FAULTS = (
    (3, 22, 22), (8, 23, 23), (8, 24, 24), (8, 25, 25), (10, 26, 26), (11, 15, 17), (12, 27, 27),
    (9, 0, 5), (9, 6, 14), (9, 29, 29), (9, 18, 20), (9, 30, 30), (9, 34, 34), (9, 35, 35),
    (9, 36, 36),
)
# fmt: on
_CONTACTOR, _AUDIO = 1 << 3, 1 << 11


def _links(faults: int) -> dict[str, int]:
    slots = shown = 0
    for bit, (contact, first, last) in enumerate(_FAULTS):
        if faults >> bit & 1:
            slots |= (2 << last) - (1 << first)
            shown |= 1 << contact - 1
    return {"faulty_low": slots & 0x3FFFFF, "faulty_high": slots >> 22, "shown": shown}


def read_retained_1(
    record: bytearray,
    saved: Saved,
    numberings: tuple[tuple[Any, ...], ...],
    checksum: Callable[[bytearray, int], int],
) -> bool:
    """Version 1 numbered restarts, alarms and modes as retained.py does, and had its checksum."""
    from siren.health.findings import AUDIO

    restarts, alarms, modes = numberings[:3]
    known = record[2] < len(restarts) and record[3] < len(alarms) and record[4] < len(modes)
    if not known or checksum(record, 13) != int.from_bytes(record[13:16], "little"):
        return False
    saved.restart, saved.alarm, saved.mode = (
        restarts[record[2]],
        alarms[record[3]],
        modes[record[4]],
    )
    for bit, name in enumerate(("lock_ordered", "unlocked", "lock_pending", "repeat_owed")):
        setattr(saved, name, bool(record[5] >> bit & 1))
    saved.resumes = record[6]
    saved.position_ms = int.from_bytes(record[8:11], "little")
    faults = record[11] | record[12] << 8
    saved.findings = record[7] & 15 | (AUDIO if faults & _AUDIO else 0)
    saved.runaway = 1 if faults & _CONTACTOR else 0
    for name, value in _links(faults).items():
        setattr(saved, name, value)
    return True


def read_state_1(values: dict[str, Any]) -> dict[str, Any]:
    """Raises an exception of any kind for a file that version 1 would have refused."""
    horns = values["horn_faults"]
    if horns not in tuple(range(16)):
        raise ValueError
    state = {name: values[name] for name in ("boot", "short_runs", "mode", "last_test_day")}
    state.update(_links(((horns | horns >> 2) & 3) << 1), findings=horns)
    return state
