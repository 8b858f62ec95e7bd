"""The two firmware modules that are computed on the host."""

from pathlib import Path

from sirenctl import boards
from sirenctl.building.wavetables import tables_module


def write_modules(
    folder: Path,
    board_name: str,
    profile: str | None = None,
    output: str = "audio",
    water_alarm: bool = True,
    trigger: str = "pulse",
) -> None:
    """Writes siren_board.py and siren_tables.py. A profile of None is the board's default."""
    board_source = boards.board_module(
        boards.load(board_name), profile, output, water_alarm, trigger
    )
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "siren_board.py").write_text(board_source, encoding="utf-8")
    (folder / "siren_tables.py").write_text(tables_module(), encoding="utf-8")
