"""Skips ahead along a slow spiral in the plane, by its return map.

Near a Hopf point a run needs thousands of turns to settle. Orbits in a plane cannot cross, so one
turn from each of a ladder of radii shows as well where the drift ends.
"""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np
from scipy import optimize

from refugia.analysis.trajectories.cycles import Abandoned, PeriodicOrbit, Shooter
from refugia.analysis.trajectories.flow import Flow
from refugia.analysis.trajectories.orbit import TOLERANCE
from refugia.schema import Array

_RUNG = 1.2
_MOST_RUNGS = 50
_SLOW = 0.2
_NOISE = 100 * TOLERANCE
_LINEAR = 0.02


class _ReturnMap:
    """Turns that start on the ray from the centre along the first coordinate."""

    def __init__(self, flow: Flow, centre: Array, period: float, tick: Callable[[], None]) -> None:
        self.shooter = Shooter(flow, tick)
        self.centre = centre
        self.period = period
        """The time that the latest turn took."""

    def start(self, radius: float) -> Array:
        return np.array([self.centre[0] + radius, self.centre[1]])

    def gain(self, radius: float) -> float:
        """The logarithm of the factor by which one turn changes the radius."""
        flow, start = self.shooter.flow, self.start(radius)
        sense = np.sign(flow.velocity(0, start)[1])

        def crossing(time: float, position: Array) -> float:
            return float(sense * (position[1] - self.centre[1])) if time > 0 else 1.0

        crossing.direction, crossing.terminal = 1, True  # type: ignore[attr-defined]
        accuracy = {"rtol": TOLERANCE / 100, "atol": TOLERANCE / 100}
        turn = self.shooter.solve(
            flow.velocity, 2 * self.period, y0=start, jac=flow.jacobian, events=crossing, **accuracy
        )
        reached = turn.y[0, -1] - self.centre[0]
        if turn.status != 1 or reached <= 0 or turn.t[-1] < self.period / 2:
            raise Abandoned
        self.period = float(turn.t[-1])
        return math.log(reached / radius)


def _scan_radii(turns: _ReturnMap, radius: float) -> PeriodicOrbit | Literal["centre"] | None:
    leading = np.linalg.eigvals(turns.shooter.flow.jacobian(0, turns.centre))[0]
    linear = 2 * math.pi * leading.real / abs(leading.imag) if leading.imag else math.inf
    gain, weakening = turns.gain(radius), False
    if not _NOISE / radius < abs(gain) < _SLOW:
        return None
    for _ in range(_MOST_RUNGS):
        following = radius * _RUNG ** math.copysign(1, gain)
        next_gain = turns.gain(following)
        if gain * next_gain < 0:
            radius = optimize.brentq(turns.gain, radius, following, rtol=1e-6)
            return turns.shooter.close(turns.start(radius), turns.period, 1, 2 * radius)
        # A dip in the drift may hide a pair of cycles between two rungs.
        if weakening and abs(next_gain) > abs(gain):
            around = sorted((radius * radius / following, following))
            dip = optimize.minimize_scalar(
                lambda r, gain=gain: turns.gain(r) / gain, bounds=around, options={"maxiter": 8}
            )
            if dip.fun < 0.5:
                return None
        radius, gain, weakening = following, next_gain, abs(next_gain) < abs(gain)
        if gain < 0 and radius < _LINEAR and abs(gain / linear - 1) < 0.1:
            return "centre"
        if abs(gain) < _NOISE / radius:
            break
    return None


def follow_spiral(
    flow: Flow, equilibrium: Array, times: Array, positions: Array, tick: Callable[[], None]
) -> PeriodicOrbit | Literal["centre"] | None:
    """The cycle, or else the equilibrium, on which a spiral ends. None if that is not plain."""
    centre = flow.position(equilibrium)
    across, height = (positions - centre).T
    steps = np.flatnonzero((height[:-1] * height[1:] < 0) & (across[:-1] > 0))
    if len(steps) < 3:
        return None
    last = steps[-1]
    fraction = height[last] / (height[last] - height[last + 1])
    radius = float(across[last] + fraction * (across[last + 1] - across[last]))
    try:
        return _scan_radii(_ReturnMap(flow, centre, times[last] - times[steps[-2]], tick), radius)
    except Abandoned:
        return None
