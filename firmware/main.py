import micropython

micropython.kbd_intr(-1)  # From the first instant, no Ctrl-C may stop a siren.
globals().pop("rp2", None)  # MicroPython leaves it here, where it could never be freed.

from siren.start import start  # noqa: E402

start()
