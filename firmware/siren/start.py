"""Start-up: maintenance or service, and a silent way out of service."""

import gc
import sys

import micropython
from micropython import const

from siren.drivers import system
from siren.heap import start_up_only
from siren.retained import Retained

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from siren.rescue import Rescue

_WATCHDOG_MS = const(4500)  # With 3 s to start, a hang costs under 8 s.
_START_UP_COLLECT_BYTES = const(16_384)
_MAINTENANCE_MS = const(30 * 60 * 1000)


def start() -> None:
    retained = Retained()
    if retained.restart == "maintenance":
        _maintain(retained)
        return
    retained.count_start()
    watchdog = system.start_watchdog(_WATCHDOG_MS)
    rescue = _rescue_after_failure(retained, watchdog.feed)
    feed = rescue.feed if rescue else watchdog.feed
    # Collecting often packs what stays, and leaves the free heap in one piece.
    gc.threshold(_START_UP_COLLECT_BYTES)
    try:
        from siren.app import Application  # Most of start-up, so under the watchdog.

        feed()
        Application(retained, feed).run()
    except BaseException as error:
        sys.print_exception(error)
        retained.set_restart("failure")
        if rescue:
            rescue.linger()
    system.reset()


@start_up_only
def _rescue_after_failure(retained: Retained, feed: Callable[[], None]) -> Rescue | None:
    """An update on trial needs none: it goes back by itself."""
    failed = retained.restart == "failure" or system.reset_cause(True) == "watchdog"
    if not failed or "on-trial" in sys.argv:
        return None
    try:
        from siren.rescue import Rescue

        return Rescue(retained, feed, _WATCHDOG_MS)
    except Exception:
        return None


@start_up_only
def _maintain(retained: Retained) -> None:
    """Leaves the board to the full REPL: no watchdog, and every contact open as at reset."""
    retained.set_restart("maintenance-ended")
    system.reset_after(_MAINTENANCE_MS)
    micropython.kbd_intr(3)
    print("MAINTENANCE: the siren is out of service until a reset, or for 30 minutes.")
