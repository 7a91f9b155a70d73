"""Densities so near zero that errors swamp them: foreseen before a run, and reported after."""

import numpy as np

from refugia.analysis.trajectories.flow import Flow
from refugia.analysis.trajectories.orbit import Orbit
from refugia.schema import Array, Caution, no_progress
from refugia.simulation.planning.setup import Setup
from refugia.simulation.problem.problem import Problem
from refugia.simulation.watching.report import History

_DEEP_SHARE = 1e-9
_REBOUND = 100
_RECOVERED_SHARE = 1e-3
_MOST_STEPS = 1500
_NUDGE = 1.5


def _rebounds(series: Array, scale: float) -> bool:
    lowest = np.minimum.accumulate(series)
    deep = (lowest > 0) & (lowest < _DEEP_SHARE * scale)
    return bool((deep & (series > _REBOUND * lowest)).any())


def _crashes_and_recovers(setup: Setup, t_end: float) -> bool:
    """Follows the kinetics of the cell that is richest in the first species."""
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
    return any(map(_rebounds, np.array(orbit.states).T, problem.scales))


def nears_zero(setup: Setup, t_end: float) -> bool:
    """Whether a run may hang on densities that are all but zero. A settling pattern does not."""
    if setup.starts_near_equilibrium and not setup.outlook.oscillates:
        return False
    return _crashes_and_recovers(setup, t_end)


def trough_cautions(problem: Problem, history: History) -> list[Caution]:
    """Names a species that came back from next to nothing, everywhere or in some place."""
    for name, scale in zip(problem.model.species, problem.scales, strict=True):
        least, most = np.array(history.min[name]), np.array(history.max[name])
        crashed = np.minimum.accumulate(least) < _DEEP_SHARE * scale
        recovered = (crashed & (least > _RECOVERED_SHARE * scale)).any()
        # An invader's absence is given, and no crash.
        local = recovered and least[0] > _DEEP_SHARE * scale
        if local or (most[0] > _DEEP_SHARE * scale and _rebounds(most, scale)):
            message = (
                f"The density {name} fell below a billionth of its usual size and grew again. A "
                "real population would have died out, and the tolerance does not cover densities "
                "so low, so the time of the recovery is uncertain. Compare with a smaller "
                "solver.tolerance, or add immigration or an Allee effect."
            )
            return [Caution(code="deep-trough", message=message)]
    return []
