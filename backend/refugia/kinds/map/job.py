"""The `map` job: the regime over two parameters."""

from typing import Literal

from pydantic import Field

from refugia.analysis import Axis, RegimeMap, compute_map
from refugia.analysis.maps.plane import resolve_map
from refugia.figures.thumbnails import regions_thumbnail
from refugia.kinds.contract import Outcome, RunContext
from refugia.kinds.request import ModelRequest, Sources, pinned, requested_model


class MapRequest(ModelRequest):
    """Find the regime over two parameters, and the curves that divide it."""

    kind: Literal["map"] = "map"
    parameters: dict[str, float] = Field(default_factory=dict)
    """Values in place of the model's defaults."""
    x: Axis
    y: Axis


def resolve(request: MapRequest, sources: Sources) -> MapRequest:
    model = requested_model(request, sources)
    sources.limits.check("max_cells", request.x.n * request.y.n, "cells", "x.n")
    x, y, parameters = resolve_map(model, request.x, request.y, request.parameters)
    return pinned(request, model, parameters=parameters, x=x, y=y)


def run(request: MapRequest, context: RunContext) -> Outcome[RegimeMap]:
    model = requested_model(request)
    result = compute_map(model, request.x, request.y, request.parameters, progress=context.progress)
    return Outcome(result, regions_thumbnail(result.regimes))


def estimate_seconds(request: MapRequest) -> float:
    species = len(requested_model(request).species)
    # Two species have a closed form, and more need eigenvalues.
    per_cell = 1e-6 if species == 2 else 2e-6 * species**3
    return 0.05 + per_cell * request.x.n * request.y.n
