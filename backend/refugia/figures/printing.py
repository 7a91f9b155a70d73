"""The Matplotlib renderer: a figure's data as panels on paper."""

import math
import string

from matplotlib.axes import Axes
from matplotlib.figure import Figure as PrintedFigure
from matplotlib.ticker import LogLocator

from refugia.figures.canvas import new_figure, settle
from refugia.figures.figure import Axis, Figure, Panel
from refugia.figures.lettering import legend, letters_across, typeset
from refugia.figures.printed_marks import Keys, draw_mark

_NARROWEST_PANEL_MM = 50
_ROW_GAP = 0.06
_ASPECT_FOR_EACH_ROW = 0.22


def _set_axis(axes: Axes, name: str, axis: Axis) -> None:
    """It comes after the marks, which would widen its range."""
    axes.set(**{f"{name}label": typeset(axis.label)})
    if axis.ticks is not None:
        getattr(axes, f"set_{name}ticks")(
            [at for at, _ in axis.ticks], [it[1] for it in axis.ticks]
        )
    if axis.range:
        axes.set(**{f"{name}lim": axis.range})
    low, high = getattr(axes, f"get_{name}lim")()
    if axis.log:
        ruler = getattr(axes, f"{name}axis")
        ruler.set_minor_formatter("")
        if high < 200 * low:  # Powers of ten alone would be too few.
            ruler.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}")
    if axis.zero_line and low < 0 < high:
        (axes.axhline if name == "y" else axes.axvline)(0, c="0.5", lw=0.5, zorder=1)


def _row_axes(axes: Axes, count: int) -> list[Axes]:
    """One row is the axes itself. Several lie inside it, from the top down."""
    if count == 1:
        return [axes]
    axes.set_axis_off()
    axes.set_box_aspect(max(axes.get_box_aspect() or 0, _ASPECT_FOR_EACH_ROW * count))
    pitch = (1 + _ROW_GAP) / count
    rows = [axes.inset_axes((0, it * pitch, 1, pitch - _ROW_GAP)) for it in range(count)]
    for upper in rows[1:]:
        upper.sharex(rows[0])
        upper.tick_params(labelbottom=False, which="both")
        upper.xaxis.label.set_visible(False)
        upper.xaxis.offsetText.set_visible(False)
    return rows[::-1]


def draw_panel(axes: Axes, panel: Panel) -> None:
    width = letters_across(axes, 1.2)
    titles = (typeset(words, width) for words in (panel.heading, panel.title) if words)
    axes.set_title("\n".join(titles), size=7)
    if panel.message:
        words = typeset(panel.message, width)
        axes.text(0.5, 0.5, words, size=7, ha="center", va="center", transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])
        return
    keys: Keys = {}
    places = _row_axes(axes, len(panel.rows))
    for place, row in zip(places, panel.rows, strict=True):
        if panel.x.log:
            place.set_xscale("log")
        if row.y.log:
            place.set_yscale("log")
        for mark in row.marks:
            for label, key in draw_mark(place, mark).items():
                keys.setdefault(label, key)
    for place, row in zip(places, panel.rows, strict=True):
        _set_axis(place, "x", panel.x)
        _set_axis(place, "y", row.y)
    if panel.aspect:
        axes.set_box_aspect(panel.aspect)
    if panel.aspect and panel.x.ticks is None:
        axes.locator_params(nbins=5)
    if panel.bare:
        axes.spines[:].set_visible(False)
        axes.tick_params(length=0)
    legend(axes, {label: key for label, key in keys.items() if label})


def printed(figure: Figure, width_mm: float | None = None) -> PrintedFigure:
    """The whole figure. Its panels are marked (a), (b) and so on, unless there is only one."""
    count = len(figure.panels)
    columns = min(figure.columns, count, int((width_mm or 1e3) / _NARROWEST_PANEL_MM))
    rows = math.ceil(count / columns)
    # In a single row, compressing would shrink every panel to the height of the flattest.
    compress = rows > 1 or len({panel.aspect for panel in figure.panels}) == 1
    with new_figure(rows, columns, width_mm, figure.aspect, compress) as (paper, places):
        for axes, panel, letter in zip(places, figure.panels, string.ascii_lowercase, strict=False):
            draw_panel(axes, panel)
            if count > 1:
                mark = f"({panel.letter or letter})"
                axes.set_title(mark, loc="left", fontweight="bold", parse_math=False)
        for spare in places[count:]:
            spare.remove()
        settle(paper)
    return paper
