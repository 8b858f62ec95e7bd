"""A board whose power a test can cut in any write, with the host's real update code before it."""

import ast
import json
import os
import random
import subprocess
from contextlib import contextmanager
from itertools import count, cycle

from sirenctl.building import firmware_json
from sirenctl.flashing import update
from support.flashing import DEVICE, micropython_process

TEARS = ("none", "head", "tail", "bits", "all")
PICO_BLOCKS, PICO_W_BLOCKS = 352, 212
THOROUGH = os.environ.get("FLASH_CUTS") == "all"
DATA = {"data/settings.json": b'{"site_id": "dam-3"}', "data/journal/7": b"alarm\n" * 900}


class Cut(Exception):
    pass


class Board:
    def __init__(self, process):
        self._process = process
        self.operations = 0
        self.commands_left = None  # Before the cable is pulled.

    def call(self, *request):
        message = json.dumps(request).encode()
        self._process.stdin.write(b"%08d%s" % (len(message), message))
        self._process.stdin.flush()
        reply = json.loads(self._process.stdout.readline())
        self.operations = reply["operations"]
        if not reply["powered"] and request[0] in ("run", "evaluate", "power_on"):
            raise Cut
        if "error" in reply:
            raise update.BoardError(reply["error"])
        return reply["value"]

    def run(self, code):
        if self.commands_left is not None:
            self.commands_left -= 1
            if self.commands_left < 0:
                raise Cut
        self.call("run", code)

    def evaluate(self, expression):
        return ast.literal_eval(self.call("evaluate", expression))

    def begin(self, snapshot):
        self.call("restore", snapshot)
        self.call("power_on")

    def state(self):
        """What the board would run, as `whole` gives it for a firmware."""
        return self.call("tree", "", update.STAGING)


def firmware(seed, sizes):
    files = {path: random.Random(f"{seed}{path}").randbytes(size) for path, size in sizes.items()}
    listed = firmware_json.Record(seed, "pico", "ch-fixed", "audio", True, digests(files))
    return files | {firmware_json.NAME: listed.encode()}


def digests(files):
    return {path: firmware_json.digest(content) for path, content in files.items()}


def whole(files):
    return digests(files | DATA)


def flash(board, files):
    old = update.prepare(board)
    update.stage(board, files, old, lambda *_: None)
    update.commit(board, files)


def is_cut(action, *arguments):
    try:
        action(*arguments)
    except Cut:
        return True
    return False


def cuts_in_an_update(board, snapshot, update_board, tears=TEARS, every=1):
    """Cuts `update_board` in each of its writes in turn, and yields with the board still dark."""
    for operation, tear in zip(count(0, every), cycle(tears)):
        board.begin(snapshot)
        board.call("cut", operation, tear)
        if not is_cut(update_board):
            return
        yield f"write {operation}, tear {tear}"


def double_cuts_in_a_start(board, snapshot, early_writes):
    """Cuts a start in each of its writes, and the next start in one of its `early_writes`.

    Yields the number of the first cut's write, after a third start that was left in peace.
    """
    for operation, tear in zip(count(), cycle(TEARS)):
        board.call("restore", snapshot)
        if not is_cut(board.call, "power_on", operation, tear):
            return
        is_cut(board.call, "power_on", operation % early_writes, tear)
        board.call("power_on")
        yield operation


@contextmanager
def cut_board(chip, files, blocks=PICO_W_BLOCKS):
    """With the snapshots "blank", which has only DATA, and "old", which has `files` too."""
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with micropython_process(DEVICE / "cut_board.py", chip, blocks, **streams) as process:
        board = Board(process)
        board.call("power_on")
        board.run("import os; os.mkdir('data'); os.mkdir('data/journal')")
        for path, content in DATA.items():
            board.run(f"with open({path!r}, 'wb') as file: file.write({content!r})")
        board.call("save", "blank")
        flash(board, files)
        board.call("save", "old")
        yield board
