"""`sirenctl acoustics`: the METAS type test, and the levels of RET-23 and the arrêté."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from sirenctl.acoustics import Reader, Record, notation, terminal
from sirenctl.acoustics.request import STANDARDS, Request
from sirenctl.errors import InputError, quote
from sirenctl.files import reportfile
from sirenctl.resources import or_example

_METRES = partial(notation.number, unit="m")
_HERTZ = notation.frequency_hz
_DECIBELS = notation.level_db


def _number(name: str, metavar: str, parse: Callable[[str], float | None], help_text: str) -> Any:
    """An option that takes numbers as the tables do: "1,2", "1.2 m" or "2k"."""

    def parser(text: str) -> float:
        if (value := parse(text)) is None:
            raise InputError(f"{name} is {quote(text)}, which is not a number.")
        return value

    return typer.Option(name, metavar=metavar, parser=parser, help=help_text)


def run(
    spectra: Annotated[
        Path,
        typer.Argument(
            metavar="SPECTRA",
            help="A CSV or xlsx table angle_deg,125,160,…,4000, a meter's export, a recording, "
            "or a folder or list with one export or recording an angle.",
        ),
    ],
    rotating: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="A table angle_deg,LA,LC, or a log or recording of one turn."
        ),
    ] = None,
    height: Annotated[
        float | None, _number("--height", "M", _METRES, "The siren's largest vertical dimension.")
    ] = None,
    distance: Annotated[
        float | None,
        _number("--distance", "M", _METRES, "To the microphone. By default, the standard's."),
    ] = None,
    top_frequency: Annotated[
        float | None,
        _number("--top-frequency", "HZ", _HERTZ, "The highest that matters. By default, 4000."),
    ] = None,
    standard: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of {', '.join(STANDARDS)}.")
    ] = "metas",
    response: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="A table frequency_hz,level_db, or a recording of pink noise."
        ),
    ] = None,
    alarm: Annotated[
        list[Path] | None,
        typer.Option(metavar="RECORDING", help="Also judge this alarm signal. May be repeated."),
    ] = None,
    calibrator: Annotated[
        Path | None, typer.Option(metavar="RECORDING", help="A calibrator, at the same gain.")
    ] = None,
    calibrator_level: Annotated[
        float | None, _number("--calibrator-level", "DB", _DECIBELS, "The calibrator's level.")
    ] = None,
    full_scale: Annotated[
        float | None, _number("--full-scale", "DB", _DECIBELS, "The level of a full-scale sine.")
    ] = None,
    channel: Annotated[
        int | None, typer.Option(metavar="N", help="The recordings' channel, from 1.")
    ] = None,
    siren: Annotated[str, typer.Option(metavar="TEXT", help="Names the siren in the record.")] = "",
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Also write a printable test record.")
    ] = None,
    full_scale_peak: Annotated[
        float | None,
        _number("--full-scale-peak", "DB", _DECIBELS, "The peak level at full scale: 3 dB more."),
    ] = None,
    measurement: Annotated[
        str | None, typer.Option(metavar="NAME", help="The one to take from a meter's workbook.")
    ] = None,
) -> None:
    """Calculate a siren's acoustic test by METAS 259W003, RET-23 or the French arrêté.

    Exit status: 0 done or passed, 1 variant C, failed or cannot be judged, 2 unusable input.
    """
    reportfile.check_name(report)
    rotating, response, calibrator = (
        path and or_example(path) for path in (rotating, response, calibrator)
    )
    request = Request(
        or_example(spectra), standard, rotating, response, height, distance, top_frequency
    )
    reader = Reader(full_scale, calibrator, calibrator_level, channel, full_scale_peak, measurement)
    test = request.evaluate(reader)
    alarms = []
    if alarm:
        from sirenctl.recording import judge_file

        alarms = [judge_file(or_example(path), None, channel) for path in alarm]
    record = Record(test, alarms, siren)
    if report:
        from sirenctl.acoustics.report import report_html

        reportfile.write(report, report_html(record))
    if as_json:
        print(json.dumps(record.as_json(), indent=2))
    else:
        terminal.show(record)
    if not record.passed:
        raise typer.Exit(1)
