"""Stand-ins for a board that is being flashed, and a reader of littlefs images."""

import json
import os
import pty
import select
import socket
import subprocess
import threading
import tty
from contextlib import contextmanager, suppress
from pathlib import Path

from sirenctl import images, resources
from sirenctl.firmware import interpreter
from sirenctl.images.filesystem import files_in

DEVICE = Path(__file__).parents[1] / "flash" / "device"
_PICO = {
    "name": "micropython",
    "version": [1, 25, 0],
    "machine": "Raspberry Pi Pico with RP2040",
    "mpy": 0x1306,
    "blocks": 352,
    "wifi": False,
    "key": "blocked",
    "maintenance": False,
    "writable": True,
    "garbles": False,
    "starts_as": {},
}


@contextmanager
def micropython_process(script, *arguments, path=(), **streams):
    process = subprocess.Popen(
        [*interpreter.command(), "-X", "heapsize=32M", str(script), *map(str, arguments)],
        env=interpreter.environment([*path, resources.SIMULATOR, resources.FIRMWARE]),
        **streams,
    )
    with process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def pseudo_terminal():
    """The board's end as a descriptor, and the host's as a port name."""
    board_end, host_end = pty.openpty()
    tty.setraw(host_end)
    try:
        yield board_end, os.ttyname(host_end)
    finally:
        os.close(board_end)
        os.close(host_end)


@contextmanager
def on_serial_port(script, *arguments, **options):
    """Runs a script with a port for its stdin and stdout, and yields that port's name."""
    # Through a socket, since the unix port sets up any terminal on its stdin for itself.
    ours, its = socket.socketpair()
    with ours, pseudo_terminal() as (line, port):
        os.set_blocking(line, False)
        relay = threading.Thread(target=_relay, args=(ours, line))
        with micropython_process(script, *arguments, stdin=its, stdout=its, **options):
            its.close()
            relay.start()
            yield port
        relay.join()


def _relay(process, line):
    with suppress(ConnectionError):
        while True:
            if line in select.select([process, line], [], [])[0]:
                process.sendall(os.read(line, 4096))
            elif data := process.recv(4096):
                with suppress(BlockingIOError):  # As USB does, with nobody reading.
                    os.write(line, data)
            else:
                return


class SerialBoard:
    def __init__(self, port, flash_file):
        self.port = port
        self._flash_file = flash_file

    def files(self):
        return files_in(self._flash_file.read_bytes())


@contextmanager
def serial_board(folder, files=None, **differences):
    """A Pico with these files, unless `differences` make it something else."""
    flash_file = folder / "flash.bin"
    options = _PICO | differences | {"flash": str(flash_file)}
    flash_file.write_bytes(images.filesystem_image(files or {}, options["blocks"] * 4096))
    (folder / "board.json").write_text(json.dumps(options))
    with on_serial_port(DEVICE / "serial_board.py", "board.json", cwd=folder) as port:
        yield SerialBoard(port, flash_file)
