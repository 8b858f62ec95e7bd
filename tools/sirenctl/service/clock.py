"""Sets a siren's clock, and compares it with this computer's."""

import time
from datetime import UTC, datetime

from sirenctl.connection.link import Link, printable
from sirenctl.errors import InputError, quote

_EXAMPLE = "2027-03-03T11:00:00Z or 2027-03-03T12:00+01:00"


def parse_time(text: str) -> datetime:
    try:
        moment = datetime.fromisoformat(text.strip().upper())
    except ValueError:
        raise InputError(f"{quote(text)} is not a time. Write it as {_EXAMPLE}.") from None
    if moment.tzinfo is None:
        raise InputError(f"{quote(text)} names no time zone. Write it as {_EXAMPLE}.")
    if not 2001 <= moment.year <= 2099:
        raise InputError(f"{quote(text)} is outside the clock's years, 2001 to 2099.")
    return moment


def set_clock(link: Link, moment: datetime | None) -> str:
    """Sets it to `moment`, or to this computer's time. Returns what the siren says."""
    if moment is None:
        time.sleep(-time.time() % 1)  # The siren takes whole seconds.
        moment = datetime.fromtimestamp(round(time.time()), UTC)
    text = f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"
    reply = printable(link.command(f"clock {text}"))
    if text not in reply:
        raise InputError(f"line noise changed the time; set it again. {reply}", link.port)
    return reply


def ahead_s(siren_time: str | None) -> int | None:
    """How far the siren's clock is ahead of this computer's."""
    try:
        return int(datetime.fromisoformat(str(siren_time)).timestamp()) - int(time.time())
    except (ValueError, OverflowError, OSError):
        return None


def describe(siren_time: str | None) -> str:
    ahead = ahead_s(siren_time)
    if ahead is None:
        return "The clock is not set. `sirenctl clock --set` sets it from this computer."
    side = "ahead of" if ahead > 0 else "behind"
    comparison = f"{abs(ahead)} s {side}" if abs(ahead) > 1 else "in step with"
    return f"{printable(siren_time)}, {comparison} this computer."
