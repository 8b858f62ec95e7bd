"""The options that every command for a running siren shares."""

from typing import Annotated, Any

import typer

from sirenctl.errors import InputError, quote, suggest
from sirenctl.firmware import settings


def _language(text: str | None) -> str | None:
    if text is not None and text.lower() not in settings.LANGUAGES:
        raise InputError(
            f"--language {quote(text)} is unknown. {suggest(text, settings.LANGUAGES)}"
        )
    return text and text.lower()


def language_of(present: dict[str, Any]) -> str:
    """The one in a siren's settings. The first release has none."""
    spoken = present.get("language")
    return str(spoken) if spoken in settings.LANGUAGES else "en"


PortOption = Annotated[
    str | None,
    typer.Option("--port", metavar="PORT", help="The serial port; otherwise the one board found."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]
LanguageOption = Annotated[
    str | None,
    typer.Option("--language", callback=_language, help="en, de, fr or it; otherwise the siren's."),
]
