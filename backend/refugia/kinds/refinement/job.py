"""The `refinement` job: does a simulation's outcome hold with half the cell?"""

from collections.abc import Mapping
from typing import Any, Literal

from refugia.errors import ComputationError
from refugia.figures.thumbnails import tiles_thumbnail
from refugia.kinds.contract import Child, ChildOutcome, Outcome, RunContext
from refugia.kinds.request import ModelRequest, Sources, requested_model
from refugia.kinds.simulation import job as simulation
from refugia.kinds.simulation.comparison import Findings, RefinementCheck, compare_runs
from refugia.kinds.simulation.job import SimulationRequest, refined_request
from refugia.patterns.classify import Pattern
from refugia.schema import Caution, Schema
from refugia.simulation.planning import cost
from refugia.simulation.problem.options import SimulationOptions
from refugia.simulation.watching.report import History


class RefinementRequest(SimulationOptions, ModelRequest):
    """Run a simulation, and again from the same start with half the cell and tighter tolerance."""

    kind: Literal["refinement"] = "refinement"


class RefinementResult(Schema):
    """Whether class, scales and means hold. Where each patch lies is not compared."""

    holds: bool
    summary: str
    checks: list[RefinementCheck]
    original_job_id: str | None
    refined_job_id: str | None
    warnings: list[Caution]
    """Those that remain in the refined run, and any on the totals of the start that both share."""


def _simulation(request: RefinementRequest) -> SimulationRequest:
    fields = {**dict(request), "kind": "simulation"}
    return SimulationRequest.model_construct(request.model_fields_set, **fields)


def resolve(request: RefinementRequest, sources: Sources) -> RefinementRequest:
    resolved = simulation.resolve(_simulation(request), sources)
    nx, ny = (2 * n if n and n > 1 else 1 for n in (resolved.grid.nx, resolved.grid.ny))
    cost.check_grid(nx, ny, len(requested_model(resolved).species), sources.limits)
    return request.model_copy(update={**dict(resolved), "kind": request.kind})


def children(request: RefinementRequest) -> list[Child]:
    original = _simulation(request)
    return [
        Child("original", "Original lattice", original.model_dump(mode="json")),
        Child("refined", "Half the cell", refined_request(original).model_dump(mode="json")),
    ]


def _result_of(child: ChildOutcome) -> Mapping[str, Any]:
    if child.result is None:
        reason = child.error or "It was cancelled."
        raise ComputationError(f"The {child.key} run has no result to compare. {reason}")
    return child.result


def _findings(result: Mapping[str, Any]) -> Findings:
    pattern, history = result["pattern"], result["history"]
    return Findings(Pattern.model_validate(pattern), History.model_validate(history))


def _summary(checks: list[RefinementCheck]) -> str:
    if changed := [check.quantity for check in checks if not check.holds]:
        return (
            f"With half the cell, these change: {', '.join(changed)}. Do not rely on the original "
            "run: use the refined one, and check it in turn."
        )
    return f"With half the cell, all of these hold: {', '.join(c.quantity for c in checks)}."


def _warnings(original: Mapping[str, Any], refined: Mapping[str, Any]) -> list[Caution]:
    """The refined run is handed its start, so only the original knows how that was chosen."""
    of_start = [it for it in original["warnings"] if it["code"] == "conserved-total"]
    others = [it for it in refined["warnings"] if it not in of_start]
    return [Caution.model_validate(it) for it in (*of_start, *others)]


def run(request: RefinementRequest, context: RunContext) -> Outcome[RefinementResult]:
    ended = context.children()
    original, refined = ended["original"], ended["refined"]
    runs = [_result_of(original), _result_of(refined)]
    checks = compare_runs(_findings(runs[0]), _findings(runs[1]), request.noise is not None)
    result = RefinementResult(
        holds=all(check.holds for check in checks),
        summary=_summary(checks),
        checks=checks,
        original_job_id=original.job_id,
        refined_job_id=refined.job_id,
        warnings=_warnings(*runs),
    )
    picture = tiles_thumbnail([original.thumbnail, refined.thumbnail])
    return Outcome(result, picture, runs[1]["pattern"]["kind"])
