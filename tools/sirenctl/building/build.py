"""Builds a board's files, and writes them into a folder."""

import json
import runpy
import shutil
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from sirenctl import boards, images, resources
from sirenctl.building import firmware_json, generated
from sirenctl.building.compiler import compile_module
from sirenctl.errors import InputError

# How the paths start of the modules that only some boards can use.
_ONLY_FOR_WIFI = ("siren/service/telemetry", "siren/service/network_", "siren/drivers/wifi")
_ONLY_FOR_RP2040 = (
    "siren/drivers/audio_thumb",
    "siren/drivers/audio_pio",
    "siren/drivers/audio_dma",
    "siren/drivers/audio_rp2",
    "siren/drivers/sampler_",
)
_ONLY_FOR_MOBILE = (
    "siren/voice/",
    "siren/control/mobile",
    "siren/drivers/capture_",
    "siren/drivers/controls",
)
_ONLY_FOR_FIXED = (
    *(f"siren/control/{name}" for name in ("fixed", "key", "post", "pulses", "self_test")),
    *(f"siren/health/{name}" for name in ("battery", "horns")),
    *(f"siren/drivers/{name}" for name in ("ads1115", "bus", "cabinet", "ds3231", "mcp23017")),
    *("siren/drivers/sampler_", "siren/drivers/poller"),
)
_ONLY_FOR_ESP32 = ("siren/drivers/audio_esp32", "siren/drivers/poller")

DEBUG_HELP = "Does nothing: every build keeps the names and line numbers of the source."
TRIGGER_HELP = (
    "pulse, or held for a French remote unit that holds its contact. Lost settings use it."
)


@dataclass(frozen=True)
class Firmware:
    record: firmware_json.Record
    files: dict[str, bytes]  # By their path on the board.
    pins: dict[str, object]


def compile_firmware(
    board: str,
    profile: str | None = None,
    output: str = "audio",
    water_alarm: bool = True,
    debug: bool = False,
    trigger: str = "pulse",
) -> Firmware:
    """The source as it is written, through mpy-cross. `debug` is accepted and changes nothing."""
    definition = boards.load(board)
    pins = boards.pins_json(definition, profile, output)
    profile = profile or definition.default_profile
    files = {path.name: path.read_bytes() for path in _start_up_files(definition)}
    with TemporaryDirectory() as name:
        scratch = Path(name)
        if definition.role == "rig":
            (scratch / "siren_board.py").write_text(
                boards.board_module(definition, trigger=trigger)
            )
        else:
            generated.write_modules(scratch, board, profile, output, water_alarm, trigger)
        sources = {path.name: path for path in sorted(scratch.glob("*.py"))}
        sources |= {module: resources.FIRMWARE / module for module in modules(definition, profile)}
        for module, source in sources.items():
            compiled = compile_module(source, module, definition.chip, scratch)
            files[module.removesuffix(".py") + ".mpy"] = compiled
    digests = {path: firmware_json.digest(content) for path, content in files.items()}
    version = runpy.run_path(str(resources.FIRMWARE / "siren" / "__init__.py"))["VERSION"]
    built = firmware_json.Record(version, board, profile, output, water_alarm, digests, trigger)
    return Firmware(built, files | {firmware_json.NAME: built.encode()}, pins)


def modules(definition: boards.Definition, profile: str | None = None) -> list[str]:
    """The paths under firmware/ that this board gets compiled. Each takes 4 KiB of its flash."""
    profile = profile or definition.default_profile
    unused = ["rig/main.py"]
    unused += _ONLY_FOR_FIXED if profile == "ch-mobile" else ()
    unused += ["siren/control/calendar"] if profile and not profile.startswith("fr-") else []
    unused += ["siren/audio/oscillator"] if definition.chip.startswith("rp2") else []
    unused += [] if definition.shift_register else ["siren/drivers/shift_register"]
    unused += () if definition.wifi else _ONLY_FOR_WIFI
    unused += () if "ch-mobile" in definition.profiles else _ONLY_FOR_MOBILE
    unused += _ONLY_FOR_ESP32 if definition.chip.startswith("rp2") else _ONLY_FOR_RP2040
    package = resources.FIRMWARE / definition.role
    paths = (path.relative_to(resources.FIRMWARE).as_posix() for path in package.rglob("*.py"))
    return sorted(path for path in paths if not path.startswith(tuple(unused)))


def _start_up_files(definition: boards.Definition) -> list[Path]:
    """MicroPython runs these only as source."""
    names = ("rig/main.py",) if definition.role == "rig" else ("boot.py", "main.py")
    return [resources.FIRMWARE / name for name in names]


def build(
    board: str,
    out: Path,
    profile: str | None = None,
    output: str = "audio",
    water_alarm: bool = True,
) -> Firmware:
    """Writes `out`/files/ and `out`/pins.json."""
    firmware = compile_firmware(board, profile, output, water_alarm)
    write(firmware, Path(out))
    return firmware


def write(firmware: Firmware, out: Path) -> Path | None:
    """Replaces the build in `out`. Returns where an old one went, if someone had changed it."""
    if out.exists() and not out.is_dir():
        raise InputError("is a file. Give --out a folder.", out)
    folder = out / "files"
    changed = _changed_by_hand(folder)
    out.mkdir(parents=True, exist_ok=True)
    _remove_images(out)
    with TemporaryDirectory(dir=out, prefix=".build-") as name:
        fresh = Path(name) / "new"
        for path, content in firmware.files.items():
            (fresh / path).parent.mkdir(parents=True, exist_ok=True)
            (fresh / path).write_bytes(content)
        kept = _free_name(out, "files-changed") if changed else None
        if folder.exists():
            shutil.move(folder, kept or Path(name) / "old")
        fresh.rename(folder)
    (out / "pins.json").write_text(json.dumps(firmware.pins, indent=2) + "\n")
    return kept


def write_image(path: Path, content: bytes) -> None:
    path.write_bytes(content)
    _checksum_file(path).write_bytes(_checksum_line(path))


def _changed_by_hand(folder: Path) -> bool:
    """Whether the folder holds anything that a build did not put there."""
    if not folder.exists() or (folder.is_dir() and not any(folder.iterdir())):
        return False
    listed = folder / firmware_json.NAME
    old = firmware_json.decode(listed.read_bytes()) if listed.is_file() else None
    if old is None:
        raise InputError("is not a build, and is left as it is. Choose another --out.", folder)
    return any(
        old.files.get(path.relative_to(folder).as_posix())
        != firmware_json.digest(path.read_bytes())
        for path in folder.rglob("*")
        if path.is_file() and path != listed
    )


def _free_name(folder: Path, stem: str) -> Path:
    return next(path for number in count(1) if not (path := folder / f"{stem}-{number}").exists())


def _remove_images(out: Path) -> None:
    """An earlier build's image may be of another profile. Its checksum shows that it is ours."""
    for name in images.IMAGE_NAMES:
        image, checksum = out / name, _checksum_file(out / name)
        if image.is_file() and checksum.is_file():
            if checksum.read_bytes() == _checksum_line(image):
                image.unlink()
                checksum.unlink()


def _checksum_file(image: Path) -> Path:
    return image.with_name(image.name + ".sha256")


def _checksum_line(image: Path) -> bytes:
    return f"{firmware_json.digest(image.read_bytes())}  {image.name}\n".encode()
