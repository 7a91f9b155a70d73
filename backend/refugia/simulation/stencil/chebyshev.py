"""Runge-Kutta-Chebyshev integration, with the step and the number of stages chosen as it goes."""

import math

import numba
import numpy as np
from numpy.typing import NDArray

from refugia.schema import Array
from refugia.simulation.problem.options import LARGEST_DENSITY
from refugia.simulation.problem.problem import Problem
from refugia.simulation.problem.stepping import Checkpoint, Diverged
from refugia.simulation.stencil.extinction import Remnants
from refugia.simulation.stencil.stiffness import Stiffness
from refugia.simulation.stencil.system import LatticeSystem
from refugia.simulation.stencil.tableau import (
    MOST_STAGES,
    chebyshev_tableau,
    longest_step,
    stages_for,
)

_LOCAL_SHARE = 0.4
"""A step may err by this times tolerance^(3/2). The final error then goes with the tolerance."""
_SAFETY = 0.85
_STEPS_BETWEEN_ESTIMATES = 80
_FEWEST_FORCED_STEPS = 1000
_SHORTEST_STEP, _STEP_OVER_JUMP = 1e-14, 1e-11
_LEAST_CONTRAST, _LEAST_FORCED_CONTRAST = 1e-8, 1e-4
_LEAST_SIZE = 1e-6
_MEAN_CONTRAST = 0.03
_ROUNDING = 1e-15


@numba.njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract", "nsz"})  # type: ignore[untyped-decorator]
def _step_error(
    before: Array,
    after: Array,
    slope: Array,
    new_slope: Array,
    h: float,
    inside: NDArray[np.uint8],
    scales: Array,
    allowance: float,
    least_contrast: float,
    rounding: float,
    unseen: Array,
) -> float:
    """The step's error over what is allowed, for the worst species; infinite if it blew up.

    The uneven part of the error is measured against the field's deviation from uniformity,
    because a pattern is decided while that deviation is still tiny.
    """
    anchor, worst = np.argmax(inside), 0.0
    for s in range(before.shape[0]):
        count = errors = error_squares = offsets = offset_squares = 0.0
        level = after[s, anchor]
        for i in range(before.shape[1]):
            error = 0.8 * (before[s, i] - after[s, i]) + 0.4 * h * (slope[s, i] + new_slope[s, i])
            error = error if inside[i] else 0.0
            offset = after[s, i] - level if inside[i] else 0.0
            count += np.float64(inside[i])
            errors += error
            error_squares += error * error
            offsets += offset
            offset_squares += offset * offset
        size = abs(level + offsets / count) + math.sqrt(offset_squares / count)
        if not (size < LARGEST_DENSITY and error_squares < math.inf):
            return math.inf
        size += _LEAST_SIZE * scales[s]
        contrast = math.sqrt(abs(offset_squares / count - (offsets / count) ** 2))
        uneven = math.sqrt(abs(error_squares / count - (errors / count) ** 2))
        worst = max(
            worst,
            uneven
            / max(allowance * (contrast + least_contrast * size) + rounding * size, unseen[s]),
            abs(errors / count)
            / max(allowance * (contrast + _MEAN_CONTRAST * size) + rounding * size, unseen[s]),
        )
    return worst


class ChebyshevIntegrator:
    """An explicit method whose stable step grows with the square of its number of stages."""

    order = 2

    def __init__(self, problem: Problem, tolerance: float, t_end: float) -> None:
        self._system = system = LatticeSystem(problem)
        self._stiffness = Stiffness(problem, system)
        self._problem, self._scales, self._t_end = problem, problem.scales, t_end
        self._allowance = _LOCAL_SHARE * tolerance**1.5
        # Forcing may strike a resting field: steps stay short enough to notice, and to get past.
        forced = problem.landscape.varies_in_time
        self._longest = t_end / _FEWEST_FORCED_STEPS if forced else t_end
        self._least_contrast = _LEAST_FORCED_CONTRAST if forced else _LEAST_CONTRAST

        self._state = system.layout.start.copy()
        self._slope = np.zeros_like(self._state)
        self._ends = [self._state.copy(), self._state.copy(), self._slope.copy()]
        self._unseen = np.zeros(len(self._scales))
        self._remnants = None
        if system.steep.roots:
            self._remnants = Remnants(system.steep, system.layout, tolerance, t_end)
        self.time, self.steps, self.rejected_steps = 0.0, 0, 0
        self._start()

    def _start(self) -> None:
        self._find_slope()
        if self._system.seed_gains(self._state, self.time):
            self._find_slope()
        self._estimate_stiffness()
        rate, t_end = self._fastest_rate, self._t_end
        self._h = min(1e-6 * t_end, 0.01 / rate if rate else t_end)

    def take_over(self, fields: Array, time: float, steps: int, rejected_steps: int) -> None:
        """Carry on a run that another integrator has brought this far."""
        self.time, self.steps, self.rejected_steps = time, steps, rejected_steps
        self.field()[:] = fields
        self._system.copy_ghosts(self._state)
        self._start()

    def _find_slope(self) -> None:
        if self._remnants is not None:
            self._system.copy_ghosts(self._state)
            self._system.limits = self._remnants.limits
        self._system.rates(self._slope, self._state, self.time)

    @property
    def compile_seconds(self) -> float:
        return self._system.compile_seconds

    def _estimate_stiffness(self) -> None:
        self._fastest_rate = self._stiffness.fastest_rate(self._state, self._slope, self.time)
        self._estimated_at = self.steps

    def advance(self, until: float) -> None:
        steps, until = self.steps, min(until, self._problem.forcing.next_turn(self.time))
        while self.steps == steps:
            self._attempt(until)

    def _attempt(self, until: float) -> None:
        if self.steps - self._estimated_at >= _STEPS_BETWEEN_ESTIMATES:
            self._estimate_stiffness()
        wanted = min(self._h, self._longest, longest_step(MOST_STAGES, self._fastest_rate))
        if wanted <= _SHORTEST_STEP * max(self.time, 1e-12 * self._t_end):
            raise Diverged(self.time)
        left = until - self.time
        h = left if left <= wanted else min(wanted, left / 2)
        stages = stages_for(h, self._fastest_rate)
        error = self._try(h, stages)
        change = _SAFETY / max(error, 1e-9) ** (1 / 3)
        if error <= 1 or (error < math.inf and self._crosses_jump(h)):
            self._state, self._ends[0] = self._ends[0], self._state
            self._slope, self._ends[2] = self._ends[2], self._slope
            self.time = until if h == left else self.time + h
            self.steps += 1
            if self._remnants is not None and self._remnants.clear(self._state, self.time):
                self._find_slope()
            # A step cut short by a stop says nothing against the longer one.
            kept = wanted if h < wanted and (change > 1 or h < wanted / 4) else 0.0
            self._h = max(h * min(max(change, _SAFETY), 4.0), kept)
        else:
            self._recover(h, change)

    def _crosses_jump(self, h: float) -> bool:
        """No step is short enough for a source that is switched on in an empty habitat."""
        if h > _STEP_OVER_JUMP * self._t_end:
            return False
        before, after = self._problem.landscape.levels_at(np.array([self.time, self.time + h]))
        return not np.allclose(before, after, rtol=1e-4, atol=0)

    def _try(self, h: float, stages: int) -> float:
        system, tableau = self._system, chebyshev_tableau(stages)
        system.chebyshev_step(self._ends, (self._state, self._slope), tableau, self.time, h)
        if self._remnants is not None:
            self._unseen = self._remnants.unseen_errors(self._state)
        error: float = system.call(
            _step_error,
            *(self._state, self._ends[0], self._slope, self._ends[2], h),
            *(system.layout.inside, self._scales, self._allowance, self._least_contrast),
            _ROUNDING * stages**3,
            self._unseen,
        )
        return error

    def _recover(self, h: float, change: float) -> None:
        self.rejected_steps += 1
        self._h = h * max(change, 0.1)
        self._stiffness.add_direction(self._state, self._ends[0])
        self._estimate_stiffness()

    def field(self) -> Array:
        return self._system.layout.fields(self._state)

    def checkpoint(self) -> Checkpoint:
        return {
            "arrays": np.array([self._state, self._slope, self._stiffness.mode]),
            "control": np.array([self.time, self._h, self._fastest_rate]),
            "counts": np.array([self.steps, self.rejected_steps, self._estimated_at]),
            **({} if self._remnants is None else {"peaks": self._remnants.peaks.copy()}),
        }

    def restore(self, checkpoint: Checkpoint) -> None:
        self._state[:], self._slope[:], self._stiffness.mode[:] = checkpoint["arrays"]
        self.time, self._h, self._fastest_rate = checkpoint["control"].tolist()
        self.steps, self.rejected_steps, self._estimated_at = checkpoint["counts"].tolist()
        if self._remnants is not None:
            self._remnants.peaks[:] = checkpoint.get("peaks", self._remnants.peaks)
            self._system.limits = self._remnants.limits
