"""The `simulation` job: run a model on a lattice, and say what formed and whether to believe it."""

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from refugia.analysis import Regime
from refugia.errors import InputError
from refugia.figures.thumbnails import colour_thumbnail, field_colours
from refugia.kinds.contract import JobKind, Outcome, RunContext
from refugia.kinds.request import ModelRequest, Sources, model_of, pinned
from refugia.models import Model
from refugia.patterns import Motion, Pattern, describe_pattern, find_artefacts
from refugia.schema import Array, Caution, Schema
from refugia.simulation.planning import cost
from refugia.simulation.planning.refinement import refined_options
from refugia.simulation.planning.resolve import resolve_options
from refugia.simulation.planning.setup import set_up
from refugia.simulation.problem.lattice import Lattice, Mask
from refugia.simulation.problem.options import EndOfJob, Grid, InitialArray, SimulationOptions
from refugia.simulation.run import simulate
from refugia.simulation.watching.report import History, SolverReport
from refugia.validation import validate


class SimulationRequest(SimulationOptions, ModelRequest):
    """Follow a model's densities through space and time."""

    kind: Literal["simulation"] = "simulation"


class SimulationResult(Schema):
    """What a simulation found. Its fields are stored apart, as frames."""

    species: list[str]
    times: list[float]
    """The model time of each frame. The last frame is the final state."""
    grid: Grid
    mask: list[str] | None
    """One text for each row from the bottom up, with 1 for a cell in the habitat and 0 for one
    outside. Frames hold 0 outside."""
    equilibrium: dict[str, float] | None
    """The uniform state that the run is compared with. Parameters that vary are averaged over the
    habitat at time 0."""
    regime: Regime | None
    """The linear analysis of that state, if no parameter varies."""
    steady: bool
    """Whether the run stopped because it had reached a steady state."""
    pattern: Pattern
    warnings: list[Caution]
    solver: SolverReport
    history: History


def _continuing(request: SimulationRequest, model: Model, sources: Sources) -> SimulationRequest:
    """Copy in the end of another job, so that the request outlives that job."""
    if not isinstance(request.initial, EndOfJob):
        return request
    data, final = sources.final_field(request.initial.job)
    earlier = validate(SimulationRequest, {k: v for k, v in data.items() if k != "initial"})
    species = model_of(earlier.model, sources).species
    if sorted(species) != sorted(model.species):
        raise InputError(
            f"That job has the species {', '.join(species)}, and this model has "
            f"{', '.join(model.species)}. Choose a job with the same species.",
            "initial.job",
        )
    grid = earlier.grid.model_copy(update=request.grid.model_dump(exclude_none=True))
    if (grid.nx, grid.ny) != (earlier.grid.nx, earlier.grid.ny):
        raise InputError(
            f"That job has {earlier.grid.nx} by {earlier.grid.ny} cells. Leave out grid.nx and "
            "grid.ny to keep them.",
            "grid",
        )
    values = [final[species.index(name)].tolist() for name in model.species]
    inherited = {"mask", "boundary"} - request.model_fields_set
    return request.model_copy(
        update={
            "initial": InitialArray(type="array", values=values, source_job=request.initial.job),
            "grid": grid,
            **{name: getattr(earlier, name) for name in inherited},
        }
    )


def _resolve(request: SimulationRequest, sources: Sources) -> SimulationRequest:
    model = model_of(request.model, sources)
    return pinned(
        resolve_options(model, _continuing(request, model, sources), sources.limits), model
    )


def _thumbnail(values: NDArray[Any], pattern: Pattern, lattice: Lattice) -> bytes:
    colours = field_colours(values, pattern.colour_ranges[0], lattice.mask)
    return colour_thumbnail(colours, keep_aspect=lattice.dimensions == 2)


def _run(request: SimulationRequest, context: RunContext) -> Outcome[SimulationResult]:
    setup = set_up(model_of(request.model), request)
    run = simulate(setup, request, context)
    problem, lattice = setup.problem, setup.problem.lattice
    linear = setup.equilibrium if problem.landscape.is_constant else None
    pattern = describe_pattern(
        run.final,
        Motion(run.probe_times, run.probes),
        dx=lattice.dx,
        mask=lattice.mask,
        periodic=problem.edges.periodic,
        scales=problem.scales,
        predicted_wavelength=linear.wavelength if linear else None,
        noise_driven=request.noise is not None,
        forced=problem.landscape.varies_in_time,
        earlier=run.earlier,
        response_time=setup.scales.response,
    )
    expected = linear if setup.follows_analysis and request.noise is None else None
    artefacts = find_artefacts(
        pattern,
        run.final,
        dx=lattice.dx,
        mask=lattice.mask,
        regime=expected.regime if expected else None,
        growth_max=expected.growth_max if expected else None,
        t_end=run.times[-1],
        shaped_from_outside=setup.shaped_from_outside,
    )
    result = SimulationResult(
        species=list(problem.model.species),
        times=run.times,
        grid=request.grid,
        mask=None if lattice.mask is None else _mask_rows(lattice.mask),
        equilibrium=setup.equilibrium.state if setup.equilibrium else None,
        regime=linear.regime if linear else None,
        steady=run.steady,
        pattern=pattern,
        warnings=[*run.warnings, *artefacts],
        solver=run.solver,
        history=run.history,
    )
    return Outcome(result, _thumbnail(run.final[0], pattern, lattice), pattern.kind)


def _mask_rows(mask: Mask) -> list[str]:
    return [row.tobytes().decode() for row in mask.astype(np.uint8) + np.uint8(ord("0"))]


def _estimate_seconds(request: SimulationRequest) -> float:
    return cost.estimate_seconds(request, len(model_of(request.model).species))


def refined_request(resolved: SimulationRequest) -> SimulationRequest:
    """The same run from the same start, with half the cell and a tenth of the tolerance."""
    return refined_options(model_of(resolved.model), resolved)


def coordinates_of(resolved: SimulationRequest) -> tuple[Array, Array, Mask | None]:
    """The centres of the cells in x and in y, and the `[y, x]` mask if there is one."""
    lattice = Lattice.of(resolved.grid, resolved.mask)
    return lattice.x, lattice.y, lattice.mask


KIND = JobKind("simulation", SimulationRequest, SimulationResult, _resolve, _run, _estimate_seconds)
