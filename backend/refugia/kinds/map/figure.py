"""The Turing-space map: one of its layers under the bifurcation curves."""

import math
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from refugia.figures.figure import Axis, Figure, Panel, Row
from refugia.figures.marks import ColourScale, Image, Line, Mark, Points, Regions
from refugia.figures.styles import AREAS
from refugia.figures.words import Symbol
from refugia.kinds.finished import Data, FinishedJob, result_of
from refugia.kinds.options import ExportOptions
from refugia.schema import Array

_MOST_CELLS = 700


def _thinned(values: list[Any]) -> list[Any]:
    step = math.ceil(len(values) / _MOST_CELLS)
    return [*values[:-1:step], values[-1]]


def _cells(rows: list[list[Any]]) -> Array:
    return np.array([_thinned(row) for row in _thinned(rows)], dtype=np.float64)


def regimes(result: Data, faint: bool = False) -> Regions:
    present = [regime for regime in AREAS if regime in result["fractions"]]
    codes = {regime: index for index, regime in enumerate(present)}
    cells = _cells([[codes[regime] for regime in row] for row in result["regimes"]])
    details = {"coexistence states": _cells(result["equilibrium_count"])}
    return Regions(_thinned(result["x"]), _thinned(result["y"]), cells, present, faint, details)


def _growth_scale(known: Array) -> ColourScale:
    """Each side has its own scale, as decay is often far faster than growth."""
    least, most = float(known.min(initial=0)), float(known.max(initial=0))
    low, high = least or -most or -1, most or -least or 1
    rounded = {*MaxNLocator(3).tick_values(low, 0), *MaxNLocator(3).tick_values(0, high)}
    ticks = sorted(float(tick) for tick in rounded if low <= tick <= high)
    return ColourScale("RdBu_r", (low, high), "Largest growth rate", "diverging", ticks)


def _wavelength_scale(known: Array, colormap: str) -> ColourScale:
    if not known.size:
        return ColourScale(colormap, (0, 1))
    low, high = float(known.min()), float(known.max())
    if not high > 20 * low > 0:
        return ColourScale(colormap, (low, high) if low < high else (0, 2 * high), "Wavelength")
    powers = range(math.ceil(math.log10(low)), math.floor(math.log10(high)) + 1)
    return ColourScale(colormap, (low, high), "Wavelength", "log", [10.0**it for it in powers])


def _layer(result: Data, options: ExportOptions) -> Image:
    values = _cells(result[options.layer])
    known = values[np.isfinite(values)]
    if options.layer == "growth":
        scale, gaps = _growth_scale(known), "No value"
    elif options.layer == "wavelength":
        scale, gaps = _wavelength_scale(known, options.colormap), "No pattern"
    else:
        most = int(known.max(initial=1))
        counts = list(range(most + 1))
        scale, gaps = (
            ColourScale(options.colormap, (0, most), "Coexistence states", ticks=counts),
            "",
        )
    x, y = _thinned(result["x"]), _thinned(result["y"])
    return Image(x, y, values, scale, gaps if known.size < values.size else "", regimes(result))


def boundaries(result: Data) -> list[Mark]:
    """The curves between the regimes, and the points where they cross."""
    marks: list[Mark] = [
        Line(it["x"], it["y"], f"{it['kind']}-curve", hint=None) for it in result["curves"]
    ]
    return marks + [Points([it["x"]], [it["y"]], "turing-hopf-point") for it in result["points"]]


def axis_of(result: Data, name: str) -> Axis:
    values = result[name]
    return Axis(Symbol(result[f"{name}_name"]), (values[0], values[-1]), result[f"{name}_log"])


def regime_map(job: FinishedJob, options: ExportOptions) -> Figure:
    result = result_of(job)
    cells = regimes(result) if options.layer == "regime" else _layer(result, options)
    row = Row(axis_of(result, "y"), [cells, *boundaries(result)])
    description = f"Map over {result['x_name']} and {result['y_name']}. {result['summary']}"
    return Figure([Panel(axis_of(result, "x"), [row], description)], aspect=0.9)
