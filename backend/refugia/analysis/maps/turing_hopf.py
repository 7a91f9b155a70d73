"""Solves for the points where a Turing curve crosses a Hopf curve of the same equilibrium."""

import numpy as np

from refugia.analysis.equilibria.newton import track
from refugia.analysis.linear import Linearisation
from refugia.analysis.maps.crossings import HOPF, Crossings
from refugia.analysis.maps.layers import STATIONARY
from refugia.analysis.maps.plane import Plane
from refugia.analysis.maps.results import MapPoint
from refugia.schema import Array, Counts

_DIFFERENCE = 1e-6
_MOST_POINTS = 50


def _linearised(plane: Plane, state: Array, places: Array) -> tuple[Array, Linearisation]:
    """The equilibrium near `state` at each place, and its linearisation."""
    values = plane.parameters(*places)
    starts = np.repeat(state[:, None], places.shape[1], axis=1)
    states, alive = track(plane.solver, starts, values, 12)
    states[:, ~alive] = np.nan
    return states, plane.linearise(states, values, clean=False)


def _solve(plane: Plane, state: Array, place: Array, cell: Array) -> MapPoint | None:
    """Newton's method in x, y and log k^2, from a Hopf point that has a stationary band."""
    neutral = _linearised(plane, state, place[:, None])[1][0].neutral_modes(oscillating=False)
    if neutral is None or len(edges := neutral.squares) < 2:
        return None
    narrowest = np.diff(np.log(edges)).argmin()
    unknowns = np.array([0, 0, np.log(edges[narrowest : narrowest + 2]).mean()])
    for _ in range(30):
        trials = unknowns[:, None] + _DIFFERENCE * np.eye(3, 4, 1)
        places = place[:, None] + cell[:, None] * trials[:2]
        states, linear = _linearised(plane, state, places)
        values = linear.turing_hopf_residuals(np.exp(trials[2] / 2))
        slopes = (values[:, 1:] - values[:, :1]) / _DIFFERENCE
        if not np.isfinite(values).all() or np.linalg.det(slopes) == 0:
            return None
        step = np.linalg.solve(slopes, values[:, 0])
        size, state = np.abs(step).max(), states[:, 0]
        if size < 1e-9:
            break
        unknowns -= step / max(1, 2 * size)
    spectrum, rate = linear.roots()[0], linear.typical_scales()[0][0]
    omega = abs(spectrum[np.abs(spectrum.real).argmin()].imag)
    if size > 1e-6 or np.abs(unknowns[:2]).max() > 2 or omega < 1e-6 * rate:
        return None
    return MapPoint(
        x=places[0, 0],
        y=places[1, 0],
        state=plane.model.by_species(plane.stand_ins.species(state)),
        k=np.exp(unknowns[2] / 2),
        omega=omega,
    )


def turing_hopf_points(
    plane: Plane, crossings: Crossings, chains: list[Counts], x: Array, y: Array
) -> list[MapPoint]:
    """One point for each place along a Hopf curve at which a stationary band opens."""
    starts = []
    for chain in chains:
        if crossings.kinds[chain[0]] == HOPF:
            banded = crossings.signatures[chain] & STATIONARY
            starts += [chain[i + banded[i + 1]] for i in np.flatnonzero(np.diff(banded))]
    points = []
    for start in starts[:_MOST_POINTS]:
        row, column = divmod(int(crossings.nodes[0, start]), len(x))
        cell = np.array([np.gradient(x)[column], np.gradient(y)[row]])
        with np.errstate(all="ignore"):
            point = _solve(plane, crossings.states[:, start], crossings.places[:, start], cell)
        if point and x[0] <= point.x <= x[-1] and y[0] <= point.y <= y[-1]:
            points.append(point)
    return points
