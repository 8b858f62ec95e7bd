"""Suggests horn thresholds from what sound horns drew. docs/visit.md gives the rules."""

from typing import Any

from sirenctl.firmware import settings

Currents = dict[str, Any]  # Milliamps or None, by channel.

_IDLE_MARGIN_MA = 100


def suggest(
    rest_ma: Currents, tests_ma: dict[str, Currents], full_ma: Currents, present: dict[str, Any]
) -> dict[str, int]:
    """`tests_ma` has every test of the profile. One that did not pass, or run, has no currents."""
    if not rest_ma or None in rest_ma.values():
        return {}
    rises_ma = {
        test: [currents[name] - rest_ma[name] for name in rest_ma]
        for test, currents in tests_ma.items()
        if _covers(currents, rest_ma)
    }
    values = {}
    if _covers(full_ma, rest_ma):
        values["horn_full_min_ma"] = min(full_ma.values()) // 2
    if "silent" in rises_ma:
        probe_ma, highest_ma = tests_ma["silent"], max(rest_ma.values())
        values["horn_probe_min_ma"] = min((probe_ma[name] + rest_ma[name]) // 2 for name in rest_ma)
        values["horn_idle_max_ma"] = max(2 * highest_ma, highest_ma + _IDLE_MARGIN_MA)
    if rises_ma and len(rises_ma) == len(tests_ma):  # It must suit the faintest of them all.
        values["horn_rise_min_ma"] = min(map(min, rises_ma.values())) // 2
    values = {
        key: min(max(value, settings.LIMITS[key][0]), settings.LIMITS[key][1])
        for key, value in values.items()
    }
    together = present | values
    if together["horn_probe_min_ma"] > together["horn_full_min_ma"]:
        values["horn_probe_min_ma"] = together["horn_full_min_ma"]
    return {key: value for key, value in values.items() if key in present}


def _covers(currents: Currents, rest_ma: Currents) -> bool:
    return all(currents.get(name) is not None for name in rest_ma)
