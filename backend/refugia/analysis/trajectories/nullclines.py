"""The curves in the plane of two species on which one of them does not change."""

import contourpy
import numpy as np

from refugia.analysis.kinetics import kinetics_of
from refugia.analysis.trajectories.results import Nullcline
from refugia.models.model import Model
from refugia.schema import Array

_MOST_PIECES = 40
# Lines crowd towards the axes, where a rare species may have a nullcline of its own.
_GRID = np.append(np.geomspace(1e-9, 1 / 250, 16, endpoint=False), np.linspace(0, 1, 251)[1:])


def _polished(model: Model, parameters: Array, species: int, line: Array, spans: Array) -> Array:
    """Move a traced line `[2, point]` onto the exact curve. Points on a pole become NaN."""
    kinetics, points = kinetics_of(model), line
    for _ in range(6):
        rate = kinetics.rates(points, parameters)[species]
        gradient = kinetics.jacobian(points, parameters)[species]
        if kinetics.per_capita[species]:
            # Solving for the rate per head keeps points from sliding onto the axis.
            gradient[species] -= rate / points[species]
        gradient *= spans
        step = rate * gradient / (gradient**2).sum(axis=0)
        points = points - np.where(np.isfinite(step), step, 0) * spans
    # A rate also changes sign across a pole, but Newton's method runs away from that.
    settled = ~(abs(step).max(axis=0) > 1e-7) & (abs(points - line) < 0.01 * spans).all(axis=0)
    return np.where(settled, points, np.nan)


def nullclines(model: Model, parameters: Array, window: Array) -> list[Nullcline]:
    """The pieces of both nullclines inside `window[species] = (low, high)`, the axes included."""
    spans = np.ptp(window, axis=1, keepdims=True)
    x, y = window[:, :1] + spans * _GRID
    rates, mesh = kinetics_of(model).rates, np.array(np.meshgrid(x, y))
    found = []
    for species, name in enumerate(model.species):
        values = rates(mesh, parameters)[species]
        if model.is_signed[species] and kinetics_of(model).per_capita[species]:
            # The axis is drawn on its own, so that curves which cross it stay whole.
            values /= mesh[species]
        tracer = contourpy.contour_generator(
            x, y, np.ma.masked_invalid(values), line_type="Separate"
        )
        pieces = []
        for line in tracer.lines(0)[:_MOST_PIECES]:
            points = _polished(model, parameters, species, np.array(line, dtype=float).T, spans)
            for piece in np.split(points, np.flatnonzero(np.isnan(points[0])), axis=1):
                pieces.append(piece[:, ~np.isnan(piece[0])])
        for axis in (0, 1):
            edge = np.array([x, y]) * (np.arange(2) != axis)[:, None]
            shown = window[axis, 0] <= 0 <= window[axis, 1]
            if shown and (rates(edge, parameters)[species] == 0).all():
                pieces.append(window * (np.arange(2) != axis)[:, None])
        found += [
            Nullcline(species=name, x=piece[0].tolist(), y=piece[1].tolist())
            for piece in pieces
            if piece.shape[1] > 1
        ]
    return found
