"""The peaks of real roots against q = k^2, for any number of species. Matrices are `[batch, n, n]`.

Around a peak a root has the same value at q and at `(1 + _WIDTH) q`. The two matrices then share an
eigenvalue, which is an eigenvalue problem in q. The slopes on either side confirm each such place.
"""

import numpy as np

from refugia.analysis.linear.eigenvalues import eigenvalues, singular_at
from refugia.analysis.linear.regimes import NEUTRAL, Peaks
from refugia.schema import Array, Counts

_WIDTH = 1e-3
_LEVEL = 1e-14
"""A root that changes by less than this share of the fastest rate is level."""
_APART = 1e-7
"""Roots closer than this share of their size have no slopes of their own."""
_MOST_ENTRIES = 2_000_000


def real_roots_and_slopes(jacobian: Array, diffusion: Array, q: Array) -> tuple[Array, Array]:
    """Each real root, the largest first, and its derivative by q. Both end with NaN."""
    values, vectors = np.linalg.eig(jacobian - q[:, None, None] * diffusion)
    try:
        moved = np.linalg.solve(vectors, diffusion @ vectors)
    except np.linalg.LinAlgError:
        moved = np.linalg.pinv(vectors) @ diffusion @ vectors
    crowded = np.abs(values[:, None] - values[..., None]) <= _APART * np.abs(values[..., None])
    roots = np.where(values.imag == 0, values.real, np.nan)
    alone = (values.imag == 0) & (crowded.sum(axis=2) == 1)
    slopes = np.where(alone, -np.diagonal(moved, axis1=1, axis2=2).real, np.nan)
    order = np.argsort(-roots, axis=1)
    return np.take_along_axis(roots, order, 1), np.take_along_axis(slopes, order, 1)


def _difference(first: Array, second: Array) -> Array:
    """The matrices whose eigenvalues are those of the first less those of the second."""
    batch, n, _ = first.shape
    both = np.einsum("bij,kl->bikjl", first, np.eye(n))
    both = both - np.einsum("ij,bkl->bikjl", np.eye(n), second)
    return np.asarray(both.reshape(batch, n * n, n * n))


def _level_places(jacobian: Array, diffusion: Array, scale: Array, typical: Array) -> Array:
    """`[batch, place]`: each q at which a root may have the value that it has a little further."""
    n, found = jacobian.shape[1], []
    chunk = max(1, _MOST_ENTRIES // n**4)
    for low in range(0, len(jacobian), chunk):
        part = slice(low, low + chunk)
        # Without the offset, a root that diffusion never changes would make every q such a place.
        offset = 10 * _LEVEL * scale[part, None, None] * np.eye(n)
        constant = _difference(jacobian[part], jacobian[part] + offset)
        slope = _difference(diffusion[part], (1 + _WIDTH) * diffusion[part])
        found.append(singular_at(constant, slope, typical[part]))
    places = np.concatenate(found)
    return np.where(np.abs(places.imag) <= _WIDTH * places.real, places.real, np.nan)


def stationary_peaks(
    jacobian: Array, diffusion: Array, scale: Array, q_low: Array, q_typical: Array, far: Array
) -> Peaks:
    """The highest positive peak of a real root. Where `far` is finite, it stands for infinite q."""
    growth, best = np.zeros(len(jacobian)), np.full(len(jacobian), np.nan)

    def roots_at(rows: Counts, q: Array) -> tuple[Array, Array]:
        """With each slope as the change over the root's own range of q, or zero if it is level."""
        roots, slopes = real_roots_and_slopes(jacobian[rows], diffusion[rows], q)
        change = slopes * np.maximum(q, q_low[rows])[:, None]
        return roots, np.where(np.abs(change) > _LEVEL * scale[rows, None], change, 0.0)

    def keep(rows: Counts, q: Array, heights: Array) -> None:
        higher = heights > NEUTRAL * scale[rows]
        np.maximum.at(growth, rows[higher], heights[higher])
        top = higher & (heights == growth[rows])
        best[rows[top]] = q[top]

    places = _level_places(jacobian, diffusion, scale, q_typical)
    places[(places > np.fmin(far, 1e18 * q_low)[:, None]) | (places < 1e-6 * q_low[:, None])] = (
        np.nan
    )
    # Rounding misplaces a flat peak, and hides one that has only just left k = 0.
    centres, first = places * (1 + _WIDTH / 2), q_low[:, None] * np.array([1e-7, 1e-5, 1e-3])
    lows = np.hstack([0 * first, centres * (1 - _WIDTH), centres * (1 - 50 * _WIDTH)])
    highs = np.hstack([first, centres * (1 + _WIDTH), centres * (1 + 50 * _WIDTH)])
    rows, columns = np.nonzero(np.isfinite(lows))
    low, high = lows[rows, columns], highs[rows, columns]
    middle = (low + high) / 2
    values = eigenvalues(jacobian[rows] - middle[:, None, None] * diffusion[rows])
    roots = -np.sort(np.where(values.imag == 0, -values.real, np.nan), axis=1)
    hopeful = roots[:, 0] > 0
    rows = rows[hopeful]
    low, middle, high, roots = (each[hopeful] for each in (low, middle, high, roots))
    (before, rise), (after, fall) = roots_at(rows, low), roots_at(rows, high)
    same = ((np.isnan(before) == np.isnan(roots)) & (np.isnan(after) == np.isnan(roots))).all(
        axis=1
    )
    keep(rows, middle, np.where(same[:, None] & (rise > 0) & (fall < 0), roots, 0).max(axis=1))

    if len(rows := np.flatnonzero(np.isfinite(far))):
        # The gap to the limit falls like 1/q, so it equals the slope times q.
        roots, change = roots_at(rows, far[rows])
        rising = change > NEUTRAL * scale[rows, None]
        keep(rows, np.full(len(rows), np.inf), np.where(rising, roots + change, 0).max(axis=1))
    return Peaks(growth, np.sqrt(best))
