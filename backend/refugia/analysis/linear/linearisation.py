"""The linearisation of a model about uniform states, which the whole linear theory asks.

A disturbance `exp(root t + i k x)` is a solution where `root I - J + k^2 D` is singular, for the
Jacobian `J` and the diffusion matrix `D`. Callers ask for roots and bands, and never form that
matrix. Two species have closed forms, and any other number goes to `many_species`.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import orth

from refugia.analysis.kinetics import Values, kinetics_of, usable
from refugia.analysis.linear import many_species, two_species
from refugia.analysis.linear.eigenvalues import eigenvalues, eigenvalues_or_nan, leading
from refugia.analysis.linear.regimes import (
    REGIMES,
    Dispersion,
    FastestModes,
    Instabilities,
    NeutralModes,
    Peaks,
)
from refugia.analysis.linear.totals import deflated, long_wave_margin, restoring
from refugia.errors import InputError
from refugia.models.model import Model
from refugia.schema import Array, Counts, Flags


def _batch_first(matrices: NDArray[Any]) -> NDArray[Any]:
    return np.ascontiguousarray(matrices.T.swapaxes(-1, -2))


class Linearisation:
    """Small disturbances of one state, with matrices `[n, n]`, or of a batch, with `[n, n, batch]`.

    A batch may share one diffusion matrix, `[n, n, 1]`. Wavenumbers broadcast against the batch.
    `totals` holds the weights `[total, species, ...]` of what the kinetics conserve. A uniform
    disturbance then keeps those totals, and their zero roots are left out at k = 0.
    """

    def __init__(self, jacobian: Array, diffusion: Array, totals: Array | None = None) -> None:
        self.jacobian, self.diffusion, self.totals = jacobian, diffusion, None
        if totals is not None and len(totals):
            finite = np.where(np.isfinite(totals), totals, 0.0)
            self.totals = np.atleast_3d(finite) if jacobian.ndim == 3 else finite
        self.conserved = 0 if totals is None else len(totals)

    @classmethod
    def at(
        cls,
        model: Model,
        states: Array,
        parameters: Values,
        *,
        clean: bool = True,
        totals: Array | None = None,
    ) -> Self:
        """About `states[species, ...]`. If `clean`, a slope that is only rounding error is zero."""
        kinetics = kinetics_of(model)
        jacobian = (kinetics.clean_jacobian if clean else kinetics.jacobian)(states, parameters)
        return cls(jacobian, kinetics.diffusion(states, parameters, compact=True), totals)

    @classmethod
    def of_transport(cls, model: Model, parameters: Values) -> Self:
        """Without the reactions, to judge constant diffusion before any equilibrium is known."""
        state = np.ones((len(model.species), 1))
        diffusion = kinetics_of(model).diffusion(state, parameters, compact=True)
        return cls(np.zeros_like(diffusion), diffusion)

    @classmethod
    def joined(cls, parts: Iterable[Self]) -> Self:
        """One batch of all the states of these."""
        return cls(*map(np.dstack, zip(*(part._arrays() for part in parts), strict=True)))

    def _arrays(self) -> list[Array]:
        """The constructor's arguments, each over the whole batch."""
        arrays = list(np.broadcast_arrays(self.jacobian, self.diffusion))
        if self.totals is not None:
            arrays.append(np.broadcast_to(self.totals, (self.conserved, *arrays[0].shape[1:])))
        return arrays

    def __getitem__(self, chosen: int | Counts | Flags) -> Self:
        return type(self)(*(matrices[..., chosen] for matrices in self._arrays()))

    def among(self, species: Counts) -> Self:
        """For disturbances of these species only, about one state."""
        block = np.ix_(species, species)
        totals = orth(self.totals[:, species].T).T if self.totals is not None else None
        return type(self)(self.jacobian[block], self.diffusion[block], totals)

    @cached_property
    def smooth(self) -> Flags:
        """False at a singular point, where the kinetics have no derivative."""
        return usable(self.jacobian)

    @cached_property
    def well_posed(self) -> Flags:
        """Whether diffusion is finite, and makes no short wave grow without limit."""
        finite = usable(self.diffusion)
        matrices = self.diffusion if finite.all() else np.where(finite, self.diffusion, 0.0)
        if len(matrices) == 2:
            return finite & two_species.well_posed(matrices)
        damped = many_species.well_posed(_batch_first(np.atleast_3d(matrices)))
        return finite & damped.reshape(finite.shape)

    @property
    def sound(self) -> Flags:
        """Where the regimes, bands and fastest modes have a meaning."""
        return self.smooth & self.well_posed

    def check_well_posed(self, where: str = "") -> None:
        """Refuse ill-posed diffusion. `where` completes the words "The diffusion matrix"."""
        if self.well_posed.all():
            return
        matrix = np.atleast_3d(self.diffusion)[:, :, self.well_posed.argmin()]
        if not usable(matrix):
            raise InputError(
                f"The diffusion matrix{where} has no finite value. "
                "Change the parameters that make it divide by zero or overflow.",
                "parameters",
            )
        cause = "has cross-diffusion that no self-diffusion balances, so short waves are not damped"
        if (lowest := np.linalg.eigvals(matrix).real.min()) < 0:
            cause = (
                f"has an eigenvalue with the negative real part {lowest:.4g}, so ever shorter "
                "waves grow ever faster"
            )
        raise InputError(
            f"The diffusion matrix{where} {cause} and the problem is ill-posed. Make the "
            "self-diffusion coefficients positive and larger, or the cross-diffusion weaker.",
            "parameters",
        )

    def _weights(self, ndim: int) -> Array:
        """The totals with any batch axis first, for matrices with this many axes."""
        totals = np.asarray(self.totals)
        return _batch_first(np.atleast_3d(totals) if ndim == 3 else totals)

    def _at_fixed_totals(self, jacobian: Array) -> Array:
        """As `[..., n, n]`. The totals' roots are moved below all the others."""
        matrices = _batch_first(jacobian)
        return restoring(matrices, self._weights(jacobian.ndim)) if self.conserved else matrices

    def _operator(self, k: NDArray[Any] | float) -> NDArray[Any]:
        """`J - k^2 D` as `[..., n, n]`. At k = 0, diffusion need not have a value."""
        if not isinstance(k, np.ndarray) and k == 0:
            return self._at_fixed_totals(self.jacobian)
        jacobian = _batch_first(self.jacobian)
        return np.asarray(jacobian - np.square(k)[..., None, None] * _batch_first(self.diffusion))

    def characteristic(self, k: float, root: complex = 0) -> NDArray[Any]:
        """The matrix that turns a disturbance `exp(root t + i k x)` into the force it needs."""
        return np.asarray(root * np.eye(len(self.jacobian)) - self._operator(k))

    def roots(self, k: Array | float = 0.0) -> NDArray[Any]:
        """Complex growth rates `[..., root]`, in no order. They are NaN at a singular point."""
        values = eigenvalues_or_nan(self._operator(k))
        if self.conserved and not isinstance(k, np.ndarray) and k == 0:
            return np.sort(values, axis=-1)[..., self.conserved :]
        return values

    def diffusivities(self) -> NDArray[Any]:
        """The decay rates `[..., root]` that diffusion alone gives a wave with k = 1."""
        return eigenvalues_or_nan(_batch_first(self.diffusion))

    def leading(self, k: Array) -> tuple[Array, Array]:
        """The growth rate and angular frequency of the leading root at each wavenumber."""
        if len(self.jacobian) == 2:
            return two_species.Invariants.of(self.jacobian, self.diffusion).leading(k * k)
        return leading(eigenvalues(self._operator(k)))

    @cached_property
    def _sound_matrices(self) -> tuple[Array, Array]:
        """With a batch axis, and with zero for any matrix that would spoil the whole batch."""
        jacobian, diffusion = (
            np.atleast_3d(matrices if good.all() else np.where(good, matrices, 0.0))
            for matrices, good in ((self.jacobian, self.smooth), (self.diffusion, self.well_posed))
        )
        return jacobian, diffusion

    @cached_property
    def _closed_forms(self) -> two_species.Invariants:
        pair = two_species.Invariants.of(*self._sound_matrices)
        return replace(pair, determinant=0 * pair.determinant) if self.conserved else pair

    @cached_property
    def _pencil(self) -> many_species.Pencil:
        jacobian, diffusion = np.broadcast_arrays(*self._sound_matrices)
        uniform = self._at_fixed_totals(jacobian)
        return many_species.Pencil(_batch_first(jacobian), _batch_first(diffusion), uniform)

    @property
    def _method(self) -> two_species.Invariants | many_species.Pencil:
        return self._closed_forms if len(self.jacobian) == 2 else self._pencil

    # These answer with a batch axis, which for one state has one entry.

    @cached_property
    def instabilities(self) -> Instabilities:
        return self._method.instabilities()

    @cached_property
    def fastest(self) -> FastestModes:
        return self._method.fastest()

    def stationary_peaks(self) -> Peaks:
        """The highest positive peak that a real root has at some k > 0."""
        return self._method.peaks()

    def regimes(self) -> Counts:
        """Positions in `REGIMES`."""
        found = self.instabilities
        if_stable = (found.stationary | found.oscillatory) * (1 + (self.fastest.frequency > 0))
        if_unstable = np.where(found.growing & 1, 5, 3 + found.stationary)
        return np.where(found.growing == 0, if_stable, if_unstable)

    def dispersions(self) -> list[Dispersion]:
        """The regime, the bands and the fastest mode."""
        codes, fastest = self.regimes(), self.fastest
        neutral = (self._pencil if self.conserved else self._method).count_neutral()
        level = neutral + self.conserved > 0
        growth = np.where(codes, fastest.growth, np.minimum(fastest.growth, 0) * ~level)
        closed_forms = self._closed_forms if len(self.jacobian) == 2 else None
        return [
            Dispersion(
                regime=REGIMES[codes[i]],
                bands=bands if codes[i] else [],
                k_max=float(fastest.k[i]),
                growth_max=float(growth[i]) + 0.0,
                frequency=float(fastest.frequency[i]),
                growing=int(self.instabilities.growing[i]),
                neutral=int(neutral[i]),
            )
            for i, bands in enumerate(self._pencil.bands(level, closed_forms))
        ]

    def margins(self) -> Array:
        """Numbers `[margin, batch]` that fall linearly to zero where a regime changes.

        A margin is NaN where its change cannot happen.
        """
        margins = self._method.margins()
        if not self.conserved:
            return margins
        # Beside a total, a band can open at k = 0, among the longest waves.
        longest = long_wave_margin(self._pencil.jacobian, self._pencil.diffusion, self._weights(3))
        return np.vstack([margins, longest])

    def uniform_growth(self) -> Array:
        """The real parts `[batch, root]` at k = 0, with zero where rounding would set the sign."""
        growth = many_species.real_parts(self._at_fixed_totals(np.atleast_3d(self.jacobian)))
        return np.sort(growth, axis=1)[:, self.conserved :] if self.conserved else growth

    def typical_scales(self) -> tuple[Array, Array]:
        """A rate of the reactions, and a wavenumber at which diffusion is about as fast."""
        return self._pencil.scale, np.sqrt(self._pencil.q_typical)

    def turing_hopf_residuals(self, k: Array) -> Array:
        """`[3, batch]`, all zero at a Hopf point where a stationary band opens at k."""
        # A complex step gives the determinant's slope in k^2 with no cancellation.
        stepped = np.linalg.det(self._operator(k * (1 + 5e-10j)))
        hopf = np.linalg.det(many_species.bialternate(self._operator(0)))
        return np.array([hopf, stepped.real, stepped.imag * 1e9])

    # These are for one state only.

    def turing_conditions(self) -> list[float] | None:
        """The left-hand sides of the four classical conditions, or None where they do not apply."""
        if len(self.jacobian) != 2:
            return None
        pair = two_species.Invariants.of(self.jacobian, self.diffusion)
        values = pair.trace, pair.determinant, pair.coupling, pair.discriminant()
        return [value.item() for value in values]

    def neutral_modes(self, *, oscillating: bool) -> NeutralModes | None:
        """Where a real root, or the real part of a pair, is zero. None at a singular point."""
        if not (self.smooth and usable(self.diffusion)):
            return None
        pair = self.jacobian, self.diffusion
        if self.totals is not None and not oscillating:
            return many_species.neutral_modes(*deflated(*pair, self.totals), oscillating)
        return many_species.neutral_modes(*pair, oscillating, math.comb(self.conserved, 2))

    def critical_vectors(
        self, k: float = 0, root: complex = 0
    ) -> tuple[NDArray[Any], NDArray[Any]]:
        """The right and left vectors of the nearest root, with `|right| = left @ right = 1`."""
        matrix = self._operator(k)
        right, left = (
            vectors[:, np.argmin(abs(values - root))]
            for values, vectors in map(np.linalg.eig, (matrix, matrix.T))
        )
        return right, left / (left @ right)

    def growth_slope(self, k: float, root: complex) -> float:
        """The derivative of a root's real part by the logarithm of k^2."""
        right, left = self.critical_vectors(k, root)
        return float(-k * k * (left @ self.diffusion @ right).real)

    def has_immobile_species(self) -> bool:
        """Whether some species, or some blend of species, does not diffuse at all."""
        if not usable(self.diffusion):
            return False
        # With rows of equal size, a species that merely diffuses very slowly does not count.
        sizes = abs(self.diffusion).max(axis=1, keepdims=True)
        return not sizes.all() or np.linalg.matrix_rank(self.diffusion / sizes) < len(sizes)
