"""Finds the species whose rate per head has no bound at low density, as under `-sqrt(u) v`.

Such a species can die out in a finite time, and its Jacobian is then infinite.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import sympy

from refugia.analysis.kinetics import Compiled, kinetics_of
from refugia.models import Model
from refugia.models.roots import OwnRoot, own_roots, roots_in
from refugia.schema import Array, Flags
from refugia.simulation.problem.problem import Problem

_RARE, _RARER = 1e-50, 1e-100
_SAMPLED_CELLS = 64
_CLEAR_SHARE = 0.01


@lru_cache(maxsize=128)
def _terms(model: Model, root: OwnRoot) -> Compiled:
    return Compiled(model, [root.power, root.weight], (2,))


def loss_through(model: Model, root: OwnRoot, states: Array, parameters: Array) -> Array:
    """The rate per head at which a root removes its species."""
    power, weight = _terms(model, root)(states, parameters)
    with np.errstate(all="ignore"):
        return np.asarray(-weight * power / (1.0 if root.per_head else states[root.species]))


def _sample_parameters(problem: Problem) -> Array:
    """`[parameter, cell]`. A factor that varies may be zero here and now, so it is made not to."""
    landscape, model = problem.landscape, problem.model
    table = landscape.at(0.0, problem.lattice.spread_cells(_SAMPLED_CELLS))
    exponents = sympy.Tuple(*(root.exp for root in roots_in(model)))
    for row, symbol, varies in zip(table, model.parameter_symbols, landscape.varying, strict=True):
        if varies and not exponents.has(symbol):
            row[:] = np.linspace(0.3, 0.7, len(row)) * (np.abs(row).max() or 1.0)
    return table


def _is_steep(problem: Problem, root: OwnRoot, parameters: Array) -> bool:
    states = np.repeat(problem.scales[:, None], 2, axis=1)[:, :, None]
    under = [root.power.base.has(state) for state in problem.model.state_symbols]
    states[under if root.per_head else root.species, :, 0] *= (_RARE, _RARER)
    rare, rarer = np.abs(loss_through(problem.model, root, states, parameters))
    power = _terms(problem.model, root)(states, parameters)[0]
    return bool(((rarer > 1.01 * rare) & (root.per_head | (power[1] < power[0]))).any())


@dataclass(frozen=True)
class SteepRoots:
    """The roots of a problem that are infinitely steep at zero. Most problems have none."""

    problem: Problem
    roots: tuple[OwnRoot, ...]

    @classmethod
    def of(cls, problem: Problem) -> "SteepRoots":
        if not (candidates := own_roots(problem.model)):
            return cls(problem, ())
        parameters = _sample_parameters(problem)
        return cls(problem, tuple(it for it in candidates if _is_steep(problem, it, parameters)))

    @property
    def species(self) -> list[int]:
        return sorted({root.species for root in self.roots})

    @property
    def usual_rate(self) -> float:
        """How fast the kinetics are at the species' usual sizes."""
        scales = self.problem.scales
        jacobian = kinetics_of(self.problem.model).jacobian
        slopes = jacobian(scales[:, None], _sample_parameters(self.problem))
        rates = np.abs(slopes * (scales / scales[:, None])[:, :, None]).sum(axis=1)
        return float(rates[np.isfinite(rates)].max(initial=0.0))

    def gains(self, fields: Array, now: float) -> Flags:
        """`[species, y, x]`: where a species' roots make it grow when it is rare."""
        problem, losses = self.problem, np.zeros(fields.shape)
        cells = problem.lattice.cells
        parameters = problem.landscape.at(now, cells)
        for root in self.roots:
            states = np.array(problem.lattice.habitat_values(fields))
            states[root.species] = _RARE * problem.scales[root.species]
            losses[root.species].flat[cells] += loss_through(
                problem.model, root, states, parameters
            )
        return losses < 0

    def clear_of_zero(self, states: Array) -> Array:
        """`states[species, sample]` at which a linearisation says what step the solvers need.

        They limit a root's slope themselves, so its steepness near zero must not count.
        """
        floors = np.full(len(states), -np.inf)
        floors[self.species] = _CLEAR_SHARE * self.problem.scales[self.species]
        return np.asarray(np.maximum(states, floors[:, None]))
