"""Dispersion of two species in closed form. Matrices are `[2, 2, batch]`, and q is k^2.

The eigenvalues of `J - q D` have the sum `trace - q trace_d` and the product
`det_d q^2 - coupling q + determinant`, where `trace_d` and `det_d` are those of `D`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from refugia.analysis.linear.regimes import NEUTRAL, FastestModes, Instabilities, Peaks
from refugia.schema import Array, Counts, Flags

_SPLIT_ROOT = 1e-6
"""Rounding splits a double root by up to this share of its size."""


def _net(first: Array, *others: Array) -> Array:
    """A sum that is exactly zero when its terms cancel to within rounding."""
    total, size = first + others[0], np.abs(first)
    for previous, term in pairwise(others):
        total, size = total + term, np.maximum(size, np.abs(previous))
    # The last term needs no look: if it alone were large, nothing would cancel it.
    return np.where(np.abs(total) > 2 * NEUTRAL * size, total, 0.0)


def _trace_and_determinant(matrix: Array) -> tuple[Array, Array]:
    """Both are zero where rounding alone would decide their sign."""
    (a, b), (c, d) = matrix
    return _net(a, d), _net(a * d, -b * c)


def well_posed(diffusion: Array) -> Flags:
    """Whether the matrix damps short waves, or leaves them alone."""
    trace_d, det_d = _trace_and_determinant(diffusion)
    return np.asarray(((trace_d > 0) & (det_d >= 0)) | ~diffusion.any(axis=(0, 1)))


@dataclass(frozen=True)
class Invariants:
    """The five numbers that decide the dispersion of two species."""

    trace: Array
    determinant: Array
    trace_d: Array
    det_d: Array
    coupling: Array

    @classmethod
    def of(cls, jacobian: Array, diffusion: Array) -> "Invariants":
        (a, b), (c, d) = jacobian
        (d11, d12), (d21, d22) = diffusion
        cross = (-b * d21, -c * d12) if d12.any() or d21.any() else ()
        coupling = _net(a * d22, d * d11, *cross)
        return cls(*_trace_and_determinant(jacobian), *_trace_and_determinant(diffusion), coupling)

    def discriminant(self) -> Array:
        """Positive when `det(J - q D)` has two real roots."""
        return _net(self.coupling**2, -4 * self.det_d * self.determinant)

    def _is_unstable_node(self) -> Flags:
        real = self.trace * self.trace >= (4 - _SPLIT_ROOT) * self.determinant
        return np.asarray((self.trace > 0) & (self.determinant > 0) & real)

    def instabilities(self) -> Instabilities:
        stationary = (self.coupling > 0) & (self.discriminant() > 0) & (self.determinant >= 0)
        # Diffusion only lowers the trace, so it cannot start an oscillation of two species.
        rising = (self.trace > 0).astype(np.intp)
        growing = np.where(self.determinant < 0, 1, rising + rising * (self.determinant > 0))
        # From a focus, a dip of the determinant is a peak. Two growing real roots also make it dip
        # when diffusion merely damps one after the other.
        if (node := self._is_unstable_node()).any():
            stationary = np.where(node, self.peaks().growth > 0, stationary)
        stationary &= growing != 1
        return Instabilities(growing, stationary, np.zeros_like(stationary))

    def count_neutral(self) -> Counts:
        return np.where((self.trace == 0) & (self.determinant >= 0), 2, self.determinant == 0)

    def margins(self) -> Array:
        """Numbers that vanish at a Hopf, a fold and a Turing point, and as a peak leaves k = 0."""
        dip = self.coupling**2 - 4 * self.det_d * self.determinant
        with np.errstate(all="ignore"):
            rise = np.where(self._is_unstable_node(), self._rise(), np.nan)
        return np.array([self.trace, self.determinant**2, dip, rise])

    def _rise(self) -> Array:
        """Zero where a root is level at q = 0. With an immobile species, positive if one rises."""
        limit = self.coupling / self.trace_d
        return _net(limit * limit, -limit * self.trace, self.determinant)

    def _level_places(self) -> Iterator[tuple[Array, Array]]:
        """Each q at which a root is level, with that root's height above the mean of the two."""
        # A root is level in q only on the line `limit - slope q`.
        limit, slope = self.coupling / self.trace_d, 2 * self.det_d / self.trace_d
        a = slope * slope - self.det_d
        b = slope * (self.trace - 2 * limit)
        c = limit * (limit - self.trace) + self.determinant
        half_sum = -(b + np.copysign(np.sqrt(b * b - 4 * a * c), b)) / 2
        for q in (half_sum / a, c / half_sum):
            yield q, limit - self.trace / 2 - (slope - self.trace_d / 2) * q

    def peaks(self) -> Peaks:
        """Only the upper root can have a peak, and it has at most one."""
        growth, best = np.zeros_like(self.trace), np.full(self.trace.shape, np.nan)
        with np.errstate(all="ignore"):
            for q, height in self._level_places():
                peak = (self.coupling - 2 * self.det_d * q) / self.trace_d
                # Where the roots only cross, or diffusion is equal, the height is rounding error.
                found = (q > 0) & (q < np.inf) & (peak > 0) & (height > _SPLIT_ROOT * peak)
                growth, best = np.where(found, peak, growth), np.where(found, q, best)
            limit = self.coupling / self.trace_d
            endless = (self.det_d == 0) & (limit > 0) & (self._rise() > 0)
        return Peaks(np.where(endless, limit, growth), np.sqrt(np.where(endless, np.inf, best)))

    def leading(self, q: Array | float) -> tuple[Array, Array]:
        """The growth rate and frequency of the leading eigenvalue."""
        with np.errstate(all="ignore"):
            half = (self.trace - q * self.trace_d) / 2
            product = (self.det_d * q - self.coupling) * q + self.determinant
            gap = half * half - product
            root = np.sqrt(np.abs(gap))
            real = np.where(half < 0, product / (half - root), half + root)
        turning = gap < 0
        return np.where(turning, half, real), np.where(turning, root, 0.0)

    def fastest(self) -> FastestModes:
        growth, frequency = self.leading(0.0)
        best = np.zeros_like(growth)
        with np.errstate(all="ignore"):
            for q, height in self._level_places():
                higher = (q > 0) & (height > 0)
                if higher.any():
                    peak = self.leading(q)[0]
                    higher &= (q < np.inf) & (peak > growth)
                    growth, best = np.where(higher, peak, growth), np.where(higher, q, best)
            if not self.det_d.all():
                limit = self.coupling / self.trace_d
                endless = (self.det_d == 0) & (limit > growth + NEUTRAL * np.abs(growth))
                growth, best = np.where(endless, limit, growth), np.where(endless, np.inf, best)
        return FastestModes(growth, np.sqrt(best), frequency * (best == 0))

    def crossings(self) -> Array:
        """Every q at which an eigenvalue may cross the imaginary axis, as `[3, batch]`."""
        with np.errstate(all="ignore"):
            root = np.copysign(np.sqrt(self.discriminant()), self.coupling)
            half_sum = (self.coupling + root) / 2
            return np.array(
                [half_sum / self.det_d, self.determinant / half_sum, self.trace / self.trace_d]
            )
