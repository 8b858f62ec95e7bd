"""The console's `inputs`, which is only text, as values. It reads every language."""

import re
from typing import Any

from sirenctl.firmware import texts

_LISTS = ("panel", "horn_ma", "horn_rest_ma", "post_mv")
_WORDS = {"-": None, "yes": True, "no": False}
_CONTACT = re.compile(r"(S\d) (\S+) +(\w+)(?:,.* (\d+) ms ?: ([\w-]+))?")


def parse(text: str) -> dict[str, Any]:
    """What the siren cannot read is None."""
    closed = {texts.load(language)["closed"] for language in texts.LANGUAGES}
    values: dict[str, Any] = {"contacts": {}}
    for line in text.splitlines():
        name, _, rest = (part.strip() for part in line.partition(" "))
        if contact := _CONTACT.match(line):
            values["contacts"][name] = {
                "order": contact[2],
                "closed": contact[3] in closed,
                "last_width_ms": int(contact[4]) if contact[4] else None,
                "last_outcome": contact[5],
            }
        elif name in _LISTS and rest != "-":
            values[name] = [] if rest == "none" else [_value(item) for item in rest.split(", ")]
        elif name:
            values[name] = _value(rest)
    return values


def _value(word: str) -> object:
    return int(word) if re.fullmatch(r"-?[0-9]{1,12}", word) else _WORDS.get(word, word)
