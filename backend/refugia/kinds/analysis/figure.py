"""Growth rate against wavenumber, for one set of parameters or for several."""

from collections.abc import Sequence

import numpy as np

from refugia.figures.figure import Axis, Figure, Panel, Row, padded
from refugia.figures.marks import Band, Line, Mark, Points, Span
from refugia.figures.words import Symbol, setting
from refugia.kinds.finished import Data

_NO_CURVE = Figure([Panel(message="There is no equilibrium with a dispersion relation.")])


def _growth_range(curves: Sequence[Sequence[float]]) -> Span:
    """Short waves decay so fast that the full range would flatten the part that matters."""
    top, lowest = max(0.0, *map(max, curves)), min(0.0, *map(min, curves))
    start = min(0.0, *(curve[0] for curve in curves))
    return padded(max(lowest, min(2 * start, -2 * top) or lowest), top, 0.08)


def _figure(k: Sequence[float], span: Span, marks: Sequence[Mark], description: str) -> Figure:
    growth = Axis(("Growth rate, Re ", Symbol("lambda")), span, zero_line=True)
    wavenumber = Axis(("Wavenumber ", Symbol("k")), (0, k[-1]))
    return Figure([Panel(wavenumber, [Row(growth, marks)], description)])


def dispersion(analysis: Data) -> Figure:
    """The curve of the selected equilibrium, with the bands that grow and the modes that fit."""
    curve = analysis["dispersion"]
    if not (k := curve["k"]):
        return _NO_CURVE
    chosen = analysis["equilibria"][analysis["selected"]]
    bottom, top = span = _growth_range([curve["growth"]])
    marks: list[Mark] = [
        Band([low, k[-1] if high is None else high], [bottom] * 2, "growing", top=[top] * 2)
        for low, high in chosen["bands"]
    ]
    waves = np.array(curve["frequency"]) != 0
    for meaning, part in (("stationary", ~waves), ("oscillating", waves)):
        if part.any():
            # Each stretch runs on to the first point of the next, so that the curve has no gaps.
            shown = np.where(part | np.append(False, part[:-1]), curve["growth"], np.nan)
            marks.append(Line(k, shown, meaning, details={"frequency": curve["frequency"]}))
    if modes := analysis["modes"] and analysis["modes"]["modes"]:
        hints = [f"Mode ({', '.join(map(str, mode['index']))})" for mode in modes]
        places = [mode["k"] for mode in modes], [mode["growth"] for mode in modes]
        marks.append(Points(*places, "mode", hints=hints))
    if chosen["wavelength"]:
        marks.append(Points([chosen["k_max"]], [chosen["growth_max"]], "dot", label="Fastest mode"))
    return _figure(k, span, marks, f"Dispersion curve. {analysis['verdict']}")


def dispersion_family(family: Data) -> Figure:
    """One curve for each value of a parameter that has one."""
    drawn = {index: curve for index, curve in enumerate(family["curves"]) if curve["growth"]}
    if not drawn:
        return _NO_CURVE
    k, name = family["k"], family["vary"]
    marks = [
        Line(k, curve["growth"], "series", series=index, label=setting(name, curve["value"]))
        for index, curve in drawn.items()
    ]
    span = _growth_range([curve["growth"] for curve in drawn.values()])
    return _figure(k, span, marks, f"Dispersion curves for several values of {name}")
