"""`sirenctl check`: judges a recording by the legal tolerances."""

import json
from pathlib import Path
from typing import Annotated

import typer

from sirenctl.files import reportfile
from sirenctl.recording.law import SIGNALS
from sirenctl.resources import or_example


def run(
    recording: Annotated[Path, typer.Argument(help="A sound file, or a video from a phone.")],
    signal: Annotated[
        str | None,
        typer.Option(help=f"One of {', '.join(SIGNALS)}. By default, the nearest."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Also write a report with a plot.")
    ] = None,
    channel: Annotated[
        int | None, typer.Option(help="The channel to judge, from 1. By default, the clearest.")
    ] = None,
    site: Annotated[str, typer.Option(help="The siren's name or number, for the report.")] = "",
    date: Annotated[str, typer.Option(help="When it was recorded, for the report.")] = "",
    place: Annotated[str, typer.Option(help="Where the microphone stood, for the report.")] = "",
) -> None:
    """Judge a recording of any siren by the legal tolerances.

    Exit status: 0 passed, 1 failed or cannot be judged, 2 unusable input.
    """
    from sirenctl.recording import judge_file, report_html, terminal

    reportfile.check_name(report)
    judgement = judge_file(or_example(recording), signal, channel)
    # Bytes of another encoding reach here as lone surrogates, which no file can hold.
    typed = {"site": site, "date": date, "place": place}
    about = {key: text.encode(errors="replace").decode().strip() for key, text in typed.items()}
    if report:
        reportfile.write(report, report_html(judgement, **about))
    if as_json:
        print(json.dumps(judgement.as_json() | about, indent=2))
    else:
        terminal.show(judgement)
    if not judgement.passed:
        raise typer.Exit(1)
