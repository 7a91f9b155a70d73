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
_HALVINGS = 30
_LONGEST = 1e-3
"""A wavenumber below this share of the typical one is on its way to zero."""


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


def _bisect(plane: Plane, state: Array, ends: Array, cell: Array) -> MapPoint | None:
    """Halve a step `ends[(x, y), 2]` of a Hopf curve, whose first end has a stationary band.

    A conserved total can open the band at k = 0, where Newton's method has no root to find.
    """

    def pair_at(place: Array) -> tuple[complex, Array, Linearisation]:
        states, linear = _linearised(plane, state, place[:, None])
        roots = linear.roots()[0]
        return roots[np.where(roots.imag > 0, abs(roots.real), np.inf).argmin()], states, linear

    def onto_curve(place: Array) -> Array:
        for _ in range(3):
            here, beside = (pair_at(place + s * across)[0].real for s in (0, _DIFFERENCE))
            place = place - across * _DIFFERENCE * here / (beside - here)
        return place

    banded, plain = ends.T
    across = ((plain - banded) / cell)[::-1] * [1, -1] * cell
    for _ in range(_HALVINGS):
        middle = onto_curve((banded + plain) / 2)
        opened = pair_at(middle)[2].instabilities.stationary[0]
        banded, plain = (middle, plain) if opened else (banded, middle)
    root, states, linear = pair_at(banded)
    peaks, (rate, typical) = linear.stationary_peaks(), linear.typical_scales()
    neutral = max(abs(root.real), peaks.growth[0]) < 1e-6 * rate[0] < root.imag
    if not neutral or np.isinf(k := peaks.k[0]):
        return None
    return MapPoint(
        x=banded[0],
        y=banded[1],
        state=plane.model.by_species(plane.stand_ins.species(states[:, 0])),
        k=k if k > _LONGEST * typical[0] else 0,
        omega=root.imag,
    )


def turing_hopf_points(
    plane: Plane, crossings: Crossings, chains: list[Counts], x: Array, y: Array
) -> list[MapPoint]:
    """One point for each place along a Hopf curve at which a stationary band opens."""
    steps = []
    for chain in chains:
        if crossings.kinds[chain[0]] == HOPF:
            banded = crossings.signatures[chain] & STATIONARY
            steps += [
                chain[[i + banded[i + 1], i + banded[i]]] for i in np.flatnonzero(np.diff(banded))
            ]
    points = []
    for start, other in steps[:_MOST_POINTS]:
        row, column = divmod(int(crossings.nodes[0, start]), len(x))
        cell = np.array([np.gradient(x)[column], np.gradient(y)[row]])
        with np.errstate(all="ignore"):
            point = _solve(plane, crossings.states[:, start], crossings.places[:, start], cell)
            if point is None and plane.totals is not None:
                point = _bisect(
                    plane, crossings.states[:, start], crossings.places[:, [start, other]], cell
                )
        if point and x[0] <= point.x <= x[-1] and y[0] <= point.y <= y[-1]:
            points.append(point)
    return points
