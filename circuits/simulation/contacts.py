"""The contacts that the controller reads, and those that it closes."""

from collections.abc import Iterator

import numpy as np

from circuits.simulation.findings import OURS, Finding, Limit
from circuits.simulation.models import copper
from circuits.simulation.rig import LOOP_HEAVY, LOOP_LIGHT, Rig, State

_ORDERS, _CABINET, _MOBILE = "Orders", "Cabinet's contacts", "Mobile unit's controls"
_QUITTANCES = "Quittances"
_TABLE_3 = "SpT-21 §4.5, tightened by 10 %"
_MARGIN = "A tenth of the FGP's input, the margin of SpT-21 §4.6"
_ROUTE = Limit("Wiring", "Signals that are wrong while one contact or pin acts", None, 0, "", OURS)
_DELAY = Limit(_ORDERS, "Error in a pulse's width", -0.5, 0.5, "ms", OURS)


def judge(rig: Rig) -> Iterator[Finding]:
    yield from _inputs(rig)
    yield from _quittances(rig)
    if rig.site.contactor:
        yield from _contactor(rig)
    if "READY" in rig.outputs:
        state, lamp = rig.states["all closed"], rig.devices["READY lamp"]
        limit = Limit(_MOBILE, "Current in the READY lamp", 2, 12, "mA", OURS)
        yield limit.of(1e3 * state.amps(lamp.name), state.where(lamp.part))


def routes(rig: Rig) -> Iterator[Finding]:
    """Each contact by itself must reach its own pin and no other, and each pin its own wire."""
    cases = {signal: rig.close(signal) for signal in rig.inputs}
    cases |= {signal: rig.drive(signal) for signal in rig.outputs}
    for acting, state in rig.solve(cases).items():
        active = {signal for signal in rig.inputs if _pin_v(state, signal) < rig.logic_v / 2}
        active |= {signal for signal in rig.outputs if _output_acts(state, signal)}
        where = f"{acting} acts on {', '.join(sorted(active)) or 'nothing'}"
        yield _ROUTE.of(len(active ^ {acting}), where)


def delay(rig: Rig) -> Iterator[Finding]:
    """A 2 ms closure, timed at the pin between its two thresholds."""
    for signal in list(rig.site.orders)[:1]:
        plus, minus = rig.ends[signal]
        more = ["vgate gate 0 pulse(0 1 0.1m 1u 1u 2m)"]
        more.append(f"bgate {plus} {minus} i=v({plus},{minus})*v(gate)")
        state = rig.solve({"a pulse": {}}, "tran 40u 3m", more)["a pulse"]
        volts, time_ms = state.wave(rig.gpio(signal)), 1e3 * state.vectors["time"]
        low_v, high_v = _thresholds(rig, signal)
        start_ms = np.min(time_ms[volts < low_v], initial=time_ms[-1])
        end_ms = np.min(time_ms[(volts > high_v) & (time_ms > start_ms)], initial=time_ms[-1])
        yield _DELAY.of(float(end_ms - start_ms) - 2, state.where(signal))


def _thresholds(rig: Rig, signal: str) -> tuple[float, float]:
    figures = rig.inputs[signal][0].kind.figures
    if "low_v" in figures:
        return figures["low_v"], figures["high_v"]
    return figures["low_of_supply"] * rig.logic_v, figures["high_of_supply"] * rig.logic_v


def _pin_v(state: State, signal: str) -> float:
    chip, pin = state.rig.inputs[signal]
    return state.volts(state.rig.node(chip.role, pin))


def _output_acts(state: State, signal: str) -> bool:
    if signal in state.rig.site.quittances:
        return state.branch_volts(signal) < LOOP_HEAVY[0] / 2
    if signal == "MOTOR":
        return _coil_v(state) > 2.5
    return state.amps(state.rig.devices["READY lamp"].name) > 1e-3


def _inputs(rig: Rig) -> Iterator[Finding]:
    rest, closed, damp = (rig.states[name] for name in ("at rest", "all closed", "damp"))
    for signal in rig.inputs:
        order = signal in rig.site.orders
        interface = _ORDERS if order else _MOBILE if rig.site.mobile else _CABINET
        clause = "4.5" * order
        if not rig.site.mobile:
            volts, milliamps = abs(rest.branch_volts(signal)), 1e3 * abs(closed.amps(signal))
            for name, value, low, high, unit in (
                ("Voltage on an open contact", volts, 5.5, 225, "V"),
                ("Current in a closed contact", milliamps, 5.5, 1800, "mA"),
                ("Power that a contact switches", volts * milliamps, 55, 135_000, "mW"),
            ):
                limit = Limit(interface, name, low, high, unit, _TABLE_3, clause)
                yield limit.of(value, closed.where(signal))
        low_v, high_v = _thresholds(rig, signal)
        basis = "The chip's thresholds in parts.toml"
        for name, state, margin_v in (
            ("Margin under the low threshold, closed", closed, low_v - _pin_v(closed, signal)),
            ("Margin over the high threshold, open", rest, _pin_v(rest, signal) - high_v),
            (
                "The same, with 50 kΩ of damp across the contact",
                damp,
                _pin_v(damp, signal) - high_v,
            ),
        ):
            yield Limit(interface, name, 0.1, None, "V", basis).of(margin_v, state.where(signal))
    if not rig.site.mobile:
        state = rig.states["order fuse blown"]
        name = "Margin under the low threshold, with the orders' fuse blown"
        limit = Limit(_CABINET, name, 0.1, None, "V", "The chip's thresholds in parts.toml")
        for signal in rig.site.expander_inputs:
            yield limit.of(_thresholds(rig, signal)[0] - _pin_v(state, signal), state.where(signal))


def _quittances(rig: Rig) -> Iterator[Finding]:
    for signal in rig.site.quittances:
        for case, (volts, ohms) in (("all closed", LOOP_HEAVY), ("light load", LOOP_LIGHT)):
            state = rig.states[case]
            name = f"Resistance when closed, on {volts:g} V through {ohms:g} Ω"
            limit = Limit(_QUITTANCES, name, None, 220, "Ω", _MARGIN, "4.6")
            yield limit.of(
                abs(state.branch_volts(signal) / state.amps(signal)), state.where(signal)
            )
        for case, words in (("at rest", "in reset"), ("USB alone", "driven, on USB alone")):
            state = rig.states[case]
            name = f"Leakage on {LOOP_HEAVY[0]:g} V, {words}"
            basis = "A hundredth of the least current of SpT-21 §4.6"
            limit = Limit(_QUITTANCES, name, None, 0.1, "mA", basis, "4.6")
            yield limit.of(1e3 * abs(state.amps(signal)), state.where(signal))
    for signal in rig.outputs:
        if relay := rig.devices.get(f"{signal} relay"):
            state, low_ma = rig.states["all closed"], 1e3 * relay.figures["led_advised_a"]
            basis = rig.netlist["SQ1 relay"].kind.source("led_advised_a")
            limit = Limit(_QUITTANCES, "Current in a relay's LED", low_ma, None, "mA", basis)
            yield limit.of(1e3 * state.amps(relay.name), state.where(relay.part))


def _coil_v(state: State) -> float:
    return state.volts(*(state.rig.node("interposing relay", pin) for pin in ("A1", "A2")))


def _contactor(rig: Rig) -> Iterator[Finding]:
    kind = rig.netlist["interposing relay"].kind
    figures, basis = kind.figures, kind.source("operate_v")
    state = rig.states["all closed"]
    spare_v = _coil_v(state) - figures["operate_v"] * copper(rig.corner)
    limit = Limit("Contactor", "Margin over the relay's operating voltage", 0.1, None, "V", basis)
    yield limit.of(spare_v, state.where("MOTOR"))
    limit = Limit("Contactor", "Relay's coil, driven", None, figures["coil_max_v"], "V", basis)
    yield limit.of(_coil_v(state), state.where("MOTOR"))
    name = "Relay's coil, in reset or on USB alone"
    limit = Limit("Contactor", name, None, figures["release_v"], "V", basis)
    for case in ("at rest", "USB alone"):
        yield limit.of(_coil_v(rig.states[case]), rig.states[case].where("MOTOR"))
