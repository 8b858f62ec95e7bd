"""The bench's, the acoustics' and the dossier's pages, on a phone and on paper."""

import pytest
from matplotlib.figure import Figure

from sirenctl import pages, resources
from sirenctl.conformance import judge, write
from support import browser
from support.run import sirenctl

pytestmark = pytest.mark.skipif(not browser.CHROMIUM, reason="needs Chromium")

WIDTHS_PX = {"screen": 390, "print": 672}  # A4, less its margins.
HIDDEN = """() => [...document.querySelectorAll('.badge, .banner, .verdict:not(.number), figure')]
    .filter(each => {
        const box = each.getBoundingClientRect();
        return !box.width || box.left < 0 || box.right > innerWidth + 0.5;
    }).map(each => each.textContent)"""
CLIPPED_LETTERS = """() => [...document.querySelectorAll('svg use')].filter(letter => {
        const box = letter.getBoundingClientRect();
        const plot = letter.ownerSVGElement.getBoundingClientRect();
        return letter.href.baseVal.includes('DejaVu') && box.width && (box.left < plot.left - 0.5
            || box.right > plot.right + 0.5 || box.top < plot.top - 0.5
            || box.bottom > plot.bottom + 0.5);
    }).length"""
# Matplotlib draws each letter 100 units high, and scales it. The bench's bitmap has 8.5 pt labels.
SMALLEST_LETTER_PX = """() => Math.min(
    ...[...document.querySelectorAll('svg use')]
        .filter(use => use.href.baseVal.includes('DejaVu') && use.getBoundingClientRect().width)
        .map(use => use.parentNode.getScreenCTM()).map(scale => 100 * Math.hypot(scale.a, scale.b)),
    ...[...document.images].map(image => 8.5 / 72 * 130 * image.width / image.naturalWidth))"""
LEGIBLE_PX = 9


@pytest.fixture(scope="module")
def page():
    with browser.chromium() as running:
        yield running.new_page()


def bench(out):
    (out / "run.txt").write_text("2 pulse S1 3\n6 expect SQ6 closed\n7 press stop\n28 end\n")
    sirenctl("bench", out / "run.txt", "--out", out, "--no-audio")
    return out / "report.html"


def acoustics(out):
    levels = resources.EXAMPLES / "acoustics" / "mobile.csv"
    sirenctl("acoustics", levels, "--standard", "ret23-installed", "--report", out / "test.html")
    return out / "test.html"


def type_test(out):
    folder = resources.EXAMPLES / "acoustics"
    tables = (folder / "spectra.csv", "--rotating", folder / "rotating.csv")
    sirenctl("acoustics", *tables, "--height", "1.2", "--report", out / "test.html")
    return out / "test.html"


def dossier(out):
    write(judge(only=["spt21:6.3.1", "ret23:4.4", "metas:7.5.3", "metas:13.1"]), out)
    return out / "dossier.html"


@pytest.mark.parametrize("make", [bench, acoustics, type_test, dossier])
def test_every_verdict_is_in_sight_and_every_label_is_legible(page, tmp_path, make):
    page.goto(make(tmp_path).as_uri())
    assert page.locator(".banner" if make is type_test else ".badge").count()
    for media, width_px in WIDTHS_PX.items():
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width_px, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width_px, media
        assert (page.evaluate(HIDDEN), page.evaluate(CLIPPED_LETTERS)) == ([], 0), media
        if media == "screen":
            assert LEGIBLE_PX <= page.evaluate(SMALLEST_LETTER_PX) < 2 * LEGIBLE_PX


def test_a_hidden_verdict_and_a_clipped_legend_would_be_seen(page):
    figure = Figure(figsize=(2, 1))
    figure.subplots().plot([0, 1], label="a legend that is far wider than its figure")
    figure.legend()
    badge = '<span class="badge" style="margin-left: 2000px">fail</span>'
    page.set_content(f"{pages.figure_svg(figure)}{badge}")
    assert page.evaluate(HIDDEN) == ["fail"] and page.evaluate(CLIPPED_LETTERS)


def test_a_wide_plot_that_shrinks_to_a_phone_would_be_seen(page):
    figure = Figure(figsize=(9, 3))
    figure.subplots()
    page.set_content(f"<style>svg {{ width: 366px }}</style>{pages.figure_svg(figure)}")
    assert page.evaluate(SMALLEST_LETTER_PX) < LEGIBLE_PX
