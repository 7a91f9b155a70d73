"""The `simulation` job: run a model on a lattice, and say what formed and whether to believe it."""

from typing import Literal

import numpy as np

from refugia.analysis import Equilibrium, Regime, analyze
from refugia.analysis.equilibria.negative_states import signed_states_caution
from refugia.errors import InputError
from refugia.figures.thumbnails import field_thumbnail
from refugia.kinds.contract import Outcome, RunContext
from refugia.kinds.finished import FinishedJob, result_of
from refugia.kinds.request import ModelRequest, Sources, model_of, pinned, requested_model
from refugia.kinds.simulation.cell_error import cell_cautions
from refugia.kinds.simulation.described import linear_prediction, run_and_describe
from refugia.kinds.simulation.step_error import check_steps
from refugia.models import Model
from refugia.patterns.artefacts import find_artefacts
from refugia.patterns.classify import Pattern
from refugia.schema import Caution, Schema
from refugia.simulation.planning import cost
from refugia.simulation.planning.refinement import refined_options
from refugia.simulation.planning.resolve import resolve_options
from refugia.simulation.planning.setup import Setup, set_up
from refugia.simulation.problem.lattice import Mask
from refugia.simulation.problem.options import EndOfJob, Grid, InitialArray, SimulationOptions
from refugia.simulation.run import FinishedRun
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
    """Whether the run stopped because it had reached a steady state. One that stopped because
    every species had died out is not steady."""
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


def resolve(request: SimulationRequest, sources: Sources) -> SimulationRequest:
    model = requested_model(request, sources)
    return pinned(
        resolve_options(model, _continuing(request, model, sources), sources.limits), model
    )


def run(request: SimulationRequest, context: RunContext) -> Outcome[SimulationResult]:
    setup = set_up(requested_model(request), request)
    described = run_and_describe(setup, request, context)
    ran, pattern, linear = described.ran, described.pattern, linear_prediction(setup)
    problem, lattice = setup.problem, setup.problem.lattice
    step_error, of_steps = check_steps(described)
    of_cells = list(cell_cautions(described, step_error))
    expected = linear if setup.follows_analysis and request.noise is None else None
    artefacts = find_artefacts(
        pattern,
        ran.final,
        dx=lattice.dx,
        mask=lattice.mask,
        regime=expected.regime if expected else None,
        growth_max=expected.growth_max if expected else None,
        t_end=ran.times[-1],
        shaped_from_outside=setup.shaped_from_outside,
    )
    result = SimulationResult(
        species=list(problem.model.species),
        times=ran.times,
        grid=request.grid,
        mask=None if lattice.mask is None else _mask_rows(lattice.mask),
        equilibrium=setup.equilibrium.state if setup.equilibrium else None,
        regime=linear.regime if linear else None,
        steady=ran.steady and len(pattern.extinct) < len(problem.model.species),
        pattern=pattern,
        warnings=[*of_cells, *of_steps, *_of_signs(setup, ran), *ran.warnings, *artefacts],
        solver=ran.solver,
        history=ran.history,
    )
    picture = field_thumbnail(ran.final[0], pattern.colour_ranges[0], lattice.mask)
    return Outcome(result, picture, pattern.kind)


def _of_signs(setup: Setup, ran: FinishedRun) -> list[Caution]:
    """A run that went below zero may be of variables that are meant to."""
    if not any(caution.code == "negative-density" for caution in ran.warnings):
        return []
    found = signed_states_caution(setup.problem.model, [setup.problem.landscape.mean()])
    return [found] if found else []


def _mask_rows(mask: Mask) -> list[str]:
    return [row.tobytes().decode() for row in mask.astype(np.uint8) + np.uint8(ord("0"))]


def estimate_seconds(request: SimulationRequest) -> float:
    return cost.estimate_seconds(request, len(requested_model(request).species))


def refined_request(resolved: SimulationRequest) -> SimulationRequest:
    """The same run from the same start, with half the cell and a tenth of the tolerance."""
    return refined_options(requested_model(resolved), resolved)


def equilibrium(job: FinishedJob, model: Model) -> Equilibrium | None:
    """The one that the run is compared with, if no parameter varies."""
    result, values = result_of(job), job.request["parameters"]
    if result["regime"] is None or not all(isinstance(it, int | float) for it in values.values()):
        return None
    state = result["equilibrium"]
    found = analyze(model, values, near=state, follow=False).equilibria
    return min(found, key=lambda it: sum(abs(it.state[name] - state[name]) for name in state))
