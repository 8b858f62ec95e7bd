"""Loads telemetry only where there is room for it (RC-7), and then leaves the heap itself."""

import sys

from siren.drivers import wifi_memory
from siren.heap import let_go

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from siren.service.station import Station
    from siren.service.telemetry import Telemetry
    from siren.service.telemetry.dialler import Dialler
    from siren.service.telemetry.turns import Turns


def load(station: Station) -> Telemetry:
    """Raises MemoryError, once it has said so and given back all that it took."""
    let_go(__name__)
    sinks = station.events.sinks
    sink_count = len(sinks)
    radio_bytes = wifi_memory.RADIO if station.store.settings["wifi_ssid"] else 0
    try:
        wifi_memory.require(radio_bytes)  # Loading alone could make an ESP32's heap grow for good.
        from siren.service.telemetry import Telemetry
        from siren.service.telemetry.turns import Turns

        turns = Turns(station.is_quiet)
        telemetry = Telemetry(station, turns, _dialler(station, turns))
        _unload("umqtt", "siren.service.telemetry.packets")  # Their work is done.
        wifi_memory.require(radio_bytes)
        return telemetry
    except MemoryError:
        del sinks[sink_count:]
        _unload("umqtt", "siren.service.telemetry", "siren.service.status")
        station.network = "no-memory"
        station.events.report("task", "telemetry", "no-memory", "", None)
        raise


def _dialler(station: Station, turns: Turns) -> Dialler:
    """Each part is loaded only where it is used, and now, since an import stalls the loop."""
    from siren.drivers.wifi import Wifi
    from siren.service.telemetry.dialler import Dialler
    from siren.service.telemetry.fuse import Fuse

    settings = station.store.settings
    country = settings["profile"][:2].upper()  # Each profile's name starts with it.
    wifi = Wifi(
        settings["wifi_ssid"], settings["wifi_password"], country, _static_addresses(settings)
    )
    host, port = settings["mqtt_broker"].split(":")
    look_up = None
    if not _is_address(host):
        from siren.service.telemetry import names

        look_up = names.look_up
    parts = (host, int(port), look_up, wifi, turns, Fuse(turns, station))
    if not settings["mqtt_tls"]:
        return Dialler(*parts)
    from siren.service.telemetry.secure import SecureDialler, Tls

    name = settings["mqtt_server_name"] or host
    return SecureDialler(Tls(settings["mqtt_ca"], name, station.clock), *parts)


def _static_addresses(settings: dict[str, Any]) -> tuple[str, str, str, str] | None:
    """The address, mask, gateway and name server, or None for DHCP."""
    if not settings["wifi_address"]:
        return None
    address, prefix_bits = settings["wifi_address"].split("/")
    mask = (1 << 32) - (1 << 32 - int(prefix_bits))
    gateway = settings["wifi_gateway"] or "0.0.0.0"
    mask_text = ".".join(map(str, mask.to_bytes(4, "big")))
    return address, mask_text, gateway, settings["wifi_dns"] or gateway


def _is_address(host: str) -> bool:
    """Only the plain form: the boards would look up anything else, and block."""
    parts = host.split(".")
    return len(parts) == 4 and all(
        part.isdigit() and str(int(part)) == part and int(part) < 256 for part in parts
    )


def _unload(*packages: str) -> None:
    for package in packages:
        for name in list(sys.modules):
            if (name + ".").startswith(package + "."):
                let_go(name)
