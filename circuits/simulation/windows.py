"""The firmware's own limits, read from its source so that they cannot drift."""

import ast
from functools import cache

from sirenctl import resources
from sirenctl.firmware import settings


@cache
def constant(name: str) -> int:
    """The one `NAME = number` or `NAME = const(number)` in the firmware."""
    values = []
    for path in resources.FIRMWARE.rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        for node in ast.parse(source).body if name in source else []:
            if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]).lstrip("_") == name:
                value = node.value.args[0] if isinstance(node.value, ast.Call) else node.value
                values.append(int(ast.literal_eval(value)))
    if len(values) != 1:
        raise LookupError(f"The firmware defines {name} {len(values)} times, not once.")
    return values[0]


@cache
def default(key: str) -> int:
    return int(settings.validate({}, "ch-fixed")[key])
