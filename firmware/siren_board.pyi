"""The board and what is fixed at flashing. `sirenctl` generates this module from boards/."""

from typing import Any

NAME: str
CHIP: str  # "rp2040", "rp2350", "esp32" or "esp32s3".
PROFILE: str
OUTPUT: str
WATER_ALARM: bool
TRIGGER: str  # What a siren without stored settings uses: "pulse" or "held".
PINS: dict[str, Any]  # As "pins" in pins.json, which docs/maintainers/formats.md describes.
