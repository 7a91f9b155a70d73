"""Forward Euler with a fixed step, as in the papers, and Euler-Maruyama with noise."""

import math

import numpy as np

from refugia.schema import Array
from refugia.simulation.problem.options import LARGEST_DENSITY, Noise
from refugia.simulation.problem.problem import Problem
from refugia.simulation.problem.stepping import Checkpoint, Diverged
from refugia.simulation.stencil.noise import NoiseSource
from refugia.simulation.stencil.system import LatticeSystem

# A stop this close to a whole number of steps, as a share of one step, is reached by them.
_ROUNDING = 1e-6
_STRETCH_CELL_UPDATES = 4_000_000
_LONGEST_STRETCH = 10_000


class EulerIntegrator:
    """Takes steps of `dt`, and one shorter step where a stop falls between two.

    One `advance` covers no more than the time `pause`, or else one step.
    """

    order = 1

    def __init__(self, problem: Problem, dt: float, pause: float, noise: Noise | None) -> None:
        self._system = system = LatticeSystem(problem, euler=True)
        # One step can remove all that is there, and no more.
        system.limits = np.append(1 / dt, problem.scales)
        self._dt = dt
        self._buffers = [system.layout.start.copy(), system.layout.start.copy()]
        system.seed_gains(self._buffers[0], 0.0)
        self._noise = None if noise is None else NoiseSource(noise, problem, system)
        affordable = min(_STRETCH_CELL_UPDATES / system.layout.slots, _LONGEST_STRETCH)
        self._stretch = max(1, int(min(affordable, pause / dt)))
        self.time, self.steps, self.rejected_steps = 0.0, 0, 0
        # Time is counted in steps from the last stop, so that rounding does not build up.
        self._stop_time, self._stop_steps = 0.0, 0

    @property
    def compile_seconds(self) -> float:
        return self._system.compile_seconds

    def advance(self, until: float) -> None:
        whole = math.floor((until - self.time) / self._dt + _ROUNDING)
        if whole:
            self._take(min(whole, self._stretch), self._dt)
        else:
            self._take(1, until - self.time)
        self.time = self._stop_time + (self.steps - self._stop_steps) * self._dt
        if until - self.time < _ROUNDING * self._dt:
            self.time = self._stop_time = until
            self._stop_steps = self.steps
        state = self._buffers[0]
        if not -LARGEST_DENSITY < state.min() <= state.max() < LARGEST_DENSITY:
            raise Diverged(self.time)

    def _take(self, count: int, h: float) -> None:
        if self._noise is None:
            self._system.euler_steps(self._buffers, count, self.time, h)
        else:
            for done in range(count):
                self._system.euler_steps(self._buffers, 1, self.time + done * h, h)
                self._noise.disturb(self._buffers[0], self._buffers[1], h)
        self.steps += count

    def field(self) -> Array:
        return self._system.layout.fields(self._buffers[0])

    def checkpoint(self) -> Checkpoint:
        clock = np.array([self.time, self.steps, self._stop_time, self._stop_steps])
        force = {} if self._noise is None else {"force": self._noise.force.copy()}
        return {"state": self._buffers[0].copy(), "clock": clock, **force}

    def restore(self, checkpoint: Checkpoint) -> None:
        self._buffers[0][:] = checkpoint["state"]
        self.time, steps, self._stop_time, stop_steps = checkpoint["clock"].tolist()
        self.steps, self._stop_steps = int(steps), int(stop_steps)
        if self._noise is not None:
            self._noise.force[:] = checkpoint["force"]
            self._noise.seek(self.steps + 1)
