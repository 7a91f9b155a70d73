"""The Turing-space map over two parameters."""

import math
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm, Normalize, TwoSlopeNorm, to_hex, to_rgb
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from refugia.figures.labels import REGIMES, colour_bar, legend, symbol
from refugia.kinds.finished import Data
from refugia.kinds.simulation.figure import field_colours
from refugia.schema import Array

_MOST_CELLS = 700
_CURVES: dict[str, tuple[str, Any]] = {
    "turing": ("Turing curve", "-"),
    "hopf": ("Hopf curve", "--"),
    "wave": ("Wave curve", "-."),
    "fold": ("Fold", ":"),
    "existence": ("Limit of coexistence", (0, (5, 1.5, 1, 1.5, 1, 1.5))),
}


def _edges(centres: Array, log: bool) -> Array:
    inner = np.sqrt(centres[1:] * centres[:-1]) if log else (centres[1:] + centres[:-1]) / 2
    return np.concatenate([centres[:1], inner, centres[-1:]])


def _thinned(values: list[Any]) -> list[Any]:
    step = math.ceil(len(values) / _MOST_CELLS)
    return [*values[:-1:step], values[-1]]


def _growth_colours(values: Array) -> dict[str, Any]:
    """White is zero. Each side has its own scale, as decay is often far faster than growth."""
    known = values[np.isfinite(values)]
    low, high = float(known.min(initial=0)), float(known.max(initial=0))
    norm = TwoSlopeNorm(0, low or -high or -1, high or -low or 1)
    return {"cmap": field_colours("RdBu_r"), "norm": norm}


def _draw_layer(
    panel: Axes, result: Data, layer: str, colormap: str, opacity: float
) -> dict[str, Artist]:
    x, y = (_edges(np.array(_thinned(result[axis])), result[f"{axis}_log"]) for axis in "xy")
    rows = [_thinned(row) for row in _thinned(result["regimes" if layer == "regime" else layer])]
    if layer == "regime":
        codes = {name: index for index, name in enumerate(REGIMES)}
        shades = {
            name: to_hex(tuple(1 - opacity * (1 - np.array(to_rgb(shade)))))
            for name, (_, shade) in REGIMES.items()
        }
        panel.pcolormesh(
            x,
            y,
            [[codes[name] for name in row] for row in rows],
            cmap=ListedColormap(list(shades.values())),
            norm=Normalize(-0.5, len(codes) - 0.5),
            rasterized=True,
        )
        return {
            REGIMES[name][0]: Patch(facecolor=shades[name], edgecolor="0.4", linewidth=0.4)
            for name in REGIMES
            if name in result["fractions"]
        }
    values = np.array(rows, dtype=np.float64)
    known = values[np.isfinite(values)]
    if layer == "growth":
        mesh = panel.pcolormesh(x, y, values, rasterized=True, **_growth_colours(values))
        low, high = mesh.get_clim()
        ticks = {*MaxNLocator(3).tick_values(low, 0), *MaxNLocator(3).tick_values(0, high)}
        colour_bar(panel, mesh, "Largest growth rate", ticks=sorted(ticks))
    else:
        wide = known.size and known.max() > 20 * known.min() > 0
        norm = LogNorm() if wide else Normalize()
        cmap = field_colours(colormap)
        mesh = panel.pcolormesh(x, y, values, cmap=cmap, norm=norm, rasterized=True)
        if known.size:
            colour_bar(panel, mesh, "Wavelength")
    if known.size == values.size:
        return {}
    missing = "No value" if layer == "growth" else "No pattern"
    shade = to_hex(tuple(mesh.get_cmap().get_bad()))
    return {missing: Patch(facecolor=shade, edgecolor="0.4", linewidth=0.4)}


def paint_map(
    panel: Axes, result: Data, layer: str = "regime", colormap: str = "viridis", opacity: float = 1
) -> dict[str, Artist]:
    """Draw a map, and return the entries of its legend."""
    entries = _draw_layer(panel, result, layer, colormap, opacity)
    for kind, (label, style) in _CURVES.items():
        for curve in result["curves"]:
            if curve["kind"] == kind:
                (entries[label],) = panel.plot(curve["x"], curve["y"], c="k", ls=style, lw=0.9)
    for point in result["points"]:
        (entries["Turing–Hopf point"],) = panel.plot(point["x"], point["y"], "o", c="k", mfc="w")
    for axis in "xy":
        panel.set(
            **{
                f"{axis}scale": "log" if result[f"{axis}_log"] else "linear",
                f"{axis}lim": (result[axis][0], result[axis][-1]),
                f"{axis}label": symbol(result[f"{axis}_name"]),
            }
        )
    return entries


def draw_map(panel: Axes, result: Data, layer: str = "regime", colormap: str = "viridis") -> None:
    """The regimes, the growth rate or the wavelength, under the bifurcation curves."""
    legend(panel, paint_map(panel, result, layer, colormap))
