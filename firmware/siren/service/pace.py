"""Rations writes, so that nothing that repeats can wear out the flash."""

from micropython import const

from siren.heap import start_up_only

PERIOD_S = const(1200)
_BACK_OFF_MAX_S = const(600)


class Pace:
    """Allows a burst of writes, then one every twenty minutes. After a failure it backs off."""

    @start_up_only
    def __init__(self, burst: int) -> None:
        self._burst = burst
        self._repaid_s = 0  # The uptime at which the whole burst is to be had again.
        self.retry_s = 0
        self.back_off_s = 0  # Not zero from a failure to the next success.

    def allows(self, uptime_s: int, reserve: int = 0) -> bool:
        """Whether a write may start, and leave `reserve` more."""
        owed_s = self._repaid_s - uptime_s
        return uptime_s >= self.retry_s and owed_s <= (self._burst - reserve - 1) * PERIOD_S

    def exhaust(self) -> None:
        self._repaid_s = self._burst * PERIOD_S

    def grant(self, uptime_s: int, count: int) -> None:
        """Sees to it that `count` writes are allowed now."""
        self._repaid_s = min(self._repaid_s, uptime_s + (self._burst - count) * PERIOD_S)
        self.retry_s = 0

    def spend(self, uptime_s: int) -> None:
        # Writes that could not wait run up no more than two periods of debt.
        repaid_s = max(self._repaid_s, uptime_s) + PERIOD_S
        self._repaid_s = min(repaid_s, uptime_s + (self._burst + 2) * PERIOD_S)

    def fail(self, uptime_s: int) -> None:
        self.back_off_s = min(2 * self.back_off_s or 1, _BACK_OFF_MAX_S)
        self.retry_s = uptime_s + self.back_off_s
