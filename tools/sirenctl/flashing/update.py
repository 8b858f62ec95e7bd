"""Replaces the files on a board so that, cut off anywhere, it starts the old or the new whole."""

import json
import re
import zlib
from base64 import b64decode, b64encode
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any, Protocol

from sirenctl import resources
from sirenctl.building import firmware_json
from sirenctl.errors import InputError
from sirenctl.images.filesystem import BLOCK_BYTES

STAGING = "incoming"
_KEPT_SUFFIX = ".before-sirenctl"
_PACK = f"{STAGING}/firmware.pack"
_REST = f"{STAGING}/rest.pack"
_UNFINISHED = f"{STAGING}/next.pack"
_PREVIOUS = f"{STAGING}/previous.pack"
_TRIAL = f"{STAGING}/trial.json"
_MAIN = f"{STAGING}/main.py"
_INSTALLER_COPY = f"{STAGING}/installer.new"
_INSTALLER_MARK = b"# sirenctl installer"
_CHUNK_BYTES = 3072  # Compiled on the board as one literal: small beside any free heap.
_WINDOW_BITS = 13  # The board needs that much heap, 8 KiB, to unpack.
_RECORD_MAX_BYTES = 24 * 1024
_INLINE_MAX_BYTES = 512  # littlefs keeps a file up to this size in its folder, with no block.
_CLOSE = "try: incoming_file.close()\nexcept Exception: pass"  # It is open if a copy was cut off.
_FOLDER_BLOCKS = 2
_SPARE_BLOCKS = 8  # For littlefs to split its folders, and for the journal's next file.


class BoardError(Exception):
    """Code that ran on the board raised this."""


class CopyError(Exception):
    """A file on the board differs from the one that was sent."""


class InstallError(Exception):
    """The storage failed after the commitment, when the old firmware was already going."""


class Interpreter(Protocol):
    def run(self, code: str) -> None: ...

    def evaluate(self, expression: str) -> Any: ...


@dataclass(frozen=True)
class Fallback:
    """With one, an update goes on trial, and the board restores these files if it fails."""

    files: dict[str, bytes]
    tried_version: str  # For the journal.
    outputs: list[int]  # GPIOs to drive low first.


def prepare(board: Interpreter) -> firmware_json.Record | None:
    """Ends an update that was cut off or is still on trial. Returns what is installed then."""
    for module in ("agent", "installer"):
        board.run("__name__ = 'sirenctl'\n" + _source(module).decode())
    board.run("os.chdir('/')")
    if board.evaluate("root_filesystem()") != "VfsLfs2":
        raise InputError(
            "The board does not keep its files on littlefs, so a power cut could destroy them. "
            "Start afresh with an image from `sirenctl build --image`."
        )
    if board.evaluate(f"read('main.py', {len(_INSTALLER_MARK)})") == _INSTALLER_MARK:
        with suppress(BoardError):  # Then this update takes its place.
            board.run(f"{_CLOSE}\ngive_up()\ninstall()")
    clear_staging(board)
    return firmware_json.decode(
        board.evaluate(f"read({firmware_json.NAME!r}, {_RECORD_MAX_BYTES})") or b""
    )


def clear_staging(board: Interpreter) -> None:
    board.run(_CLOSE)
    board.run(f"settle()\nremove({STAGING!r})")


def staged_files(
    files: dict[str, bytes], old: firmware_json.Record | None, fallback: Fallback | None = None
) -> dict[str, bytes]:
    replaced = _replaced(files, old)
    staged = {_MAIN: files["main.py"], _INSTALLER_COPY: _source("installer")}
    if not fallback:
        first, rest = _split(files)
        return {_PACK: _pack(first, replaced), _REST: _pack(rest, [])} | staged
    placed, previous = _placed(files, on_trial=True), dict(fallback.files)
    del placed[_MAIN]
    previous[_MAIN] = previous.pop("main.py")  # Where the installer takes it from, last.
    trial = json.dumps({"version": fallback.tried_version, "outputs": fallback.outputs}).encode()
    packs = {_PACK: _pack(placed, replaced), _PREVIOUS: _pack(previous, replaced)}
    return packs | {_TRIAL: trial} | staged


def stage(
    board: Interpreter,
    files: dict[str, bytes],
    old: firmware_json.Record | None,
    progress: Callable[[int, int], None],
    fallback: Fallback | None = None,
) -> bool:
    """Copies and verifies the update. Returns whether the fallback had room too.

    `progress` is given the bytes sent and their total.
    """
    going = [*_replaced(files, old), firmware_json.NAME, "main.py"]
    free, freed = board.evaluate(f"(free_blocks(), sum(map(blocks, {going!r})))")

    def growth(unpacked: dict[str, bytes]) -> int:
        """Unpacking comes after the commitment, so it must never run out. Folders may split."""
        blocks = _blocks(unpacked) - _FOLDER_BLOCKS - freed  # The root is there already.
        return int(blocks + abs(blocks) // 8)

    if fallback:
        staged = staged_files(files, old, fallback)
        if _blocks(staged) + _SPARE_BLOCKS + max(0, growth(files)) <= free:
            copy(board, staged, progress)
            return True
    staged = staged_files(files, old)
    to_stage = _blocks(staged) + _SPARE_BLOCKS
    # _blocks counts the root and main.py, which take nothing new: that leaves three to spare.
    to_unpack = _blocks(staged) + max(
        growth(_split(files)[0]), growth(files) - _blocks_of(staged[_PACK])
    )
    if max(to_stage, to_unpack) <= free:
        copy(board, staged, progress)
    elif (
        to_unpack <= free and old and (parked := _worth_parking(board, old, _blocks(staged) - free))
    ):
        _copy_in_place_of(board, parked, files, old, progress)
    else:
        raise InputError(
            f"The board has no room for the update: {free * BLOCK_BYTES // 1024} KiB are free and "
            f"{max(to_stage, to_unpack) * BLOCK_BYTES // 1024} KiB are needed. Nothing was "
            "changed. Remove files that the siren does not need, such as stored messages."
        )
    return False


def _worth_parking(board: Interpreter, old: firmware_json.Record, lacking: int) -> list[str]:
    """Old modules that free so many blocks when packed, or none. A small file wastes most."""
    paths = [path for path in old.files if re.fullmatch(r"siren(/\w+)+\.mpy", path, re.ASCII)]
    sizes = board.evaluate(f"[(os.stat(path)[6], path) for path in {paths!r} if exists(path)]")
    parked, total_bytes = [], 0
    for size_bytes, path in sorted(size for size in sizes if size[0] > _INLINE_MAX_BYTES):
        parked.append(path)
        total_bytes += size_bytes
        if len(parked) - total_bytes // BLOCK_BYTES - 1 >= max(lacking, 1):
            return parked
    return []


def _copy_in_place_of(
    board: Interpreter,
    parked: list[str],
    files: dict[str, bytes],
    old: firmware_json.Record,
    progress: Callable[[int, int], None],
) -> None:
    """Makes room by committing an update that only puts `parked` back, and removing those."""
    contents = {path: fetch(board, path) for path in [*parked, "main.py"]}
    verify(board, contents)
    way_back = {_MAIN: contents.pop("main.py"), _INSTALLER_COPY: _source("installer")}
    copy(board, way_back | {_PACK: _pack(contents, [])}, lambda *_: None)
    first, rest = _split(files)
    staged = {
        _UNFINISHED: _pack(first | {_MAIN: files["main.py"]}, _replaced(files, old)),
        _REST: _pack(rest, []),  # Second, since only the other file marks it as unfinished.
    }
    try:
        board.run(f"os.rename({_INSTALLER_COPY!r}, 'main.py')")
        board.run(f"for path in {parked!r}: os.remove(path)")
        _send(board, staged, progress)
    except (BoardError, CopyError):
        try:
            board.run(f"{_CLOSE}\ninstall()")
        except BoardError as error:
            raise InstallError(str(error)) from None
        raise


def copy(
    board: Interpreter, staged: dict[str, bytes], progress: Callable[[int, int], None]
) -> None:
    """Into the staging folder, which a failure leaves empty."""
    try:
        board.run(f"os.mkdir({STAGING!r})")
        _send(board, staged, progress)
    except (BoardError, CopyError):
        with suppress(BoardError):
            clear_staging(board)
        raise


def _send(
    board: Interpreter, staged: dict[str, bytes], progress: Callable[[int, int], None]
) -> None:
    sent_bytes, total_bytes = 0, sum(map(len, staged.values()))
    for path, content in staged.items():
        board.run(f"incoming_file = open({path!r}, 'wb')")
        for offset in range(0, len(content), _CHUNK_BYTES):
            chunk = content[offset : offset + _CHUNK_BYTES]
            board.run(f"incoming_file.write(binascii.a2b_base64({b64encode(chunk)!r}))")
            sent_bytes += len(chunk)
            progress(sent_bytes, total_bytes)
        board.run("incoming_file.close()")
    verify(board, staged)


def fetch(board: Interpreter, path: str) -> bytes:
    content = b""
    while True:
        question = f"binascii.b2a_base64(read({path!r}, {_CHUNK_BYTES}, {len(content)}))"
        chunk = b64decode(board.evaluate(question))
        content += chunk
        if len(chunk) < _CHUNK_BYTES:
            return content


def keep_foreign_programs(board: Interpreter) -> list[str]:
    """Copies the start-up files of a board that is new to sirenctl. Returns the copies' names."""
    names = board.evaluate("os.listdir()")
    copies = {name: name + _KEPT_SUFFIX for name in ("boot.py", "main.py") if name in names}
    if firmware_json.NAME in names or "siren" in names:
        return []
    for name, copy in copies.items():
        board.run(
            f"with open({name!r}, 'rb') as source, open({copy!r}, 'wb') as target:\n"
            " while chunk := source.read(512): target.write(chunk)"
        )
    return list(copies.values())


def commit(board: Interpreter, files: dict[str, bytes], on_trial: bool = False) -> None:
    is_parked = board.evaluate(f"exists({_UNFINISHED!r})")
    board.run(f"os.rename{(_UNFINISHED, _PACK) if is_parked else (_INSTALLER_COPY, 'main.py')!r}")
    try:
        board.run("install()")
        verify(board, _placed(files, on_trial))
    except (BoardError, CopyError) as error:
        raise InstallError(str(error)) from None


def verify(board: Interpreter, files: dict[str, bytes]) -> None:
    digests = board.evaluate(f"[digest(path) for path in {list(files)!r}]")
    for (path, content), digest in zip(files.items(), digests, strict=True):
        if digest != firmware_json.digest(content):
            raise CopyError(f"{path.removeprefix(STAGING + '/')} was not stored as it was sent")


def _source(module: str) -> bytes:
    return (resources.FIRMWARE / "flashing" / f"{module}.py").read_bytes()


def _split(files: dict[str, bytes]) -> tuple[dict[str, bytes], dict[str, bytes]]:
    """All but main.py, in two packs' worth: a Pico W cannot hold a firmware and all of its pack."""
    first = {path: content for path, content in files.items() if path != "main.py"}
    # Those that pack smallest for the block that each takes.
    wasteful = sorted(
        (len(data), path) for path, data in first.items() if len(data) > _INLINE_MAX_BYTES
    )
    rest = {path: first.pop(path) for _, path in wasteful[: len(first) // 4]}
    return first, rest


def _placed(files: dict[str, bytes], on_trial: bool) -> dict[str, bytes]:
    """On trial the start-up files wait aside: a bad boot.py would shut the installer out."""
    aside = ("boot.py", "main.py") if on_trial else ()
    return {f"{STAGING}/{path}" if path in aside else path: data for path, data in files.items()}


def _replaced(files: dict[str, bytes], old: firmware_json.Record | None) -> list[str]:
    """What either firmware has in the root, and any source that would hide a new module."""
    names = {path.partition("/")[0] for path in [*files, *(old.files if old else ())]}
    names |= {name.removesuffix(".mpy") + ".py" for name in names if name.endswith(".mpy")}
    plain = (name for name in names if re.fullmatch(r"\w[\w.-]*", name, re.ASCII))
    return sorted(
        name for name in plain if name not in ("data", "main.py", firmware_json.NAME, STAGING)
    )


def _pack(files: dict[str, bytes], replaced: list[str]) -> bytes:
    """One file, since each takes whole blocks: a Pico W has no room for two firmwares."""
    entries = (
        f"{len(content)} {path}\n".encode() + content for path, content in sorted(files.items())
    )
    return zlib.compress(" ".join(replaced).encode() + b"\n" + b"".join(entries), 9, _WINDOW_BITS)


def _blocks(files: dict[str, bytes]) -> int:
    """An estimate, with their folders."""
    folders = {folder for path in files for folder in PurePosixPath(path).parents}
    return sum(map(_blocks_of, files.values())) + _FOLDER_BLOCKS * len(folders)


def _blocks_of(content: bytes) -> int:
    return -(-len(content) // (BLOCK_BYTES - 8))  # A block gives up a few bytes to link to others.
