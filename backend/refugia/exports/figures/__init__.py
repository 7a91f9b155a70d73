"""Figures for print. Each `draw_` function fills one panel, inside `new_figure`."""

from refugia.exports.figures.canvas import letter, letter_panels, new_figure, rendered
from refugia.exports.figures.curves import draw_curves
from refugia.exports.figures.diagram import draw_bifurcation
from refugia.exports.figures.labels import plain, symbol
from refugia.exports.figures.maps import draw_map
from refugia.exports.figures.portrait import draw_phase_plane, draw_time_series
from refugia.exports.figures.simulation import draw_field, draw_history

__all__ = [
    "draw_bifurcation",
    "draw_curves",
    "draw_field",
    "draw_history",
    "draw_map",
    "draw_phase_plane",
    "draw_time_series",
    "letter",
    "letter_panels",
    "new_figure",
    "plain",
    "rendered",
    "symbol",
]
