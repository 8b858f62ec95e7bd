"""Settings on the host: typed values and TOML files, judged by the firmware's own schema."""

import datetime
import json
import re
import runpy
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from sirenctl import resources
from sirenctl.errors import InputError, quote, suggest
from sirenctl.files import textfile

# Run from their files, since the package around them is MicroPython's.
_SERVICE = resources.FIRMWARE / "siren" / "service"
_schema = runpy.run_path(str(_SERVICE / "settings.py"))
_rules = runpy.run_path(str(_SERVICE / "rules.py"))
_files = runpy.run_path(str(_SERVICE / "files.py"))

FIXED: tuple[str, ...] = _rules["FIXED"]
LANGUAGES: tuple[str, ...] = _rules["LANGUAGES"]
SECRETS: tuple[str, ...] = _schema["SECRETS"]
LIMITS: dict[str, tuple[int, int]] = {key: (low, high) for key, _, low, high in _schema["SCHEMA"]}

_FILE_MAX_BYTES = 256 * 1024
_OUTPUTS = ("audio", "contactor")
_TRUTHS = {"true": True, "false": False}


def defaults() -> dict[str, Any]:
    return dict(_schema["defaults"]())


def validate(values: Mapping[str, Any], profile: str) -> dict[str, Any]:
    """Every setting, with `values` over the defaults. Raises ValueError("key: reason")."""
    for key, value in values.items():
        _check(key, value)
    return dict(_rules["validate"](_schema["SCHEMA"], defaults(), dict(values), profile))


def parse_value(key: str, text: str) -> Any:
    """The checked value of `set KEY TEXT`, which also reaches `output` and `water_alarm`."""
    text = text.strip()
    if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'":
        text = text[1:-1]
    if key == "output":
        if text.lower() not in _OUTPUTS:
            raise ValueError("output: must be audio or contactor")
        return text.lower()
    if key == "water_alarm":
        if text.lower() not in _TRUTHS:
            raise ValueError("water_alarm: must be true or false")
        return _TRUTHS[text.lower()]
    if key not in LIMITS and key not in FIXED:
        raise ValueError(_unknown(key, [*LIMITS, "output", "water_alarm"]))
    value = _typed(key, text)
    _check(key, value)
    return value


def read_file(path: Path, profile: str | None = None) -> dict[str, Any]:
    """The values that a TOML file sets. With a profile, they are also judged as a set."""
    text = textfile.read_text(path, _FILE_MAX_BYTES)
    if not text.strip():
        raise InputError("is empty. For all the defaults, send a file with only a comment.", path)
    content = textfile.read_bytes(path, _FILE_MAX_BYTES)
    values = {key: _plain(value) for key, value in _parse_toml(text, path).items()}
    for key, value in values.items():
        try:
            if isinstance(value, dict) and key not in LIMITS:
                raise ValueError(f"{quote(key)}: settings have no sections. Remove the heading")
            _check(key, value)
            if isinstance(value, str) and _is_misread(value, content):
                raise ValueError(f"{key}: is in an unclear encoding. Save the file as UTF-8")
        except ValueError as error:
            raise InputError(_sentence(error), path, _line_of(key, text)) from None
    if profile:
        try:
            validate(values, profile)
        except ValueError as error:
            named = [word for word in re.findall(r"\w+", str(error)) if word in values]
            raise InputError(_sentence(error), path, _line_of(named[0], text)) from None
    return values


def stored_files(values: Mapping[str, Any], profile: str) -> dict[str, bytes]:
    """The files, by path, that give a fresh board these settings."""
    validate(values, profile)
    if not values:
        return {}
    # MicroPython does not join the two escapes of a character beyond U+FFFF.
    text = json.dumps(dict(values), ensure_ascii=False)
    content = _files["seal_json"](_files["SETTINGS_VERSION"], text)
    return {_files["SETTINGS"]: content, _files["SETTINGS_COPY"]: content}


def _check(key: str, value: Any) -> None:
    if key not in LIMITS and key not in FIXED:
        raise ValueError(_unknown(key, list(LIMITS)))
    try:
        _rules["check"](_schema["SCHEMA"], key, value)
    except UnicodeError:
        raise ValueError(f"{key}: holds bytes that are not text") from None


def _unknown(key: str, choices: list[str]) -> str:
    name = key if re.fullmatch(r"[\w-]{1,40}", key, re.ASCII) else quote(key)
    return f"{name}: is no setting. {suggest(key[:80], choices).removesuffix('.')}"


def _sentence(error: ValueError) -> str:
    return str(error) if str(error).endswith("?") else f"{error}."


def _typed(key: str, text: str) -> Any:
    """The text as the type of the key's default. What does not convert is left to be refused."""
    default = defaults().get(key)
    if isinstance(default, bool):
        return _TRUTHS.get(text.lower(), text)
    if isinstance(default, int):
        whole = re.fullmatch(r"([+-]?[0-9]{1,12})(\.0*)?", text)
        return int(whole[1]) if whole else text
    if isinstance(default, list):
        return re.findall(r"[^\s,;\[\]\"']+", text)
    if key == "mqtt_ca":
        return text.replace("\\n", "\n")
    return text.lower() if key in ("trigger", "language") else text


def _plain(value: Any) -> Any:
    """TOML's own dates and times as the board's texts, and 60.0 as 60."""
    if isinstance(value, list):
        return [item.isoformat() if type(item) is datetime.date else item for item in value]
    if isinstance(value, datetime.time) and not (value.second or value.microsecond):
        return value.strftime("%H:%M")
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value


def _is_misread(text: str, content: bytes) -> bool:
    """Whether text that was taken for Windows-1252 holds more than a language's letters."""
    odd = [sign for sign in text if not sign.isascii() and (sign in "ÂÃ" or not sign.isalpha())]
    return (
        bool(odd) and text.encode() not in content and text.encode("cp1252", "replace") in content
    )


def _parse_toml(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        lines = text.rstrip("\n").split("\n")
        if place := re.search(r"at line (\d+)", str(error)):
            number = min(int(place[1]), len(lines))
        else:  # At the end of the file: blame the last line that begins a value.
            begun = [
                index for index, line in enumerate(lines) if re.match(r"\s*\w+\s*=\s*[^=]", line)
            ]
            number = begun[-1] + 1 if begun else len(lines)
        raise InputError(_syntax_cause(str(error), lines[number - 1]), path, number) from None
    except (RecursionError, ValueError):
        raise InputError("holds a value that is far too long or too deeply nested.", path) from None


def _syntax_cause(complaint: str, line: str) -> str:
    """In our own words: the parser's may quote a piece of a password."""
    key = re.split(r"[\s=:]", line.strip())[0]
    subject = f"{key}: " if key in LIMITS else ""
    if complaint.startswith(("Cannot overwrite", "Cannot declare")):
        return f"{subject}is set twice. Keep one line."
    if complaint.startswith(("Unterminated", "Unclosed", "Expected \"'")):
        return f"{subject}lacks its closing quotes or bracket."
    if re.search("[“”„‘’«»]", line):
        return f'{subject}has typographic quotes. Use straight ones: "text".'
    if re.search("[\u00a0\u202f\u200b]", line):
        return f"{subject}has a no-break or invisible space. Type the line again."
    if "\\" in line:
        return f"{subject}text with a backslash goes in single quotes: 'text'."
    return (
        f"{subject}is not valid TOML. Write key = value, with text in quotes, "
        "numbers without a unit, and true or false in lower case."
    )


def _line_of(key: str, text: str) -> int | None:
    for number, line in enumerate(text.split("\n"), 1):
        # With a value of its own, the start of a line parses alone, however its key is spelt.
        start, equals, _ = line.partition("=")
        with suppress(ValueError, RecursionError):
            if key in tomllib.loads(f"{start}= 0" if equals else start):
                return number
    return None
