"""The same problem on a lattice with half the cell, for checking that a result holds."""

from typing import Any, TypeVar

import numpy as np

from refugia.models import Model
from refugia.simulation.planning.setup import set_up
from refugia.simulation.problem.options import (
    TIGHTEST_TOLERANCE,
    Grid,
    InitialArray,
    InitialFormulas,
    SimulationOptions,
)

_Options = TypeVar("_Options", bound=SimulationOptions)


def refined_options(model: Model, options: _Options) -> _Options:
    """Resolved options with half the cell and a tenth of the tolerance, from the same start.

    Whatever is given cell by cell is repeated in the finer cells, and so are a mask and a random
    start. Smooth formulas are evaluated afresh. Noise during the run is a new sample.
    """
    problem = set_up(model, options).problem
    lattice, solver = problem.lattice, options.solver
    rows, columns = (2 if count > 1 else 1 for count in lattice.shape)

    def finer(values: Any) -> Any:
        return np.repeat(np.repeat(values, rows, axis=-2), columns, axis=-1).tolist()

    start = options.initial
    if not isinstance(start, InitialFormulas) or start.amplitude:
        start = InitialArray.model_construct(type="array", values=finer(problem.initial))
    tighter = {
        "tolerance": max(solver.tolerance / 10, TIGHTEST_TOLERANCE),
        # Euler's stability limit goes with the square of the cell.
        "dt": None if solver.dt is None else solver.dt / 4,
    }
    return options.model_copy(
        update={
            "grid": Grid(nx=lattice.nx * columns, ny=lattice.ny * rows, dx=lattice.dx / 2),
            "parameters": {
                name: finer(value) if isinstance(value, list) else value
                for name, value in options.parameters.items()
            },
            "mask": None if lattice.mask is None else finer(lattice.mask.astype(int)),
            "initial": start,
            "solver": solver.model_copy(update=tighter),
        }
    )
