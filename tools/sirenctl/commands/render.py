"""`sirenctl render`."""

from pathlib import Path
from typing import Annotated

import typer

from sirenctl.firmware import render

_SETTINGS = sorted({key for keys in render.SIGNALS.values() for key in keys})


def run(
    signal: Annotated[str, typer.Argument(help=f"One of {', '.join(render.SIGNALS)}.")],
    out: Annotated[Path, typer.Argument(metavar="OUT.wav", help="Mono, 16 bit, 48 kHz.")],
    assignments: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help=f"The signal's setting: {', '.join(_SETTINGS)}."
        ),
    ] = None,
) -> None:
    """Write one signal, first sample to last, from the firmware's own synthesiser."""
    name = render.signal_named(signal)
    values = render.parse_settings(name, assignments or [])
    render.check_destination(out)
    samples = render.render(name, values)
    render.write_wav(out, samples)
    print(f"Wrote {out}: {name}, {len(samples) / render.SAMPLE_RATE_HZ:g} s.")
