"""Figures of a given printed width in one style, which any thread may draw."""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter

ONE_COLUMN_MM, TWO_COLUMNS_MM = 85, 174
_MM_PER_INCH = 25.4
_MARGIN_INCHES = 0.04
_LABELS_INCHES = 1.6
"""Room for one row's titles, labels and legend. What is not used is trimmed."""
_MOST_PIXELS = 25e6
_PLAIN_POWERS = (-3, 5)
_NO_DATE: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}

_STYLE = {
    "font.size": 8,
    "figure.constrained_layout.w_pad": 0.07,
    "axes.titlesize": 8,
    "axes.titlepad": 4,
    "axes.labelpad": 2.5,
    "axes.linewidth": 0.6,
    "axes.formatter.limits": _PLAIN_POWERS,
    "axes.formatter.useoffset": False,
    "legend.fontsize": 7,
    "legend.frameon": False,
    "legend.handlelength": 2.8,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.2,
    "legend.labelspacing": 0.35,
    "lines.linewidth": 1.1,
    "lines.markersize": 4.5,
    "lines.markeredgewidth": 0.7,
    **{f"{axis}tick.labelsize": 7 for axis in "xy"},
    **{f"{axis}tick.major.{name}": it for axis in "xy" for name, it in (("size", 2.5), ("pad", 2))},
    **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
    # Text stays editable, and journals refuse Type 3 fonts.
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "refugia",
}

# Matplotlib's settings and its parser of mathematics are shared by all threads.
_DRAWING = threading.RLock()


@contextmanager
def house_style() -> Iterator[None]:
    """Hold Matplotlib for this thread, with Refugia's style in place of the caller's."""
    with _DRAWING, style.context(["default", _STYLE]):
        yield


class PrintFigure(Figure):
    """A figure that keeps its style when it is saved, and shows in a notebook without pyplot."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with house_style():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        return rendered(self, "png", 130)


@contextmanager
def new_figure(
    rows: int = 1,
    columns: int = 1,
    width_mm: float | None = None,
    aspect: float = 0.8,
    compress: bool = True,
) -> Iterator[tuple[Figure, list[Axes]]]:
    """A figure and its panels in reading order. `aspect` is a panel's height over its width."""
    width = (width_mm or (ONE_COLUMN_MM if columns == 1 else TWO_COLUMNS_MM)) / _MM_PER_INCH
    height = rows * (aspect * width / columns + _LABELS_INCHES)
    with house_style():
        figure = PrintFigure(
            figsize=(width, height), layout="compressed" if compress else "constrained"
        )
        FigureCanvasAgg(figure)
        panels = list(figure.subplots(rows, columns, squeeze=False).flat)
        for panel in panels:
            panel.set_box_aspect(aspect)
        yield figure, panels


def _set_powers_of_ten(figure: Figure) -> None:
    """Mathematics is slow to set, so only the axes that need a factor such as 10⁻⁶ get it."""
    low, high = (10.0**power for power in _PLAIN_POWERS)
    panels = [it for panel in figure.axes for it in (panel, *panel.child_axes)]
    for axis in (it for panel in panels for it in (panel.xaxis, panel.yaxis)):
        if isinstance(formatter := axis.get_major_formatter(), ScalarFormatter):
            formatter.set_useMathText(not 20 * low < max(map(abs, axis.get_view_interval())) < high)


def settle(figure: Figure) -> None:
    """Fix the panels where the layout puts them, and trim the empty paper above and below."""
    if not figure.get_constrained_layout():
        return
    _set_powers_of_ten(figure)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    used, (width, height) = figure.get_tightbbox(), figure.get_size_inches()
    bottom, trimmed = used.y0 - _MARGIN_INCHES, used.height + 2 * _MARGIN_INCHES
    for panel in figure.axes:
        x, y, across, up = panel.get_position().bounds
        panel.set_position((x, (y * height - bottom) / trimmed, across, up * height / trimmed))
    figure.set_size_inches(width, trimmed)


def rendered(figure: Figure, suffix: str, dpi: float = 300) -> bytes:
    """The figure as a `png`, `svg` or `pdf` file."""
    buffer = io.BytesIO()
    with house_style():
        settle(figure)
        dpi = min(dpi, (_MOST_PIXELS / float(figure.get_size_inches().prod())) ** 0.5)
        figure.savefig(buffer, format=suffix, dpi=dpi, metadata=_NO_DATE.get(suffix))
    return buffer.getvalue()
