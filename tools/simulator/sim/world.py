"""The cabinet around the controller: what is closed, what is broken, and what there is to measure.

Change it only through these functions.
"""

from sim import clock, recorder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

FAULTS = (
    "mains",
    "battery",
    "charger",
    "post",
    "post-short",
    "horn-1",
    "horn-2",
    "key",
    "i2c-absent",
    "i2c-stuck",
    "clock-stopped",
    "contactor-welded",
    "audio-stalled",
    "audio-absent",
    "mic-stalled",
    "mic-absent",
    "battery-weak",
    "battery-high",
    "supply-weak",
    "horn-1-short",
    "horn-2-short",
    "amplifier-runaway",
    "key-short",
    "i2c-noise",
    "expander-absent",
    "expander-reset",
    "converter-1-absent",
    "converter-2-absent",
    "converter-frozen",
    "converter-slow",
    "clock-absent",
    "clock-frozen",
    "contactor-dead",
    "feedback-open",
    "feedback-short",
    "flash-slow",
    "flash-full",
    "flash-worn",
    "sampler-stalled",
    "settings-damaged",
    "lock-damaged",
    "orders-open",
    "order-supply",
    "panel-open",
    "task-control",
    "task-cabinet",
    "task-storage",
    "task-calendar",
)

_BATTERY_MV = 26_400
_FLAT_BATTERY_MV = 19_000
_HIGH_BATTERY_MV = 32_000
_WEAK_BATTERY_SAG_MV = 8400  # At full sound.
_HORN_MA = 4000  # At full amplitude.
_CLASS_D_IDLE_MA = 40  # TI's TPA3116D2 (SLOS708) idles at 32 to 50 mA.
_SINE_POWER = 1.9  # The probe's, against the alarms' sawtooth of the same peak.
_SHORT_MA = 20_000
_FULL_SOUND_MA = 7000  # Of both channels. Either class of amplifier reaches it.
_DRIVEN = 0.01  # Of full amplitude.
_FULL_SOUND = 0.7
_SUPPLY_MV = 3300
_POST_PULL_UP_OHM = 4700
_POST_END_OHM = 10_000
_POST_PRESSED_OHM = 10_000 * 2200 // (10_000 + 2200)

state: dict[str, Any] = {
    "closed": [],
    "mode": "service",
    "faults": [],
    "volume_percent": 100,
    "sounds": {},  # For "mic" and "line": a file of 16-bit samples at 16 kHz, and when it began.
    "clock_offset_us": 946_684_800_000_000,  # The DS3231's time less the scenario's: 2000 at first.
    "clock_stopped_at_us": None,
    "clock_was_stopped": True,
    "clock_registers": {},  # What else the DS3231 was given, by register.
    "parts": {},  # Registers that last as long as the supply, by I2C address.
    "amplifier": "class-ab",
    "wake_us": 0,  # How long the amplifier takes to leave standby.
    "signal_us": None,  # When the signal that woke it began, and when it last had one.
    "random": 0,
    "to_damage": [],  # Stored files.
}
revision = 0  # Counts the changes, so that a part can keep what it has worked out.
bus_is_disturbed = False  # By a fault of the I2C bus, or a part that is absent from it.
watchers: list[Callable[[], None]] = []  # Called after each change.
_sound_source: Callable[[], float] | None = None
_is_probe: Callable[[], bool] | None = None


def restore(saved: dict[str, Any]) -> None:
    state.update(saved)
    _changed()


def connect_amplifier(
    source: Callable[[], float], is_probe: Callable[[], bool] | None = None
) -> None:
    """`source` gives the amplitude that the controller puts out now, from 0 to 1."""
    global _sound_source, _is_probe
    _sound_source, _is_probe = source, is_probe


def set_contact(name: str, closed: bool) -> None:
    _set_member("closed", name, closed)


def set_mode(mode: str) -> None:
    state["mode"] = mode
    _changed()


def set_fault(name: str, on: bool) -> None:
    if name not in FAULTS:
        raise ValueError("unknown fault: " + name)
    _set_member("faults", name, on)
    if on and name.endswith("-damaged"):
        state["to_damage"].append("data/" + name.split("-")[0])
    if name == "clock-stopped" or name == "clock-frozen":
        _restart_clock(clock_us())
    if name == "clock-stopped":
        state["clock_was_stopped"] = state["clock_was_stopped"] or on


def set_volume(percent: int) -> None:
    state["volume_percent"] = percent


def set_sound(name: str, path: str) -> None:
    state["sounds"][name] = (path, clock.now_us())


def set_clock(utc_s: int) -> None:
    """As if a technician had set the battery-backed clock."""
    set_clock_time(utc_s)
    state["clock_registers"].pop("illogical", None)
    state["clock_was_stopped"] = "clock-stopped" in state["faults"]


def set_clock_time(utc_s: int) -> None:
    _restart_clock(int(utc_s * 1_000_000))


def clock_us() -> int:
    """What the battery-backed clock holds, since 1970."""
    stopped_at_us = state["clock_stopped_at_us"]
    offset_us: int = state["clock_offset_us"]
    return offset_us + (clock.now_us() if stopped_at_us is None else int(stopped_at_us))


def power_lost() -> None:
    state["parts"] = {}
    state["signal_us"] = None
    if state["clock_registers"].get("14", 0) & 0x80:  # EOSC: the DS3231 stops on its battery.
        state["clock_was_stopped"] = True
    _changed()


def random_below(limit: int) -> int:
    """From the run's seed, by Marsaglia's xorshift, so that every host draws the same numbers."""
    word: int = state["random"] or 0x9E3779B9
    word ^= word << 13 & 0xFFFFFFFF
    word ^= word >> 17
    word ^= word << 5 & 0xFFFFFFFF
    state["random"] = word
    return word * limit >> 32


def is_closed(signal: str) -> bool:
    """Whether the contact that is wired to this input is closed."""
    faults = state["faults"]
    if signal == "FEEDBACK":
        return "feedback-short" in faults or _motor_runs() and "feedback-open" not in faults
    if signal.startswith("key-"):
        return "key" not in faults and (signal[4:] == state["mode"] or "key-short" in faults)
    if signal.endswith("-ok"):
        return signal[:-3] not in faults
    if signal[0] == "S":
        cut = "orders-open" in faults or "order-supply" in faults
    else:
        cut = "panel-open" in faults
    return signal in state["closed"] and not cut


def measure(signal: str) -> int:
    """A horn's current in mA, or the battery's or a post line's voltage in mV."""
    faults = state["faults"]
    if signal == "battery":
        return _battery_mv(faults)
    if signal == "order-supply":
        return 0 if signal in faults else _battery_mv(faults)
    if signal == "horn-1" or signal == "horn-2":
        return _horn_ma(signal, faults)
    if "post-short" in faults:
        return 0
    if "post" in faults:
        return _SUPPLY_MV
    line_ohm = _POST_PRESSED_OHM if signal in state["closed"] else _POST_END_OHM
    return _SUPPLY_MV * line_ohm // (line_ohm + _POST_PULL_UP_OHM)


def is_at_full_sound() -> bool:
    """Whether the siren takes from its supply what a warning signal needs."""
    faults = state["faults"]
    if recorder.contacts.get("MOTOR"):
        return _motor_runs()
    return _amplitude() >= _FULL_SOUND and not ("horn-1" in faults and "horn-2" in faults)


def _motor_runs() -> bool:
    faults = state["faults"]
    pulls_in = "horn-1" not in faults and "contactor-dead" not in faults
    return "contactor-welded" in faults or pulls_in and recorder.contacts.get("MOTOR", False)


def _amplitude() -> float:
    """What the amplifier passes on, from 0 to 1."""
    amplitude = _sound_source() if _sound_source else 0
    signal_us = state["signal_us"]
    return 0 if signal_us and clock.now_us() < signal_us[0] + state["wake_us"] else amplitude


def _horn_ma(horn: str, faults: list[str]) -> int:
    amplitude = _amplitude()
    if faults:
        if horn + "-short" in faults and amplitude > _DRIVEN:
            return _SHORT_MA
        if "amplifier-runaway" in faults:
            return _HORN_MA
        if horn in faults:
            amplitude = 0
    if state["amplifier"] == "class-d":
        power = amplitude * amplitude * (_SINE_POWER if _is_probe and _is_probe() else 1)
        return _CLASS_D_IDLE_MA + int((_HORN_MA - _CLASS_D_IDLE_MA) * power)
    return int(_HORN_MA * amplitude)


def _battery_mv(faults: list[str]) -> int:
    level_mv = _HIGH_BATTERY_MV if "battery-high" in faults else _BATTERY_MV
    if "battery" in faults:
        level_mv = _FLAT_BATTERY_MV
    if "battery-weak" in faults:  # Its inner resistance has grown.
        load_ma = _horn_ma("horn-1", faults) + _horn_ma("horn-2", faults)
        if recorder.contacts.get("MOTOR") and _motor_runs():
            load_ma = _FULL_SOUND_MA
        level_mv -= _WEAK_BATTERY_SAG_MV * min(load_ma, _FULL_SOUND_MA) // _FULL_SOUND_MA
    return level_mv


def _restart_clock(from_us: int) -> None:
    stands = "clock-stopped" in state["faults"] or "clock-frozen" in state["faults"]
    state["clock_offset_us"] = from_us - clock.now_us()
    state["clock_stopped_at_us"] = clock.now_us() if stands else None


def _set_member(group: str, name: str, member: bool) -> None:
    if name in state[group]:
        state[group].remove(name)
    if member:
        state[group].append(name)
    _changed()


def _changed() -> None:
    global revision, bus_is_disturbed
    bus_is_disturbed = any("i2c-" in name or "-absent" in name for name in state["faults"])
    revision += 1
    for watcher in watchers:
        watcher()
