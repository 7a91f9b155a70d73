"""The `thresholds` job: a bifurcation diagram along one parameter."""

from typing import Literal

from pydantic import Field

from refugia.analysis import BifurcationDiagram, find_thresholds
from refugia.analysis.bifurcation.thresholds import checked_family
from refugia.analysis.equilibria.conservation import checked_near
from refugia.errors import InputError
from refugia.figures.thumbnails import curves_thumbnail
from refugia.kinds.contract import Outcome, RunContext
from refugia.kinds.request import ModelRequest, Sources, pinned, requested_model


class ThresholdsRequest(ModelRequest):
    """Follow every equilibrium along one parameter, and locate its thresholds."""

    kind: Literal["thresholds"] = "thresholds"
    parameters: dict[str, float] = Field(default_factory=dict)
    """Values in place of the model's defaults."""
    vary: str
    """The name of the parameter to vary."""
    range: tuple[float, float] | None = None
    """Its lowest and highest value. By default its typical span, or a quarter of its value to
    four times it."""
    near: dict[str, float] | None = None
    """A state whose conserved totals are held. A species that it leaves out is at 1."""


def resolve(request: ThresholdsRequest, sources: Sources) -> ThresholdsRequest:
    model = requested_model(request, sources)
    varied = model.parameters[model.parameter_index(request.vary, "vary")]
    value = request.parameters.get(varied.name, varied.default)
    span = request.range or varied.usual_span(value)
    if span is None:
        raise InputError(f"Give the range of {varied.name}, such as [0, 1].", "range")
    checked_family(model, varied.name, span, request.parameters)
    checked_near(model, request.near)
    # The varied parameter needs no value of its own, but a resolved request has them all.
    stand_in = {} if value is not None else {varied.name: sum(span) / 2}
    parameters = model.resolve_parameters(stand_in | request.parameters)
    return pinned(request, model, parameters=parameters, vary=varied.name, range=span)


def run(request: ThresholdsRequest, context: RunContext) -> Outcome[BifurcationDiagram]:
    assert request.range is not None
    model = requested_model(request)
    diagram = find_thresholds(
        model,
        request.vary,
        request.range,
        request.parameters,
        near=request.near,
        progress=context.progress,
    )
    first = diagram.species[0]
    low, top = diagram.axis_ranges[first]
    curves = [
        (b.values, [min(max(u, low), top) for u in b.states[first]]) for b in diagram.branches
    ]
    return Outcome(diagram, curves_thumbnail(curves))


def estimate_seconds(request: ThresholdsRequest) -> float:
    # Each subset of the species may have a branch of its own.
    return 0.2 * 2.0 ** min(len(requested_model(request).species), 8)
