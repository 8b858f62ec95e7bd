"""A bench in real time, with its console on a pseudo-terminal."""

import subprocess
import sys
import threading
from contextlib import contextmanager

from sirenctl.bench import scenario
from sirenctl.bench.runner import Bench, Options
from support.run import TIMEOUT_S, wait_until


class LiveSiren:
    def __init__(self, bench, port):
        self.bench = bench
        self.run = bench.run
        self.port = str(port)

    def is_closed(self, signal):
        return self.run.trace.is_closed(signal, self.run.time_us)

    def wait_for(self, signal, closed=True):
        wait_until(lambda: self.is_closed(signal) == closed or self.run.failure)
        assert not self.run.failure

    def do(self, action, until, closed=True):
        self.bench.do(action)
        self.wait_for(until, closed)


@contextmanager
def live_siren(tmp_path, heading="", hook=None):
    port = tmp_path / "port"
    loaded = scenario.parse(f"{heading}\n{TIMEOUT_S} end\n", folder=tmp_path)
    bench = Bench(
        loaded, tmp_path / "out", Options(audio=False, realtime=True, serial=port, hook=hook)
    )
    thread = threading.Thread(target=bench.play)
    thread.start()
    try:
        siren = LiveSiren(bench, port)
        siren.wait_for("READY" if loaded.profile == "ch-mobile" else "SQ1")
        yield siren
    finally:
        bench.stop()
        thread.join()


def mpremote(port, *arguments):
    return subprocess.run(
        [sys.executable, "-m", "mpremote", "connect", str(port), *arguments],
        capture_output=True,
        text=True,
        timeout=TIMEOUT_S / 5,
    )
