"""`sirenctl conformance`: the dossier, clause by clause."""

from pathlib import Path
from tempfile import TemporaryFile
from typing import Annotated

import typer

from sirenctl import resources
from sirenctl.errors import InputError
from sirenctl.firmware import interpreter


def run(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where dossier.html and dossier.json go.")
    ],
    firmware: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Judge the sources in this folder, which holds main.py."),
    ] = None,
    only: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CLAUSE",
            help="Judge only this, as in spt21:5.1, ret23:4.3, metas or arrete:4. May be repeated.",
        ),
    ] = None,
) -> None:
    """Run the evidence for every clause of the standards, and write a printable dossier.

    Exit status: 0 no clause failed, 1 a clause failed, 2 unusable input.
    """
    interpreter.require()
    from sirenctl.conformance import judge, report, terminal

    _check_writable(out)
    dossier = judge(firmware or resources.FIRMWARE, only or (), terminal.show_progress)
    report.write(dossier, out)
    terminal.show(dossier)
    print(f"Dossier: {out / report.HTML}")
    if not dossier.passed:
        raise typer.Exit(1)


def _check_writable(out: Path) -> None:
    """Now, and not after a minute of evidence."""
    existing = next(path for path in (out, *out.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise InputError("is a file. Give --out a folder.", existing)
    try:
        TemporaryFile(dir=existing).close()
    except OSError as error:
        raise InputError(f"{error.strerror}. Give --out another folder.", existing) from None
