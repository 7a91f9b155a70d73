"""The peaks of real roots against q = k^2, for any number of species. Matrices are `[batch, n, n]`.

Around a peak a root has the same value at q and at `(1 + _WIDTH) q`. The two matrices then share an
eigenvalue, which is an eigenvalue problem in q. The values on either side confirm each such place.
"""

import numpy as np

from refugia.analysis.linear.eigenvalues import eigenvalues, singular_at
from refugia.analysis.linear.regimes import NEUTRAL, Peaks
from refugia.schema import Array, Counts, Flags

_WIDTH = 1e-3
_LONG = 1e-3
_LEVEL = 1e-14
"""A root that changes by less than this share of the fastest rate is level."""
_APART = 1e-7
"""Roots closer than this share of their size have no slopes of their own."""
_MOST_ENTRIES = 2_000_000


def _alone(roots: Array) -> Flags:
    """Which of the real `roots[batch, root]` are simple. NaN is not."""
    near = np.abs(roots[:, None] - roots[..., None]) <= _APART * np.abs(roots[..., None])
    return np.asarray(near.sum(axis=2) == 1)


def real_roots_and_slopes(jacobian: Array, diffusion: Array, q: Array) -> tuple[Array, Array]:
    """Each real root, the largest first, and its derivative by q. Both end with NaN."""
    values, vectors = np.linalg.eig(jacobian - q[:, None, None] * diffusion)
    try:
        moved = np.linalg.solve(vectors, diffusion @ vectors)
    except np.linalg.LinAlgError:
        moved = np.linalg.pinv(vectors) @ diffusion @ vectors
    roots = np.where(values.imag == 0, values.real, np.nan)
    slopes = np.where(_alone(roots), -np.diagonal(moved, axis1=1, axis2=2).real, np.nan)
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


class _Peaks:
    """The highest positive peak found so far, for each pair of a batch."""

    def __init__(self, jacobian: Array, diffusion: Array, scale: Array, q_low: Array) -> None:
        self.jacobian, self.diffusion, self.scale, self.q_low = jacobian, diffusion, scale, q_low
        self.growth, self.q = np.zeros(len(jacobian)), np.full(len(jacobian), np.nan)

    def _keep(self, rows: Counts, q: Array, roots: Array, peaked: Flags) -> None:
        heights = np.where(peaked, roots, 0).max(axis=1)
        higher = heights > NEUTRAL * self.scale[rows]
        np.maximum.at(self.growth, rows[higher], heights[higher])
        top = higher & (heights == self.growth[rows])
        self.q[rows[top]] = q[top]

    def _real_roots(self, rows: Counts, q: Array) -> Array:
        values = eigenvalues(self.jacobian[rows] - q[:, None, None] * self.diffusion[rows])
        return -np.sort(np.where(values.imag == 0, -values.real, np.nan), axis=1)

    def _changes(self, rows: Counts, q: Array) -> tuple[Array, Array]:
        """The real roots, and each one's slope times its range of q, or zero if it is level."""
        roots, slopes = real_roots_and_slopes(self.jacobian[rows], self.diffusion[rows], q)
        change = slopes * np.maximum(q, self.q_low[rows])[:, None]
        return roots, np.where(np.abs(change) > _LEVEL * self.scale[rows, None], change, 0.0)

    def try_places(self, places: Array) -> None:
        """Keep the roots that are higher at `places[row, column]` than on either side."""
        rows, columns = np.nonzero(np.isfinite(places))
        q = places[rows, columns]
        roots = self._real_roots(rows, q)
        hopeful = roots[:, 0] > 0
        rows, q, roots = rows[hopeful], q[hopeful], roots[hopeful]
        if not len(rows):
            return
        rounding = (10 * _LEVEL * self.scale[rows] * (1 + q / self.q_low[rows]))[:, None]
        # A narrow peak needs near neighbours, and a flat one, which rounding misplaces, far ones.
        for reach in (_WIDTH, 0.02, 0.25):
            peaked = _alone(roots)
            for side in (1 - reach, 1 + reach):
                beside = self._real_roots(rows, q * side)
                same = (np.isnan(beside) == np.isnan(roots)).all(axis=1, keepdims=True)
                peaked &= same & (roots > beside + rounding)
            self._keep(rows, q, roots, peaked)

    def try_longest_waves(self) -> None:
        """A peak that has only just left k = 0 is so flat that only slopes show it."""
        rows = np.arange(len(self.q))
        rows = rows[self._real_roots(rows, np.zeros(len(rows)))[:, 0] > NEUTRAL * self.scale]
        if not len(rows):
            return
        roots, change = self._changes(rows, np.zeros(len(rows)))
        rising = (roots > 0) & (change > 0)
        some = np.flatnonzero(rising.any(axis=1))
        rows, roots, change, rising = rows[some], roots[some], change[some], rising[some]
        after, later = self._changes(rows, _LONG * self.q_low[rows])
        same = (np.isnan(after) == np.isnan(roots)).all(axis=1, keepdims=True)
        peaked = same & rising & (later < 0)
        # So close to k = 0, the root is a parabola in q.
        place = _LONG * change / np.where(peaked, change - later, np.inf)
        self._keep(rows, place.max(axis=1) * self.q_low[rows], roots + change * place / 2, peaked)

    def try_limits(self, far: Array) -> None:
        """The gap to a limit falls like 1/q, so it equals the slope times q."""
        rows = np.flatnonzero(np.isfinite(far))
        if not len(rows):
            return
        roots, gap = self._changes(rows, far[rows])
        # That is true to first order only, which must not lift a limit of zero.
        rising = (gap > NEUTRAL * self.scale[rows, None]) & (roots + gap > gap / 20)
        self._keep(rows, np.full(len(rows), np.inf), roots + gap, rising)


def stationary_peaks(
    jacobian: Array, diffusion: Array, scale: Array, q_low: Array, q_typical: Array, far: Array
) -> Peaks:
    """The highest positive peak of a real root. Where `far` is finite, it stands for infinite q."""
    found = _Peaks(jacobian, diffusion, scale, q_low)
    places = _level_places(jacobian, diffusion, scale, q_typical) * (1 + _WIDTH / 2)
    inside = (places > 1e-6 * q_low[:, None]) & (places < np.fmin(far, 1e18 * q_low)[:, None])
    found.try_places(np.where(inside, places, np.nan))
    found.try_longest_waves()
    found.try_limits(far)
    return Peaks(found.growth, np.sqrt(found.q))
