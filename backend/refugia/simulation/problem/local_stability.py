"""The local Jacobians and diffusion matrices of a field, and the Euler step that they allow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refugia.analysis.kinetics import kinetics_of
from refugia.schema import Array
from refugia.simulation.problem.problem import Problem

_SAMPLED_CELLS = 512


@dataclass(frozen=True)
class LocalMatrices:
    """Matrices `[i, j, sample]` at scattered cells and wherever something is extreme."""

    jacobians: Array
    diffusions: Array
    largest_k_squared: float

    @classmethod
    def of(
        cls, problem: Problem, fields: NDArray[Any], now: float, extremes: Sequence[Array] = ()
    ) -> "LocalMatrices":
        """Sample a field at one time, and its extreme cells under other parameters too."""
        lattice, kinetics = problem.lattice, kinetics_of(problem.model)
        values = lattice.habitat_values(fields)
        peaks = lattice.cells[np.concatenate([values.argmin(axis=1), values.argmax(axis=1)])]
        cells = np.concatenate([peaks, lattice.spread_cells(_SAMPLED_CELLS)])
        states = fields.reshape(len(fields), -1)[:, cells].astype(np.float64)
        points = [(states, problem.landscape.at(now, cells))]
        points += [(states[:, : len(peaks)], parameters) for parameters in extremes]
        return cls(
            np.concatenate([kinetics.jacobian(*point) for point in points], axis=2),
            np.concatenate([kinetics.diffusion(*point) for point in points], axis=2),
            lattice.largest_k_squared,
        )

    @property
    def finite_diffusions(self) -> Array:
        """Without the singular points, where a quotient is 0/0."""
        return self.diffusions[:, :, np.isfinite(self.diffusions).all(axis=(0, 1))]

    def euler_limit(self) -> float:
        """The longest step with which forward Euler damps the lattice's fastest modes."""
        spread = -self.largest_k_squared * self.finite_diffusions
        both = self.jacobians - self.largest_k_squared * self.diffusions
        diffusive, overall = _decaying_rates(spread), _decaying_rates(both)
        # The kinetics count by size only: no Euler step is short enough for a neutral cycle.
        limits = [*(-2 * (1 / diffusive).real), *(2 / np.abs(overall))]
        return float(min(limits, default=math.inf))


def _decaying_rates(matrices: Array) -> NDArray[Any]:
    finite = matrices[:, :, np.isfinite(matrices).all(axis=(0, 1))]
    rates = np.linalg.eigvals(finite.transpose(2, 0, 1)).ravel()
    return np.asarray(rates[rates.real < -1e-12 * np.abs(rates).max(initial=1e-200)])
