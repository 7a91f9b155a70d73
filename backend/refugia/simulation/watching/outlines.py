"""The outline of a field at one level, and how far it has moved, to a fraction of a cell."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from refugia.schema import Array
from refugia.simulation.problem.lattice import Mask

_LEADING = 0.95
_SCATTER = 0.12
_NEIGHBOURS = 3
_STRAIGHT = 0.3
_TINY = 1e-30


def outline(values: NDArray[Any], level: float, inside: Mask, periodic: tuple[bool, bool]) -> Array:
    """`[point, (y, x)]` in cells: where a positive field crosses the level between two cells."""
    above, points = values > level, []
    for axis, wraps in enumerate(periodic):
        crossed = (above != np.roll(above, -1, axis)) & inside & np.roll(inside, -1, axis)
        np.moveaxis(crossed, axis, 0)[-1] &= wraps
        here = np.argwhere(crossed)
        beyond = here.copy()
        beyond[:, axis] = (beyond[:, axis] + 1) % values.shape[axis]
        # The foot of a front is nearer to an exponential than to a straight line.
        near, far = (
            np.log(np.maximum(values[tuple(cells.T)].astype(np.float64) / level, 0.05))
            for cells in (here, beyond)
        )
        places = here.astype(np.float64)
        places[:, axis] += near / np.where(near == far, _TINY, near - far)
        points.append(places)
    return np.concatenate(points)


def advance(old: Array, new: Array, shape: tuple[int, int], periodic: tuple[bool, bool]) -> float:
    """How far the leading part of an outline has moved along its normal.

    The flanks of a front in a corridor stand still, so a mean over the outline would not do.
    """
    forwards = _lead(old, new, shape, periodic)
    # Chords lie inside a curve. That adds to a short move one way, and takes from it the other.
    return forwards if forwards > 1 else (forwards + _lead(new, old, shape, periodic)) / 2


def _lead(old: Array, new: Array, shape: tuple[int, int], periodic: tuple[bool, bool]) -> float:
    box = np.where(periodic, shape, 4 * max(shape)).astype(np.float64)
    count = _NEIGHBOURS if min(shape) > 1 and len(old) >= _NEIGHBOURS else 1
    distances, nearest = KDTree(old % box, boxsize=box).query(new % box, [*range(1, count + 1)])
    moved = distances[:, 0]
    if count > 1:
        # Between its points, the old outline is the straight line that fits the nearest few.
        offsets = (old[nearest] - new[:, None] + box / 2) % box - box / 2
        middle = offsets.mean(axis=1)
        _, spreads, axes = np.linalg.svd(offsets - middle[:, None], full_matrices=False)
        across = np.abs((middle * axes[:, 1]).sum(axis=1))
        is_line = (spreads[:, 1] < _STRAIGHT * spreads[:, 0]) & (moved**2 - across**2 < 1)
        moved = np.where(is_line, across, moved)
    lead = float(np.quantile(moved[moved >= moved.max() / 2], _LEADING, method="nearest"))
    # Interpolation scatters the points of the leading part a little, either way.
    return float(moved[np.abs(moved - lead) <= min(_SCATTER, _SCATTER * lead)].mean())
