"""What `configure` says of network settings that a siren accepts, but that will disappoint."""

from collections.abc import Iterator
from typing import Any

from sirenctl import boards
from sirenctl.firmware import settings

_REMEDY = "A frozen image leaves it more, and so does a 'pico2-w'."


def warnings(
    values: dict[str, Any], running: dict[str, Any], network: object, has_tls: bool = False
) -> Iterator[str]:
    """`running` is the siren's `version`, and `network` that word of its status.

    What the siren reports outweighs what its board's file expects. `has_tls` says whether
    `mqtt_tls` is on already.
    """
    values = settings.defaults() | values
    if not values["mqtt_broker"]:
        return
    name = running.get("board")
    board = boards.load(name) if isinstance(name, str) and name in boards.names() else None
    lacking = board.needs_frozen if board and not running.get("frozen") else []
    feature = None
    if "telemetry" in lacking and network in ("off", None):
        feature = "telemetry"
    elif lacking and values["mqtt_tls"] and not (has_tls and network == "online"):
        feature = "TLS"
    if board and not board.wifi:
        yield f"The board '{name}' has no Wi-Fi, so it will not report to mqtt_broker."
    elif network == "no-memory":
        yield f"The siren now says no-memory: it reports nothing. {_REMEDY}"
    elif feature:
        yield (
            f"On stock MicroPython the board '{name}' may have too little memory for {feature}. "
            f"If so, `sirenctl status` says no-memory after the restart. {_REMEDY}"
        )
    if values["site_id"] == settings.defaults()["site_id"]:
        yield (
            f"site_id is still '{values['site_id']}'. Two sirens with one name throw each other "
            "off the broker, and show as one: give each its own."
        )
