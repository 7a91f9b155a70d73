"""One solution of the kinetics, integrated as far as it is asked for."""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np
from scipy.integrate import LSODA

from refugia.analysis.trajectories.flow import Flow
from refugia.schema import Array

Halt = Literal["blow-up", "singular", "too-long"]

UNBOUNDED = 1e15
"""A species this many times its scale has blown up."""
TOLERANCE = 1e-10

_FEWEST_STEPS = 400
_MOST_IDLE_STEPS = 200


class Orbit:
    """The solver's steps from one start. LSODA turns implicit wherever the kinetics are stiff."""

    def __init__(self, flow: Flow, start: Array, tolerance: float = TOLERANCE) -> None:
        self.flow = flow
        self.tolerance = tolerance
        self.times = [0.0]
        self.states = [start]
        self.positions = [flow.position(start)]
        """The steps since the last extinction, in the coordinates of `flow`."""
        self.extinctions: dict[int, float] = {}
        self.halt: Halt | None = None

    def extend(self, until: float, most_steps: int, watch: Callable[[float], None]) -> None:
        """Integrate up to a time, unless the solution or the budget of steps ends first."""
        last_step = len(self.times) + most_steps
        while self.halt is None and self.times[-1] < until:
            if len(self.flow.moving):
                self._integrate(until, last_step, watch)
            else:
                self._record(until, self.positions[-1])

    def _record(self, time: float, position: Array) -> None:
        self.times.append(time)
        self.positions.append(position)
        self.states.append(self.flow.states(position))

    def _integrate(self, until: float, last_step: int, watch: Callable[[float], None]) -> None:
        flow, idle_steps = self.flow, 0
        solver = LSODA(
            flow.velocity,
            self.times[-1],
            self.positions[-1],
            until,
            jac=flow.jacobian,
            rtol=self.tolerance,
            atol=self.tolerance * np.where(flow.logarithmic, 1, 1e-3),
            max_step=until / _FEWEST_STEPS,
        )
        while solver.status == "running" and self.halt is None:
            watch(solver.t)
            solver.step()
            idle_steps += solver.t - self.times[-1] <= 1e-14 * solver.t
            stuck = solver.status == "failed" or idle_steps > _MOST_IDLE_STEPS
            largest = float(abs(flow.states(solver.y) / flow.scales).max())
            if stuck or not math.isfinite(largest):
                grown = abs(self.states[-1] / flow.scales).max() > 10
                self.halt = "blow-up" if grown else "singular"
                return
            self._record(float(solver.t), solver.y.copy())
            if largest > UNBOUNDED:
                self.halt = "blow-up"
            elif len(self.times) > last_step:
                self.halt = "too-long"
            elif (dying := flow.dying_out(solver.t, solver.y)).any():
                self.extinctions |= dict.fromkeys(np.flatnonzero(dying).tolist(), self.times[-1])
                self.states[-1][dying] = 0
                self.flow = flow.restarted(self.states[-1])
                self.positions = [self.flow.position(self.states[-1])]
                return

    def tail(self, fraction: float) -> tuple[Array, Array]:
        """The times and positions in the last part of the run."""
        times = np.array(self.times[-len(self.positions) :])
        first = int(np.searchsorted(times, (1 - fraction) * times[-1]))
        return times[first:], np.array(self.positions[first:])


def thinned(times: Array, states: Array, most: int) -> tuple[Array, Array]:
    """At most `most` of the points, evenly spread along the drawn curve so that jumps survive."""
    if len(times) <= most:
        return times, states
    points = np.column_stack([times, states])
    spans = np.ptp(points, axis=0)
    lengths = np.linalg.norm(np.diff(points, axis=0) / np.where(spans > 0, spans, 1), axis=1)
    # Half of the points follow the solver's own steps, which crowd where the curve bends.
    along = np.append(0, np.cumsum(lengths + lengths.mean()))
    kept = np.unique(np.searchsorted(along, np.linspace(0, along[-1], most)))
    return times[kept], states[kept]
