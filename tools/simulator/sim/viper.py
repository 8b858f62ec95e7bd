"""Runs viper modules as plain bytecode where MicroPython has no native emitter, as on arm64.

SIREN_NO_VIPER=1 in the environment takes that path on any host.
"""

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_DECORATOR = "@micropython.viper"


def is_available() -> bool:
    if os.getenv("SIREN_NO_VIPER") not in (None, "", "0"):
        return False
    try:
        exec(_DECORATOR + "\ndef nothing(): pass")
    except SyntaxError:
        return False
    return True


def load(name: str) -> Any:
    """Imports a submodule. Later imports of it get the same one."""
    if name not in sys.modules and not is_available():
        package, _, child = name.rpartition(".")
        __import__(package)
        __import__("sim.blank")
        module = sys.modules.pop("sim.blank")
        module.__name__ = name
        exec(_source(name).replace(_DECORATOR, ""), module.__dict__)
        sys.modules[name] = module
        setattr(sys.modules[package], child, module)
    __import__(name)
    return sys.modules[name]


def load_firmware() -> None:
    """Call before the firmware is imported. No host runs Thumb code: its twin stands in."""
    load("siren.audio.kernels")
    load("siren.voice.kernels")
    load("siren.drivers.sampler_kernels")
    sys.modules["siren.drivers.audio_thumb"] = load("siren.audio.oscillator")


def _source(name: str) -> str:
    for folder in sys.path:
        try:
            with open((folder or ".") + "/" + name.replace(".", "/") + ".py") as file:
                return str(file.read())
        except OSError:
            pass
    raise ImportError(name)
