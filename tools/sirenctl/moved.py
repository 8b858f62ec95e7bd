"""Keeps each module that has moved importable, and runnable with `-m`, under its former name."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import find_spec
from types import ModuleType

MODULES = {
    "sirenctl.audiofile": "sirenctl.files.audiofile",
    "sirenctl.bench.umqtt": "sirenctl.bench.umqtt_cache",
    "sirenctl.bench.wavfile": "sirenctl.bench.wav_writer",
    "sirenctl.build": "sirenctl.building.build",
    "sirenctl.chips": "sirenctl.boards.chips",
    "sirenctl.compiler": "sirenctl.building.compiler",
    "sirenctl.flashing.umqtt": "sirenctl.flashing.umqtt_install",
    "sirenctl.generated": "sirenctl.building.generated",
    "sirenctl.interpreter": "sirenctl.firmware.interpreter",
    "sirenctl.link": "sirenctl.connection.link",
    "sirenctl.messages.unit": "sirenctl.flashing.stored_messages",
    "sirenctl.messages.wavfile": "sirenctl.messages.adpcm",
    "sirenctl.ports": "sirenctl.connection.ports",
    "sirenctl.record": "sirenctl.building.firmware_json",
    "sirenctl.render": "sirenctl.firmware.render",
    "sirenctl.reportfile": "sirenctl.files.reportfile",
    "sirenctl.rig.connection": "sirenctl.rig.protocol",
    "sirenctl.settings": "sirenctl.firmware.settings",
    "sirenctl.textfile": "sirenctl.files.textfile",
    "sirenctl.texts": "sirenctl.firmware.texts",
    "sirenctl.wavetables": "sirenctl.building.wavetables",
}


class Finder:
    """For `sys.meta_path`."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        present = find_spec(MODULES[name]) if name in MODULES else None
        if present is None or present.origin is None:
            return None
        return ModuleSpec(name, _Alias(name, present.origin), origin=present.origin)


class _Alias(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        """Both names give one module, so that its classes and its state exist once."""
        sys.modules[self.name] = import_module(MODULES[self.name])
