"""Loads telemetry only where there is room for it. The siren comes first (RC-7)."""

import sys

from siren.drivers import wifi_memory
from siren.heap import let_go

TYPE_CHECKING = False
if TYPE_CHECKING:
    from siren.service.station import Station
    from siren.service.telemetry import Telemetry


def load(station: Station) -> Telemetry:
    """Raises MemoryError, once it has said so and given back all that it took."""
    sinks = station.events.sinks
    sink_count = len(sinks)
    radio_bytes = wifi_memory.RADIO if station.store.settings["wifi_ssid"] else 0
    try:
        wifi_memory.require(radio_bytes)  # Loading alone could make an ESP32's heap grow for good.
        from siren.service.telemetry import Telemetry

        telemetry = Telemetry(station)
        _unload("umqtt", "siren.service.telemetry.packets", __name__)  # Their work is done.
        wifi_memory.require(radio_bytes)
        return telemetry
    except MemoryError:
        del sinks[sink_count:]
        _unload("umqtt", "siren.service.telemetry", "siren.service.status")
        station.network = "no-memory"
        station.events.report("task", "telemetry", "no-memory", "", None)
        raise


def _unload(*packages: str) -> None:
    for package in packages:
        for name in list(sys.modules):
            if (name + ".").startswith(package + "."):
                let_go(name)
