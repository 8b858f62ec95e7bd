"""What a settings file would change on a siren. A secret that the siren holds is None here."""

import hashlib
import json
from typing import Any

from sirenctl.connection.link import printable
from sirenctl.errors import InputError
from sirenctl.firmware import settings

Settings = dict[str, Any]

_OWNERS = {"wifi_password": "wifi_ssid", "mqtt_password": "mqtt_user"}


def with_kept_secrets(values: Settings, present: Settings) -> Settings:
    """A password that the file leaves out stays, as long as its network or user does."""
    kept = [
        key
        for key, owner in _OWNERS.items()
        if present.get(key) is None and owner in values and values[owner] == present.get(owner)
    ]
    return dict.fromkeys(kept) | values


def assignments(texts: list[str]) -> Settings:
    """The checked values of `--set KEY=VALUE`."""
    values: Settings = {}
    for text in texts:
        key, equals, value = (part.strip() for part in text.partition("="))
        if not equals:  # The text is not quoted back: it may be a password.
            raise InputError("Write --set KEY=VALUE, such as --set silent_alarm_s=30.")
        if key in values:
            raise InputError(f"--set {key}: is set twice. Keep one.")
        if key in settings.FIXED:
            raise InputError(f"--set {key}: is no setting. It is fixed by `sirenctl flash`.")
        try:
            values[key] = settings.parse_value(key, value)
        except ValueError as error:
            raise _refusal(error) from None
    return values


def changeable(present: Settings) -> Settings:
    return {key: value for key, value in present.items() if key not in settings.FIXED}


def check_together(values: Settings, profile: str) -> None:
    """Judges settings as a set. A stand-in replaces each password that the siren keeps."""
    known = {key: value for key, value in values.items() if key in settings.LIMITS}
    kept = {key: "a kept secret" for key, value in known.items() if value is None}
    try:
        settings.validate(known | kept, profile)
    except ValueError as error:
        raise _refusal(error) from None


def are_lost(status: dict[str, Any]) -> bool:
    """Whether the siren could not read its stored settings, and runs on others."""
    return "settings" in f"{status.get('faults')} {status.get('faults_pending')}"


def resets(values: Settings, present: Settings) -> list[str]:
    """The keys that would return to their defaults only because `values` leaves them out."""
    return [
        key
        for key, default in settings.defaults().items()
        if key not in values and present.get(key, default) != default
    ]


def difference(values: Settings, present: Settings) -> list[str]:
    """One line a change, with no secret in it."""
    lines = []
    for key, value in (settings.defaults() | values).items():
        earlier = present.get(key)
        if value == earlier or key not in present and key not in values:
            continue
        if key in settings.SECRETS:
            change = f"{'(not set)' if earlier == '' else '(secret)'} -> "
            change += "(secret from the file)" if value else "(not set)"
        else:
            change = f"{_shown(earlier)} -> {_shown(value)}"
        lines.append(f"{key}: {change}{'' if key in values else '  [not in the file]'}")
    return lines


def _shown(value: object) -> str:
    if isinstance(value, str) and "\n" in value:
        digest = hashlib.sha256(value.encode(errors="replace")).hexdigest()[:8]
        return f"({len(value)} characters, SHA-256 {digest})"
    return printable(json.dumps(value, ensure_ascii=False))


def _refusal(error: ValueError) -> InputError:
    return InputError(f"--set {error}{'' if str(error).endswith('?') else '.'}")
