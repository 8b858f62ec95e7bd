"""Reads a TOML file into a dataclass, and names the key that does not fit."""

import tomllib
from dataclasses import MISSING, fields, is_dataclass
from pathlib import Path
from typing import Any, get_args, get_origin

from sirenctl.errors import InputError, quote, suggest
from sirenctl.files.textfile import read_text

_SIZE_MAX_BYTES = 64 * 1024
_WORDS = {
    int: "a whole number",
    float: "a number",
    str: "text in quotes",
    bool: "true or false",
    list: "a list",
    dict: "a table",
}


def read_table(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path, _SIZE_MAX_BYTES))
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not valid TOML: {error}.", path) from None


def convert(value: Any, wanted: Any, path: Path, key: str = "") -> Any:
    """`value` as the type `wanted`: a dataclass, a list, a dict or a plain value."""
    if type(value) is wanted and is_dataclass(wanted):
        return value
    if wanted is float and type(value) is int:
        return float(value)
    shape = dict if is_dataclass(wanted) else get_origin(wanted) or wanted
    if type(value) is not shape:
        raise InputError(f"{quote(key)} must be {_WORDS[shape]}.", path)
    if is_dataclass(wanted):
        return _record(value, wanted, path, key)
    if shape is list:
        return [convert(item, get_args(wanted)[0], path, key) for item in value]
    if shape is dict:
        inner = get_args(wanted)[1]
        return {name: convert(item, inner, path, _join(key, name)) for name, item in value.items()}
    return value


def _record(table: dict[str, Any], wanted: Any, path: Path, key: str) -> Any:
    known = {field.name: field for field in fields(wanted)}
    for name in table:
        if name not in known:
            raise InputError(f"unknown key {quote(_join(key, name))}. {suggest(name, known)}", path)
    for name, field in known.items():
        if name not in table and field.default is MISSING and field.default_factory is MISSING:
            raise InputError(f"the key {quote(_join(key, name))} is missing.", path)
    return wanted(
        **{
            name: convert(item, known[name].type, path, _join(key, name))
            for name, item in table.items()
        }
    )


def _join(key: str, name: str) -> str:
    return f"{key}.{name}" if key else name
