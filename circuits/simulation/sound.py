"""The line output, the PWM carrier, and the silent alarm's probe on a class-D amplifier."""

import ast
from collections.abc import Iterator
from functools import cache
from math import log10, pi, sqrt

import numpy as np

from circuits.catalogue import part
from circuits.simulation.findings import FIRMWARE, OURS, Finding, Limit
from circuits.simulation.measurements import HORNS, reading
from circuits.simulation.rig import Rig, Wave
from circuits.simulation.windows import default
from sirenctl.building.wavetables import tables_module
from sirenctl.firmware.render import SAMPLE_RATE_HZ

_STEP_HZ = 50
_LOWEST_HZ, _HIGHEST_HZ, _HARMONICS = 200, 400, 20
_PWM_SWING = 7 / 8  # Of the period, as the firmware's driver sets it.


@cache
def _table(name: str) -> Wave:
    """One of the firmware's waves, where 1 is full scale."""
    line = next(line for line in tables_module().splitlines() if line.startswith(f"{name} = "))
    samples: bytes = ast.literal_eval(line.partition(" = ")[2])
    return np.asarray(np.frombuffer(samples, "<i2") / 32768, float)


@cache
def _probe(pwm: bool) -> tuple[float, float]:
    """Its frequency, and its power against the alarm's."""
    period = int(tables_module().rpartition("PROBE_PERIOD = ")[2])
    samples = _table("PWM_PROBE" if pwm else "PROBE")[:period]
    cycles = int(np.argmax(np.abs(np.fft.rfft(samples))))
    share = float(np.mean(samples**2) / np.mean(_table("SAWTOOTH") ** 2))
    return SAMPLE_RATE_HZ * cycles / period, share


def judge(rig: Rig) -> Iterator[Finding]:
    if rig.site.contactor:
        return
    pwm = "PWM" in rig.site.gpios
    interface = "PWM filter" if pwm else "DAC"
    pin = rig.gpio("PWM") if pwm else rig.node("DAC", "OUTL")
    ohms = rig.corner.pick(rig.site.module.figures["output_ohm"], 20) if pwm else 1
    line, back = rig.node("line"), rig.node("line return")
    amplifiers = rig.corner.pick(2, 1)
    more = ["vsound sound 0 dc 0 ac 1", f"rsound sound {pin} {ohms}"]
    more.append(f"rline {line} {back} {part('amplifier').figures['input_ohm'] / amplifiers}")
    more += [f"eheard heard 0 {line} {back} 1", ".save v(heard)"]
    state = rig.solve({"a tone": {}}, "ac dec 30 100 200k", more)["a tone"]
    where = state.where(interface)

    def gain(hertz: float) -> float:
        decibels = np.log(np.maximum(state.wave("heard"), 1e-12))
        return float(np.exp(np.interp(hertz, state.vectors["frequency"], decibels)))

    scale_v = rig.logic_v / 2 * _PWM_SWING if pwm else part("dac").figures["output_rms_v"] * sqrt(2)
    alarm_v = scale_v * sqrt(np.mean(_table("SAWTOOTH") ** 2)) * gain(_HIGHEST_HZ)
    yield Limit(interface, "Alarm at the line output, RMS", 0.3, 2, "V", OURS).of(alarm_v, where)
    band = [gain(at) for at in range(_LOWEST_HZ, _HIGHEST_HZ * _HARMONICS + 1, _STEP_HZ)]
    name = f"Ripple over the first {_HARMONICS} harmonics"
    yield Limit(interface, name, None, 1, "dB", OURS).of(20 * log10(max(band) / min(band)), where)
    probe_hz, share = _probe(pwm)
    passed = gain(probe_hz) / gain(_HIGHEST_HZ)
    limit = Limit(interface, "Gain at the probe, against the alarm's", -2, 1, "dB", OURS)
    yield limit.of(20 * log10(passed), where)
    if pwm:  # At half duty the pin gives a square wave.
        peaks_v = [2 * rig.logic_v / (pi * k) * gain(k * SAMPLE_RATE_HZ) for k in (1, 3)]
        carrier_v = sqrt(sum(peak**2 for peak in peaks_v) / 2)
        limit = Limit(interface, "Carrier at rest, against the alarm", None, -40, "dB", OURS)
        yield limit.of(20 * log10(carrier_v / alarm_v), where)
    if rig.site.measured("horn-"):
        yield from _class_d(rig, share * passed**2, interface)


def _class_d(rig: Rig, share: float, source: str) -> Iterator[Finding]:
    """It draws its idle current, and the rest in proportion to the power in a resistive horn."""
    amplifier = part("amplifier").figures
    amps = amplifier["idle_a"] + share * amplifier["full_power_w"] / rig.corner.battery_v
    state = rig.solve({"the probe": rig.draw(amps)})["the probe"]
    name = f"Rise under the probe from the {source}, class D"
    limit = Limit(HORNS, name, default("horn_rise_min_ma"), None, "mA", FIRMWARE)
    name = f"Reading under the probe from the {source}, class D"
    floor = Limit(HORNS, name, default("horn_probe_min_ma"), None, "mA", FIRMWARE)
    for horn in rig.site.measured("horn-"):
        yield floor.of(reading(state, horn), state.where(horn))
        rise_ma = reading(state, horn) - reading(rig.states["at rest"], horn)
        yield limit.of(rise_ma, state.where(horn))
