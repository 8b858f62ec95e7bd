"""`sirenctl emulate`."""

import signal
from pathlib import Path
from typing import Annotated

import typer

from sirenctl import platforms
from sirenctl.bench import folder, printout, results, scenario
from sirenctl.emulator.pico import CLOCK_HZ, Pico, Processor
from sirenctl.emulator.runner import Emulation
from sirenctl.errors import InputError

_STARTS_MAX = 20
_SPEED_MIN = 0.1


def run(
    scenario_file: Annotated[
        Path, typer.Argument(metavar="SCENARIO", help="What happens at which second.")
    ],
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where the trace, the sound and the report go.")
    ],
    board: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="pico (the default), pico-w, pico-pwm or pico-mobile."),
    ] = None,
    image: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.uf2",
            help="Stock MicroPython. Default: MICROPYTHON_UF2, or MICROPYTHON_W_UF2 for pico-w.",
        ),
    ] = None,
    serial: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH", help="Link the USB port here, and run no faster than the wall clock."
        ),
    ] = None,
    flash: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Start from the flash.img of an earlier run."),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Seed the random faults.")] = 0,
    cache: Annotated[
        bool, typer.Option("--cache", help="Make code in the flash wait for the 16 KiB cache.")
    ] = False,
    speed: Annotated[
        float, typer.Option(metavar="SHARE", help="Slow the processor: 0.5 is half of 125 MHz.")
    ] = 1,
) -> None:
    """Run a board's real build on stock MicroPython in an emulated Pico."""
    if serial:
        platforms.require_unix("--serial")
    loaded = scenario.load(scenario_file)
    if not _SPEED_MIN <= speed <= 1:
        raise InputError(f"--speed is a share of the full speed. Give {_SPEED_MIN} to 1.")
    processor = Processor(cache, speed)
    with Emulation(
        loaded, board, image=image, serial=serial, flash=flash, seed=seed, processor=processor
    ) as emulation:
        folder.prepare(out, loaded)
        handlers = {
            number: signal.signal(number, lambda *_: emulation.stop())
            for number in (signal.SIGINT, signal.SIGTERM)
        }
        with printout.progress(loaded.end_us) as listener:
            emulation.play(listener.on_time)
        for number, handler in handlers.items():
            signal.signal(number, handler)
        emulation.write(out)
    finished = results.finish(
        loaded,
        emulation.trace(),
        out,
        f"emulated {emulation.board}",
        end_us=emulation.time_us,
        facts={"MicroPython": emulation.image.version, **_facts(emulation.pico)},
        failure=_failure(emulation.pico),
    )
    raise typer.Exit(finished.status)


def _facts(pico: Pico) -> dict[str, str]:
    starts = [f"{cause} at {time_s:.1f} s" for time_s, cause in pico.starts[:_STARTS_MAX]]
    share = pico.awake_cycles / max(1, pico.now_s * CLOCK_HZ)
    return {
        "Start-ups": ", ".join(starts) + " and more" * (len(pico.starts) > _STARTS_MAX),
        "Processor": pico.processor.describe(),
        "Processor awake": f"{100 * share:.1f} % of the run, emulated",
    }


def _failure(pico: Pico) -> str:
    if not pico.faults:
        return ""
    time_s, cause = pico.faults[0]
    return f"The processor faulted at {time_s:.1f} s: {cause}."
