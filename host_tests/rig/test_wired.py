"""`sirenctl bench --rig`, the rig's real firmware and the simulated controller, all in real time.

Nothing is judged closer than a second, but for widths, which the rig times itself.
"""

import csv
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Event, Thread

import pytest

from sirenctl import resources
from sirenctl.bench import scenario
from sirenctl.bench.runner import Bench, Listener, Options
from sirenctl.errors import InputError
from sirenctl.rig import protocol
from support.flashing import on_serial_port, pseudo_terminal
from support.run import sirenctl

SCRIPT = Path(__file__).parent / "device" / "wired.py"


@contextmanager
def rig_on_port(rig_modules):
    """Yields the rig's port and the siren's end of its cable."""
    ours, its = socket.socketpair()
    path = [rig_modules, resources.FIRMWARE]
    with ours, on_serial_port(SCRIPT, its.fileno(), path=path, pass_fds=[its.fileno()]) as port:
        its.close()
        yield port, ours


@contextmanager
def controller_on(cable, out):
    ready = Event()

    class Quittances(Listener):
        def on_contact(self, change):
            if change.signal.startswith("SQ"):
                cable.sendall(f"{change.signal} {change.closed:d}\n".encode())
            if change.signal == "SQ1":
                ready.set()

    def pass_orders():
        with suppress(OSError), cable.makefile() as lines:
            for signal, level in map(str.split, lines):
                bench.do(f"{'close' if level == '1' else 'open'} {signal}")

    options = Options(audio=False, realtime=True)
    bench = Bench(scenario.parse("600 end"), out, options, Quittances())
    playing = Thread(target=bench.play)
    playing.start()
    Thread(target=pass_orders, daemon=True).start()
    try:
        assert ready.wait(120)
        yield bench
    finally:
        bench.stop()
        playing.join()


def command(tmp_path, text, port):
    (tmp_path / "test.txt").write_text(text)
    return ["bench", str(tmp_path / "test.txt"), "--rig", port, "--out", str(tmp_path / "out")]


def test_a_general_alarm_is_ordered_measured_and_blocked_by_hand(rig_modules, tmp_path):
    text = """
        1 expect SQ1 closed
        1 pulse S1 3.0
        3 expect SQ6 open
        6 expect SQ6 closed
        6 expect SQ7 closed
        6.5 mode blocked
        8 expect SQ15 closed
        8 expect SQ6 open
        8 end
    """
    with (
        rig_on_port(rig_modules) as (port, cable),
        controller_on(cable, tmp_path / "siren") as bench,
    ):
        with subprocess.Popen(
            [sys.executable, "-m", "sirenctl", *command(tmp_path, text, port)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        ) as process:
            printed = ""
            for line in process.stdout:
                printed += line
                if "Turn the key to Blocked. Then" in line:
                    bench.do("mode blocked")
                if "Enter" in line:
                    print(file=process.stdin, flush=True)
    assert process.returncode == 0, printed
    assert "6 of 6 expectations held" in printed and "WILL SOUND" in printed
    assert bench.run.trace.edges_us("SQ7")
    out = tmp_path / "out"
    assert {path.name for path in out.iterdir()} == {
        *("trace.csv", "trace.vcd", "report.html", "console.txt")
    }
    with (out / "trace.csv").open() as file:
        assert [row["value"] for row in csv.DictReader(file) if row["signal"] == "S1"] == ["1", "0"]


def test_a_siren_that_does_not_answer_fails_the_run(rig_modules, tmp_path):
    with rig_on_port(rig_modules) as (port, _):
        result = sirenctl(*command(tmp_path, "0.2 expect SQ1 closed\n0.3 end", port), input="\n")
    assert result.returncode == 1
    assert "expected SQ1 closed" in result.stderr


def test_no_order_is_given_unless_a_person_agrees(rig_modules, tmp_path):
    with rig_on_port(rig_modules) as (port, cable):
        result = sirenctl(*command(tmp_path, "0 pulse S1 3", port), input="")
        with pytest.raises(BlockingIOError):
            cable.recv(1, socket.MSG_DONTWAIT)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert "press Enter" in result.stderr


def test_a_rig_that_vanishes_leaves_what_it_had_measured(rig_modules, tmp_path):
    with rig_on_port(rig_modules) as (port, cable):
        process = subprocess.Popen(
            [sys.executable, "-m", "sirenctl", *command(tmp_path, "1 close S5\n60 end", port)],
            **dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE),
        )
        process.stdin.write(b"\n")
        process.stdin.flush()
        cable.settimeout(120)
        assert cable.recv(100) == b"S5 1\n"
    complaint = process.communicate()[1].decode()
    assert (process.returncode, complaint.count("\n")) == (2, 1)
    assert "Check the cable" in complaint
    assert "Cut short" in (tmp_path / "out" / "report.html").read_text()


def test_a_port_with_no_rig_on_it(monkeypatch):
    monkeypatch.setattr(protocol, "_SILENCE_S", 0.01)
    with pseudo_terminal() as (_, port), pytest.raises(InputError, match="--board pico-fgp"):
        protocol.Connection(port).__enter__()
