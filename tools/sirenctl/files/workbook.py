"""Opens the xlsx workbooks that users give. Every one comes through here."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sirenctl.errors import InputError, quote


def visible_sheets(path: Path, content: bytes, unpacked_max_bytes: int) -> list[tuple[str, Any]]:
    """Each of openpyxl's sheets, with its name for messages. Take its rows inside `reading`."""
    import openpyxl

    with reading(path):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > unpacked_max_bytes:
                cause = f"is over the limit of {unpacked_max_bytes >> 20} MiB when unpacked."
                raise InputError(cause, path)
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        pages = [page for page in book.worksheets if page.sheet_state == "visible"]
        for page in pages:
            page.reset_dimensions()  # Writers state them wrongly.
    return [
        (f"{path}[{quote(page.title)}]" if len(pages) > 1 else str(path), page) for page in pages
    ]


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # About styles and extensions.
            yield
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever its zip and XML readers raise.
        raise InputError("is no readable xlsx workbook. Save it as xlsx or CSV.", path) from None
