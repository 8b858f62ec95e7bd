"""The wiring pages under boards/, made from the same data as the firmware's pin map."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from sirenctl.boards import signals
from sirenctl.boards.definition import Definition
from sirenctl.boards.loading import load, load_chips, names
from sirenctl.boards.parts import load_parts
from sirenctl.boards.simulated import load_results
from sirenctl.boards.tables import read_table

_DESTINATIONS = {
    "I2S_BCK": "DAC BCK",
    "I2S_WS": "DAC LCK",
    "I2S_DATA": "DAC DIN",
    "PWM": "The low-pass filter",
    "I2C_SDA": "SDA of every I2C part",
    "I2C_SCL": "SCL of every I2C part",
    "SHIFT_DATA": "SER of the first 74HC594",
    "SHIFT_CLOCK": "SRCLK of both 74HC594",
    "SHIFT_LATCH": "RCLK of both 74HC594",
    "blue-light": "The blue light's 12 V, through an optocoupler",
    "READY": "The lamp",
    "VOLUME": "The knob's wiper",
    "MIC_BCK": "Microphone SCK",
    "MIC_WS": "Microphone WS",
    "MIC_DATA": "Microphone SD",
    "LINE_SCK": "Line converter SCKI",
    "LINE_BCK": "Line converter BCK",
    "LINE_WS": "Line converter LRCK",
    "LINE_DATA": "Line converter DOUT",
}


@dataclass(frozen=True)
class _Row:
    signal: str
    place: str
    meaning: str
    wires: list[str]


def pages(folder: Path) -> dict[Path, str]:
    """Every generated page, by its path."""
    boards = [load(name, folder) for name in names(None, folder)]
    made = {folder / board.name / "README.md": _board_page(board, folder) for board in boards}
    made[folder / "cabinet.md"] = _render("cabinet.md.j2", cabinet=boards[0].cabinet)
    made[folder / "datasheets.md"] = _render("datasheets.md.j2", parts=load_parts(folder))
    made[folder / "simulation.md"] = _render("simulation.md.j2", results=load_results(folder))
    return made


def _board_page(board: Definition, folder: Path) -> str:
    cable = read_table(folder / "cable.toml")
    header = load_chips(folder)[board.chip].header

    def rows(gpios: dict[str, int]) -> list[_Row]:
        return [_row(signal, _gpio_text(gpio, header), cable) for signal, gpio in gpios.items()]

    shifted = [
        _row(signal, f"74HC594 no. {bit // 8 + 1}, Q{'ABCDEFGH'[bit % 8]}", cable)
        for bit, signal in enumerate(board.shift_register)
    ]
    direct = rows(board.pins)
    return _render(
        "rig.md.j2" if board.role == "rig" else "board.md.j2",
        board=board,
        contacts=[row for row in direct + shifted if row.wires],
        others=[row for row in direct if not row.wires] + rows(board.audio),
        contactor=rows(board.contactor),
        place={row.signal: row.place for row in direct + rows(board.audio)},
        mobile=board.default_profile == signals.MOBILE,
    )


def _gpio_text(gpio: int, header: list[int]) -> str:
    return f"GP{gpio} (pin {header[gpio]})" if header else f"GPIO {gpio}"


def _row(signal: str, place: str, cable: dict[str, Any]) -> _Row:
    if contact := cable["contacts"].get(signal):
        wires = [f"{wire} {cable['colours'][wire - 1]}" for wire in contact["wires"]]
        return _Row(signal, place, contact["meaning"], wires)
    return _Row(signal, place, _DESTINATIONS.get(signal, "A contact to ground"), [])


def _render(template: str, **values: object) -> str:
    environment = Environment(
        loader=PackageLoader("sirenctl.boards"),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    return environment.get_template(template).render(**values)
