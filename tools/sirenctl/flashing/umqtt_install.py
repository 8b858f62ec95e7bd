"""Adds micropython-lib's umqtt.simple to a board that lacks it, with mpremote's mip."""

import io
import socket
from contextlib import redirect_stdout
from http.client import HTTPException
from types import SimpleNamespace

from mpremote import mip
from mpremote.commands import CommandError
from mpremote.transport import TransportError

from sirenctl.flashing import update
from sirenctl.flashing.repl import Repl

PACKAGE = "umqtt.simple"
_NETWORK_S = 10


def add(board: Repl, index: str | None) -> str | None:
    """Returns why the board is left without it, if it is."""
    if board.evaluate(f"can_import({PACKAGE!r})"):
        return None
    try:
        # Beside its place first, so that a cut leaves no half of a module.
        _download(board, index)
        board.run(
            "for folder in ('lib', 'lib/umqtt'):\n"
            " try: os.mkdir(folder)\n"
            " except OSError: pass\n"
            f"for name in os.listdir('{update.STAGING}/umqtt'):\n"
            f" os.rename('{update.STAGING}/umqtt/' + name, 'lib/umqtt/' + name)"
        )
    except (
        CommandError,
        HTTPException,
        OSError,
        TransportError,
        ValueError,
        update.BoardError,
    ) as error:
        return str(error)
    finally:
        update.clear_staging(board)
    if board.evaluate(f"can_import({PACKAGE!r})"):
        return None
    return "what was fetched does not load"


def _download(board: Repl, index: str | None) -> None:
    state = SimpleNamespace(
        transport=board.transport, did_action=lambda: None, ensure_raw_repl=lambda: None
    )
    arguments = SimpleNamespace(
        command=["install"], packages=[PACKAGE], index=index, target=update.STAGING, mpy=True
    )
    previous = socket.getdefaulttimeout()
    socket.setdefaulttimeout(_NETWORK_S)  # mip sets none.
    try:
        with redirect_stdout(io.StringIO()):
            mip.do_mip(state, arguments)
    finally:
        socket.setdefaulttimeout(previous)
