"""Writes report.html."""

from pathlib import Path

from sirenctl import pages
from sirenctl.bench import figures, folder, story
from sirenctl.bench.outcome import Results, printable
from sirenctl.firmware import settings

_CONSOLE_MAX_BYTES = 20_000


def write(results: Results) -> None:
    scenario = results.scenario
    with (results.out / folder.CONSOLE).open("rb") as file:
        printed = file.read(_CONSOLE_MAX_BYTES + 1)
    page = pages.render(
        "bench/report.html",
        results=results,
        name=Path(scenario.name).name,
        settings=[
            f"{key} = {_shown(key, value)}"
            for key, value in (scenario.fixed | scenario.settings).items()
        ],
        picture=pages.figure_png(figures.overview(results)),
        has_sound=results.has_sound,
        failed=set(results.failed),
        events=story.events(results),
        story=story,
        console=printable(printed[:_CONSOLE_MAX_BYTES]).strip(),
        console_is_cut=len(printed) > _CONSOLE_MAX_BYTES,
    )
    (results.out / folder.REPORT).write_text(page, encoding="utf-8", errors="replace")


def _shown(key: str, value: object) -> str:
    if key in settings.SECRETS:
        return "(secret)"
    return str(value).lower() if isinstance(value, bool) else str(value)[:80]
