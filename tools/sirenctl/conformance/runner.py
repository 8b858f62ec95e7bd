"""Runs the evidence of the chosen clauses. Nothing is kept from one run to the next."""

import os
import shutil
import subprocess
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from sirenctl import pages, resources
from sirenctl.conformance import catalogue
from sirenctl.conformance.dossier import Dossier, Exhibit
from sirenctl.conformance.evidence import PIECES
from sirenctl.conformance.findings import Findings
from sirenctl.conformance.firmware import freeze
from sirenctl.conformance.laboratory import EvidenceError, Laboratory
from sirenctl.errors import InputError
from sirenctl.firmware import interpreter

Progress = Callable[[Exhibit, int, int], None]  # What has ended, its place, and the total.

WORKERS_MAX = 6


def judge(
    firmware: Path = resources.FIRMWARE, only: Iterable[str] = (), progress: Progress | None = None
) -> Dossier:
    """`only` takes the keys of `catalogue.select`. Raises InputError before any evidence runs."""
    clauses = tuple(catalogue.select(only))
    names = list(dict.fromkeys(name for clause in clauses for name in clause.evidence))
    made = datetime.now(UTC)
    with TemporaryDirectory(prefix="sirenctl-") as scratch:
        copy = Path(scratch, "firmware")
        judged = freeze(firmware, copy)
        micropython = _micropython_version()
        laboratories = {name: Laboratory(copy, Path(scratch, name)) for name in names}
        exhibits = _run_all(laboratories, progress)
    return Dossier(made, version("sirenctl"), micropython, judged, clauses, exhibits)


def examine(firmware: Path, name: str) -> Exhibit:
    """One piece of evidence, with no plot. Any thread may call it."""
    with TemporaryDirectory(prefix="sirenctl-") as scratch:
        laboratory = Laboratory(firmware, Path(scratch, name))
        return _exhibit(name, partial(_run, name, laboratory), laboratory, plotted=False)


def _run_all(laboratories: dict[str, Laboratory], progress: Progress | None) -> dict[str, Exhibit]:
    """Threads will do, since MicroPython does the work in processes of its own."""
    exhibits: dict[str, Exhibit] = {}
    pool = ThreadPoolExecutor(min((os.cpu_count() or 1) + 1, WORKERS_MAX))
    try:
        slow_first = sorted(laboratories, key=lambda name: not PIECES[name].slow)
        running = {pool.submit(_run, name, laboratories[name]): name for name in slow_first}
        for future in as_completed(running):
            name = running.pop(future)
            exhibits[name] = _exhibit(name, future.result, laboratories[name])
            if progress:
                progress(exhibits[name], len(exhibits), len(laboratories))
    finally:
        for laboratory in laboratories.values():
            laboratory.close()
        pool.shutdown(cancel_futures=True)
    return {name: exhibits[name] for name in laboratories}


def _run(name: str, laboratory: Laboratory) -> Findings:
    laboratory.scratch.mkdir()
    try:
        return PIECES[name].run(laboratory)
    finally:
        shutil.rmtree(laboratory.scratch)


def _exhibit(
    name: str, result: Callable[[], Findings], laboratory: Laboratory, plotted: bool = True
) -> Exhibit:
    """If plotted, in the main thread, because Matplotlib draws with global state."""
    exhibit = Exhibit(name, PIECES[name].title, scenarios=tuple(laboratory.scenarios))
    try:
        found = result()
        exhibit = replace(exhibit, method=found.method, measurements=tuple(found.measurements))
        if not plotted:
            return exhibit
        return replace(exhibit, plot=pages.figure_for_any_screen(found.figure))
    except EvidenceError as error:
        return replace(exhibit, error=str(error))
    except Exception as error:  # Whatever it was, the other clauses still deserve their verdicts.
        return replace(exhibit, error=f"{type(error).__name__}: {error}")


def _micropython_version() -> str:
    program = "import sys; print('%d.%d.%d' % sys.implementation.version[:3], sys.version)"
    asked = subprocess.run(
        [*interpreter.command(), "-c", program],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if asked.returncode or "MicroPython" not in asked.stdout:
        raise InputError("MicroPython does not start. Name a working unix port in MICROPYTHON.")
    number, build = asked.stdout.split()[0], asked.stdout.rpartition("MicroPython")[2].strip()
    return f"MicroPython {number} ({build})"
