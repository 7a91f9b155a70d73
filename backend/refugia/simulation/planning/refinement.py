"""The same problem on another lattice, for checking that a result holds."""

from typing import Any, TypeVar

import numpy as np

from refugia.models import Model
from refugia.schema import Array
from refugia.simulation.planning.setup import set_up
from refugia.simulation.problem.options import (
    TIGHTEST_TOLERANCE,
    Grid,
    InitialArray,
    InitialFormulas,
    SimulationOptions,
)
from refugia.simulation.problem.problem import Problem

_Options = TypeVar("_Options", bound=SimulationOptions)


def _resampled(values: Any, shape: tuple[int, int]) -> Array:
    """A smaller cell takes the value of the one it lies in, and a larger the mean of its own."""
    result = np.asarray(values, dtype=np.float64)
    for axis, count in zip((-2, -1), shape, strict=True):
        starts = np.arange(count) * result.shape[axis] // count
        if count >= result.shape[axis]:
            result = result.take(starts, axis)
        else:
            sums = (np.add.reduceat(it, starts, axis) for it in (result, np.ones_like(result)))
            result = np.divide(*sums)
    return result


def on_lattice(problem: Problem, options: _Options, factor: float, tolerance: float) -> _Options:
    """Resolved options with `factor` times the cells along each side, from the same start.

    Whatever is given cell by cell is carried over, and so is a random start. Formulas are
    evaluated afresh. Noise during the run is a new sample.
    """
    lattice, solver, start = problem.lattice, options.solver, options.initial
    ny, nx = (round(count * factor) if count > 1 else 1 for count in lattice.shape)

    def carried(value: Any) -> Any:
        return _resampled(value, (ny, nx)).tolist() if isinstance(value, list) else value

    if not isinstance(start, InitialFormulas) or start.amplitude:
        values = _resampled(problem.initial, (ny, nx)).tolist()
        start = InitialArray.model_construct(type="array", values=values)
    mask = options.mask
    if isinstance(mask, list):
        mask = _resampled(mask, (ny, nx)).astype(int).tolist()
    # Euler's stability limit goes with the square of the cell.
    dt = None if solver.dt is None else solver.dt / max(factor, 1) ** 2
    return options.model_copy(
        update={
            "grid": Grid(nx=nx, ny=ny, dx=lattice.dx / factor),
            "parameters": {name: carried(value) for name, value in options.parameters.items()},
            "mask": mask,
            "initial": start,
            "solver": solver.model_copy(update={"tolerance": tolerance, "dt": dt}),
        }
    )


def refined_options(model: Model, options: _Options) -> _Options:
    """Resolved options with half the cell and a tenth of the tolerance."""
    tolerance = max(options.solver.tolerance / 10, TIGHTEST_TOLERANCE)
    return on_lattice(set_up(model, options).problem, options, 2, tolerance)
