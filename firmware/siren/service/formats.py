"""What the small stored files hold, as in docs/maintainers/formats.md. A failed check raises."""

from siren.control.profiles import MODES
from siren.heap import start_up_only

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

LOCK = "data/lock"
STATE = "data/state"
NOTE = "data/alarm"
LATEST = "data/latest"
VERSION = 1  # Of all but the state.
STATE_VERSION = 2

# The state is a list in this order. That keeps it small enough for littlefs to write with no erase.
# fmt: off
STATE_NAMES = (
    "mode", "last_test_day", "lock_pending", "boot", "short_runs", "closed_note", "unproven_h",
    "faulty_low", "faulty_high", "pending_slot", "pending_s", "stuck", "intermittent", "findings",
    "cleared", "proven", "probation_s", "runaway", "starts", "shown",
)
# fmt: on


@start_up_only
def _require(condition: object) -> None:
    if not condition:
        raise ValueError


@start_up_only
def new_state() -> dict[str, Any]:
    return dict(zip(STATE_NAMES, [MODES[0], None, False] + [0] * len(STATE_NAMES)))


@start_up_only
def checked_state(values: Any) -> dict[str, Any]:
    _require(len(values) == len(STATE_NAMES) and values[0] in MODES and type(values[2]) is bool)
    _require(all(type(number) is int and number >= 0 for number in [values[1] or 0] + values[3:]))
    return dict(zip(STATE_NAMES, values))


@start_up_only
def migrated_state(values: Any) -> dict[str, Any]:
    from siren.migration import read_state_1

    state = new_state() | read_state_1(values)
    return checked_state([state[name] for name in STATE_NAMES])


@start_up_only
def checked_lock(value: Any) -> Any:
    _require(type(value["unlocked"]) is bool)
    return value


@start_up_only
def _checked_record(record: Any) -> None:
    name, source, result, boot, uptime_s, utc_s = record
    _require(type(name) is type(source) is type(result) is str)
    _require(type(boot) is type(uptime_s) is type(utc_s or 0) is int)


@start_up_only
def checked_latest(records: Any) -> Any:
    _require(type(records) is list and len(records) == 3)
    for record in records:
        if record is not None:
            _checked_record(record)
    return records


@start_up_only
def checked_note(note: Any) -> Any:
    _require(type(note[0]) is int)
    _checked_record(note[1:])
    return note
