"""The `refinement` job: does a simulation's outcome hold with half the cell?"""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from refugia.errors import ComputationError
from refugia.figures.thumbnails import tiles_thumbnail
from refugia.kinds.contract import Child, ChildOutcome, Outcome, RunContext
from refugia.kinds.request import ModelRequest, Sources, requested_model
from refugia.kinds.simulation import job as simulation
from refugia.kinds.simulation.job import SimulationRequest, refined_request
from refugia.schema import Caution, Schema
from refugia.simulation.planning import cost
from refugia.simulation.problem.options import SimulationOptions

_SCALE_CHANGE = 0.05
_MEAN_CHANGE = 0.02
_MOVING_MEAN_CHANGE = 0.05
_EXTINCT_SHARE = 1e-6


class RefinementRequest(SimulationOptions, ModelRequest):
    """Run a simulation, and again from the same start with half the cell and tighter tolerance."""

    kind: Literal["refinement"] = "refinement"


class RefinementCheck(Schema):
    """One quantity in the two runs."""

    quantity: str
    original: float | str
    refined: float | str
    change: float | None
    """The difference, as a share of the larger of the two. The class has none."""
    allowed: float | None
    holds: bool


class RefinementResult(Schema):
    """Whether class, wavelength and means hold. Where each patch lies is not compared."""

    holds: bool
    summary: str
    checks: list[RefinementCheck]
    original_job_id: str | None
    refined_job_id: str | None
    warnings: list[Caution]
    """Those that remain in the refined run."""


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


def _compared(
    quantity: str, original: float, refined: float, allowed: float, floor: float = 0.0
) -> RefinementCheck:
    change = abs(refined - original) / (max(abs(original), abs(refined), floor) or 1.0)
    return RefinementCheck(
        quantity=quantity,
        original=original,
        refined=refined,
        change=change,
        allowed=allowed,
        holds=change <= allowed,
    )


def _late_mean(result: Mapping[str, Any], species: str, moving: bool) -> float:
    """The final mean. Where it swings, its average over the last whole periods."""
    times, means = result["history"]["times"], result["history"]["mean"][species]
    if not moving:
        return float(means[-1])
    span, period = times[-1] / 2, result["pattern"]["period"]
    if period and period < span:
        span -= span % period
    return float(np.interp(np.linspace(times[-1] - span, times[-1], 2001), times, means).mean())


def _checks(runs: list[Mapping[str, Any]], noisy: bool) -> list[RefinementCheck]:
    original, refined = (run["pattern"] for run in runs)
    checks = [
        RefinementCheck(
            quantity="class",
            original=original["kind"],
            refined=refined["kind"],
            change=None,
            allowed=None,
            holds=original["kind"] == refined["kind"],
        )
    ]
    for scale in ("wavelength", "period"):
        if original[scale] and refined[scale]:
            checks.append(_compared(scale, original[scale], refined[scale], _SCALE_CHANGE))
    moving = noisy or original["kind"] in ("oscillating", "waves") or bool(original["period"])
    allowed = _MOVING_MEAN_CHANGE if moving else _MEAN_CHANGE
    for species in runs[0]["species"]:
        before, after = (_late_mean(run, species, moving) for run in runs)
        # Two runs in which a species died out agree, however their remnants differ.
        floor = _EXTINCT_SHARE * max(map(abs, runs[0]["history"]["mean"][species])) / allowed
        checks.append(_compared(f"mean {species}", before, after, allowed, floor))
    return checks


def _summary(checks: list[RefinementCheck]) -> str:
    if changed := [check.quantity for check in checks if not check.holds]:
        return (
            f"With half the cell, these change: {', '.join(changed)}. Do not rely on the original "
            "run: use the refined one, and check it in turn."
        )
    return f"With half the cell, all of these hold: {', '.join(c.quantity for c in checks)}."


def run(request: RefinementRequest, context: RunContext) -> Outcome[RefinementResult]:
    ended = context.children()
    original, refined = ended["original"], ended["refined"]
    runs = [_result_of(original), _result_of(refined)]
    checks = _checks(runs, noisy=request.noise is not None)
    result = RefinementResult(
        holds=all(check.holds for check in checks),
        summary=_summary(checks),
        checks=checks,
        original_job_id=original.job_id,
        refined_job_id=refined.job_id,
        warnings=runs[1]["warnings"],
    )
    picture = tiles_thumbnail([original.thumbnail, refined.thumbnail])
    return Outcome(result, picture, runs[1]["pattern"]["kind"])
