from pathlib import Path
from typing import Annotated

import typer

from sirenctl import boards, images
from sirenctl.boards import chips
from sirenctl.building import build
from sirenctl.errors import InputError


def run(
    board: Annotated[str, typer.Option(help=f"One of: {', '.join(boards.names(None))}.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Gets files/ and pins.json.")],
    profile: Annotated[
        str | None, typer.Option(help="The kind of siren. By default, the board's first.")
    ] = None,
    output: Annotated[str, typer.Option(help="audio, or contactor for a motor siren.")] = "audio",
    water_alarm: Annotated[
        bool, typer.Option(help="Without it, the siren refuses to be unlocked.")
    ] = True,
    image: Annotated[
        Path | None,
        typer.Option(
            metavar="STOCK",
            help="A stock MicroPython .uf2 or .bin. Adds one image for a blank board to DIR.",
        ),
    ] = None,
    debug: Annotated[bool, typer.Option("--debug", help=build.DEBUG_HELP)] = False,
    trigger: Annotated[str, typer.Option(help=build.TRIGGER_HELP)] = "pulse",
    keep_data: Annotated[
        bool,
        typer.Option(
            "--keep-data",
            help="The image gets no files, and leaves the board's as they are. For a frozen IMAGE, "
            "or to change only MicroPython.",
        ),
    ] = False,
) -> None:
    """Compile the firmware for a board."""
    definition = boards.load(board)
    if keep_data and not image:
        raise InputError("--keep-data needs --image.")
    stock = images.read_stock(image, definition.chip, definition.wifi) if image else None
    firmware = build.compile_firmware(board, profile, output, water_alarm, trigger=trigger)
    merged = (stock.program() if keep_data else stock.merge(firmware.files)) if stock else b""
    if kept := build.write(firmware, out):
        print(f"The last build had been changed by hand. It is kept in {kept}.")
    size_kib = sum(map(len, firmware.files.values())) // 1024
    print(f"Built firmware {firmware.record.describe()} in {out / 'files'}: {size_kib} KiB.")
    if stock:
        build.write_image(out / stock.name, merged)
        print(stock.instructions(out / stock.name, keep_data))
        if keep_data:
            print("That keeps every file on the board, and with them its data.")
        else:
            other_way = "add --keep-data" if stock.is_frozen else "use `sirenctl flash`"
            print(f"That replaces every file on the board. To keep its data, {other_way}.")
        if stock.is_frozen:
            print(
                f"{image} has a firmware frozen in. That one runs, with the choices of its build."
            )
        elif definition.wifi and chips.CHIPS[definition.chip].is_rp2 and not keep_data:
            print("For MQTT, then run `sirenctl flash` once: it adds umqtt.simple.")
