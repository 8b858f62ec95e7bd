"""The list of sirens that should be there, as a spreadsheet saved it."""

import csv
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, time
from itertools import islice
from pathlib import Path
from typing import Any

from sirenctl.errors import InputError, quote
from sirenctl.files import textfile, workbook
from sirenctl.fleet.payloads import WORD_MAX, is_word

FORMULA_STARTS = ("=", "+", "-", "@")
SIZE_MAX_BYTES = 32 * 2**20
ROWS_MAX = 200_000
LABELS_MAX = 100
LABEL_MAX = 1000

_UNPACKED_MAX_BYTES = 256 * 2**20
_HEADING_ROWS_MAX = 100
_SHEET_ROWS_MAX = 2**20
_DELIMITERS = ",;\t|"
_SITE_HEADING = re.compile(r"#?\s*site[\s_-]*id", re.IGNORECASE)

_Rows = Iterator[tuple[int, list[str]]]  # Each with its line number.


@dataclass(frozen=True)
class Roster:
    sites: dict[str, dict[str, str]] = field(default_factory=dict)  # The labels of each.
    label_names: list[str] = field(default_factory=list)


def read(path: Path) -> Roster:
    content = textfile.read_bytes(path, SIZE_MAX_BYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old or locked Excel file. Save it as xlsx or CSV.", path)
    is_text = not content.startswith(b"PK\x03\x04")
    sheets = _text(path) if is_text else _workbook(path, content)
    roster, places, has_heading = Roster(), dict[str, str](), False
    for name, rows in sheets:
        for _, headings in islice(rows, _HEADING_ROWS_MAX):
            if any(map(_SITE_HEADING.fullmatch, headings)):
                has_heading = True
                _take_sheet(roster, places, name, headings, rows, is_text)
                break
    if not has_heading:
        raise InputError("has no column headed site_id. Add a row of headings.", path)
    if not roster.sites:
        raise InputError("names no siren under site_id.", path)
    return roster


def _take_sheet(
    roster: Roster,
    places: dict[str, str],
    sheet: str,
    headings: list[str],
    rows: _Rows,
    is_text: bool,
) -> None:
    site_column, *others = (n for n, text in enumerate(headings) if _SITE_HEADING.fullmatch(text))
    if others:
        raise InputError("has two columns headed site_id. Rename one.", sheet)
    names = _label_names(headings, site_column)
    roster.label_names.extend(name for name in names.values() if name not in roster.label_names)
    if len(roster.label_names) > LABELS_MAX:
        raise InputError(f"is over the limit of {LABELS_MAX} columns of labels.", sheet)
    for line, cells in rows:
        cells += [""] * (len(headings) - len(cells))
        site_id = cells[site_column]
        if not any(cells) or _SITE_HEADING.fullmatch(site_id):
            continue
        if not site_id or (site_id.startswith("#") and " " in site_id):
            if not site_id and sum(map(bool, cells)) > 1:  # One cell alone is a title or a note.
                raise InputError("has labels and no site_id. Fill it in.", sheet, line)
            continue
        if is_text and any(cells[len(headings) :]):
            cause = "has more cells than there are headings. Quote a cell that holds the delimiter."
            raise InputError(cause, sheet, line)
        if not is_word(site_id):
            cause = f"{quote(site_id)} is no site_id: one has at most {WORD_MAX} characters."
            raise InputError(cause, sheet, line)
        if any(len(text) > LABEL_MAX for text in (*cells, *headings)):
            raise InputError(f"has a cell over the limit of {LABEL_MAX} characters.", sheet, line)
        if len(roster.sites) == ROWS_MAX:
            raise InputError(f"is over the limit of {ROWS_MAX:,} sirens.", sheet, line)
        labels = {name: cells[column] for column, name in names.items()}
        if roster.sites.setdefault(site_id, labels) != labels:
            cause = (
                f"{quote(site_id)} is also at {places[site_id]}, with other labels. "
                "Two sirens cannot share one name."
            )
            raise InputError(cause, sheet, line)
        places[site_id] = f"{sheet}:{line}"


def _label_names(headings: list[str], site_column: int) -> dict[int, str]:
    """By column. One with no heading is left out, and a repeated heading gets a number."""
    names: dict[int, str] = {}
    for column, heading in enumerate(headings):
        if heading and column != site_column and len(names) <= LABELS_MAX:
            name, number = heading, 1
            while name in names.values():
                number += 1
                name = f"{heading} {number}"
            names[column] = name
    return names


def _clean(text: str) -> str:
    """On one line, with nothing invisible, and without the mark that guards against formulas."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", text)
        text = "".join(letter for letter in text if letter.isprintable() or letter.isspace())
    text = " ".join(text.split())
    return text[1:] if text[:1] == "'" and text[1:].startswith(FORMULA_STARTS) else text


def _text(path: Path) -> Iterator[tuple[str, _Rows]]:
    lines = textfile.read_text(path, SIZE_MAX_BYTES).split("\n")
    yield str(path), _text_rows(path, lines, _delimiter(lines))


def _delimiter(lines: list[str]) -> str:
    """The one that sets the heading site_id free, and makes the most columns of its row."""
    for line in lines[:_HEADING_ROWS_MAX]:
        rows = {
            delimiter: next(
                csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True)
            )
            for delimiter in _DELIMITERS
        }
        fitting = [
            key for key, row in rows.items() if any(map(_SITE_HEADING.fullmatch, map(_clean, row)))
        ]
        if fitting:
            return max(fitting, key=lambda delimiter: len(rows[delimiter]))
    return ","


def _text_rows(path: Path, lines: list[str], delimiter: str) -> _Rows:
    # An open quotation mark would swallow the sirens below it, and this last row with them.
    ended = (line + "\n" for line in (*lines, "\0"))
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells == ["\0"]:
                return
            if any("\0" in text for text in cells):
                raise csv.Error
            yield line, [_clean(text) for text in cells]
            line = reader.line_num + 1
    except csv.Error:
        cause = "has a quotation mark that is never closed, or a cell that is far too long."
        raise InputError(cause, path, line) from None


def _workbook(path: Path, content: bytes) -> Iterator[tuple[str, _Rows]]:
    for name, page in workbook.visible_sheets(path, content, _UNPACKED_MAX_BYTES):
        yield name, _sheet_rows(path, page)


def _sheet_rows(path: Path, page: Any) -> _Rows:
    with workbook.reading(path):
        for line, cells in enumerate(islice(page.iter_rows(), _SHEET_ROWS_MAX), 1):
            yield line, [_clean(_as_shown(cell)) for cell in cells]


def _as_shown(cell: Any) -> str:
    """A spreadsheet takes a name such as 0042 for a number, and keeps its zeros in the format."""
    value = cell.value
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    if type(value) in (int, float) and value % 1 == 0:
        zeros = re.fullmatch("0+", cell.number_format or "")
        return f"{int(value):0{len(zeros[0]) if zeros else 1}}"
    return "" if value is None else str(value)
