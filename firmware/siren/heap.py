"""Gives the heap back code that has done its work. See docs/maintainers/architecture.md."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, NoReturn, TypeVar

    Function = TypeVar("Function", bound=Callable[..., Any])

_marked: dict[int, object] = {}  # By id, since not every value that is looked up has a hash.


def let_go(name: str) -> None:
    """Forgets a module. It is freed once nothing uses it, and the next import loads it anew."""
    if sys.modules.pop(name, None):
        package, _, child = name.rpartition(".")
        if hasattr(sys.modules.get(package), child):
            delattr(sys.modules[package], child)


def start_up_only(function: Function) -> Function:
    """Marks a function or method that nothing calls once the siren is in service.

    A test reads the whole firmware, and fails if unmarked code refers to one.
    """
    _marked[id(function)] = function
    return function


def end_start_up() -> None:
    """Frees the marked code. What it made lives on, its lambdas and inner functions too."""
    for name, module in sys.modules.items():
        if name.startswith("siren."):
            _free_in(module, name)
    _marked.clear()


def _free_in(owner: Any, module_name: str) -> None:
    for name, value in owner.__dict__.items():
        if id(value) in _marked:
            setattr(owner, name, _gone)
        elif type(value) is type and getattr(value, "__module__", "") == module_name:
            _free_in(value, module_name)


def _gone(*_: object) -> NoReturn:
    raise RuntimeError("start-up is over")
