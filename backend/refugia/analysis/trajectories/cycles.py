"""Finds the periodic orbit that a solution approaches, and proves it by shooting.

A run that merely looks periodic is not enough: a slowly decaying spiral does too. Newton's method
must close the orbit, and its Floquet multipliers must show that it attracts.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import integrate, optimize

from refugia.analysis.trajectories.flow import Flow
from refugia.analysis.trajectories.orbit import TOLERANCE, Orbit
from refugia.schema import Array

_MOST_LOOPS = 16
_NEWTON_STEPS = 8
_MOST_EVALUATIONS = 60_000
_CLOSED = 1e-7
_NEUTRAL = 1e-5
_REPELLING = 2.0
_SMALLEST_SWING = 1e-5
_VANISHING = 1e-5


@dataclass(frozen=True)
class PeriodicOrbit:
    """A closed orbit that does not repel, with the least and greatest value of each species."""

    period: float
    multiplier: float
    times: Array
    states: Array
    ranges: Array

    @property
    def is_neutral(self) -> bool:
        """Whether it is one of a family of closed orbits, as in Lotka and Volterra's model."""
        return self.multiplier > 1 - _NEUTRAL

    def matches(self, other: "PeriodicOrbit") -> bool:
        close = abs(self.ranges - other.ranges) <= 1e-3 * np.ptp(self.ranges, axis=1)[:, None]
        return abs(self.period / other.period - 1) < 1e-4 and bool(close.all())


class Abandoned(Exception):
    """A trial orbit cost too much to be worth finishing."""


class Shooter:
    """Integrates trial orbits, within a budget, and closes them by Newton's method."""

    def __init__(self, flow: Flow, tick: Callable[[], None]) -> None:
        self.flow = flow
        self._tick = tick

    def solve(self, rates: Callable[[float, Array], Array], period: float, **options: Any) -> Any:
        evaluations = 0

        def counted(time: float, values: Array) -> Array:
            nonlocal evaluations
            if (evaluations := evaluations + 1) > _MOST_EVALUATIONS:
                raise Abandoned
            return rates(time, values)

        self._tick()
        solution = integrate.solve_ivp(counted, (0, period), method="LSODA", **options)
        if not solution.success or not np.isfinite(solution.y).all():
            raise Abandoned
        return solution

    def turn(self, start: Array, period: float) -> tuple[Array, Array]:
        """Where the orbit is after one period, and the derivative of that by the start."""
        flow, size = self.flow, len(start)

        def rates(time: float, values: Array) -> Array:
            position, columns = values[:size], values[size:].reshape(size, size)
            spread = columns @ flow.jacobian(time, position).T
            return np.append(flow.velocity(time, position), spread)

        def jacobian(time: float, values: Array) -> Array:
            return np.asarray(np.kron(np.eye(size + 1), flow.jacobian(time, values[:size])), float)

        tolerance = np.append(np.full(size, TOLERANCE / 10), np.full(size**2, 100 * TOLERANCE))
        initial = np.append(start, np.eye(size))
        end = self.solve(rates, period, y0=initial, jac=jacobian, rtol=tolerance, atol=tolerance)
        return end.y[:size, -1], end.y[size:, -1].reshape(size, size).T

    def close(self, guess: Array, period: float, axis: int, swing: float) -> PeriodicOrbit | None:
        """Close the orbit by moving its start in the plane on which coordinate `axis` is fixed."""
        start, size = guess, len(guess)
        for _ in range(_NEWTON_STEPS):
            end, monodromy = self.turn(start, period)
            # Chaos passes close to many repelling orbits, and none is worth closing.
            if size > 2 and abs(np.linalg.eigvals(monodromy)).max() > _REPELLING:
                return None
            fixed = np.vstack([np.eye(size)[axis], self.flow.conserved(start)])
            drift = period * self.flow.velocity(0, end)[:, None]
            system = np.block([[monodromy - np.eye(size), drift], [fixed, 0 * fixed[:, :1]]])
            gap = np.append(start - end, np.zeros(len(fixed)))
            # Dropping tiny singular values lets a family of closed orbits converge as well.
            left, strengths, right = np.linalg.svd(system, full_matrices=False)
            kept = strengths > _NEUTRAL / 10
            step = right[kept].T @ (gap @ left[:, kept] / strengths[kept])
            start, period = start + step[:-1], period * (1 + step[-1])
            if abs(start - guess).max() > swing / 2 or abs(step[-1]) > 0.3:
                return None
            if abs(step[:-1]).max() < 10 * _CLOSED * swing + 1e-8 and abs(step[-1]) < 10 * _CLOSED:
                if abs(gap - system @ step).max() > _CLOSED * swing + TOLERANCE:
                    return None
                multipliers = np.linalg.eigvals(monodromy)
                # A shift along the orbit, or of a conserved total, has the multiplier 1.
                others = multipliers[np.argsort(abs(multipliers - 1))[len(fixed) :]]
                multiplier = float(abs(others).max(initial=0))
                return self._trace(start, period, multiplier) if multiplier < 1 + _NEUTRAL else None
        return None

    def _trace(self, start: Array, period: float, multiplier: float) -> PeriodicOrbit:
        flow, accuracy = self.flow, {"rtol": TOLERANCE / 10, "atol": TOLERANCE / 10}
        turn = self.solve(
            flow.velocity, period, y0=start, jac=flow.jacobian, dense_output=True, **accuracy
        )

        def extreme(slot: int, sign: int) -> float:
            best = int(np.argmin(sign * turn.y[slot]))
            around = turn.t[max(best - 1, 0)], turn.t[min(best + 1, len(turn.t) - 1)]
            found = optimize.minimize_scalar(
                lambda time: sign * turn.sol(time)[slot],
                bounds=around,
                options={"xatol": 1e-6 * (around[1] - around[0])},
            )
            return float(sign * min(found.fun, sign * turn.y[slot, best]))

        limits = np.array([[extreme(slot, sign) for slot in range(len(start))] for sign in (1, -1)])
        times = np.union1d(turn.t, np.linspace(0, period, 200))
        states = flow.states(turn.sol(times).T)
        return PeriodicOrbit(float(period), multiplier, times, states, flow.states(limits).T)


def _survivors(orbit: Orbit) -> tuple[Flow, Array, Array]:
    """The last half of a run, without the species that are fading away during it."""
    flow, (times, positions) = orbit.flow, orbit.tail(0.5)
    early, late = (half.max(axis=0, initial=-np.inf) for half in np.array_split(positions, 2))
    fading = flow.logarithmic & (late < np.log(_VANISHING)) & (late < early - 1)
    if fading.any():
        state = flow.scales * np.isin(np.arange(len(flow.scales)), flow.moving[~fading])
        reduced = flow.restarted(state)
        if np.array_equal(reduced.logarithmic, flow.logarithmic[~fading]):
            return reduced, times, positions[:, ~fading]
    return flow, times, positions


def _near_returns(
    times: Array, positions: Array, axis: int, swing: float
) -> Iterator[tuple[Array, float]]:
    """The last upward crossing of a plane, with each time after which it nearly repeated."""
    height = positions[:, axis] - (positions[:, axis].max() + positions[:, axis].min()) / 2
    steps = np.flatnonzero((height[:-1] < 0) & (height[1:] >= 0))
    fractions = height[steps] / (height[steps] - height[steps + 1])
    moments = times[steps] + fractions * (times[steps + 1] - times[steps])
    points = positions[steps] + fractions[:, None] * (positions[steps + 1] - positions[steps])
    closest = 0.02 * swing
    # A stiff cycle takes so many steps that there may be only one turn, but it attracts at once.
    if len(steps) == 2 and abs(points[1] - points[0]).max() < 1e-4 * swing:
        yield points[1], float(moments[1] - moments[0])
    for loops in range(1, min(_MOST_LOOPS, (len(steps) - 1) // 2) + 1):
        last, middle, first = points[-1], points[-1 - loops], points[-1 - 2 * loops]
        gap = abs(last - middle).max()
        if gap < closest and gap < abs(middle - first).max() + 1e-3 * swing:
            yield last, float(moments[-1] - moments[-1 - loops])
            closest = gap / 3


def approached_orbit(orbit: Orbit, tick: Callable[[], None]) -> PeriodicOrbit | None:
    """The periodic orbit that the end of a run is close to, if there is one."""
    flow, times, positions = _survivors(orbit)
    swings = np.ptp(positions, axis=0)
    if len(swings) < 2 or swings.max() < _SMALLEST_SWING:
        return None
    axis, swing = int(swings.argmax()), float(swings.max())
    for guess, period in _near_returns(times, positions, axis, swing):
        try:
            found = Shooter(flow, tick).close(guess, period, axis, swing)
        except Abandoned:
            return None
        if found is not None:
            return found
    return None
