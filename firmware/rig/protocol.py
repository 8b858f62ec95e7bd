"""The rig's side of the line protocol that docs/maintainers/formats.md gives."""

import time

from micropython import const

from rig.relays import Relays

_GREETING = "fgp 1"
_HOST_SILENCE_MAX_MS = const(1500)  # The host speaks every 200 ms.
_LINE_MAX = const(40)
_OUTBOX_MAX = const(400)  # Lines.


class Protocol:
    def __init__(self, relays: Relays) -> None:
        self.running = False
        self.outbox: list[bytes] = []
        self._relays = relays
        self._started = time.ticks_ms()
        self._now_ms = self._heard_ms = 0
        self._contacts = self._reported = -1
        self._line = bytearray()

    def step(self, contacts: int) -> None:
        """Once a millisecond, with the quittances, SQ1 lowest."""
        self._now_ms = time.ticks_diff(time.ticks_ms(), self._started)
        self._contacts = contacts
        if self.running and self._now_ms - self._heard_ms > _HOST_SILENCE_MAX_MS:
            self.stop("silence")
        if self.running and len(self.outbox) >= _OUTBOX_MAX:
            self.stop("overflow")
        self._relays.step(self._now_ms)
        if self.running and self._reported != self._relays.closed << 15 | contacts:
            self._report()

    def receive(self, byte: int) -> None:
        if byte in (10, 13):
            line, self._line = self._line, bytearray()
            try:
                if line:
                    self._obey(line.decode().split(" "))
            except ValueError:
                self.stop("bad-command")
        elif len(self._line) <= _LINE_MAX:
            self._line.append(byte)

    def stop(self, reason: str) -> None:
        self.running = False
        self._relays.release(self._now_ms)
        self._send("stopped " + reason)

    def _obey(self, words: list[str]) -> None:
        self._heard_ms = self._now_ms
        if words == ["hello"]:
            self._send(_GREETING)
        elif words == ["stop"]:
            self.stop("asked")
        elif words == ["start"] and not (self.running or self._relays.closed):
            self._started = time.ticks_ms()
            self._now_ms = self._heard_ms = 0
            self.running = True
            self._send("started")
            self._report()
        elif words == ["ping"] and self.running:
            self._report()
        elif words[0] == "at" and self.running:
            at_ms, relay, close = (int(word) for word in words[1:])
            if at_ms < self._now_ms:
                self.stop("late")  # The pulse would have another width than the one asked for.
            else:
                self._relays.schedule(at_ms, relay - 1, close)
        else:
            raise ValueError

    def _report(self) -> None:
        self._reported = self._relays.closed << 15 | self._contacts
        self._send("state %d %d %d" % (self._now_ms, self._relays.closed, self._contacts))

    def _send(self, line: str) -> None:
        if len(self.outbox) <= _OUTBOX_MAX:
            self.outbox.append(line.encode() + b"\n")
