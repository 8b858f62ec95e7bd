"""Gives the heap back code that has done its work. See docs/maintainers/architecture.md."""

import gc
import sys

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, NoReturn, TypeVar

    Function = TypeVar("Function", bound=Callable[..., Any])

_AMPLE_BYTES = const(48 * 1024)
_COLLECT_BYTES = const(8192)

_marked: dict[int, object] = {}  # By id, since not every value that is looked up has a hash.
# A module needs these only while it is being imported.
_SPENT_NAMES = ("const", "start_up_only", "TYPE_CHECKING", "__file__")


def interned(text: str) -> str:
    """The one copy that later code shares. Any other takes 32 bytes, and is slow to look up."""
    hasattr(text, text)  # MicroPython keeps each name that is looked up.
    return text[:]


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
        if name.startswith("siren.") and name != __name__ and module.__name__ == name:
            _free_in(module, name)
            _shrink(module.__dict__)
    _marked.clear()


def keep_packed() -> None:
    """Sets how often the heap is collected in service: where it is ample, only when it is full.

    Nothing is ever moved, so what is made among garbage and stays would cut a small heap into
    pieces too short for the console. Made soon after a collection, it fills the low gaps.
    """
    gc.collect()
    gc.threshold(-1 if gc.mem_free() >= _AMPLE_BYTES else _COLLECT_BYTES)


def _free_in(owner: Any, module_name: str) -> None:
    for name, value in owner.__dict__.items():
        if id(value) in _marked:
            setattr(owner, name, _gone)
        elif type(value) is type and getattr(value, "__module__", "") == module_name:
            _free_in(value, module_name)


def _shrink(names: dict[str, Any]) -> None:
    """A dict keeps its size when an entry is deleted, so it is filled anew."""
    kept = names.copy()
    for name in _SPENT_NAMES:
        kept.pop(name, None)
    names.clear()
    names.update(kept)


def _gone(*_: object) -> NoReturn:
    raise RuntimeError("start-up is over")
