"""What `configure` says of network settings that a siren accepts, but that will disappoint."""

from collections.abc import Iterator
from typing import Any

from sirenctl import boards
from sirenctl.firmware import settings


def warnings(values: dict[str, Any], running: dict[str, Any], network: object) -> Iterator[str]:
    """`running` is the siren's `version`, and `network` that word of its status."""
    values = settings.defaults() | values
    if not values["mqtt_broker"]:
        return
    name = running.get("board")
    board = boards.load(name) if isinstance(name, str) and name in boards.names() else None
    lacking = board.needs_frozen if board and not running.get("frozen") else []
    if board and not board.wifi:
        yield f"The board '{name}' has no Wi-Fi, so it will not report to mqtt_broker."
    elif "telemetry" in lacking or "tls" in lacking and values["mqtt_tls"]:
        feature = "telemetry" if "telemetry" in lacking else "TLS"
        yield (
            f"On stock MicroPython the board '{name}' has too little memory for {feature}, so it "
            "will say no-memory and report nothing. Give it a frozen image, or take a 'pico2-w'."
        )
    elif network == "no-memory":
        yield "The siren now says no-memory: it reports nothing. A frozen image leaves it more."
    if values["site_id"] == settings.defaults()["site_id"]:
        yield (
            f"site_id is still '{values['site_id']}'. Two sirens with one name throw each other "
            "off the broker, and show as one: give each its own."
        )
