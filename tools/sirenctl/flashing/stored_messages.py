"""Lists, stores and removes the messages of a mobile siren, through maintenance."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sirenctl.connection.link import InMaintenance, Link, printable
from sirenctl.connection.ports import find_port
from sirenctl.errors import InputError
from sirenctl.flashing import update
from sirenctl.flashing.procedure import raw_repl
from sirenctl.flashing.repl import ConnectionLost
from sirenctl.messages import adpcm, room

_PROFILE = "ch-mobile"
_INCOMING = f"{update.STAGING}/message.wav"
_SPARE_BLOCKS = 8  # For the folder that a message arrives in, and for littlefs itself.
_WHOLE = "Each message is the old or the new one, whole."


class StorageFailed(Exception):
    """The board, not the user's input, is at fault."""


class Shelf:
    """The messages on a board that is at its raw REPL."""

    def __init__(self, board: update.Interpreter) -> None:
        installed = update.prepare(board)
        if installed:
            _need_mobile(installed.profile)
        self._board = board

    def sizes_bytes(self) -> dict[int, int]:
        """Of those that are stored, by number."""
        listing = "[(name, os.stat('data/' + name)[6]) for name in os.listdir('data')]"
        found = dict(self._board.evaluate(f"{listing} if blocks('data') else []"))
        paths = {number: Path(_path(number)).name for number in adpcm.NUMBERS}
        return {number: found[name] for number, name in paths.items() if name in found}

    def is_sound(self, number: int) -> bool:
        """By the same checksum as the firmware's."""
        self._board.run(
            f"with open({_path(number)!r}, 'rb') as file:\n"
            f" head, checksum = file.read({adpcm.CHECKED_FROM}), 0\n"
            " while chunk := file.read(512): checksum = binascii.crc32(chunk, checksum)"
        )
        return adpcm.is_sound(*self._board.evaluate("(head, checksum)"))

    def room_blocks(self) -> int:
        return room.available(*self._board.evaluate("(free_blocks(), blocks('data/journal-1'))"))

    def store(
        self, number: int, content: bytes, source: Path, progress: Callable[[int, int], None]
    ) -> None:
        """The old message stays until the new one is verified, and a rename swaps them."""
        board, path = self._board, _path(number)
        free, replaced = board.evaluate(f"(free_blocks(), blocks({path!r}))")
        room.check(content, self.room_blocks() + replaced, source)
        if room.blocks(len(content)) + _SPARE_BLOCKS > free:
            raise InputError(
                f"will not fit beside the old message {number}, which is kept until the new one "
                f"is whole. Remove that first: sirenctl messages remove {number}",
                source,
            )
        update.copy(board, {_INCOMING: content}, progress)
        board.run(f"make_parents({path!r})\nos.rename({_INCOMING!r}, {path!r})")
        update.clear_staging(board)

    def remove(self, number: int) -> None:
        if number not in self.sizes_bytes():
            raise InputError(f"There is no message {number} on the siren. Nothing was changed.")
        self._board.run(f"os.remove({_path(number)!r})")


@contextmanager
def open_shelf(given_port: str | None) -> Iterator[Shelf]:
    """However it is left, the siren restarts into service."""
    port, restarting = find_port(given_port), False
    with suppress(InMaintenance), Link(port) as link:
        _need_mobile(link.version().get("profile"))  # A mistake must not cost service.
        link.enter_maintenance(force=True)  # A mobile siren has no key.
        restarting = True
    try:
        with raw_repl(given_port, restarting, _WHOLE) as board:
            yield Shelf(board)
    except ConnectionLost:
        raise InputError(
            f"the connection was lost. {_WHOLE} Reset the siren, or run this command again.", port
        ) from None
    except (update.BoardError, update.CopyError) as error:
        raise StorageFailed(f"The siren's storage failed: {printable(error)}. {_WHOLE}") from None


def _path(number: int) -> str:
    return adpcm.path_on_board(f"message-{number}")


def _need_mobile(profile: object) -> None:
    if profile != _PROFILE:
        raise InputError(f"Only {_PROFILE} plays messages, and this board is {printable(profile)}.")
