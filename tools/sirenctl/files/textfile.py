"""Reads text files as people save them. Every text input of sirenctl comes through here."""

import codecs
from pathlib import Path

from sirenctl.errors import InputError

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, size_max_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(size_max_bytes + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}.", path) from None
    if len(content) > size_max_bytes:
        raise InputError(f"is larger than the limit of {size_max_bytes // 1024} KiB.", path)
    return content


def read_text(path: Path, size_max_bytes: int) -> str:
    """The file's text with plain line feeds and no byte-order mark."""
    content = read_bytes(path, size_max_bytes)
    try:
        text = content.decode(_encoding_of(content))
    except UnicodeDecodeError:
        text = None
    if text is None or "\0" in text:
        raise InputError("is not a text file. Save it as plain text in UTF-8.", path)
    # Files joined end to end keep inner marks, and DOS tools leave a final Ctrl-Z.
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _encoding_of(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Unmarked UTF-16 of a Latin script has a zero in nearly every other byte.
    if content[1::2].count(0) > len(content) // 4:
        return "utf-16-le"
    if content[0::2].count(0) > len(content) // 4:
        return "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return "cp1252"  # What Windows writes in every language of Switzerland and France.
    return "utf-8"
