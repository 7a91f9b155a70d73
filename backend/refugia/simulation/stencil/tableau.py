"""The second-order Runge-Kutta-Chebyshev methods (Sommeijer, Shampine and Verwer, 1997)."""

import math
from functools import cache

import numpy as np

from refugia.schema import Array

MOST_STAGES = 400
_DAMPING = 2 / 13
_REACH = 0.65
"""With s stages, a step h is stable for decay rates up to `_REACH * (s^2 - 1) / h`."""


def stages_for(h: float, fastest_rate: float) -> int:
    """The fewest stages that make a step of `h` stable."""
    return max(2, math.ceil(math.sqrt(1 + h * fastest_rate / _REACH)))


def longest_step(stages: int, fastest_rate: float) -> float:
    """The longest step that so many stages keep stable."""
    return _REACH * (stages**2 - 1) / fastest_rate if fastest_rate else math.inf


@cache
def chebyshev_tableau(stages: int) -> Array:
    """Row j holds `mu, nu, gain, lag` and the time `c` of stage j, where with `W = Y - Y_0`

    W_j = mu W_(j-1) + nu W_(j-2) + h gain F(Y_(j-1)) + h lag F(Y_0).
    """
    centre = 1 + _DAMPING / stages**2
    value, slope, bend = np.zeros((3, stages + 1))
    value[:2], slope[1] = (1, centre), 1
    for j in range(2, stages + 1):
        value[j] = 2 * centre * value[j - 1] - value[j - 2]
        slope[j] = 2 * centre * slope[j - 1] - slope[j - 2] + 2 * value[j - 1]
        bend[j] = 2 * centre * bend[j - 1] - bend[j - 2] + 4 * slope[j - 1]
    stretch = slope[-1] / bend[-1]
    weight = np.pad(bend[2:] / slope[2:] ** 2, (2, 0), "edge")
    tableau = np.zeros((stages + 1, 5))
    mu, nu, gain, lag, times = tableau.T
    mu[2:] = 2 * centre * weight[2:] / weight[1:-1]
    nu[2:] = -weight[2:] / weight[:-2]
    gain[1], gain[2:] = weight[1] * stretch, mu[2:] * stretch / centre
    lag[2:] = -(1 - weight[1:-1] * value[1:-1]) * gain[2:]
    times[:] = stretch * weight * slope
    return tableau
