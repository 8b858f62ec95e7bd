"""The files of a run."""

from pathlib import Path

from sirenctl.bench.scenario import Scenario
from sirenctl.errors import InputError

AUDIO = "audio.wav"
CONSOLE = "console.txt"
FLASH = "flash.img"
REPORT = "report.html"
TRACE = "trace.csv"
VCD = "trace.vcd"

_BLOCK_BYTES = 4096
FLASH_BYTES = 212 * _BLOCK_BYTES  # As the simulator's flash.


def make(out: Path) -> None:
    if out.exists() and not out.is_dir():
        raise InputError("is a file. Give --out a folder.", out)
    out.mkdir(parents=True, exist_ok=True)


def prepare(out: Path, scenario: Scenario) -> None:
    """Makes the folder, and clears an earlier run from it so that no file of that one misleads."""
    make(out)
    outputs = [out / name for name in (AUDIO, CONSOLE, FLASH, REPORT, TRACE, VCD)]
    played = [action for action in scenario.actions if action.kind in ("mic", "line")]
    sources = {scenario.name, *(action.text for action in (*played, *scenario.messages))}
    for path in {Path(name).resolve() for name in sources} & set(map(Path.resolve, outputs)):
        raise InputError("would be overwritten by the run. Give --out another folder.", path)
    for path in outputs:
        path.unlink(missing_ok=True)


def read_flash(path: Path) -> bytes:
    fix = f"Give --flash the {FLASH} of an earlier bench run."
    if not path.is_file():
        raise InputError(f"is not a file. {fix}", path)
    with path.open("rb") as file:
        image = file.read(FLASH_BYTES + 1)
    # Either of the first two blocks may be in the middle of an erase.
    if len(image) != FLASH_BYTES or b"littlefs" not in image[: 2 * _BLOCK_BYTES]:
        raise InputError(f"is not a littlefs image of {FLASH_BYTES // 1024} KiB. {fix}", path)
    return image
