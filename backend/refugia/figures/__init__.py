"""Figures for print. Each `draw_` function fills one panel, inside `new_figure`."""

from refugia.figures.canvas import new_figure, rendered

__all__ = ["new_figure", "rendered"]
