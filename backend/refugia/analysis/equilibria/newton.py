"""Newton's method on many starts at once. States are `[species, batch]`.

Steps are relative, so a state of 1e-4 beside 1e3 is as easy as any other and signs never change.
A species that starts at zero stays there, which confines a start to its face of the orthant.
"""

from dataclasses import dataclass

import numpy as np

from refugia.analysis.kinetics import Kinetics, Values
from refugia.schema import Array, Counts, Flags

ABSENT = 1e-100
"""Stands for zero where the rates have only a limit, as in `u v / (u + v)`."""

SAME = 1e-7
"""Two states closer than this, relative to their size, are one."""

_LAST_STEP = 1e-9
_RESIDUAL = 1e-12
_LARGEST_FACTOR = 10.0
_CONTRACTION = 0.7
"""Even at a fold, each of Newton's steps is only half of the last."""


@dataclass(frozen=True)
class Roots:
    """Where each start ended."""

    states: Array
    converged: Flags


def take(parameters: Values, chosen: Counts | Flags | slice) -> list[float | Array]:
    """The parameters of some of a batch. Those that are the same throughout stay numbers."""
    return [value[chosen] if isinstance(value, np.ndarray) else value for value in parameters]


def nonzero(states: Array) -> Flags:
    return np.asarray(np.abs(states) > ABSENT)


def distance(first: Array, second: Array) -> Array:
    """The largest relative difference in any species."""
    with np.errstate(all="ignore"):
        gaps = np.abs(first - second) / (np.maximum(np.abs(first), np.abs(second)) + 1e-300)
    return np.asarray(gaps.max(axis=0))


def residual(kinetics: Kinetics, states: Array, parameters: Values) -> Array:
    """The largest rate relative to the size of its terms, or infinity where there is none."""
    rates = np.abs(kinetics.rates(states, parameters))
    with np.errstate(all="ignore"):
        relative = rates / (kinetics.rate_sizes(states, parameters) + 1e-300)
    relative[~nonzero(states) & (rates < ABSENT**0.2)] = 0
    return np.asarray(np.where(np.isnan(relative), np.inf, relative).max(axis=0))


def scaled_jacobian(kinetics: Kinetics, states: Array, parameters: Values) -> Array:
    """`[n, n + 1, batch]`: slopes per relative change, and rates, over the size of their terms."""
    system = kinetics.linear_system(states, parameters)
    present = nonzero(states)
    system[:, :-1] = np.where(present, system[:, :-1] * states, 0.0)
    sizes = kinetics.rate_sizes(states, parameters)
    idle = (sizes == 0) | (~present & (sizes < ABSENT**0.2))
    return np.where(idle[:, None], 0.0, system / sizes[:, None])


def _least_squares_step(kinetics: Kinetics, states: Array, parameters: Values) -> Array:
    system = scaled_jacobian(kinetics, states, parameters).transpose(2, 0, 1)
    lost = ~np.isfinite(system).all(axis=(1, 2))
    system[lost] = 0
    step = -(np.linalg.pinv(system[:, :, :-1], rcond=1e-11) @ system[:, :, -1:])[:, :, 0].T
    return np.where(lost, np.nan, step)


def _solve(system: Array) -> Array:
    """Solve each `[n, n + 1]` system. A singular one gives NaN or infinity."""
    n = len(system)
    if n == 2:
        (a, b, f), (c, d, g) = system
        solution = np.empty((2, len(a)))
        np.subtract(d * f, b * g, out=solution[0])
        np.subtract(a * g, c * f, out=solution[1])
        solution /= a * d - b * c
        return solution
    for column in range(n - 1):
        top = system[column, column:]
        for row in system[column + 1 :, column:]:
            swap = np.abs(row[0]) > np.abs(top[0])
            top[:], row[:] = np.where(swap, row, top), np.where(swap, top, row)
            row[1:] -= top[1:] * np.where(row[0] == 0, 0.0, row[0] / top[0])
    solution = system[:, n]
    for column in reversed(range(n)):
        solution[column] /= system[column, column]
        solution[:column] -= system[:column, column] * solution[column]
    return solution


def _step(kinetics: Kinetics, states: Array, parameters: Values, per_capita: Flags) -> Array:
    system = kinetics.linear_system(states, parameters)
    system[:, :-1] *= states
    for i in range(len(states)):
        system[i, i] -= system[i, -1] * per_capita[i]
    absent = ~nonzero(states)
    if absent.any():
        system[:, :-1] = np.where(absent, 0.0, system[:, :-1])
        system = np.where(absent[:, None], np.eye(*system.shape[:2])[..., None], system)
    return -_solve(system)


def newton(
    kinetics: Kinetics,
    starts: Array,
    parameters: Values,
    iterations: int,
    *,
    per_capita: Flags | None = None,
    least_squares: bool = False,
) -> Roots:
    """Iterate from each start.

    `per_capita[species, batch]` marks the rates to divide by their species, which keeps a start
    away from the trivial root at zero. By default these are the rates that have such a factor.
    `least_squares` takes the shortest step, for equations that are not independent.
    """
    states = np.array(starts, dtype=np.float64)
    last_step = np.full(states.shape[1], np.inf)
    active, current, values = np.arange(states.shape[1]), states, parameters
    divided = kinetics.per_capita[:, None] if per_capita is None else per_capita
    interior = per_capita is None and bool(nonzero(states).all())
    with np.errstate(all="ignore"):
        for iteration in range(iterations):
            if least_squares:
                step = _least_squares_step(kinetics, current, values)
            elif interior:
                step = _solve(kinetics.relative_system(current, values))
            else:
                step = _step(kinetics, current, values, divided)
            size = np.abs(step).max(axis=0)
            current = current * np.clip(1 + step, 1 / _LARGEST_FACTOR, _LARGEST_FACTOR)
            going = (size > _LAST_STEP) & (iteration < iterations - 1)
            if going.all() and len(going):
                continue
            states[:, active], last_step[active] = current, size
            keep = np.flatnonzero(going)
            if not len(keep):
                break
            active, current, values = active[keep], current.take(keep, axis=1), take(values, keep)
            divided = divided if per_capita is None else divided.take(keep, axis=1)
    errors = residual(kinetics, states, parameters)
    # Next to a fold, rounding keeps the steps from shrinking any further.
    return Roots(states, (last_step < SAME) & (errors < _RESIDUAL))


def track(
    kinetics: Kinetics, starts: Array, parameters: Values, iterations: int
) -> tuple[Array, Flags]:
    """Correct good guesses of positive equilibria, and say which converged.

    A guess is given up as soon as its steps stop shrinking, so it never strays to another root.
    """
    states, converged = starts, np.zeros(starts.shape[1], dtype=np.bool_)
    active: Counts | None = None
    current, allowed = starts, np.full(len(converged), np.inf)
    with np.errstate(all="ignore"):
        for _ in range(iterations):
            step = _solve(kinetics.relative_system(current, parameters))
            size = np.abs(step).max(axis=0)
            step += 1
            current = current * np.maximum(step, 1e-3, out=step)
            done = size < SAME
            going = (size < allowed) & ~done
            allowed = _CONTRACTION * size
            if active is None:
                states, converged = current, done
            else:
                states[:, active], converged[active] = current, done
            if going.all():
                continue
            keep = np.flatnonzero(going)
            if not len(keep):
                break
            active = keep if active is None else active[keep]
            current, allowed = current.take(keep, axis=1), allowed[keep]
            parameters = take(parameters, keep)
    return states, converged
