"""From the rig's samples to a trace."""

from collections.abc import Sequence

from sirenctl.bench.trace import Change, Trace
from sirenctl.boards.signals import ORDERS, QUITTANCES
from sirenctl.rig.protocol import State

BOUNCE_MS = 5
# One sample cannot tell which contact moved first, so no false state is made up: these open
# before SQ4 and SQ6, and close after them.
_DEPENDENT = ("SQ5", "SQ7")


def trace_of(states: Sequence[State], end_us: int) -> tuple[Trace, int]:
    """The trace, and how many bounces of the siren's contacts were left out of it."""
    changes: list[Change] = []
    bounces = 0
    for bit, signal in enumerate((*ORDERS, *QUITTANCES)):
        edges_ms: list[int] = []
        for state in states:
            if (state.quittances << len(ORDERS) | state.relays) >> bit & 1 == len(edges_ms) % 2:
                continue
            if signal in QUITTANCES and edges_ms and state.time_ms - edges_ms[-1] < BOUNCE_MS:
                edges_ms.pop()
                bounces += 1
            else:
                edges_ms.append(state.time_ms)
        changes += (Change(ms * 1000, signal, index % 2 == 0) for index, ms in enumerate(edges_ms))
    trace = Trace()
    for change in sorted(changes, key=_order):
        if change.time_us <= end_us:
            trace.add(*change)
    return trace, bounces


def _order(change: Change) -> tuple[int, bool, bool]:
    return change.time_us, change.closed, (change.signal in _DEPENDENT) == change.closed
