"""What is free for telemetry. An ESP32 has two heaps: Python's, and ESP-IDF's for radio and TLS.

There Python's grows by taking ESP-IDF's largest block, which `gc.mem_free` counts in advance.
"""

import gc

from micropython import const

from siren_board import CHIP

_ON_ESP32 = CHIP.startswith("esp32")

# Each is in bytes. docs/telemetry.md says where they come from.
RADIO = 56 * 1024 if _ON_ESP32 else 0  # A Pico W's has memory of its own.
TLS = 48 * 1024 if _ON_ESP32 else 24 * 1024
_KEPT = const(32 * 1024)  # For the alarm, a full outbox and the console, which took 26 together.


def require(wanted_bytes: int) -> None:
    """Raises MemoryError unless so much can be taken, and still leave the siren its share."""
    gc.collect()
    free_bytes: int = gc.mem_free()
    if _ON_ESP32:
        import esp32  # type: ignore[import-not-found]

        regions = esp32.idf_heap_info(esp32.HEAP_DATA)  # Size, free, largest block, least free.
        if sum(region[1] for region in regions) < wanted_bytes:
            raise MemoryError
        # At worst it all comes out of the largest block, and never out of Python's own heap.
        wanted_bytes = min(wanted_bytes, max(region[2] for region in regions))
    if free_bytes - wanted_bytes < _KEPT:
        raise MemoryError("the rest is the siren's")
