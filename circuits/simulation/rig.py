"""The circuit at one corner, with all that it is wired to.

The rig finds pins and wires by the boards' data, as the firmware and the installer do, and never
by the names of nets. So a wrong connection gives a wrong result.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from circuits import rules
from circuits.catalogue import part
from circuits.installation import Installation
from circuits.netlist import GROUND, Netlist, Part
from circuits.simulation import ngspice
from circuits.simulation.models import LOGIC_V, Corner, Device

Changes = dict[str, float]  # New values of resistors and sources, by their SPICE names.
Wave = NDArray[np.float64]

OPEN = 1e11
_CLOSED_OHM = 0.05
_BATTERY_OHM = 0.02

# SpT-21 tables 2 and 4, each with its 10 % in the worse direction.
BACKUP_STEADY_W, BACKUP_PEAK_W = 5 * 1.1, 18 * 1.1
LOOP_HEAVY = 70 * 1.1, 2200 * 0.9
LOOP_LIGHT = 10 * 0.9, 2800 * 1.1


class State:
    """One solution. Its values are arrays, with one element unless it runs over time."""

    def __init__(self, rig: "Rig", name: str, changes: Changes, vectors: ngspice.Vectors) -> None:
        self.rig, self.name, self.vectors = rig, name, vectors
        self.values = rig.values | changes

    def wave(self, node: str, against: str = "0") -> Wave:
        first, second = (0 if at == "0" else self.vectors[f"v({at})"] for at in (node, against))
        return np.atleast_1d(np.asarray(first - second, float))

    def volts(self, node: str, against: str = "0") -> float:
        return float(self.wave(node, against)[-1])

    def meter(self, name: str) -> Wave:
        return self.vectors[f"i(v{spice(name)})"]

    def amps(self, name: str) -> float:
        """Into the first node's side of a branch, or through a device's meter."""
        return float(self.meter(name)[-1])

    def branch_volts(self, name: str) -> float:
        return self.volts(*self.rig.ends[name])

    def where(self, what: object) -> str:
        return f"{what}, {self.name}, {self.rig.corner}"


class Rig:
    def __init__(self, site: Installation, netlist: Netlist, corner: Corner) -> None:
        self.site, self.netlist, self.corner = site, netlist, corner
        self._nodes = {GROUND: "0"}
        self.devices = {
            made.role: Device(made, f"p{place}", self._pins(made), corner)
            for place, made in enumerate(netlist)
        }
        self.lines = [f".options temp={corner.temperature_c} tnom=25 rshunt=1e10 reltol=1e-4"]
        self.lines += [line for device in self.devices.values() for line in device.lines]
        self.values: Changes = {f"r{at.name}": at.ohms for at in self.devices.values() if at.ohms}
        self.ends: dict[str, tuple[str, str]] = {}
        self.logic_v = corner.lowered(LOGIC_V, site.module.figures["tolerance"])
        self.inputs: dict[str, tuple[Part, str]] = {}  # The pin that reads each contact.
        self.outputs: dict[str, float] = {}  # The resistance of the pin that drives each.
        self._supplies()
        self._contacts()
        self._outputs()
        self._loads()

    def node(self, role: str, pin: str = "1") -> str:
        return self.devices[role].nodes[pin]

    def gpio(self, signal: str) -> str:
        return self.node("module", f"IO{self.site.gpios[signal]}")

    def analogue(self, signal: str) -> str:
        at = self.site.measurements[signal]
        return self.node(rules.converters(self.netlist)[at.address].role, f"AIN{at.channel}")

    def branch(
        self, name: str, plus: str, minus: str, volts: float = 0, ohms: float = OPEN
    ) -> None:
        """A source behind a resistance: a contact, a load, a supply or a fault."""
        self.ends[name] = plus, minus
        self.values |= self.set(name, volts, ohms)
        self.lines.append(f"r{spice(name)} {plus} x{spice(name)} {ohms:.6g}")
        self.lines.append(f"v{spice(name)} x{spice(name)} {minus} {volts:.6g}")

    def set(self, name: str, volts: float = 0, ohms: float = OPEN) -> Changes:
        return {f"v{spice(name)}": volts, f"r{spice(name)}": ohms}

    def close(self, *signals: str, ohms: float = _CLOSED_OHM) -> Changes:
        return {f"r{spice(signal)}": ohms for signal in signals}

    def drive(self, *signals: str) -> Changes:
        changes: Changes = {}
        for signal in signals:
            changes |= self.set(f"pin {signal}", self.logic_v, self.outputs[signal])
        return changes

    def cut(self, role: str) -> Changes:
        return {f"r{self.devices[role].name}": OPEN}

    def draw(self, amps: float, *signals: str) -> Changes:
        """Makes these amplifiers, or all, draw about this much."""
        horns = signals or self.site.measured("horn-")
        return {f"r{spice(horn)}": self.corner.battery_v / amps for horn in horns}

    def solve(
        self, cases: dict[str, Changes], analysis: str = "op", more: list[str] | None = None
    ) -> dict[str, State]:
        analyses, before = [], self.values
        for changes in cases.values():
            now = self.values | changes
            altered = [f"alter {name}={now[name]:.6g}" for name in now if now[name] != before[name]]
            analyses.append([*altered, analysis])
            before = now
        plots = ngspice.run(self.lines + (more or []), analyses)
        return {
            name: State(self, name, changes, vectors)
            for (name, changes), vectors in zip(cases.items(), plots, strict=True)
        }

    @cached_property
    def states(self) -> dict[str, State]:
        """The cases that several interfaces are judged in."""
        site, battery_v = self.site, self.corner.battery_v
        driven = self.drive(*self.outputs)
        busy = driven | self.close(*self.inputs, *site.measured("post-")) | self.draw(4)
        light = dict(driven)
        for signal in site.quittances:  # The other way round, too.
            light |= self.set(signal, -LOOP_LIGHT[0], LOOP_LIGHT[1])
        cases = {
            "at rest": {},
            "all closed": busy | ({} if site.mobile else {"vbackup": BACKUP_PEAK_W}),
            "light load": light,
            "damp": self.close(*self.inputs, ohms=50e3),
            "laptop on": self.set("laptop", 5.25, 0.2),
            "laptop off": self.set("laptop", 0, 0.2),
            "USB alone": driven | self.set("laptop", 5.25, 0.2) | self.cut("battery fuse"),
            "reversed": self.set("battery", -battery_v, _BATTERY_OHM),
        }
        if site.measured("horn-"):
            cases["amplifier fuse blown"] = self.cut("amplifier fuse")
        if not site.mobile:
            cases["order fuse blown"] = self.cut("order fuse") | self.close(*self.inputs)
            first, second = next(iter(site.orders.values()))
            crossed = self.set(f"fault {first}", 0, 0.1) | self.set(
                f"fault {second}", battery_v, 0.1
            )
            posts = site.measured("post-")
            cases["wires crossed"] = crossed | self.set(f"fault {posts[0]}", battery_v, 0.1)
            cases["post broken"] = {
                k: v for at in posts for k, v in self.cut(f"{at} cable").items()
            }
            cases["post shorted"] = self.close(*(f"fault {at}" for at in posts), ohms=100)
        return self.solve(cases)

    def _pins(self, made: Part) -> dict[str, str]:
        nets = {pin: made.nets.get(pin, f"{made.role} {pin}") for pin in made.pins}
        return {
            pin: self._nodes.setdefault(net, f"n{len(self._nodes)}") for pin, net in nets.items()
        }

    def _supplies(self) -> None:
        # As in a surge test, an inductor keeps the battery from taking the surge.
        self.lines.append(f"lleads leads {self.node('battery', '+')} 1.5m")
        minus = self.node("battery", "-")
        self.branch("battery", "leads", minus, self.corner.battery_v, _BATTERY_OHM)
        supply = self.node("module", self.site.module_supply)
        if "service socket" in self.devices:
            self.branch("laptop", self.node("service socket", "VBUS"), "0")
            # We count on no diode in the module.
            self.branch("lead", self.node("lead socket", "VBUS"), supply, 0, 0.1)
        else:
            nodes = {"A": self.node("module", "VBUS"), "K": supply}
            own = replace(self.netlist["module diode"], kind=part("supply-diode"))
            self.lines += Device(own, "pico", nodes, self.corner).lines
            self.branch("laptop", nodes["A"], "0")

    def _contacts(self) -> None:
        site, module = self.site, self.netlist["module"]
        for signal in (*site.orders, *site.controls, *["FEEDBACK"] * site.contactor):
            self.inputs[signal] = module, f"IO{site.gpios[signal]}"
        for signal, pin in site.expander_inputs.items():
            self.inputs[signal] = self.netlist["expander"], pin
        for signal in (*self.inputs, *site.measured("post-")):
            if wires := site.orders.get(signal):
                self.branch(signal, self.node(f"wire {wires[0]}"), self.node(f"wire {wires[1]}"))
            elif signal == "blue-light":
                plus, minus = (self.node(f"blue light {pole}") for pole in ("plus", "minus"))
                self.branch(signal, plus, minus, self.corner.battery_v)
                self.branch("chassis", minus, "0", 0, 1)
            else:
                self.branch(signal, self.node(signal), self.node(signal, "2"))
        if self.corner.weak:  # The chip's own pull-up is then one more load.
            for signal, (chip, pin) in self.inputs.items():
                ends = self.node(chip.role, pin), self.node("module", "3V3")
                self.branch(f"pull {signal}", *ends, 0, chip.kind.figures["pull_up_ohm"])
        for wire in next(iter(site.orders.values()), []):
            self.branch(f"fault {wire}", self.node(f"wire {wire}"), "0")
        for signal in site.measured("post-"):
            self.branch(f"fault {signal}", self.node(f"{signal} terminal"), "0")

    def _outputs(self) -> None:
        site = self.site
        for signal in (
            *site.quittances,
            *(name for name in ("MOTOR", "READY") if name in site.gpios),
        ):
            if signal in site.gpios:
                role, node = "module", self.gpio(signal)
            else:
                bit = site.board.shift_register.index(signal)
                role = f"shift register {bit // 8 + 1}"
                node = self.node(role, f"Q{'ABCDEFGH'[bit % 8]}")
            self.outputs[signal] = self.corner.pick(
                self.netlist[role].kind.figures["output_ohm"], 20
            )
            # Undriven, as in reset, it leaks its most.
            self.branch(
                f"pin {signal}", node, "0", LOGIC_V, LOGIC_V / site.module.figures["leakage_a"]
            )
        for signal, (wire, common) in site.quittances.items():
            self.branch(signal, self.node(f"wire {wire}"), self.node(f"wire {common}"), *LOOP_HEAVY)
        for common in site.commons:
            self.branch(f"earth {common}", self.node(f"wire {common}"), "0", 0, 1e3)

    def _loads(self) -> None:
        if self.site.mobile:
            return
        plus, minus = (
            self.node(f"wire {wires[0]}") for wires in self.site.cable["backup"].values()
        )
        self.ends["backup"] = plus, minus
        volts = f"v({plus},{minus})"
        self.values["vbackup"] = BACKUP_STEADY_W
        self.lines.append(f"vbackup watts 0 {BACKUP_STEADY_W}")
        self.lines.append(f"bbackup {plus} {minus} i=v(watts)*{volts}/max({volts}*{volts},100)")
        self.branch("earth backup", minus, "0", 0, 1e3)
        if horns := self.site.measured("horn-"):
            self.branch("pole", self.node("power pole"), self.node("power pole", "2"), 0, 0.005)
        idle_ohms = self.corner.battery_v / part("amplifier").figures["idle_a"]
        for horn in horns:
            role = horn.replace("horn-", "amplifier ")
            self.branch(horn, self.node(role), self.node(role, "2"), 0, idle_ohms)


def spice(name: str) -> str:
    return name.lower().replace(" ", "_").replace("-", "_")
