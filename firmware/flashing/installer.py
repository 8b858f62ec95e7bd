# sirenctl installer
"""Stands in for main.py from the moment an update is committed until it has proved itself.

Becoming main.py is the one step that commits an update. Every step here can be cut off and run
again, so the next start-up finishes what was begun. docs/maintainers/formats.md has the steps.
"""

import json
import os
import sys

import deflate
import micropython

import machine

STAGING = "incoming"
PACK = STAGING + "/firmware.pack"
REST = STAGING + "/rest.pack"  # The end of a firmware, unpacked into the room that PACK leaves.
UNFINISHED = STAGING + "/next.pack"  # While it is there, PACK holds old files that made way for it.
PREVIOUS = STAGING + "/previous.pack"  # While it is there, the new firmware is on trial.
TRIAL = STAGING + "/trial.json"
DATA_COPY = STAGING + "/data"
STARTS = STAGING + "/starts"  # One byte for each.
_STARTS_MAX = 3
_WATCHDOG_MS = 8000  # Until the firmware sets its own.
_CHUNK_BYTES = 1024


def exists(path: str) -> bool:
    try:
        os.stat(path)
    except OSError:
        return False
    return True


def remove(path: str) -> None:
    if not exists(path):
        return
    if os.stat(path)[0] & 0x4000:
        for name in os.listdir(path):
            remove(path + "/" + name)
        os.rmdir(path)
    else:
        os.remove(path)


def settle() -> None:
    """Has littlefs complete a rename that was cut off, as it does before any change.

    Until then littlefs 2.11 hides one innocent entry of the folder that the file was leaving.
    That is also why nothing is ever renamed out of the root.
    """
    try:
        os.remove(STAGING + "/no such file")
    except OSError:
        pass


def unpack(path: str) -> None:
    """In zlib: a line of names to remove; then, for each file, a line "SIZE PATH" and its bytes."""
    with open(path, "rb") as packed:
        pack = deflate.DeflateIO(packed, deflate.ZLIB)
        for name in pack.readline().decode().split():
            remove(name)
        while header := pack.readline():
            size, name = header.decode().split()
            make_parents(name)
            with open(name, "wb") as file:
                for left in range(int(size), 0, -_CHUNK_BYTES):
                    file.write(pack.read(min(left, _CHUNK_BYTES)))


def make_parents(path: str) -> None:
    folder = path.rpartition("/")[0]
    if folder and not exists(folder):
        make_parents(folder)
        os.mkdir(folder)


def install() -> None:
    """Unpacks, and hands main.py over to the firmware unless that is to go on trial."""
    settle()
    trial = None
    if exists(TRIAL):
        with open(TRIAL) as file:
            trial = json.load(file)
        for gpio in trial["outputs"]:  # An ESP32's pins outlast its watchdog, and this takes long.
            machine.Pin(gpio, machine.Pin.OUT, value=0)
    if exists(UNFINISHED):
        remove(REST)
        remove(UNFINISHED)
    for path in (PACK, REST):
        if exists(path):
            unpack(path)
            os.remove(path)
    if exists(PREVIOUS):
        return
    if trial:
        restore_formats()
        journal_rollback(trial["version"])
    os.rename(STAGING + "/main.py", "main.py")
    remove(STAGING)


def give_up() -> None:
    """In one step, makes the previous firmware the one that `install` unpacks."""
    settle()
    if exists(PREVIOUS):
        os.rename(PREVIOUS, PACK)


def restore_formats() -> None:
    """Puts back each stored file that the firmware on trial has rewritten in a later format."""
    for name in os.listdir(DATA_COPY) if exists(DATA_COPY) else ():
        if format_of("data/" + name) > format_of(DATA_COPY + "/" + name):
            os.rename(DATA_COPY + "/" + name, "data/" + name)


def format_of(path: str) -> int:
    """The version that follows a stored file's checksum, or 0."""
    try:
        with open(path, "rb") as file:
            return int(file.read(16).split()[1])
    except (OSError, ValueError, IndexError):
        return 0


def journal_rollback(version: str) -> None:
    """With the restored firmware's own modules, or with those that the host has lent it."""
    sys.path.insert(0, STAGING + "/lib")
    for name in list(sys.modules):
        if name.startswith("siren"):
            del sys.modules[name]
    try:
        from siren.service.journal import Journal

        journal = Journal()
        news = ("update", version, "rolled-back", "", None)
        if [event[3:] for event in journal.newest(1)] != [news]:
            journal.add((journal.last_boot, 0, None) + news)
            for _ in range(8):  # It may have folders and a file to make first.
                if series := journal.due(0):
                    journal.write(series, 0)
    except Exception:
        pass  # The siren matters more than the note.
    sys.path.pop(0)


def may_start() -> bool:
    """Counts the start before it is made, while nothing can be sounding."""
    if exists(STARTS) and os.stat(STARTS)[6] >= _STARTS_MAX:
        return False
    try:
        with open(STARTS, "ab") as file:
            file.write(b".")
    except OSError:
        pass  # A flash that cannot count could not go back either.
    return True


def try_out() -> None:
    """Runs the firmware. siren/service/trial.py ends the trial once it is in service."""
    machine.WDT(timeout=_WATCHDOG_MS)
    sys.argv.append("on-trial")
    try:
        for path in (STAGING + "/boot.py", STAGING + "/main.py"):
            if exists(path):
                with open(path) as file:
                    exec(file.read(), {"__name__": "__main__"})
    except BaseException as error:
        sys.print_exception(error)


if __name__ == "__main__":
    micropython.kbd_intr(-1)
    settle()
    if exists(PACK) or not exists(PREVIOUS):
        install()
    elif may_start():
        try_out()
    else:
        give_up()
        install()
    machine.reset()  # Modules of the other firmware may be loaded.
