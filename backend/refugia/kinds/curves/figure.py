"""Dispersion relations, and other formulas of the linear analysis."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from refugia.figures.labels import caption, colour, dashes, legend, note, symbol
from refugia.kinds.finished import Data

_LARGEST = 1e300
_DEEPEST = 3
"""A dispersion curve is cut off this many times its peak below zero."""


def _zero_line(panel: Axes) -> None:
    low, high = panel.get_ylim()
    if low < 0 < high:
        panel.axhline(0, c="0.5", lw=0.5, zorder=1)


def draw_curves(panel: Axes, result: Data) -> None:
    """The result of a `curves` job."""
    entries: list[tuple[str, Artist]] = []
    for index, curve in enumerate(result["curves"]):
        y = np.array(curve["y"], dtype=np.float64)
        y[np.abs(y) > _LARGEST] = np.nan
        (line,) = panel.plot(result["x"], y, c=colour(index), ls=dashes(index))
        entries.append((caption(curve["label"]), line))
    _zero_line(panel)
    alone = len(entries) == 1 and not result["y_label"]
    panel.set(xlim=(result["x"][0], result["x"][-1]), xlabel=symbol(result["x_name"]))
    panel.set_ylabel(entries[0][0] if alone else caption(result["y_label"]))
    if not alone:
        legend(panel, entries)


def draw_dispersion(panel: Axes, analysis: Data) -> None:
    """The growth rate against the wavenumber, with the bands that grow and the modes that fit."""
    curve = analysis["dispersion"]
    if not curve["k"]:
        note(panel, "There is no equilibrium with a dispersion relation.")
        return
    k, growth = np.array(curve["k"]), np.array(curve["growth"])
    entries: dict[str, Artist] = {}
    for low, high in analysis["equilibria"][analysis["selected"]]["bands"]:
        span = (low, k[-1] if high is None else high)
        entries["Growing band"] = panel.axvspan(*span, color=colour(2), alpha=0.15, lw=0)
    waves = np.array(curve["frequency"]) > 0
    # Each stretch runs on to the first point of the next, so that the curve has no gaps.
    for label, part, style in (("Stationary", ~waves, "-"), ("Oscillating", waves, "--")):
        if part.any():
            shown = np.where(part | np.roll(part, 1) & (k > k[0]), growth, np.nan)
            (entries[label],) = panel.plot(k, shown, c=colour(0), ls=style)
    if modes := analysis["modes"] and analysis["modes"]["modes"]:
        places = [mode["k"] for mode in modes], [mode["growth"] for mode in modes]
        (entries["Modes of the domain"],) = panel.plot(*places, ".", c="k", ms=2.5)
    peak = float(growth.max())
    low = max(float(growth.min()), min(-_DEEPEST * abs(peak), 1.2 * growth[0]) or -np.inf)
    high = max(peak, 0.0)
    if low < high:
        panel.set_ylim(min(low, 0) - 0.03 * (high - low), high + 0.08 * (high - low))
    _zero_line(panel)
    panel.set(xlim=(k[0], k[-1]), xlabel="Wavenumber $k$", ylabel=r"Growth rate, Re $\lambda$")
    legend(panel, entries)
