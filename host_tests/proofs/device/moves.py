"""All that can happen to a siren, each move done to the real logic and to the model alike."""

from ideal_site import HEALTHY, Site, memory
from model import ANNOUNCEMENTS, CHECKS, Model

# How each fault shows in the readings. "S5" is a stuck contact.
BUS_DEAD = {name: None for name in HEALTHY}
BUS_DEAD.update({"parts_lost": 0b111, "fresh": 0, "controls_readable": False})
FAULTS = {
    "mains": {"mains_ok": False},
    "battery": {"battery_mv": 18_000},
    "charger": {"charger_ok": False},
    "post": {"post-water": 3300},
    "horn-1": {"horn-1": 0, "feedback": False},
    "horn-2": {"horn-2": 0},
    "contactor-welded": {"feedback": True},
    "key": {"key": None},
    "i2c-absent": BUS_DEAD,
    "audio-absent": {},
    "S5": {},
}
# SpT-21 table 8, for the faults that show at rest.
CONTACTS = {"mains": 3, "battery": 10, "charger": 12, "post": 11, "contactor-welded": 8}
CONTACTS.update({"key": 9, "i2c-absent": 9, "audio-absent": 9, "S5": 9})
CUT_SHORT = 64  # docs/maintainers/retained.md
FAULT_CONTACTS = 0b1111_1000_0100


class Pair:
    """The real site and the model. Each move returns its lines for a scenario file."""

    keeps_cuts = False

    def __init__(self, settings, now_ms):
        self.untold_cut = False
        self.site = Site(settings, now_ms)
        self.model = Model(settings)
        self.broken = ()
        self.key = "service"
        self.owed = ()  # The faults that have lasted their minute.
        self.excused = False  # Something has happened that SQ1 may be open for.
        self.site.clock.valid = True
        self.site.wait(10)
        self.site.reviews = False  # Each move ends with one.

    def moves(self, fault_groups):
        """The moves that are possible now, as a method's name and its arguments."""
        site, model, profile = self.site, self.model, self.site.profile
        moves = [("reset",), ("power_cycle",)]
        if profile.contacts:
            moves += [("pulse", "S%d" % number) for number in range(1, 7) if number != 5]
            moves += [("bad_pulse", ("S1",), 2000), ("bad_pulse", ("S4",), 4000)]
            if "S5" not in self.broken:
                moves += [("pulse", "S5")]
            moves += [("bad_pulse", ("S1", "S2"), 3000)]
        if site.world["controls_readable"]:
            moves += [("press", name) for name in profile.buttons]
        moves += [
            ("press", line) for line in profile.post_lines if site.world[line] == HEALTHY[line]
        ]
        if profile.cabinet:
            moves += [("lone_button", profile.buttons[0])]
            moves += [("fault", group) for group in fault_groups]
            if site.world["key"]:
                moves += [("turn_key", mode) for mode in ("service", "test", "blocked")]
        else:
            moves += [("switch", name) for name in ("ptt", "low-volume", "blue-light")]
        if profile.test_months:
            moves += [("calendar",)]
        if model.running and model.sound() != "speech":
            moves += [("signal_ends",)] + [("horns_are_measured",)] * profile.cabinet
        if model.repeat:
            moves += [("repeat_is_due",)]
        if model.talking or self._has_pending() or self.owed != self._showing():
            moves += [("a_minute_passes",)]
        return moves

    def do(self, move):
        lines = getattr(self, move[0])(*move[1:])
        self.site.review()
        self.owed = tuple(name for name in self.owed if name in self._showing())
        # The excuse ends once all is mended, and the controller has said so.
        told = self.site.shown & FAULT_CONTACTS or max(self.site.controller.health._states) >= 4
        self.excused = self.excused and bool(self.broken or told)
        return lines

    def _has_pending(self):
        return b"\4" in self.site.controller.health._states

    def _showing(self):
        """The faults that the controller has a way to see."""
        site, model = self.site, self.model
        blind = "i2c-absent" in self.broken
        hidden = ("mains", "battery", "charger", "post", "contactor-welded") if blind else ()
        hidden += ("audio-absent",) if site.settings["output"] == "contactor" else ()
        hidden += () if site.profile.post_lines else ("post",)
        hidden += ("contactor-welded",) if model.running else ()
        return tuple(name for name in self.broken if name in CONTACTS and name not in hidden)

    def _close_for(self, contacts, width_ms):
        site = self.site
        site.close(*contacts)
        for elapsed_ms in (0, 10, width_ms - 10):
            site.sample(elapsed_ms)
        site.open(*contacts)
        site.sample(0)
        site.sample(10)

    def _hold(self, names, hold_ms):
        site = self.site
        site.close(*names)
        site.scan(0)
        for _ in range(hold_ms // 200):  # Longer steps would be stalls.
            site.scan(200)
        site.open(*names)
        site.scan(0)
        site.scan(0)

    def pulse(self, contact):
        self._close_for((contact,), 3000)
        if "S5" not in self.broken or self.site.settings["trigger"] == "held":
            self.model.pulse(contact)
        return ["pulse %s 3" % contact]

    def bad_pulse(self, contacts, width_ms):
        self._close_for(contacts, width_ms)
        if width_ms > 3400:
            self._stay_open(int(contacts[0][1]) - 1)
        if self.site.settings["trigger"] == "held" and width_ms >= 2600:
            for contact in contacts:
                self.model.pulse(contact)
        return ["pulse %s %d" % (contact, width_ms // 1000) for contact in contacts]

    def press(self, name):
        post = name.startswith("post-")
        if not self.site.profile.cabinet or name == "stop":
            self._hold((name,), 200)
        else:
            self._hold((name,) if post else (name, "enable"), 1000)
        self.model.order(name[len("post-") :] if post else name)
        return ["press " + name]

    def lone_button(self, name):
        self._hold((name,), 1200)
        return ["pulse %s 1.2" % name]

    def calendar(self):
        self.site.order("test", "calendar")
        self.model.order("test")
        return [
            "clock 2027-03-03T%s:00Z" % ("11:15" if self.model.profile == "fr-dam" else "11:00")
        ]

    def turn_key(self, mode):
        self.key = mode
        self.site.turn_key(mode)
        self.model.turn_key(mode)
        return ["mode " + mode]

    def switch(self, name):
        site = self.site
        closed = not site.controls >> site.profile.controls.index(name) & 1
        site.set_closed(name, closed)
        site.wait(200 if name == "ptt" and not closed else 10)  # A briefer gap is no release.
        self.model.switch(name, closed)
        return [("close " if closed else "open ") + name]

    def fault(self, group):
        """Breaks everything in the group, or mends it."""
        site, breaks = self.site, group[0] not in self.broken
        self.broken = tuple(
            name for name in FAULTS if (breaks if name in group else name in self.broken)
        )
        self.excused = True
        site.world.update(HEALTHY)
        site.world["key"] = self.key
        for name in self.broken:
            site.world.update(FAULTS[name])
        site.set_closed("S5", "S5" in self.broken)
        self._let_faults_show()
        if site.world["key"]:
            self.model.turn_key(self.key)
        return [
            ("close S5" if breaks else "open S5")
            if name == "S5"
            else "fault %s %s" % (name, "on" if breaks else "off")
            for name in group
        ]

    def _let_faults_show(self):
        site = self.site
        site.player.missing = "audio-absent" in self.broken
        for elapsed_ms in (0, 10, 3500 if "S5" in self.broken else 1000, 0):
            site.scan(elapsed_ms)
        if "contactor-welded" in self.broken:  # It takes two readings, after a second of silence.
            site.scan(0)
        if site.profile.cabinet and site.controller.order_wires[4].stuck:
            self._stay_open(4)

    def _stay_open(self, index):
        """A stuck contact that has opened is mended before the next move."""
        if not self.site.contacts >> index & 1:
            self.site.review()
            self.site.controller.order_wires[index].judge(2000)

    def _own_up(self, is_cut):
        """HE-6. Unless the search keeps that fault, a technician then clears it at once."""
        findings = self.site.controller.findings
        if is_cut and self.site.profile.cabinet:
            self.untold_cut = not findings.found & CUT_SHORT
            if self.keeps_cuts:
                self.excused = True
            else:
                findings.clear(CUT_SHORT)

    def reset(self):
        is_cut = self.model.resumes == 3 and self.model.running not in CHECKS
        self.site.reset()
        self._own_up(is_cut)
        self._let_faults_show()
        self.model.reset()
        return ["reset"]

    def power_cycle(self):
        is_cut = self.model.running not in CHECKS + (None,)
        if self.model.running:  # The flash may not have heard of them yet.
            self.owed = ()
        self.site.power_cycle()
        self._own_up(is_cut)
        self._let_faults_show()
        self.model.power_cycle(bool(self.site.world["key"]))
        if self.site.world["key"]:
            self.model.turn_key(self.key)
        return ["power off", "power on"]

    def horns_are_measured(self):
        # Somewhere in the first steady stretch of every signal.
        arbiter = self.site.controller.arbiter
        arbiter.position_ms = 3500 if arbiter.alarm.name.startswith("fr-") else 200
        self.site.controller.horns._waking_ms = 2000
        for _ in range(3):
            self.site.scan(100)
        return []

    def signal_ends(self):
        controller = self.site.controller
        if self.model.running in ANNOUNCEMENTS:
            self.site.finish_speech()
        else:
            controller.arbiter.position_ms = controller.signals[self.site.sound].length_ms - 1
            self.site.scan(1)
        self.model.signal_ends()
        return []

    def repeat_is_due(self):
        self.site.controller.arbiter.repeat_in_ms = 1
        self.site.scan(1)
        self.model.repeat_is_due()
        return []

    def a_minute_passes(self):
        """For the fault filter and the talk button only: every timer expires on its own."""
        controller = self.site.controller
        if self.model.talking:
            controller.panel.button("ptt").wire.closed_ms = 60_000
            self.excused = True
        if "S5" in self.broken:  # Even where it may be held.
            controller.order_wires[4].stuck = True
        self._let_faults_show()
        self.site.review()
        ages_ms, states = controller.health._ages_ms, controller.health._states
        for index in range(len(states)):
            ages_ms[index] = 60_000 if states[index] == 4 else 0
        self.site.review(1)
        self.owed = self._showing()
        self.model.talked_a_minute = self.model.talking
        return []

    def rewind_timers(self):
        """Makes states that differ only in how long ago something happened the same state."""
        site = self.site
        controller, health = site.controller, site.controller.health
        controller.arbiter.position_ms = 0
        if controller.arbiter.repeat:
            controller.arbiter.repeat_in_ms = 100_000
        for index in range(len(health._states)):
            health._ages_ms[index], health._ages_minutes[index] = 0, health._states[index] == 5
        controller.restarts._starts = controller.restarts._run_ms = 0
        for wire in controller.wires:
            if wire._calm_ms <= 60_000 or getattr(wire, "_watched_ms", 0):
                wire._calm_ms, wire._gaps_ms[:] = 60_001, [60_001] * 9
                wire._watched_ms = 0
            if getattr(wire, "closed_ms", 0):
                wire.closed_ms = 0
        if not self.model.talking and not site.profile.cabinet:
            controller.panel.button("ptt").wire.stuck = False
        if site.profile.cabinet:
            controller.horns._waking_ms = controller._next_press_ms = 0
            for channel in controller.horns.channels:
                channel._failing_ms = channel._dropped_ms = 0
        site.recovery.remember()
        if controller.is_quiet():
            site.write_store()

    def violation(self):
        """Which rule the last move broke, if any."""
        site, model = self.site, self.model
        model.store()
        writes, site.writes, site.events = site.writes, [], []
        if site.sound != model.sound():
            promise = "a valid order always sounds" if model.sound() else "nothing else ever sounds"
            return "%s: %s plays instead of %s" % (promise, site.sound, model.sound())
        if site.motor and (model.running is None or model.running in CHECKS):
            return "SG-6: the contactor is closed with no audible alarm"
        if not site.profile.cabinet:
            return None
        for number, closed in model.contacts().items():
            if bool(site.shown >> number - 1 & 1) != closed:
                return "AR, MO: SQ%d should be %s" % (number, "closed" if closed else "open")
        if site.shown & 1 << 6 and model.running in CHECKS:
            return "SQ-1: SQ7 is closed in a silent alarm or a 1 % test"
        if bool(site.shown & 1) == bool(site.shown & FAULT_CONTACTS):
            return "SQ-4: SQ1 disagrees with the fault contacts"
        if self.untold_cut:
            return "HE-6: an audible alarm was cut short, and nothing tells of it"
        if not (self.excused or site.shown & 1):
            return "SQ-4: SQ1 is open, and nothing has gone wrong"
        for name in self.owed:
            shows = model.mode != "blocked" or name in ("key", "i2c-absent")
            if shows and not site.shown >> CONTACTS[name] - 1 & 1:
                return "a siren that could not sound says so: nothing tells of " + name
        for shown in writes:
            unlocked, water, alarm, horn = (shown >> bit & 1 for bit in (3, 4, 5, 6))
            modes = shown >> 12
            if (water or horn) and not alarm or water and not unlocked or modes & modes - 1:
                return "SQ-3: a pin write passes through %s" % bin(shown)
        return None

    def identity(self):
        site = self.site
        controller, saved = site.controller, site.retained
        arbiter, model = controller.arbiter, self.model.__dict__
        channels = controller.horns.channels if site.profile.cabinet else ()
        return repr(
            (
                [model[name] for name in sorted(model) if name != "settings"],
                (self.broken, self.owed, self.key),
                (site.controls, site.shown, site.sound, site.low_volume),
                (arbiter.interlocked, arbiter.repeat and arbiter.repeat.name),
                [getattr(saved, name) for name in _SAVED],
                [site.store.written[name] for name in _STORED],
                (site.store.note[0] != site.store.written["closed_note"]),
                [state for state in controller.health._states if state >= 4],
                [channel.result for channel in channels if saved.findings],
            )
        )

    def snapshot(self):
        """Every object and container that a move can change, with its content."""
        found = {}
        for root in (self, memory):
            _gather(root, found)
        owners = [each for each in found.values() if type(each) not in _CONTAINERS]
        containers = [each for each in found.values() if type(each) in _CONTAINERS]
        return (
            [(owner, owner.__dict__) for owner in owners],
            [(content, type(content)(content)) for content in containers],
        )


_CONTAINERS = (list, dict, bytearray)
_FIXED = ("profile", "settings", "_settings", "signals", "_signals", "_links", "events", "writes")
# Which horns have been proven moves no contact, and so is left out.
_STORED = ("unlocked", "mode", "lock_pending", "findings", "faulty_low", "faulty_high", "shown")
_SAVED = _STORED + ("lock_ordered", "repeat_owed", "resumes", "sounding", "runaway", "stuck")


def _gather(value, found):
    kind = type(value)
    if id(value) in found or not (kind in _CONTAINERS or hasattr(value, "__dict__")):
        return
    if kind is type or callable(value):
        return
    found[id(value)] = value
    if kind is not bytearray:
        members = value if kind in _CONTAINERS else value.__dict__
        for key in range(len(members)) if kind is list else members:
            if key not in _FIXED:
                _gather(members[key], found)


def restore(snapshot):
    owners, containers = snapshot
    for owner, attributes in owners:
        if owner.__dict__ != attributes:
            for name, value in attributes.items():
                setattr(owner, name, value)
    for content, saved in containers:
        if type(content) is dict:
            content.update(saved)
        else:
            content[:] = saved
