"""Picks a line's command, and loads it. A command yields text, or raises Refusal."""

import sys

from micropython import const

from siren.control.profiles import SERVICE
from siren.dialogue import READING, Refusal
from siren.dialogue.replies import Wording

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from siren.service.console import Loader
    from siren.service.station import Station

_CHANGES = ("clock", "clear", "restart", "maintenance")
_TOOL_CHANGES = ("stage", "configure")  # Raw mode only: it has no echo and no history.
_CHANGING = const("dialogue.changes")
_CONFIGURING = const("service.settings dialogue.configure")


class Commands:
    def __init__(self, station: Station, interrupted: Callable[[], bool], loader: Loader) -> None:
        self.station = station
        self.interrupted = interrupted
        self.loader = loader
        self.staged = bytearray()  # Settings on their way in.
        self.sequel: Iterator[str] | None = None  # What a command leaves for after its reply.
        wording = Wording(self.loader, station.store.settings)
        self.load_texts, self.text = wording.load, wording.text
        self._last = ""

    def run(self, words: list[str], raw: bool) -> Iterator[str]:
        name, arguments = words[0], words[1:]
        if name != self._last and self.station.is_quiet():  # An alarm is spared a second load.
            self.loader.release()
        self._last = name
        if name in READING and (name != "clock" or arguments in ([], ["json"])):
            modules = READING[name]
            yield from self.loader.load(modules)
        elif name in _CHANGES or raw and name in _TOOL_CHANGES:
            modules = _CHANGING if name in _CHANGES else _CONFIGURING
            yield from self.load_texts(raw)
            self._require_quiet()  # These take longer to load.
            yield from self.loader.load(modules)
            yield ""  # Lets the controller see a pulse that began meanwhile.
            self._require_quiet()
        else:
            raise Refusal("no-command")
        yield from getattr(sys.modules["siren." + modules.split()[-1]], name)(self, arguments)

    def require_key(self) -> None:
        if self.station.key() == SERVICE:
            raise Refusal("turn-key")

    def _require_quiet(self) -> None:
        if not self.station.is_quiet():
            raise Refusal("busy")
