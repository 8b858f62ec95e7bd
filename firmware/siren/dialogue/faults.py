"""The command `faults`: each fault with its age, its measurement and what to check."""

from siren.dialogue.rows import duration, shown, take_none
from siren.health.findings import BY_NAME
from siren.health.verdicts import CLEARED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from siren.control.fixed import FixedSiren
    from siren.dialogue.commands import Commands


def _horn(cabinet: FixedSiren, index: int, text: Callable[..., str]) -> str:
    channel, settings = cabinet.horns.channels[index], cabinet.settings
    if channel.runs_away:
        return text("at-rest", shown(channel.idle_ma), settings["horn_idle_max_ma"])
    level = "full" if cabinet.findings.found >> index & 1 else "probe"
    wanted_ma = max(
        settings["horn_%s_min_ma" % level], (channel.idle_ma or 0) + settings["horn_rise_min_ma"]
    )
    limit_ma = cabinet.readings.horn_off_scale_ma[index]
    return text("at-" + level, shown(channel.measured_ma), wanted_ma, limit_ma)


def _measured(cabinet: FixedSiren, link: str, fault: str, text: Callable[..., str]) -> str:
    readings, settings = cabinet.readings, cabinet.settings
    if fault == "battery":
        limits_mv = settings["battery_min_mv"], settings["battery_max_mv"]
        found = text("mv-range", shown(readings.battery_mv), *limits_mv)
        if cabinet.battery.has_sagged():
            found += "; " + text("sagged", shown(cabinet.battery.sagged_mv))
        return found
    if fault == "order-supply":
        return text("mv-least", shown(readings.order_supply_mv), settings["order_supply_min_mv"])
    if fault.startswith("horn") and settings["output"] == "audio":
        return _horn(cabinet, int(fault[-1]) - 1, text)
    if fault.startswith("horn") or fault == "contactor":
        return text("feedback", shown(readings.feedback))
    if fault == "mains" or fault == "charger":
        return fault + "_ok: " + shown(getattr(readings, fault + "_ok"))
    if fault == "post":
        return shown(readings.post_mv[cabinet.profile.post_lines.index(link)]) + " mV"
    return ""


def faults(commands: Commands, arguments: list[str]) -> Iterator[str]:
    take_none(arguments)
    yield from commands.load_texts()
    controller, cabinet, text = commands.station.controller, commands.station.cabinet, commands.text
    is_well = True
    for link, fault, contact, state, age_s, slot in controller.health.states():
        if state in ("pending", "faulty"):
            is_well = False
            yield "%s (SQ%d) %s  " % (fault, contact, text(state, duration(age_s)))
            found = [] if link == fault else [link]
            for wire in controller.wires:
                if wire.slot == slot and wire.symptom():
                    found.append(text(wire.symptom()))
            found.append(_measured(cabinet, link, fault, text) if cabinet else "")
            if fault.startswith("horn"):
                fault = "horn" if controller.settings["output"] == "audio" else "contactor"
            yield "%s\n  %s\n" % (" ".join(found).strip(), text(fault))
    if cleared := [name for name, bits in BY_NAME if controller.findings.judge(bits) == CLEARED]:
        has_probe = cabinet and controller.settings["output"] == "audio"
        advice = text("prove-silent" if has_probe else "prove-alarm")
        yield "%s\n  %s\n" % (text("cleared", ", ".join(cleared)), advice)
    elif is_well:
        yield text("no-fault") + "\n"
