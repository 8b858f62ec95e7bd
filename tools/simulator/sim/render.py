"""Writes one signal to standard output, from the firmware's synthesiser, for `sirenctl render`."""

import json
import sys
from array import array

from sim import viper

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def main() -> None:
    viper.load_firmware()
    from siren.audio.kernels import RING
    from siren.audio.output import Output
    from siren.audio.signals import build
    from siren.audio.synthesiser import Synthesiser

    request = json.loads(sys.argv[1])
    ring: Any = memoryview(array("H", range(RING)))
    synthesiser = Synthesiser(Output(ring))
    synthesiser.start(build(request["name"], request["settings"], False), 0)
    while count := synthesiser.fill(0, RING):
        sys.stdout.buffer.write(ring[:count])


main()
