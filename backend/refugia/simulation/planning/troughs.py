"""Foresees densities so near zero that the errors of the spectral method would swamp them."""

import numpy as np

from refugia.analysis.trajectories.flow import Flow
from refugia.analysis.trajectories.orbit import Orbit
from refugia.schema import Array, no_progress
from refugia.simulation.planning.setup import Setup

DEEP_SHARE = 1e-9
_LOW_SHARE = 1e-5
_REBOUND = 100
_MOST_STEPS = 1500
_NUDGE = 1.5


def rebounds(series: Array, scale: float) -> bool:
    """Whether a series falls to a tiny share of its `scale`, and then grows again."""
    lowest = np.minimum.accumulate(series)
    deep = (lowest > 0) & (lowest < DEEP_SHARE * scale)
    return bool((deep & (series > _REBOUND * lowest)).any())


def nears_zero(setup: Setup, t_end: float) -> bool:
    """Whether the kinetics crash and may recover, from where the first species is densest."""
    if setup.starts_near_equilibrium and not setup.scales.oscillates:
        return False
    problem = setup.problem
    values = problem.lattice.habitat_values(problem.initial)
    start = values[:, values[0].argmax()].copy()
    if start.min() < 0:
        return False
    if setup.starts_near_equilibrium:
        # The slow spiral away from the equilibrium would use up the steps.
        start[0] *= _NUDGE
    with np.errstate(all="ignore"):
        orbit = Orbit(Flow(problem.model, problem.landscape.mean(), problem.scales, start), start)
        orbit.extend(t_end, _MOST_STEPS, no_progress)
    states = np.array(orbit.states).T[~problem.model.is_signed]
    scales = problem.scales[~problem.model.is_signed]
    # Beside a cycle's waves a crash is local, and a slow recovery is sped up from next door.
    lowest = states.min(axis=1)
    recovering = (lowest > 0) & (lowest < _LOW_SHARE * scales) & (states[:, -1] > lowest)
    crashes = setup.scales.oscillates and recovering.any()
    return bool(crashes) or any(map(rebounds, states, scales))
