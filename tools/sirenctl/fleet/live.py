"""The live table: it follows the broker, and says so when it cannot."""

import time
from typing import NoReturn

from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from sirenctl.fleet import last_day, table
from sirenctl.fleet.broker import Access, BrokerError, Connection
from sirenctl.fleet.census import Census
from sirenctl.fleet.sirens import Fleet

_REFRESH_S = 0.5
_RETRY_S = 2
_LISTENING_PER_DRAWING = 5  # A large fleet is drawn less often, or its messages would back up.


def watch(access: Access, console: Console, fleet: Fleet | None = None) -> NoReturn:
    """Only the first connection may fail for good."""
    fleet = fleet or Fleet()
    has_worked, lost_at = False, ""
    with Live(console=console, auto_refresh=False) as screen:
        while True:
            try:
                with Connection(access) as connection:
                    Census(connection, fleet).complete()
                    has_worked, lost_at = True, ""
                    _follow(fleet, connection, screen)
            except BrokerError as error:
                if not has_worked:
                    raise
                lost_at = lost_at or time.strftime("%H:%M:%S")
                warning = Text(f"OUT OF DATE since {lost_at}. {error} Trying again.", "reverse")
                screen.update(_view(fleet, console, warning), refresh=True)
                time.sleep(_RETRY_S)


def _follow(fleet: Fleet, connection: Connection, screen: Live) -> NoReturn:
    drawn = None
    footer = Text("Live. Ctrl-C ends.", "dim")
    while True:
        began = time.monotonic()
        if drawn != (now := (fleet.revision, screen.console.size, int(began))):  # Ages grow.
            drawn = now
            screen.update(_view(fleet, screen.console, footer), refresh=True)
        connection.listen(max(_REFRESH_S, _LISTENING_PER_DRAWING * (time.monotonic() - began)))


def _view(fleet: Fleet, console: Console, footer: Text) -> Group:
    now = time.time()
    sirens = fleet.worst_first(now)
    summary = Text(f"{last_day.summary(sirens, now)}\n{fleet.summary(now)}".lstrip(), "bold")
    taken = sum(len(text.wrap(console, console.width)) for text in (summary, footer))
    room = max(1, console.height - taken - 3)
    rows = list(table.lines(sirens[:room], now, bool(fleet.roster.sites), console.width))
    if len(sirens) > room:
        rows.append(Text(f"and {len(sirens) - room} more: --once lists all.", "dim", no_wrap=True))
    return Group(*rows, summary, footer)
