"""Estimates the fastest rate of a lattice system, which sets the number of stages."""

import numpy as np

from refugia.schema import Array
from refugia.simulation.problem.problem import Problem
from refugia.simulation.stencil.system import LatticeSystem

_NUDGE = 1e-7
_SAFETY = 1.12
_SETTLED = 0.01
_MOST_ITERATIONS = 30
_REFRESHED_SHARE = 0.05


def _unit(vector: Array) -> tuple[Array, float]:
    """The vector scaled to a length of 1, and its former length. A useless one gives 0."""
    with np.errstate(all="ignore"):
        length = float(np.sqrt(np.einsum("ij,ij", vector, vector)))
    return (vector / length, length) if 0 < length < np.inf else (np.zeros_like(vector), 0.0)


class Stiffness:
    """Power iteration on differences of the rates, so that no Jacobian is needed."""

    def __init__(self, problem: Problem, system: LatticeSystem) -> None:
        self._system = system
        # Species are measured in their own units, and cells outside the habitat take no part.
        self._nudges = _NUDGE * problem.scales[:, None] * system.layout.inside
        self._per_nudge = system.layout.inside / (_NUDGE * problem.scales[:, None])
        # Diffusion's fastest mode is near the chequerboard; the random part holds all others.
        rows, columns = np.indices(problem.lattice.shape)
        sizes = np.random.default_rng(0).uniform(0.5, 1.5, problem.initial.shape)
        board = (-1.0) ** (rows + columns) * sizes * problem.lattice.inside
        self._board = _unit(system.layout.padded(board))[0]
        self._rates = np.zeros_like(self._board)
        self.mode = self._board.copy()

    def add_direction(self, before: Array, after: Array) -> None:
        """Look also along the change made by a failed step, where an unstable mode would show."""
        with np.errstate(all="ignore"):
            self.mode += 0.5 * _unit((after - before) * self._per_nudge)[0]

    def fastest_rate(self, state: Array, slope: Array, now: float) -> float:
        """A bound, with a margin, on the size of the Jacobian's eigenvalues at `state`."""
        mode, rate = _unit(self.mode + _REFRESHED_SHARE * self._board)[0], 0.0
        for _ in range(_MOST_ITERATIONS):
            nudged = state + self._nudges * mode
            self._system.copy_ghosts(nudged)
            self._system.rates(self._rates, nudged, now)
            previous = rate
            with np.errstate(all="ignore"):
                mode, rate = _unit((self._rates - slope) * self._per_nudge)
            if abs(rate - previous) <= _SETTLED * rate:
                break
        self.mode = mode
        return _SAFETY * max(rate, previous)
