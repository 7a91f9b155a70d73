"""The linearisation at sample cells of a field, and the Euler step that it allows."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refugia.analysis.linear import Linearisation
from refugia.schema import Array
from refugia.simulation.problem.lattice import Lattice
from refugia.simulation.problem.problem import Problem
from refugia.simulation.problem.steep_roots import SteepRoots

_SAMPLED_CELLS = 512


def linearise_field(
    problem: Problem, fields: NDArray[Any], now: float, extremes: Sequence[Array] = ()
) -> Linearisation:
    """At scattered cells, and at the extreme ones under each of the `extremes` parameters too."""
    lattice = problem.lattice
    values = lattice.habitat_values(fields)
    peaks = lattice.cells[np.concatenate([values.argmin(axis=1), values.argmax(axis=1)])]
    cells = np.concatenate([peaks, lattice.spread_cells(_SAMPLED_CELLS)])
    states = fields.reshape(len(fields), -1)[:, cells].astype(np.float64)
    states = SteepRoots.of(problem).clear_of_zero(states)
    points = [(states, problem.landscape.at(now, cells))]
    points += [(states[:, : len(peaks)], parameters) for parameters in extremes]
    local = Linearisation.joined(Linearisation.at(problem.model, *it, clean=False) for it in points)
    # A diffusion coefficient of 0/0, where species are absent, is no fault.
    return local[np.flatnonzero(np.isfinite(local.diffusion).all(axis=(0, 1)))]


def euler_limit(local: Linearisation, lattice: Lattice) -> float:
    """The longest step with which forward Euler damps the lattice's fastest modes."""
    diffusive = _decaying(-lattice.largest_k_squared * local.diffusivities())
    overall = _decaying(local.roots(math.sqrt(lattice.largest_k_squared)))
    # The kinetics count by size only: no Euler step is short enough for a neutral cycle.
    return float(min([*(-2 * (1 / diffusive).real), *(2 / np.abs(overall))], default=math.inf))


def _decaying(rates: NDArray[Any]) -> NDArray[Any]:
    rates = rates[np.isfinite(rates)]
    return np.asarray(rates[rates.real < -1e-12 * np.abs(rates).max(initial=1e-200)])
