"""The `map` job: the regime over two parameters."""

from typing import Literal

import numpy as np
from pydantic import Field

from refugia.analysis import Axis, RegimeMap, compute_map
from refugia.analysis.equilibria.conservation import checked_near
from refugia.analysis.maps.axes import resolve_map
from refugia.analysis.maps.plane import held_totals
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
    near: dict[str, float] | None = None
    """A state whose conserved totals are held. By default it has every species at 1."""


def resolve(request: MapRequest, sources: Sources) -> MapRequest:
    model = requested_model(request, sources)
    sources.limits.check("max_cells", request.x.n * request.y.n, "cells", "x.n")
    x, y, parameters = resolve_map(model, request.x, request.y, request.parameters)
    fixed = np.array(list(parameters.values()))
    totals = held_totals(model, x, y, fixed, checked_near(model, request.near))
    near = request.near if totals is None else model.by_species(totals.near)
    return pinned(request, model, parameters=parameters, x=x, y=y, near=near)


def run(request: MapRequest, context: RunContext) -> Outcome[RegimeMap]:
    model = requested_model(request)
    result = compute_map(
        model,
        request.x,
        request.y,
        request.parameters,
        near=request.near,
        progress=context.progress,
    )
    return Outcome(result, regions_thumbnail(result.regimes))


def estimate_seconds(request: MapRequest) -> float:
    species = len(requested_model(request).species)
    # Two species have a closed form, and more need eigenvalues.
    per_cell = 1e-6 if species == 2 else 2e-6 * species**3
    return 0.05 + per_cell * request.x.n * request.y.n
