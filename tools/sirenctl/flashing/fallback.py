"""The firmware that an update replaces, kept for the case that the new one fails its trial."""

import ast
import re
from collections.abc import Iterator
from typing import Any

from sirenctl import resources
from sirenctl.boards import chips
from sirenctl.building import firmware_json
from sirenctl.building.build import Firmware
from sirenctl.flashing.update import STAGING, BoardError, Fallback, Interpreter, fetch

_JOURNAL = "siren/service/journal.mpy"
_STORED_MAX_BYTES = 32_768


def read(board: Interpreter, old: firmware_json.Record, new: Firmware) -> Fallback | None:
    """None if the board's files are no longer those that its record lists."""
    if "main.py" not in old.files or not all(map(_is_plain, old.files)):
        return None
    known = {firmware_json.digest(content): content for content in new.files.values()}
    try:
        if board.evaluate(f"[digest(path) for path in {list(old.files)!r}]") != [
            *old.files.values()
        ]:
            return None
        files = {
            path: known[digest] if digest in known else fetch(board, path)
            for path, digest in old.files.items()
        }
        if {path: firmware_json.digest(content) for path, content in files.items()} != old.files:
            return None
        files[firmware_json.NAME] = fetch(board, firmware_json.NAME)
        files |= {f"{STAGING}/{path}": fetch(board, path) for path in _stored_paths(board)}
    except BoardError:
        return None
    if _JOURNAL not in files:  # The first release merged its modules, so it is lent a journal.
        files |= {f"{STAGING}/lib/{path}": new.files[path] for path in journal_modules(new)}
    return Fallback(files, new.record.version, _lasting_outputs(new.pins))


def journal_modules(firmware: Firmware) -> set[str]:
    """The files with which the installer writes to the journal: that module, and its imports."""
    found: set[str] = set()
    waiting = ["siren.service.journal"]
    while waiting:
        name = waiting.pop()
        stem = name.replace(".", "/")
        for path in {f"{stem}.mpy", f"{stem}/__init__.mpy"} & firmware.files.keys() - found:
            found.add(path)
            waiting += [name.rpartition(".")[0], *_imports(path.removesuffix("mpy") + "py")]
    return found


def _imports(path: str) -> Iterator[str]:
    """Every name that may be a module, but for those that only the type checker reads."""
    for statement in ast.parse((resources.FIRMWARE / path).read_bytes()).body:
        if not (isinstance(statement, ast.If) and ast.unparse(statement.test) == "TYPE_CHECKING"):
            for node in ast.walk(statement):
                if isinstance(node, ast.ImportFrom) and node.module:
                    yield from (node.module, *(f"{node.module}.{one.name}" for one in node.names))


def _stored_paths(board: Interpreter) -> list[str]:
    """The files that have a format, which the new firmware may migrate past the old one.

    Not the lock: an old copy could undo a lock order, whereas an unreadable one means locked.
    """
    listing = "[(name, os.stat('data/' + name)[6]) for name in os.listdir('data')]"
    found = board.evaluate(f"{listing} if exists('data') else []")
    paths = [f"data/{name}" for name, size_bytes in found if size_bytes <= _STORED_MAX_BYTES]
    return [
        path
        for path in paths
        if path != "data/lock" and _is_plain(path) and board.evaluate(f"format_of({path!r})")
    ]


def _is_plain(path: str) -> bool:
    return bool(re.fullmatch(r"\w[\w.-]*(/\w[\w.-]*)*", path, re.ASCII))


def _lasting_outputs(pins: dict[str, Any]) -> list[int]:
    """The GPIOs whose contacts would stay closed through a watchdog reset."""
    if chips.CHIPS[pins["chip"]].is_rp2:
        return []
    places = pins["pins"].values()
    return [place["gpio"] for place in places if "gpio" in place and place.get("active") == "high"]
