"""Lays a plot out again for a phone, where a wide one would shrink until nobody could read it."""

from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec
from matplotlib.ticker import FixedLocator

_WIDTH_INCHES = 4.2
_LEGEND_ROW_INCHES = 0.2
_SHORT_LABEL = 12  # Letters. Three such labels fit in a row.
_CROWDED_LETTERS = 30  # In all the labels of one axis.


def make_narrow(figure: Figure) -> None:
    """Stacks the figure's panels and its legend. The letters keep their size."""
    plots = figure.axes
    height_inches = figure.get_figheight()
    if len(plots) > 1:
        height_inches = len(plots) * min(height_inches, _WIDTH_INCHES)
        rows = GridSpec(len(plots), 1, figure)
        for row, plot in enumerate(plots):
            plot.set_subplotspec(rows[row])
    for plot in plots:
        if plot.name != "polar" and isinstance(plot.xaxis.get_major_locator(), FixedLocator):
            if sum(len(label.get_text()) for label in plot.get_xticklabels()) > _CROWDED_LETTERS:
                plot.tick_params(axis="x", labelrotation=90)
    for legend in list(figure.legends):
        labels = [text.get_text() for text in legend.get_texts()]
        columns = 3 if all(len(label) <= _SHORT_LABEL for label in labels) else 1
        legend.remove()
        marks = [mark for mark in legend.legend_handles if mark is not None]
        figure.legend(
            marks, labels, loc="outside upper left", ncols=columns, frameon=False, fontsize=9
        )
        height_inches += _LEGEND_ROW_INCHES * ((len(labels) - 1) // columns)
    figure.set_size_inches(_WIDTH_INCHES, height_inches)
