"""The `map` job: the regime over two parameters."""

from typing import Literal

import numpy as np
from pydantic import Field

from refugia.analysis import Axis, RegimeMap, compute_map
from refugia.analysis.maps.plane import resolve_map
from refugia.analysis.maps.results import MapRegime
from refugia.figures.thumbnails import SIZE, colour_thumbnail
from refugia.kinds.contract import JobKind, Outcome, RunContext
from refugia.kinds.request import ModelRequest, Sources, model_of, pinned

_COLOURS: dict[MapRegime, tuple[int, int, int]] = {
    "stable": (227, 233, 238),
    "turing": (47, 174, 143),
    "wave": (77, 148, 221),
    "hopf": (247, 205, 112),
    "turing-hopf": (217, 104, 46),
    "unstable": (201, 163, 203),
    "none": (154, 161, 164),
    "undefined": (93, 100, 102),
}


class MapRequest(ModelRequest):
    """Find the regime over two parameters, and the curves that divide it."""

    kind: Literal["map"] = "map"
    parameters: dict[str, float] = Field(default_factory=dict)
    """Values in place of the model's defaults."""
    x: Axis
    y: Axis


def _resolve(request: MapRequest, sources: Sources) -> MapRequest:
    model = model_of(request.model, sources)
    sources.limits.check("max_cells", request.x.n * request.y.n, "cells", "x.n")
    x, y, parameters = resolve_map(model, request.x, request.y, request.parameters)
    return pinned(request, model, parameters=parameters, x=x, y=y)


def _thumbnail(result: RegimeMap) -> bytes:
    rows = result.regimes[:: len(result.y) // SIZE + 1]
    stride = len(result.x) // SIZE + 1
    colours = [[_COLOURS[regime] for regime in row[::stride]] for row in rows]
    return colour_thumbnail(np.array(colours, dtype=np.uint8))


def _run(request: MapRequest, context: RunContext) -> Outcome[RegimeMap]:
    model = model_of(request.model)
    result = compute_map(model, request.x, request.y, request.parameters, progress=context.progress)
    return Outcome(result, _thumbnail(result))


def _estimate_seconds(request: MapRequest) -> float:
    species = len(model_of(request.model).species)
    # Two species have a closed form, and more need eigenvalues.
    per_cell = 1e-6 if species == 2 else 2e-6 * species**3
    return 0.05 + per_cell * request.x.n * request.y.n


KIND = JobKind("map", MapRequest, RegimeMap, _resolve, _run, _estimate_seconds)
