"""The `sweep` job: many simulations as child jobs, gathered into an atlas."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from pydantic import Field

from refugia.analysis import Regime
from refugia.analysis.equilibria.conservation import hold_totals
from refugia.analysis.maps.results import RegimeMap
from refugia.errors import InputError
from refugia.figures.thumbnails import tiles_thumbnail
from refugia.kinds.contract import Child, ChildOutcome, Outcome, RunContext, Status
from refugia.kinds.registry import resolve_request
from refugia.kinds.request import Sources, pinned, requested_model
from refugia.kinds.sweep.plan import PlannedPoint, SweepRequest, planned_points, with_checked_points
from refugia.models import Model, Parameter
from refugia.patterns.classify import PatternKind
from refugia.schema import Caution, Schema
from refugia.simulation.planning.setup import set_up
from refugia.simulation.problem.landscape import complete_parameters
from refugia.simulation.problem.options import InitialFormulas, PerturbedEquilibrium

_OWN_FIELDS = {"kind", "x", "y", "points", "seeds"}
_TRIED_POINTS = 8
_MAP_SIDE = 120


class SweepPoint(Schema):
    """One simulation of a sweep. Its job holds the fields and the whole result."""

    key: str
    parameters: dict[str, float]
    """The values of the parameters that the sweep varies."""
    seed: int | None
    status: Status
    job_id: str | None
    error: str | None
    pattern_kind: PatternKind | None = None
    regime: Regime | None = None
    wavelength: float | None = None
    predicted_wavelength: float | None = None
    front_speed: float | None = None
    """That of a front which is still travelling at the end."""
    extinct: list[str] = Field(default_factory=list)
    """The species that have died out or are dying out."""
    means: dict[str, float] | None = None
    """Each species' mean over the habitat at the end."""
    minima: dict[str, float] | None = None
    maxima: dict[str, float] | None = None
    warnings: list[str] = Field(default_factory=list)
    """The codes of the simulation's warnings."""


class SweepThreshold(Schema):
    """Where a positive equilibrium gains or loses stability along a line of points."""

    kind: str
    value: float


class SweepResult(Schema):
    """What formed at each point, beside what the linear analysis says there."""

    varied: list[str]
    x_name: str | None
    y_name: str | None
    x: list[float] | None
    """The values along the first axis. A table of points has none."""
    y: list[float] | None
    x_log: bool
    y_log: bool
    seeds: list[int] | None
    points: list[SweepPoint]
    """The seed changes fastest, then x, then y."""
    counts: dict[str, int]
    """How many points ended in each class, or failed, or were cancelled."""
    map: RegimeMap | None
    """The Turing-space map behind the points, when two parameters vary."""
    map_job_id: str | None
    thresholds: list[SweepThreshold]
    """The thresholds between the points, when one parameter varies."""
    thresholds_job_id: str | None
    warnings: list[Caution]


def _simulations(request: SweepRequest, points: Sequence[PlannedPoint]) -> list[dict[str, Any]]:
    shared = request.model_dump(mode="json", exclude=_OWN_FIELDS)
    shared["kind"] = "simulation"
    simulations = []
    for point in points:
        own = {"parameters": shared["parameters"] | point.parameters}
        for part in ("initial", "noise"):
            if point.seed is not None and "seed" in (shared[part] or {}):
                own[part] = shared[part] | {"seed": point.seed}
        simulations.append(shared | own)
    return simulations


def _check_seeds_matter(request: SweepRequest) -> None:
    start = request.initial
    random_start = isinstance(start, PerturbedEquilibrium | InitialFormulas) and start.amplitude
    if request.seeds and not (random_start or request.noise):
        raise InputError(
            "Nothing is random in this run, so every seed would give the same result. Give the "
            "start an amplitude, add noise, or leave out the seeds.",
            "seeds",
        )


def _a_valid_point(request: SweepRequest, sources: Sources) -> Any:
    """A resolved simulation. A mistake that spoils points all over the sweep is refused now."""
    points = planned_points(request)
    tried = np.unique(np.linspace(0, len(points) - 1, _TRIED_POINTS).round().astype(int))
    errors = []
    for data in _simulations(request, [points[index] for index in tried]):
        for unset in {"mask", "boundary"} - request.model_fields_set:
            del data[unset]
        try:
            return resolve_request(data, sources)
        except InputError as error:
            errors.append(error)
    raise errors[0]


def resolve(request: SweepRequest, sources: Sources) -> SweepRequest:
    model = requested_model(request, sources)
    request = with_checked_points(model, request, sources.limits)
    _check_seeds_matter(request)
    first = planned_points(request)[0].parameters
    fixed = {
        name: value
        for name, value in request.parameters.items()
        if model.parameter_names[model.parameter_index(name, f"parameters.{name}")] not in first
    }
    request = pinned(request, model, parameters=complete_parameters(model, fixed | first))
    valid = _a_valid_point(request, sources)
    # All points share one random start, so that only the parameters differ between them.
    shared = ["initial", "noise", "mask", "boundary"]
    if valid.initial.type == "array":
        shared.append("grid")
    choices = {name: getattr(valid, name) for name in shared}
    if request.snapshots is None and valid.grid.ny > 1:
        choices["snapshots"] = []
    return request.model_copy(update=choices)


def _span(parameter: Parameter, values: Sequence[float], log: bool) -> tuple[float, float]:
    """The values' range and half a step more on each side, where that is valid."""
    low, high = min(values), max(values)
    share = 0.5 / (len(set(values)) - 1)
    if log:
        wider = low / (high / low) ** share, high * (high / low) ** share
    else:
        wider = low - share * (high - low), high + share * (high - low)
    start = max(wider[0], low / 10) if low > 0 and not log else wider[0]
    return (
        start if parameter.allows(start) else low,
        wider[1] if parameter.allows(wider[1]) else high,
    )


def _held_state(request: SweepRequest, model: Model) -> dict[str, float] | None:
    """The state whose conserved totals the runs have. A start that is given sets its own."""
    if isinstance(request.initial, PerturbedEquilibrium):
        return request.near
    if hold_totals(model, np.array([*request.parameters.values()]), None) is None:
        return request.near
    problem = set_up(model, _a_valid_point(request, Sources())).problem
    return model.by_species(problem.lattice.habitat_values(problem.initial).mean(axis=1))


def _linear_analysis(request: SweepRequest, points: Sequence[PlannedPoint]) -> list[Child]:
    """The map behind a plane of points, or the thresholds along a line of them."""
    if not all(isinstance(value, float) for value in request.parameters.values()):
        return []
    model = requested_model(request)
    logarithmic = {axis.name for axis in (request.x, request.y) if axis and axis.log}
    axes = []
    for name in points[0].parameters:
        values = [point.parameters[name] for point in points]
        if len(set(values)) > 1:
            log = name in logarithmic
            low, high = _span(model.parameters[model.parameter_index(name)], values, log)
            axes.append({"name": name, "min": low, "max": high, "n": _MAP_SIDE, "log": log})
    shared = request.model_dump(mode="json", include={"model", "parameters", "signed"})
    shared["near"] = _held_state(request, model)
    if len(axes) == 2:
        return [Child("map", "Turing space", shared | {"kind": "map", "x": axes[0], "y": axes[1]})]
    if len(axes) == 1:
        line = {"vary": axes[0]["name"], "range": [axes[0]["min"], axes[0]["max"]]}
        return [Child("thresholds", "Thresholds", shared | {"kind": "thresholds", **line})]
    return []


def children(request: SweepRequest) -> list[Child]:
    points = planned_points(request)
    runs = zip(points, _simulations(request, points), strict=True)
    return [
        *_linear_analysis(request, points),
        *(Child(point.key, point.title, data) for point, data in runs),
    ]


def _measurements(result: Mapping[str, Any]) -> dict[str, Any]:
    def last(measure: str) -> dict[str, float]:
        return {name: series[-1] for name, series in result["history"][measure].items()}

    return {
        "pattern_kind": result["pattern"]["kind"],
        "regime": result["regime"],
        "wavelength": result["pattern"]["wavelength"],
        "predicted_wavelength": result["pattern"]["predicted_wavelength"],
        "front_speed": result["pattern"].get("front_speed"),
        "extinct": result["pattern"].get("extinct", []),
        "means": last("mean"),
        "minima": last("min"),
        "maxima": last("max"),
        "warnings": [warning["code"] for warning in result["warnings"]],
    }


def _point(planned: PlannedPoint, child: ChildOutcome) -> SweepPoint:
    return SweepPoint(
        key=planned.key,
        parameters=planned.parameters,
        seed=planned.seed,
        status=child.status,
        job_id=child.job_id,
        error=child.error,
        **(_measurements(child.result) if child.result else {}),
    )


def _cautions(points: Sequence[SweepPoint], analysis: ChildOutcome | None) -> list[Caution]:
    cautions = []
    if unfinished := [point for point in points if point.status != "succeeded"]:
        reason = unfinished[0].error or "It was cancelled."
        message = f"{len(unfinished)} of {len(points)} points have no result. The first: {reason}"
        cautions.append(Caution(code="failed-points", message=message))
    if codes := Counter(code for point in points for code in set(point.warnings)):
        listed = ", ".join(f"{code} ({count})" for code, count in codes.most_common())
        message = f"Some points carry warnings: {listed}. Open a point to read the remedy."
        cautions.append(Caution(code="doubtful-points", message=message))
    if analysis is not None and analysis.result is None:
        reason = analysis.error or "It was cancelled."
        message = f"The points are shown without their linear analysis. {reason}"
        cautions.append(Caution(code="no-analysis", message=message))
    elif analysis is not None and analysis.result is not None:
        # What the analysis left out is missing from the sweep's map or thresholds too.
        theirs = map(Caution.model_validate, analysis.result["warnings"])
        cautions += [caution for caution in theirs if caution.code == "signed-states"]
    return cautions


def run(request: SweepRequest, context: RunContext) -> Outcome[SweepResult]:
    ended = context.children()
    points = [_point(planned, ended[planned.key]) for planned in planned_points(request)]
    plane, line = ended.get("map"), ended.get("thresholds")
    found = line.result["thresholds"] if line and line.result else []
    x, y = request.x, request.y
    result = SweepResult(
        varied=list(points[0].parameters),
        x_name=x.name if x else None,
        y_name=y.name if y else None,
        x=x.values if x else None,
        y=y.values if y else None,
        x_log=bool(x and x.log),
        y_log=bool(y and y.log),
        seeds=request.seeds,
        points=points,
        counts=Counter(point.pattern_kind or point.status for point in points),
        map=RegimeMap.model_validate(plane.result) if plane and plane.result else None,
        map_job_id=plane.job_id if plane else None,
        thresholds=[
            SweepThreshold(kind=each["kind"], value=each["value"])
            for each in found
            if each["positive"] and each["primary"]
        ],
        thresholds_job_id=line.job_id if line else None,
        warnings=_cautions(points, plane or line),
    )
    pictures = [ended[point.key].thumbnail for point in points]
    pictures = pictures[:: len(request.seeds or [0])] if x and y else pictures
    return Outcome(result, tiles_thumbnail(pictures, len(x.values or ()) if x and y else None))
