"""Reads CSV files and xlsx workbooks as grids of text, each cell with its line number."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from sirenctl.acoustics import notation
from sirenctl.errors import InputError
from sirenctl.files import textfile, workbook

SIZE_MAX_BYTES = 8 * 2**20
ROWS_MAX = 200_000
COLUMNS_MAX = 500
HEADING_ROWS_MAX = 100  # How far down the headings may be.

_UNPACKED_MAX_BYTES = 32 * 2**20
_SHEETS_MAX = 200  # A Norsonic workbook has two for each measurement.
_CELLS_MAX = 1_000_000
_DELIMITERS = ";\t,| "
_STARRED_HEADINGS = r'(?i)[ "]*[*#][ ",;\t]*Freq ?\(Hz\)'


class Cell(NamedTuple):
    text: str
    line: int


@dataclass(frozen=True)
class Sheet:
    name: str  # For messages: the file, and the sheet if it has several.
    rows: list[list[Cell]]  # None is blank.
    remarks: tuple[str, ...] = ()  # The starred lines of Room EQ Wizard.

    def turned(self) -> "Sheet":
        """With rows and columns exchanged, for a table that lists its bands downwards."""
        rows = self.rows[:COLUMNS_MAX]
        width = max(map(len, rows), default=0)
        columns = [[cell_at(row, column) for row in rows] for column in range(width)]
        return Sheet(self.name, [cells for cells in columns if any(cell.text for cell in cells)])


def cell_at(row: Sequence[Cell], column: int) -> Cell:
    return row[column] if column < len(row) else Cell("", row[0].line)


def read_sheets(path: Path) -> list[Sheet]:
    content = textfile.read_bytes(path, SIZE_MAX_BYTES)
    if content.startswith(b"PK\x03\x04"):
        return _workbook(path, content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old or locked Excel file. Save it as xlsx or CSV.", path)
    lines = textfile.read_text(path, SIZE_MAX_BYTES).split("\n")
    for index, line in enumerate(lines[:HEADING_ROWS_MAX]):
        if re.match(_STARRED_HEADINGS, line):
            records = enumerate(map(_starred_fields, lines[index:]), index + 1)
            return [Sheet(str(path), _grid(path, records), tuple(lines[:index]))]
    sample = list(islice((line[:4000] for line in lines if line.strip()), 2 * HEADING_ROWS_MAX))
    delimiter = max(_DELIMITERS, key=lambda candidate: _merit(sample, candidate))
    return [Sheet(str(path), _grid(path, _records(path, lines, delimiter)))]


def _starred_fields(line: str) -> list[str]:
    """Room EQ Wizard may part its headings and its numbers differently, and write 1,5 for 1.5."""
    if re.match(_STARRED_HEADINGS, line):
        return re.findall(r"[^\W\d][^,;|\t\"(]*?(?:\([^)]*\)|(?=[,;|\t\"]|$))", line[:4000])
    line = line.strip().strip(",")
    if '"' in line or not re.search(r"[;|\t ]", line):
        delimiter = next((mark for mark in ";|\t," if mark in line), " ")
        return next(csv.reader([line[:4000]], delimiter=delimiter, skipinitialspace=True))
    return re.split(r" *[;|\t] *| *, +| +", line)


def _merit(lines: list[str], delimiter: str) -> int:
    """The right delimiter sets the most values free, whatever the decimal mark and the title."""
    rows = (next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in lines)
    count = sum(
        notation.number(text, "°|db|k?hz|k|deg") is not None or notation.is_angle_heading(text)
        for row in rows
        for text in row[:COLUMNS_MAX]
        if not re.search(r"[;|\t]|,$", text.strip())
    )
    # A space splits "15 °" and "90 dB" too, so it has to do clearly better than the others.
    return count * (1 if delimiter == " " else 3)


def _records(path: Path, lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for record in reader:
            if any(text.count("\n") > 3 for text in record):
                raise csv.Error
            yield line, record
            line = reader.line_num + 1
    except csv.Error:
        cause = "has a quotation mark that is never closed, or a cell that is far too long."
        raise InputError(cause, path, line) from None


def _grid(path: Path, records: Iterable[tuple[int, Sequence[object]]]) -> list[list[Cell]]:
    rows, cell_count = [], 0
    for line, record in records:
        texts = ["" if value is None else str(value).strip() for value in record]
        while texts and not texts[-1]:
            texts.pop()
        cell_count += len(record)
        if (texts and line > ROWS_MAX) or len(texts) > COLUMNS_MAX or cell_count > _CELLS_MAX:
            cause = (
                f"is over the limit of {ROWS_MAX} rows, {COLUMNS_MAX} columns or a million cells."
            )
            raise InputError(cause, path, line)
        if texts:
            rows.append([Cell(text, line) for text in texts])
    return rows


def _workbook(path: Path, content: bytes) -> list[Sheet]:
    pages = workbook.visible_sheets(path, content, _UNPACKED_MAX_BYTES)
    if len(pages) > _SHEETS_MAX:
        raise InputError(f"is over the limit of {_SHEETS_MAX} sheets.", path)
    with workbook.reading(path):
        return [
            Sheet(name, _grid(path, islice(enumerate(page.iter_rows(values_only=True), 1), 2**20)))
            for name, page in pages
        ]
