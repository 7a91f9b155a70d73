"""Decides where a solution is heading, following it past its end time if that is needed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from refugia.analysis.linear import Linearisation
from refugia.analysis.trajectories.cycles import PeriodicOrbit, approached_orbit
from refugia.analysis.trajectories.orbit import Orbit
from refugia.analysis.trajectories.spirals import follow_spiral
from refugia.schema import Array

_LOOK_AHEAD_STEPS = 25_000
_LOOK_AHEAD_FACTOR = 256
_STILL = 1e-7
_CAPTURED = 5e-3


@dataclass(frozen=True)
class Rest:
    """A state that a solution approaches, and its place among the known equilibria."""

    state: Array
    index: int | None


def _attracts(orbit: Orbit, state: Array) -> bool:
    """Whether an equilibrium is stable against the species that this solution holds."""
    flow = orbit.flow
    linear = Linearisation.at(flow.model, state, flow.parameters).among(flow.moving)
    return bool(linear.smooth and (linear.roots().real < 0).all())


def approached_rest(orbit: Orbit, equilibria: Sequence[Array]) -> Rest | None:
    """The state at which a run has come to rest, or a stable one that it is closing in on."""
    flow, (times, positions) = orbit.flow, orbit.tail(0.5)
    states = flow.states(positions)
    if not len(flow.moving):
        times, states = np.arange(2.0), np.array([orbit.states[-1]] * 2)
    early = times <= (times[0] + times[-1]) / 2
    if early.all():
        return None
    # A rare species that is still gaining will come back, however still the densities look.
    recovering = len(flow.moving) and (positions[-1] - positions.min(axis=0)).max() > 1e-5
    still = not recovering and (np.ptp(states, axis=0) < _STILL * flow.scales).all()
    for index, state in enumerate(equilibria):
        distances = flow.distances(states, state)
        nearest = distances[~early].max()
        closing = nearest < _CAPTURED and nearest < 0.7 * distances[early].max()
        if (still and nearest < 1e-5) or (closing and _attracts(orbit, state)):
            return Rest(state, index)
    return Rest(states[-1], None) if still else None


def _end_of_spiral(
    orbit: Orbit, equilibria: Sequence[Array], tick: Callable[[], None]
) -> Rest | PeriodicOrbit | None:
    """Where a run that winds slowly round one equilibrium of a planar system will end."""
    flow, (times, positions) = orbit.flow, orbit.tail(0.5)
    if len(flow.scales) != 2 or len(flow.moving) != 2:
        return None
    states = flow.states(positions)
    low, high = states.min(axis=0), states.max(axis=0)
    inside = [i for i, state in enumerate(equilibria) if ((low < state) & (state < high)).all()]
    if len(inside) != 1:
        return None
    centre = equilibria[inside[0]]
    found = follow_spiral(flow, centre, times, positions, tick)
    if found == "centre":
        return Rest(centre, inside[0]) if _attracts(orbit, centre) else None
    return found


def destination(
    orbit: Orbit, equilibria: Sequence[Array], natural_time: float, tick: Callable[[], None]
) -> Rest | PeriodicOrbit | None:
    """What a run approaches. It is extended, within a budget, until that is plain."""
    last_step = len(orbit.times) + _LOOK_AHEAD_STEPS
    horizon = max(orbit.times[-1] * 2, natural_time * _LOOK_AHEAD_FACTOR)
    while orbit.halt in (None, "too-long"):
        # Over a very short run anything looks still.
        if orbit.times[-1] >= natural_time / 2 or orbit.halt:
            found = approached_rest(orbit, equilibria) or approached_orbit(orbit, tick)
            found = found or _end_of_spiral(orbit, equilibria, tick)
            if found or orbit.halt or orbit.times[-1] >= horizon:
                return found
        until = max(2 * orbit.times[-1], natural_time)
        orbit.extend(until, last_step - len(orbit.times), lambda time: tick())
    return None
