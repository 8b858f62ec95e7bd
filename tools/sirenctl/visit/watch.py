"""Keeps reading a siren. A visit speaks to it only from here, and only with commands that read."""

import time
from typing import Any

from sirenctl.connection.link import Link, printable
from sirenctl.service import inputs, journal
from sirenctl.service.journal import Event

CHECKS = ("silent", "reception-test")

_RECENT_EVENTS = 8
_REVIEW_S = 0.6  # The siren judges its health four times a second.


class Watch:
    def __init__(self, link: Link) -> None:
        self._link = link
        self.version = link.version()
        self.settings = link.settings()
        self.events = [journal.with_time(event) for event in link.journal(journal.ALL)]
        self.earlier_count = len(self.events)
        self._known = set(map(_identity, self.events))
        self.fault_lines: list[str] = []
        self.look()

    def look(self) -> None:
        self.inputs = inputs.parse(self._link.command("inputs"))
        self.status = self._link.status()
        count = _RECENT_EVENTS
        while True:  # Until it reaches back to a known event, so that none is missed.
            recent = self._link.journal(count)
            if len(recent) < count or _identity(recent[0]) in self._known:
                break
            count *= 4
        self.events += [
            journal.with_time(event) for event in recent if _identity(event) not in self._known
        ]
        self._known.update(map(_identity, recent))

    def finish(self, link: Link) -> None:
        """The last look. The console's own line for each fault has its measurement."""
        self._link = link
        self.look()
        if self.status.get("faults") or self.status.get("faults_pending"):
            time.sleep(_REVIEW_S)  # One may have only just ended, as when the mains is back.
            self.look()
        lines = self._link.command("faults").split("\r\n")
        self.fault_lines = [printable(line) for line in lines if " (SQ" in line]

    def key(self) -> str | None:
        """The key's position, if it is read now. The mode alone may be a remembered one."""
        mode = self.status.get("mode")
        return mode if self.inputs.get("key") == mode else None

    def is_sounding(self) -> bool:
        return self.status.get("alarm") not in (None, *CHECKS)

    def refused_orders(self) -> list[Event]:
        """Those from afar that the key at Blocked has turned away during this visit."""
        return [
            event
            for event in self.events[self.earlier_count :]
            if event.get("outcome") == "refused-blocked"
            and event["source"] not in ("panel", "post")
        ]

    def channels(self) -> list[str]:
        count = self.settings.get("horn_channels", 2) if self.has_amplifiers() else 1
        return [f"horn-{index + 1}" for index in range(count)]

    def has_amplifiers(self) -> bool:
        return self.version.get("output") == "audio"

    def has_cabinet(self) -> bool:
        return self.version.get("profile") != "ch-mobile"

    def per_channel(self, name: str) -> dict[str, int | None]:
        return dict(zip(self.channels(), self.inputs.get(name) or (), strict=False))

    def find(self, start: int, **fields: Any) -> int | None:
        """The place of the first such event from `start` on."""
        for place in range(start, len(self.events)):
            if fields.items() <= self.events[place].items():
                return place
        return None


def _identity(event: Event) -> str:
    fields = ["boot", "kind", "subject", "outcome", "source", "value"]
    if event.get("kind") != "journal":  # A running count of left-out events gets ever new stamps.
        fields += ["uptime_s", "utc_s"]
    return repr([event.get(field) for field in fields])
