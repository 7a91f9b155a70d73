"""Tells a steady state from the quiet phase before a pattern grows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from refugia.analysis.linear import Linearisation
from refugia.schema import Array
from refugia.simulation.planning.linear_scales import LinearScales
from refugia.simulation.problem.problem import Problem
from refugia.simulation.problem.stepping import Checkpoint

_SETTLED_SHARE = 1e-3
_VANISHING_SHARE = 1e-6
_FLAT_SHARE = 1e-3
_LOOKS_PER_WINDOW = 5
_CALM_WINDOWS = 2


class SteadyWatch:
    """Measures each species' change over windows longer than the slowest linear response.

    A window is calm if the change is tiny beside the pattern's own contrast and no larger than in
    the window before. A nearly uniform field is never steady while it is linearly unstable.
    """

    def __init__(self, problem: Problem, scales: LinearScales) -> None:
        self._problem = problem
        self._window = max(scales.response, 10 / scales.rate)
        self._anchor: Array = problem.lattice.habitat_values(problem.initial).copy()
        self._change: Array = np.zeros(len(self._anchor))
        self._earlier_speed: Array = np.zeros(len(self._anchor))
        self._opened = self._looked = self._calm = 0.0

    @property
    def reached(self) -> bool:
        return self._calm >= _CALM_WINDOWS

    def is_due(self, now: float) -> bool:
        return now - self._looked >= self._window / _LOOKS_PER_WINDOW

    def observe(self, now: float, fields: NDArray[Any]) -> None:
        values = self._problem.lattice.habitat_values(fields).astype(np.float64)
        # Several looks in a window catch a cycle that ends it where it began.
        self._change = np.maximum(self._change, np.abs(values - self._anchor).max(axis=1))
        self._looked = now
        if (elapsed := now - self._opened) < self._window:
            return
        speed = self._change * self._window / elapsed
        contrast, size = np.ptp(values, axis=1), np.abs(values).max(axis=1)
        small = speed <= _SETTLED_SHARE * contrast + _VANISHING_SHARE * self._problem.scales
        slowing = speed <= self._earlier_speed + 20 * np.finfo(fields.dtype).eps * size
        flat = (contrast <= _FLAT_SHARE * self._problem.scales).all()
        calm = (small & slowing).all() and not (flat and self._is_unstable(values.mean(axis=1)))
        self._calm = self._calm + 1 if calm else 0.0
        self._anchor, self._earlier_speed, self._opened = values, speed, now
        self._change = np.zeros_like(speed)

    def _is_unstable(self, state: Array) -> bool:
        """Whether a disturbance of this uniform state would grow, absent species aside."""
        problem, present = self._problem, np.flatnonzero(state)
        linear = Linearisation.at(problem.model, state, problem.landscape.mean()).among(present)
        if problem.edges.has_fixed_value or not len(present) or not linear.sound:
            return False
        (dispersion,), lattice = linear.dispersions(), problem.lattice
        if dispersion.regime not in ("turing", "wave") or lattice.mask is not None:
            return dispersion.regime != "stable"
        k = lattice.wavenumbers(problem.edges.periodic)
        return any(((low < k) & (k < high)).any() for low, high in dispersion.bands)

    def checkpoint(self) -> Checkpoint:
        return {
            "anchor": self._anchor,
            "speeds": np.array([self._change, self._earlier_speed]),
            "clock": np.array([self._opened, self._looked, self._calm]),
        }

    def restore(self, checkpoint: Checkpoint) -> None:
        self._anchor = checkpoint["anchor"]
        self._change, self._earlier_speed = checkpoint["speeds"]
        self._opened, self._looked, self._calm = checkpoint["clock"].tolist()
