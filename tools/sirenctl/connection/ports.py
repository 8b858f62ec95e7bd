"""Finds a board's serial port, and opens and closes it without resetting an ESP32."""

import errno
import os
from contextlib import suppress

import serial
from serial.tools import list_ports

from sirenctl.errors import InputError

_BAUD_RATE = 115_200
# Raspberry Pi, Espressif, MicroPython, and the bridges on ESP32 boards: Silicon Labs, WCH, FTDI.
_USB_VENDORS = {0x2E8A, 0x303A, 0xF055, 0x10C4, 0x1A86, 0x0403}

_MISSING = "there is no such serial port. Check the cable, and the port's name."
_BUSY = "the port is busy. Close the terminal or mpremote that has it open."
_DENIED = "no permission to open the port. On Linux, join the group that owns it (often dialout)."
_CAUSES = {
    errno.ENOENT: _MISSING,
    errno.ENODEV: _MISSING,
    errno.ENXIO: _MISSING,
    errno.EAGAIN: _BUSY,
    errno.EBUSY: _BUSY,
    errno.EACCES: _DENIED,
    errno.EPERM: _DENIED,
}


def find_port(given: str | None) -> str:
    """The given port, or the only one whose USB vendor fits a board. It opens nothing."""
    if given:
        return given
    found = sorted(port.device for port in list_ports.comports() if port.vid in _USB_VENDORS)
    if not found:
        raise InputError(
            "No board was found. Connect it with a USB data cable, or name its port with --port."
        )
    if len(found) > 1:
        raise InputError(f"Several boards were found: {', '.join(found)}. Name one with --port.")
    return found[0]


class _GentleSerial(serial.Serial):
    """An ESP32 board resets while RTS is asserted without DTR, so that state must never occur."""

    def open(self) -> None:
        if os.name != "nt":
            super().open()  # The system asserts both lines together.
            return
        self.dtr = self.rts = False  # Some Windows drivers would raise RTS first.
        super().open()
        self.dtr = True
        self.rts = True

    def close(self) -> None:
        if self.is_open:
            with suppress(OSError):  # A pseudo-terminal has no such lines.
                self.rts = False
                self.dtr = False
        super().close()


def open_port(port: str) -> serial.Serial:
    """Opens the port for this process alone. A read returns after a tenth of a second."""
    try:
        return _GentleSerial(port, _BAUD_RATE, timeout=0.1, write_timeout=10, exclusive=True)
    except (OSError, ValueError) as error:
        raise InputError(_cause(error), port) from None


def _cause(error: Exception) -> str:
    # On Windows, pyserial gives the system's error as text only.
    if "PermissionError" in str(error):
        return _BUSY
    if "FileNotFoundError" in str(error):
        return _MISSING
    return _CAUSES.get(getattr(error, "errno", 0), "cannot be opened as a serial port.")
