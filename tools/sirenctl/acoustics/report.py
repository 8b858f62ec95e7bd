"""The test record as a self-contained, printable page."""

from datetime import date

from matplotlib.figure import Figure

from sirenctl import pages
from sirenctl.acoustics import figures
from sirenctl.acoustics.metas import TypeTest
from sirenctl.acoustics.mobile import MobileTest
from sirenctl.acoustics.record import DISCLAIMER, Record
from sirenctl.acoustics.sections import conditions, sections


def report_html(record: Record) -> str:
    page = pages.render(
        "acoustics/report.html",
        record=record,
        conditions=conditions(record),
        sections=sections(record),
        figures={
            key: (pages.figure_for_any_screen(figure), caption)
            for key, (figure, caption) in _figures(record).items()
        },
        disclaimer=DISCLAIMER,
        today=date.today().isoformat(),
    )
    return page.encode(errors="replace").decode()  # A file's name need not be valid Unicode.


def _figures(record: Record) -> dict[str, tuple[Figure, str]]:
    """With their captions, by the key of their section."""
    test = record.test
    found = {}
    stationary = test.spectra if isinstance(test, TypeTest) else test.measurements
    if stationary.bands_db:
        found["spectra"] = figures.spectrum_figure(stationary), "Frequency spectrum."
    if isinstance(test, TypeTest):
        caption = "Directivity diagram. The pale half mirrors the measured half, 0° to 180°."
        found["directivity"] = figures.directivity_figure(test), caption
    elif isinstance(test, MobileTest):
        found["levels"] = figures.limits_figure(test), "Each direction against the limits."
    elif test.response:
        found["band"] = figures.response_figure(test.response), "Frequency response of the horn."
    return found
