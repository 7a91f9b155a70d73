"""Checks a simulation's options, and writes out every choice that they leave open."""

import secrets
from collections.abc import Mapping
from decimal import ROUND_DOWN, Context
from typing import Any, TypeVar

from refugia.analysis.equilibria.negative_states import signed_states_caution
from refugia.errors import InputError
from refugia.limits import Limits
from refugia.models import Model
from refugia.simulation.planning import choices, cost
from refugia.simulation.planning.grid import choose_grid
from refugia.simulation.planning.setup import Setup, set_up
from refugia.simulation.planning.troughs import nears_zero
from refugia.simulation.problem.initial import NO_EQUILIBRIUM
from refugia.simulation.problem.landscape import Landscape, complete_parameters
from refugia.simulation.problem.lattice import Lattice, shape_of
from refugia.simulation.problem.local_stability import euler_limit, linearise_field
from refugia.simulation.problem.options import (
    Boundaries,
    Grid,
    InitialArray,
    InitialFormulas,
    Noise,
    PerturbedEquilibrium,
    SimulationOptions,
    Solver,
)

_Options = TypeVar("_Options", bound=SimulationOptions)
_Seeded = TypeVar("_Seeded", PerturbedEquilibrium, InitialFormulas, Noise)
_Part = TypeVar("_Part", InitialFormulas, Boundaries, Noise)
_DRAFT_SIDE = 100
_STEPS_PER_CORRELATION_TIME = 5


def _with(options: _Options, **changes: Any) -> _Options:
    return options.model_copy(update=changes)


def _seeded(part: _Seeded) -> _Seeded:
    if part.seed is not None:
        return part
    return part.model_copy(update={"seed": secrets.randbelow(10**9)})


def _by_species(model: Model, part: _Part, key: str, field: str) -> _Part:
    """A copy of the part in which the mapping under `key` spells species as the model does."""
    given = getattr(part, key)
    if not isinstance(given, Mapping):
        return part
    spelled: dict[str, Any] = {}
    for spelling, value in given.items():
        path = f"{field}.{key}.{spelling}"
        name = model.species[model.species_index(spelling, path)]
        if name in spelled:
            raise InputError(f"The species {name} is given twice. Remove one.", path)
        spelled[name] = value
    return part.model_copy(update={key: spelled})


def _named_and_seeded(model: Model, options: _Options) -> _Options:
    start, boundary, noise = options.initial, options.boundary, options.noise
    if isinstance(start, InitialFormulas):
        start = _by_species(
            model, _seeded(start) if start.amplitude else start, "values", "initial"
        )
    elif isinstance(start, PerturbedEquilibrium):
        start = _seeded(start)
    if isinstance(boundary, Boundaries):
        boundary = _by_species(model, boundary, "species", "boundary")
    if noise is not None:
        noise = _by_species(model, _seeded(noise), "strength", "noise")
    parameters = complete_parameters(model, options.parameters)
    return _with(options, parameters=parameters, initial=start, boundary=boundary, noise=noise)


def _grid_from_arrays(options: SimulationOptions) -> Grid:
    """An array in the request fixes the number of cells."""
    given: dict[str, Any] = {f"parameters.{name}": it for name, it in options.parameters.items()}
    if isinstance(options.initial, InitialArray):
        given = {"initial.values": next(iter(options.initial.values), []), **given}
    for field, rows in {**given, "mask": options.mask}.items():
        if isinstance(rows, list):
            ny, nx = shape_of(rows, field)
            return Grid(nx=options.grid.nx or nx, ny=options.grid.ny or ny, dx=options.grid.dx)
    return options.grid


def _choose_grid(model: Model, options: SimulationOptions, limits: Limits) -> Grid:
    """Formulas need a grid and the grid needs their values, so it is found from a draft."""
    given = _grid_from_arrays(options)
    nx = given.nx or (given.ny if given.ny != 1 else None) or _DRAFT_SIDE
    grid = Grid(nx=nx, ny=given.ny or nx, dx=given.dx or 1.0)
    if given.nx or given.ny:
        cost.check_grid(nx, given.ny or nx, len(model.species), limits)
    if given.nx and given.dx:
        return grid
    # The draft has no mask, which might leave it no cell, but it keeps the mask's edge.
    mask = None if options.mask is None else "1"
    has_formula = any(isinstance(value, str) for value in options.parameters.values())
    for _ in range(2 if has_formula or isinstance(options.initial, InitialFormulas) else 1):
        try:
            draft = set_up(model, _with(options, grid=grid, mask=mask))
        except InputError:
            # If the fault is real and not the draft's, the final check reports it.
            break
        grid = choose_grid(given, options, draft, limits)
    assert grid.nx and grid.ny
    cost.check_grid(grid.nx, grid.ny, len(model.species), limits)
    return grid


def _set_up_or_offer_signs(model: Model, options: SimulationOptions) -> Setup:
    """The equilibrium that a start lacks may lie below zero."""
    try:
        return set_up(model, options)
    except InputError as error:
        if not error.message.startswith(NO_EQUILIBRIUM):
            raise
        lattice = Lattice.of(options.grid, options.mask)
        mean = Landscape.of(model, options.parameters, lattice).mean()
        if (caution := signed_states_caution(model, [mean])) is None:
            raise
        raise InputError(f"{error.message} {caution.message}", error.field) from None


def _check_steady_stop(options: SimulationOptions, setup: Setup) -> None:
    if options.stop_at_steady_state and (options.noise or setup.problem.landscape.varies_in_time):
        raise InputError(
            "A run with noise, or with a parameter that changes in time, has no steady state to "
            "stop at. Turn this off and set t_end.",
            "stop_at_steady_state",
        )


def _choose_method(options: SimulationOptions, t_end: float, setup: Setup) -> str:
    method, obstacle = options.solver.method, setup.problem.spectral_obstacle
    if options.noise is not None and method not in ("auto", "euler"):
        raise InputError("Noise needs the method 'euler'. Choose it, or 'auto'.", "solver.method")
    if method == "spectral" and obstacle:
        raise InputError(
            f"The spectral method cannot handle {obstacle}. Choose 'stencil' or 'auto'.",
            "solver.method",
        )
    if method == "auto":
        local = options.noise or obstacle or setup.problem.invaders or nears_zero(setup, t_end)
        method = "euler" if options.noise else "stencil" if local else "spectral"
    if method != "euler" and options.solver.dt is not None:
        raise InputError(
            f"The method '{method}' chooses its own steps. Leave dt out, or set the method to "
            "'euler'.",
            "solver.dt",
        )
    return method


def _just_below(limit: float) -> str:
    """Three digits, rounded down so that the step named is one that is accepted."""
    digits = Context(prec=3, rounding=ROUND_DOWN).create_decimal(limit * (1 + 1e-10))
    return f"{digits:.2e}" if limit < 1e-3 else f"{float(digits):g}"


def _check_step(options: SimulationOptions, dt: float, limit: float, dx: float) -> None:
    if dt > limit * (1 + 1e-9):
        other = "" if options.noise else " With no dt, the method 'auto' has no such limit."
        raise InputError(
            f"Euler's method is unstable with dt = {dt:g}: at dx = {dx:g} its stability limit is "
            f"{_just_below(limit)}, and this step is {dt / limit:.3g} times "
            f"that. Use a shorter step, or leave dt out for a safe one.{other}",
            "solver.dt",
        )
    memory = options.noise.correlation_time if options.noise else 0.0
    if 0 < memory < _STEPS_PER_CORRELATION_TIME * dt * (1 - 1e-9):
        raise InputError(
            f"A step of {dt:g} cannot follow noise with a correlation time of {memory:g}. Give dt "
            f"at most {memory / _STEPS_PER_CORRELATION_TIME:g}, or leave it out.",
            "solver.dt",
        )


def _choose_solver(options: SimulationOptions, t_end: float, setup: Setup) -> Solver:
    problem = setup.problem
    local = linearise_field(problem, problem.initial, 0.0, setup.extremes)
    local.check_well_posed(" of the starting state")
    method, dt = _choose_method(options, t_end, setup), options.solver.dt
    if method == "euler":
        limit = euler_limit(local, problem.lattice)
        dt = dt or choices.choose_step(options, t_end, setup, limit)
        _check_step(options, dt, limit, problem.lattice.dx)
    return options.solver.model_copy(update={"method": method, "dt": dt})


def _choose_times(
    options: SimulationOptions, t_end: float, setup: Setup, limits: Limits
) -> list[float]:
    times = options.snapshots
    if times is None:
        times = choices.choose_snapshots(options, t_end, setup, limits)
    if times and max(times) > t_end:
        raise InputError(
            f"The snapshot at t = {max(times):g} is after the end of the run, {t_end:g}. "
            "Remove it or raise t_end. Times are model times, not counts of steps.",
            "snapshots",
        )
    return sorted({*times, t_end})


def resolve_options(model: Model, options: _Options, limits: Limits) -> _Options:
    """Options that leave nothing open, so that they always give the same run."""
    options = _named_and_seeded(model, options)
    options = _with(options, grid=_choose_grid(model, options, limits))
    setup = _set_up_or_offer_signs(model, options)
    _check_steady_stop(options, setup)
    t_end = options.t_end or choices.choose_end(options, setup)
    if options.t_end is None and setup.problem.landscape.varies_in_time:
        setup = set_up(model, _with(options, t_end=t_end))
    options = _with(
        options,
        equilibrium=setup.equilibrium_index,
        t_end=t_end,
        snapshots=_choose_times(options, t_end, setup, limits),
        solver=_choose_solver(options, t_end, setup),
    )
    cost.check_run(options, len(model.species), limits)
    return options
