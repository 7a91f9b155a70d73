"""Dispersion of any number of species, from the matrices `J - q D` with q = k^2.

No grid of k is sampled. An eigenvalue can cross the imaginary axis only where the determinant of
`J - q D`, or of its bialternate sum, vanishes. Both are eigenvalue problems in q, and one test
between neighbouring roots then settles the whole interval. Matrices here are `[batch, n, n]`.
"""

from functools import cache, cached_property
from itertools import combinations

import numpy as np
from scipy.linalg import lapack

from refugia.analysis.linear.eigenvalues import Spectrum, eigenvalues, leading, singular_at
from refugia.analysis.linear.peaks import real_roots_and_slopes, stationary_peaks
from refugia.analysis.linear.regimes import (
    NEUTRAL,
    FastestModes,
    Instabilities,
    NeutralModes,
    Peaks,
)
from refugia.analysis.linear.two_species import Invariants
from refugia.schema import Array, Counts, Flags

_MOST_CLIMBS = 40
# Rounding splits a double root by about the square root of the machine precision.
_SPLIT_ROOT = 1e-7
_PLAIN = 1e-4
"""A share of the fastest rate that rounding cannot explain, even at a triple root."""
_IMMOBILE = 1e-30
"""A species that diffuses this much more slowly than another does not diffuse."""
_FAR = 1e5
"""How far past the slowest diffusion's wavenumber squared a mode stands for infinite k."""


def _rate_scale(matrices: Array) -> Array:
    """The size of each matrix, in a way that rescaling one species does not change."""
    paired = np.sqrt(np.abs(matrices * matrices.swapaxes(1, 2)).max(axis=(1, 2)))
    return np.asarray(np.where(paired > 0, paired, np.abs(matrices).max(axis=(1, 2))))


def real_parts(jacobian: Array) -> Array:
    """The real parts of the eigenvalues, with zero where rounding would decide the sign."""
    values, scale = eigenvalues(jacobian), _rate_scale(jacobian)[:, None]
    neutral = np.abs(values.real) <= NEUTRAL * scale
    # Rounding splits a double zero into an opposite pair, by the square root of the error.
    tiny = np.abs(values) < 1e-7 * scale
    neutral |= tiny & (np.abs((values * tiny).sum(axis=1, keepdims=True)) <= NEUTRAL * scale)
    return np.where(neutral, 0.0, values.real)


def _diffusivities(diffusion: Array) -> Spectrum:
    if np.triu(diffusion, 1).any() and np.tril(diffusion, -1).any():
        values = np.linalg.eigvals(diffusion).astype(np.complex128)
        return np.asarray(values * (np.abs(values) > 1e-14 * _rate_scale(diffusion)[:, None]))
    own = np.diagonal(diffusion, axis1=1, axis2=2)
    moves = np.abs(own) > _IMMOBILE * np.abs(own).max(axis=1, keepdims=True)
    return np.asarray(own * moves, dtype=np.complex128)


def well_posed(diffusion: Array) -> Flags:
    """Whether each matrix damps short waves, or leaves them alone."""
    values = _diffusivities(diffusion)
    immobile = values == 0
    sound = np.asarray((immobile | (values.real > NEUTRAL * np.abs(values))).all(axis=1))
    # Transport that no diffusion balances makes growth rise without limit, like k.
    moving = (~immobile).sum(axis=1)
    doubtful = (immobile.sum(axis=1) > 1) & (diffusion.any(axis=2).sum(axis=1) > moving)
    if doubtful.any():
        sound[doubtful] &= np.linalg.matrix_rank(diffusion[doubtful]) <= moving[doubtful]
    return sound


@cache
def _wedge_terms(n: int) -> tuple[Counts, Counts, Array]:
    """For each entry of a bialternate sum off its diagonal: its place, its source and its sign."""
    basis = np.zeros((n * (n - 1) // 2, n, n))
    for index, (i, j) in enumerate(combinations(range(n), 2)):
        basis[index, i, j], basis[index, j, i] = 1, -1
    weights = np.einsum("aik,bjk->abij", basis, basis) * (1 - np.eye(n))
    places, sources = np.nonzero(weights := weights.reshape(-1, n * n))
    return places, sources, weights[places, sources]


@cache
def _pairs(n: int) -> tuple[Counts, ...]:
    return np.triu_indices(n, 1)


def bialternate(matrices: Array) -> Array:
    """The matrices whose eigenvalues are the sums of two different eigenvalues of these."""
    *batch, n, _ = matrices.shape
    (places, sources, signs), (first, second) = _wedge_terms(n), _pairs(n)
    flat, size = matrices.reshape(*batch, n * n), len(first)
    sums = np.zeros((*batch, size * size))
    sums[..., places] = flat[..., sources] * signs
    sums[..., :: size + 1] = flat[..., first * (n + 1)] + flat[..., second * (n + 1)]
    return sums.reshape(*batch, size, size)


def _closest_gap(roots: Spectrum) -> Array:
    """The squared gap of the closest positive roots. It turns negative as they turn complex."""
    first, second = (roots[:, index] for index in _pairs(roots.shape[1]))
    gaps = ((first - second) / (first + second)) ** 2
    sizes = np.where((first.real > 0) & (second.real > 0) & np.isfinite(gaps), np.abs(gaps), np.inf)
    return np.asarray(gaps.real[np.arange(len(roots)), sizes.argmin(axis=1)])


def neutral_modes(
    jacobian: Array, diffusion: Array, oscillating: bool, trivial: int = 0
) -> NeutralModes:
    """For one pair `[n, n]`, by the QZ algorithm, which needs no shift and takes no batch.

    `trivial` of the roots are known to lie at q = 0.
    """
    rate, spread = abs(jacobian.diagonal()).max(), abs(diffusion.diagonal()).max()
    scale = lapack.dgebal(abs(jacobian) / (rate or 1) + abs(diffusion) / (spread or 1), scale=1)[3]
    jacobian, diffusion = (matrix * scale / scale[:, None] for matrix in (jacobian, diffusion))
    if oscillating:
        jacobian, diffusion = bialternate(jacobian), bialternate(diffusion)
    real, imaginary, below, *_ = lapack.dggev(jacobian, diffusion, compute_vl=0, compute_vr=0)
    finite = abs(below) > 1e-14 * abs(diffusion).max()
    roots = (real + 1j * imaginary)[finite] / below[finite]
    if trivial:
        roots = roots[np.argsort(abs(roots))[trivial:]]
    roots = roots[roots.real > 0]
    edges = np.sort(roots.real[abs(roots.imag) <= _SPLIT_ROOT * roots.real])
    pairs = roots[roots.imag > _SPLIT_ROOT * roots.real]
    gaps = np.append(np.diff(edges) / (edges[1:] + edges[:-1]), pairs.imag / abs(pairs))
    return NeutralModes(edges, gaps + _SPLIT_ROOT)


class Pencil:
    """The family `J - q D` for a batch of well-posed pairs."""

    def __init__(self, jacobian: Array, diffusion: Array, uniform: Array) -> None:
        """`uniform` is the Jacobian for disturbances that keep any conserved totals."""
        self.jacobian, self.diffusion, self._uniform = jacobian, diffusion, uniform
        scale = _rate_scale(jacobian)
        self.scale = np.where(scale > 0, scale, 1.0)
        sizes = np.abs(_diffusivities(diffusion))
        largest = np.where(sizes.any(axis=1), sizes.max(axis=1), 1.0)
        self.q_low = self.scale / largest
        self.q_high = self.scale / np.where(sizes > 0, sizes, largest[:, None]).min(axis=1)
        self.q_typical = np.sqrt(self.q_low * self.q_high)
        self._far = np.where((sizes == 0).any(axis=1), _FAR * self.q_high, np.nan)
        self._all = np.arange(len(jacobian))

    def _spectra(self, rows: Counts, q: Array) -> Spectrum:
        return eigenvalues(self.jacobian[rows] - q[:, None, None] * self.diffusion[rows])

    def leading(self, rows: Counts, q: Array) -> tuple[Array, Array]:
        """The growth rate and frequency at each `q[row, column]`. Growth is -inf where q is NaN."""
        row, column = np.nonzero(np.isfinite(q))
        rates, turns = np.full(q.shape, -np.inf), np.zeros(q.shape)
        rates[row, column], turns[row, column] = leading(self._spectra(rows[row], q[row, column]))
        return rates, turns

    def _all_roots(self, rows: Counts, level: Array, pairs: bool, rough: bool) -> list[Spectrum]:
        """The q at which an eigenvalue is `level`, and those at which a pair has that mean."""
        diffusion = self.diffusion[rows]
        lowered = self.jacobian[rows] - level[:, None, None] * np.eye(diffusion.shape[1])
        typical = self.q_typical[rows]
        roots = [singular_at(lowered, diffusion, typical, rough)]
        if pairs and diffusion.shape[1] > 1:
            roots.append(singular_at(bialternate(lowered), bialternate(diffusion), typical, rough))
        return roots

    @cached_property
    def _neutral_roots(self) -> list[Spectrum]:
        return self._all_roots(self._all, NEUTRAL * self.scale, pairs=True, rough=False)

    def crossings(self, rows: Counts, level: Array | None = None, pairs: bool = True) -> Array:
        """Every q at which an eigenvalue may have the real part `level`, as `[row, root]`.

        By default the level is the smallest that counts as growth. Without `pairs`, only real
        eigenvalues are sought at a given level.
        """
        if level is None:
            roots = np.concatenate(self._neutral_roots, axis=1)[rows]
        else:
            # These only suggest places at which to try the growth rate.
            roots = np.concatenate(self._all_roots(rows, level, pairs, rough=True), axis=1)
        # A double root may come out as a complex pair. A spare crossing does no harm.
        real = np.abs(roots.imag) <= 1e-6 * np.abs(roots.real)
        return np.where(real & (roots.real < 1e9 * self.q_high[rows, None]), roots.real, np.nan)

    def margins(self) -> Array:
        """Numbers that vanish at a fold, Hopf, Turing or wave point, or as a peak leaves k = 0."""
        with np.errstate(all="ignore"):
            found = [np.linalg.det(self._uniform) ** 2]
            if self.jacobian.shape[1] > 2:
                found.append(np.linalg.det(bialternate(self._uniform)))
                found += map(_closest_gap, self._neutral_roots)
                found.append(self._steepest_rise())
        return np.array(found)

    def _steepest_rise(self) -> Array:
        """The largest slope at q = 0 among the real roots that grow there, unless at a saddle."""
        rise, rows = np.full(len(self._all), np.nan), self._even_growing
        roots, slopes = real_roots_and_slopes(
            self.jacobian[rows], self.diffusion[rows], np.zeros(len(rows))
        )
        growing = roots > NEUTRAL * self.scale[rows, None]
        rise[rows] = np.fmax.reduce(np.where(growing, slopes, np.nan), axis=1)
        return rise

    @cached_property
    def _uniform_growth(self) -> Array:
        return real_parts(self._uniform)

    @cached_property
    def _even_growing(self) -> Counts:
        """The rows that are unstable without diffusion, and no saddle."""
        growing = (self._uniform_growth > 0).sum(axis=1)
        return np.flatnonzero((growing > 0) & (growing % 2 == 0))

    def peaks(self, rows: Counts | slice = slice(None)) -> Peaks:
        scales = self.scale, self.q_low, self.q_typical, self._far
        return stationary_peaks(*(each[rows] for each in (self.jacobian, self.diffusion, *scales)))

    def intervals(self, rows: Counts, crossings: Array) -> tuple[Array, Array]:
        """Sorted edges from 0 to infinity, and a q inside each interval (NaN past the last)."""
        inner = np.sort(np.where(crossings > 0, crossings, np.inf), axis=1)
        edges = np.zeros((len(rows), inner.shape[1] + 2))
        edges[:, 1:-1], edges[:, -1] = inner, np.inf
        low, high, typical = edges[:, :-1], edges[:, 1:], self.q_low[rows, None]
        wide = np.maximum(np.sqrt(np.where(low > 0, high, 0)) * np.sqrt(low) * 2, typical)
        inside = np.where(high < np.inf, np.minimum((low + high) / 2, wide), 2 * low + typical)
        return edges, np.where(low < np.inf, inside, np.nan)

    def instabilities(self) -> Instabilities:
        level = NEUTRAL * self.scale
        _, inside = self.intervals(self._all, self.crossings(self._all))
        rows, columns = np.nonzero(np.isfinite(inside))
        growing = (self._uniform_growth > 0).sum(axis=1)
        counts = np.full(inside.shape, -1)
        spectra = self._spectra(rows, inside[rows, columns])
        counts[rows, columns] = (spectra.real > level[rows, None]).sum(axis=1)
        highest = np.zeros(inside.shape)
        highest[rows, columns] = np.where(spectra.imag == 0, spectra.real, 0).max(axis=1)
        rise = np.diff(counts, axis=1, prepend=growing[:, None]) * (counts >= 0)
        # A neutral eigenvalue that diffusion lifts has changed no sign, but it grows.
        stationary, oscillatory = np.asarray(np.any([rise & 1 > 0, rise >= 2], axis=2))
        stationary &= growing == 0
        if len(rows := self._even_growing):
            stationary[rows] = self._has_peak(rows, highest[rows].max(axis=1))
        return Instabilities(growing, stationary, oscillatory)

    def _has_peak(self, rows: Counts, seen: Array) -> Flags:
        """`seen` is a real root at some q > 0. The search is dear, so plain cases come first."""
        start, margin = eigenvalues(self.jacobian[rows]), _PLAIN * self.scale[rows]
        real = np.abs(start.imag) < margin[:, None]
        # A real root that is higher than any at q = 0 has a peak on its way.
        peaked = seen > np.maximum(np.where(real, start.real, 0).max(axis=1), 0) + margin
        # Equal diffusion lowers every root.
        diffusion = self.diffusion[rows]
        equal = (diffusion == diffusion[:, :1, :1] * np.eye(diffusion.shape[1])).all(axis=(1, 2))
        if (doubtful := ~(peaked | equal)).any():
            peaked[doubtful] = self.peaks(rows[doubtful]).growth > 0
        return np.asarray(peaked & ~equal)

    def count_neutral(self) -> Counts:
        return np.asarray((self._uniform_growth == 0).sum(axis=1))

    def bands(self, marginal: Flags, pair: Invariants | None) -> list[list[tuple[float, float]]]:
        """The ranges of k that grow, from the closed forms of a `pair` of species if given."""
        if pair is None:
            edges, inside = self.intervals(self._all, self.crossings(self._all))
            grows = self.leading(self._all, inside)[0] > NEUTRAL * self.scale[:, None]
        else:
            edges, inside = self.intervals(self._all, pair.crossings().T)
            grows = pair.leading(inside.T)[0].T > 0
        edges[marginal[:, None] & (edges < 1e-8 * self.q_low[:, None])] = 0
        turns = np.diff(grows, axis=1, prepend=False, append=False)
        return [
            [(low, high) for low, high in row[turn].reshape(-1, 2).tolist() if high > low]
            for row, turn in zip(np.sqrt(edges), turns, strict=True)
        ]

    def fastest(self) -> FastestModes:
        """The global maximum by level sets: try each interval above the best growth so far."""
        best = np.zeros(len(self._all))
        growth, frequency = leading(self._spectra(self._all, best))
        far = self._far

        def try_points(rows: Counts, q: Array) -> Flags:
            rates, turns = self.leading(rows, q)
            top = np.arange(len(rows)), rates.argmax(axis=1)
            gain = (rates[top] - growth[rows]) / self.scale[rows]
            moved = np.abs(q[top] - best[rows]) > 1e-5 * best[rows]
            # Leaving k = 0 takes a real gain; at the summit, a tie is the better estimate.
            higher = gain > np.where(moved, NEUTRAL / 2, -NEUTRAL / 100)
            for kept, new in ((growth, rates), (frequency, turns), (best, q)):
                kept[rows[higher]] = new[top][higher]
            return np.asarray(higher & moved)

        def climb(rows: Counts, pairs: bool) -> Counts:
            """Cut once, and return the rows that rose."""
            level = growth[rows] + NEUTRAL * self.scale[rows] * np.where(best[rows] > 0, -0.1, 1)
            _, inside = self.intervals(rows, self.crossings(rows, level, pairs))
            return rows[try_points(rows, np.where(inside > far[rows, None], np.nan, inside))]

        try_points(self._all, far[:, None])
        rows = self._all
        for _ in range(_MOST_CLIMBS):
            # Pairs cost far more than real eigenvalues, so those climb first and pairs confirm.
            rising = rows[(best[rows] > 0) & (frequency[rows] == 0) & (self.jacobian.shape[1] > 3)]
            for _ in range(_MOST_CLIMBS):
                if len(rising):
                    rising = climb(rising, pairs=False)
            if not len(rows := climb(rows, pairs=True)):
                break
        endless = np.flatnonzero(best >= far / 4)
        if len(endless):
            # The gap to the limit falls like 1/q, so doubling q halves it.
            farther = leading(self._spectra(endless, 2 * best[endless]))[0]
            growth[endless], best[endless] = 2 * farther - growth[endless], np.inf
        frequency[frequency < 1e-7 * self.scale] = 0
        return FastestModes(growth, np.sqrt(best), frequency)
