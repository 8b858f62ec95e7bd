"""A siren's settings as a file that `configure` takes back."""

from typing import Any

from sirenctl.connection.link import printable
from sirenctl.firmware import settings
from sirenctl.service import configuration

LOST = "The siren has lost its stored settings. These are older ones or the defaults."


def as_toml(present: dict[str, Any], status: dict[str, Any], only_ascii: bool = False) -> str:
    lines = ["# A siren's settings. To send them back: sirenctl configure FILE"]
    if configuration.are_lost(status):
        lines.append(f"# WARNING: {LOST}")
    if fixed := [
        f"{key} {printable(present[key]).lower()}" for key in settings.FIXED if key in present
    ]:
        lines.append(f"# Fixed at flashing: {', '.join(fixed)}")
    for key in settings.LIMITS:
        if key in settings.SECRETS and present.get(key, "") is None:
            lines.append(
                f"# {key} is set, and cannot be read. This siren keeps it; a new one needs it."
            )
        elif key in present:
            lines.append(f"{key} = {_value(present[key], only_ascii)}")
    for key in sorted(present.keys() - {*settings.LIMITS, *settings.FIXED}):
        lines.append(f"# Unknown to this sirenctl: {printable(key)}")
    return "\n".join(lines) + "\n"


def _value(value: object, only_ascii: bool) -> str:
    if isinstance(value, int):
        return str(value).lower()
    if isinstance(value, list):
        return f"[{', '.join(_value(item, only_ascii) for item in value)}]"
    text = "".join(_escaped(mark, only_ascii) for mark in str(value))
    return f'"""\n{text}"""' if "\n" in text else f'"{text}"'


def _escaped(mark: str, only_ascii: bool) -> str:
    if mark in '"\\':
        return "\\" + mark
    if mark == "\n" or mark.isprintable() and (mark.isascii() or not only_ascii):
        return mark
    return f"\\u{ord(mark):04X}" if ord(mark) <= 0xFFFF else f"\\U{ord(mark):08X}"
