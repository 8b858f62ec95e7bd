"""firmware.json: what a build is and which files make it up. It goes on the board with them."""

import hashlib
import json
from dataclasses import asdict, dataclass, fields

NAME = "firmware.json"
_FORMAT = 1


@dataclass(frozen=True)
class Record:
    version: str
    board: str
    profile: str | None  # None on the FGP simulator.
    output: str
    water_alarm: bool
    files: dict[str, str]  # SHA-256 by path.
    trigger: str = "pulse"  # Older records lack it.

    def encode(self) -> bytes:
        return json.dumps({"format": _FORMAT, **asdict(self)}, indent=0).encode() + b"\n"

    def describe(self) -> str:
        parts = [self.board]
        if self.profile:
            parts += [self.profile, f"{self.output} output"]
            parts += [] if self.water_alarm else ["no water alarm"]
            parts += [] if self.trigger == "pulse" else [f"trigger {self.trigger}"]
        return f"{self.version} ({', '.join(parts)})"


def decode(content: bytes) -> Record | None:
    """None for anything but a record. Later formats may add keys, and keep these."""
    try:
        values = json.loads(content)
        record = Record(
            **{field.name: values[field.name] for field in fields(Record) if field.name in values}
        )
    except (ValueError, KeyError, TypeError, RecursionError):
        return None
    words = (record.version, record.board, record.profile or "", record.output, record.trigger)
    well_formed = (
        all(isinstance(word, str) and word.isprintable() for word in words)
        and isinstance(record.water_alarm, bool)
        and isinstance(record.files, dict)
    )
    return record if well_formed else None


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
