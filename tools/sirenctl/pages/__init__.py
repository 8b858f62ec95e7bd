"""Self-contained, printable HTML pages.

A template lives beside the module that fills it, starts with `{% extends "pages/base.html" %}`
and fills the blocks `title` and `content`, and if it wishes `subtitle`, `style` and `footer`.
`{% from "pages/parts.html" import badge, banner %}` gives the marks for a verdict; base.css lists
the other classes.
"""

from __future__ import annotations

import base64
import io
import re
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

import jinja2
from markupsafe import Markup

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# For plots, so that they match base.css.
INK = "#1c2430"
ACCENT = "#1f5fa8"
PASS = "#17703a"
FAIL = "#b3261e"
WARN = "#8a5a00"
NEUTRAL = "#5b6573"

_PACKAGE = Path(__file__).parent.parent


def render(template_path: Path | str, /, **values: object) -> str:
    """Fills a template, escaping every value.

    The path is absolute, or relative to the sirenctl package, as in "recording/report.html".
    """
    path = _PACKAGE / template_path
    return _environment(path.parent).get_template(path.name).render(values)


def figure_svg(figure: Figure) -> Markup:
    """The figure as an inline <svg> element. Best for lines."""
    import matplotlib

    text = io.StringIO()
    # Matplotlib names glyphs and clips after their content, so figures can share a page.
    with matplotlib.rc_context({"svg.hashsalt": "sirenctl", "svg.fonttype": "path"}):
        figure.savefig(
            text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
        )
    element = text.getvalue()[text.getvalue().index("<svg") :]
    # HTML needs no namespaces, and numbered group names would repeat from figure to figure.
    element = re.sub(r' xmlns(:\w+)?="[^"]*"|(?<=<g) id="[\w.]+_\d+"', "", element)
    return Markup(element)


def figure_for_any_screen(figure: Figure) -> Markup:
    """The figure as it is, and again for a phone. base.css shows one. The figure is left narrow."""
    from sirenctl.pages.phone import make_narrow

    wide = figure_svg(figure)
    make_narrow(figure)
    both = Markup('<div class="wide">{}</div><div class="narrow">{}</div>')
    return both.format(wide, figure_svg(figure))


def figure_png(figure: Figure, dots_per_inch: int = 130) -> str:
    """The figure as a data URI for <img src>. Best for spectrograms and other dense pictures."""
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=dots_per_inch, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode("ascii")


@cache
def _environment(folder: Path) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([folder, _PACKAGE]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals["sirenctl_version"] = version("sirenctl")
    return environment
