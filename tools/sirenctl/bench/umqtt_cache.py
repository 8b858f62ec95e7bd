"""Gives the bench micropython-lib's umqtt.simple, which a board gets when it is flashed."""

import hashlib
import os
import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from sirenctl import resources
from sirenctl.errors import InputError

VARIABLE = "SIRENCTL_UMQTT"
MODULE = Path("umqtt", "simple.py")

_VERSION = "1.3.4"
_ARCHIVE_SHA256 = "b6a2520239e3992c63a7de9370ee9b3d9d27819a90359c521f1c0f7ccab8d12f"
_MODULE_SHA256 = "8555d2f654deb8eb0d724f79b0811a78cc94029d070f3d96bbd74288653d63a5"
_FETCH_MAX_S = 120


def folders(needed: bool) -> list[Path]:
    """Where to import it from. Unless it is `needed` from the start, nothing is fetched."""
    if named := os.environ.get(VARIABLE):
        if not (Path(named) / MODULE).is_file():
            raise InputError(f"{VARIABLE} names '{named}', which holds no {MODULE}.")
        return [Path(named)]
    if needed:
        return [released()]
    return [_cached()] if _is_intact(_cached() / MODULE) else []


def released() -> Path:
    """The folder of the pinned release, which the first use fills."""
    folder = _cached()
    if not _is_intact(folder / MODULE):
        try:
            (folder / MODULE).parent.mkdir(parents=True, exist_ok=True)
            with TemporaryDirectory(dir=folder, prefix=".fetch-") as scratch:
                # Atomic, and the same bytes whichever of several processes comes last.
                _fetch(Path(scratch)).replace(folder / MODULE)
        except OSError as error:
            raise _failure(f"{folder}: {error.strerror}") from None
        except subprocess.TimeoutExpired:
            raise _failure(f"pip took over {_FETCH_MAX_S} s") from None
    return folder


def _cached() -> Path:
    return resources.cache() / f"umqtt-{_VERSION}"


def _is_intact(module: Path) -> bool:
    try:
        return hashlib.sha256(module.read_bytes()).hexdigest() == _MODULE_SHA256
    except OSError:
        return False


def _fetch(scratch: Path) -> Path:
    """The archive is no Python project, so pip fails, but only after checking and unpacking it."""
    requirement = f"micropython-umqtt.simple=={_VERSION} --hash=sha256:{_ARCHIVE_SHA256}\n"
    (scratch / "wanted.txt").write_text(requirement)
    options = ["--no-deps", "--no-clean", "--no-input", "--disable-pip-version-check"]
    options += ["--retries=2", f"--dest={scratch}", f"--requirement={scratch / 'wanted.txt'}"]
    result = _run([_python_with_pip(scratch), "-P", "-m", "pip", "download", *options], scratch)
    for module in scratch.rglob(MODULE.as_posix()):
        if _is_intact(module):
            return module
    if "DO NOT MATCH THE HASHES" in result.stderr:
        raise _failure("what pip got has the wrong checksum")
    errors = re.findall(r"(?m)^ERROR: (.*?)\.?$", result.stderr)
    raise _failure(f"pip: {errors[-1][:200]}" if errors else "pip did not deliver it")


def _python_with_pip(scratch: Path) -> str:
    """pipx and uv install into environments that have no pip."""
    if find_spec("pip"):
        return sys.executable
    if _run([sys.executable, "-m", "venv", str(scratch / "venv")], scratch).returncode:
        raise _failure("this Python has no pip")
    return str(scratch / "venv" / "bin" / "python")


def _run(command: list[str], scratch: Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        command,
        env=os.environ | {"TMPDIR": str(scratch)},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        timeout=_FETCH_MAX_S,
    )


def _failure(reason: str) -> InputError:
    return InputError(
        f"mqtt_broker needs umqtt.simple, which could not be fetched ({reason}). Try again with "
        f"a network, or set {VARIABLE} to a folder that holds micropython-lib's {MODULE}."
    )


if __name__ == "__main__":
    try:
        folders(needed=True)
    except InputError as error:
        sys.exit(str(error))
