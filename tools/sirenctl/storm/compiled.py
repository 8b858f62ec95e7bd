"""Compiles the firmware and the simulator once, which would otherwise happen at every boot."""

import shutil
from dataclasses import replace
from pathlib import Path

from sirenctl.bench.runner import Options
from sirenctl.building.compiler import compile_module


def options(firmware: Path, scratch: Path) -> Options:
    """For runs that nobody watches. `scratch` must outlive them."""
    plain = Options(audio=False, attended=False)
    return replace(
        plain,
        firmware=_copy(firmware, scratch / "firmware"),
        simulator=_copy(plain.simulator, scratch / "simulator"),
    )


def _copy(source: Path, target: Path) -> Path:
    """Scripts stay source, and so does machine code, which only the host's own port can make."""
    shutil.copytree(source, target)
    for path in [path for path in target.rglob("*.py") if path.parent != target]:
        if "@micropython." not in path.read_text(encoding="utf-8"):
            name = path.relative_to(target).as_posix()
            path.with_suffix(".mpy").write_bytes(compile_module(path, name, "rp2040", target))
            path.unlink()
    return target
