"""Where the firmware and its companions are, in a checkout and in an installed package."""

import os
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]

BOARDS = ROOT / "boards"
EXAMPLES = ROOT / "examples"
FIRMWARE = ROOT / "firmware"
SIMULATOR = ROOT / "tools" / "simulator"


def cache() -> Path:
    """The folder for what sirenctl fetches once."""
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute() / "sirenctl"


def or_example(path: Path) -> Path:
    """For a file to read. Where there is no folder `examples`, `examples/…` comes with sirenctl."""
    if path.parts[:1] == ("examples",) and ".." not in path.parts and not Path("examples").exists():
        shipped = EXAMPLES.joinpath(*path.parts[1:])
        return shipped if shipped.exists() else path
    return path
