"""The file that a command's `--report` option names."""

from pathlib import Path

from sirenctl.errors import InputError


def check_name(path: Path | None) -> None:
    """Call before the work. A slip of the hand must not write the report over a measurement."""
    if path and path.suffix.lower() not in (".html", ".htm"):
        raise InputError("is no name for the report. End it in .html.", path)


def write(path: Path, html: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(html, encoding="utf-8")
