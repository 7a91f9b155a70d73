"""The analyses and simulations, run in the caller's own process."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from refugia import models
from refugia.errors import InputError
from refugia.jobs.local import run_locally
from refugia.kinds.analysis import job as point
from refugia.kinds.request import Sources
from refugia.kinds.study.reader import read_study
from refugia.library.disk import FilePath, read_file
from refugia.library.models import Model, ModelSource, Signed, file_of, is_id, load_model
from refugia.library.requests import RequestSource, plain, request_from
from refugia.library.result import Result, announced
from refugia.schema import Progress, no_progress
from refugia.validation import validate

Parameters = Mapping[str, Any] | None
Near = Mapping[str, float] | None
Axis = str | Sequence[Any] | Mapping[str, Any]

_LABELS = ("title", "notes", "tags", "private", "preview", "derived_from")
"""What a server keeps beside a request. They change no result."""
_GIVEN = "<given>"


class _GivenModel(Sources):
    """Lets a request use the ranges and defaults of a model's file."""

    def __init__(self, model: Model) -> None:
        super().__init__()
        self._model = file_of(model).model

    def model(self, model_id: str) -> models.Model:
        return self._model if model_id in (_GIVEN, self._model.id) else super().model(model_id)


def _computed(source: RequestSource, progress: Progress | None) -> Result:
    request = {name: it for name, it in request_from(source).items() if name not in _LABELS}
    named = request.get("model")
    if not isinstance(named, Model | str | os.PathLike):
        return Result(run_locally(request, progress or no_progress))
    model = load_model(named)
    job = run_locally(request | {"model": _GIVEN}, progress or no_progress, _GivenModel(model))
    return Result(job, model_file=file_of(model))


def _request(
    kind: str, model: ModelSource, parameters: Parameters, **fields: Any
) -> dict[str, Any]:
    return {**fields, "kind": kind, "model": model, "parameters": parameters or {}}


def _axis(axis: Axis | None, field: str) -> Any:
    if isinstance(axis, str):
        return {"name": axis}
    if not isinstance(axis, Sequence):
        return axis
    if len(axis) == 2 and isinstance(plain(axis[1]), list):
        return {"name": axis[0], "values": axis[1]}
    if len(axis) not in (3, 4):
        raise InputError(f"Give {field} as a name, (name, min, max) or (name, min, max, n).", field)
    return dict(zip(("name", "min", "max", "n"), axis, strict=False))


def _seeded(fields: Mapping[str, Any], seed: int | None) -> dict[str, Any]:
    """The fields, with the seed wherever something is random and has none of its own."""
    seeded = {"initial": {}, **fields} if seed is not None else dict(fields)
    start = seeded.get("initial")
    if start is not None and not isinstance(start, Mapping | str):
        seeded["initial"] = {"type": "array", "values": start}
    for name in ("initial", "noise") if seed is not None else ():
        part = seeded.get(name)
        if isinstance(part, Mapping) and part.get("type") not in ("array", "job"):
            seeded[name] = {"seed": seed, **part}
    return seeded


def run(request: RequestSource, *, progress: Progress | None = None) -> Result:
    """Run any request that `POST /jobs` takes, given as a mapping or a JSON file.

    `progress` is called with the finished fraction, from 0 to 1.
    """
    return announced(_computed(request, progress))


def analyze(
    model: ModelSource,
    parameters: Parameters = None,
    *,
    equilibrium: int | None = None,
    domain: Mapping[str, Any] | None = None,
    near: Near = None,
    signed: Signed = None,
) -> Result:
    """Find the equilibria, and whether patterns grow from the selected one.

    `equilibrium` selects one by its position. `domain`, such as `{"width": 100, "height": 50}`,
    adds the modes that fit it. Where equilibria form a line, `near` picks the point of it.
    `signed` is True, or a list of species: these may be negative.
    """
    file = file_of(load_model(model))
    choices = {"equilibrium": equilibrium, "domain": domain, "near": near, "signed": signed}
    asked = validate(point.PointRequest, plain(_request("analysis", _GIVEN, parameters, **choices)))
    return announced(Result(point.run(asked, file.model), model_file=file))


def regime_map(
    model: ModelSource,
    parameters: Parameters = None,
    *,
    x: Axis | None = None,
    y: Axis | None = None,
    near: Near = None,
    signed: Signed = None,
    progress: Progress | None = None,
) -> Result:
    """Map the regime over two parameters.

    An axis is a name, `(name, min, max)`, `(name, min, max, n)`, or a mapping that may add
    `"log": True`. With neither, the model's usual two are taken. Conserved totals are held at
    their values in the state `near`. `signed` is as for `analyze`.
    """
    model = load_model(model)
    if x is None and y is None:
        x, y = file_of(model).map_axes or (None, None)
    if x is None or y is None:
        names = ", ".join(model.parameters)
        raise InputError(f"Give both x and y, from the parameters {names}.", "y" if x else "x")
    axes = {"x": _axis(x, "x"), "y": _axis(y, "y")}
    request = _request("map", model, parameters, **axes, near=near, signed=signed)
    return announced(_computed(request, progress))


def thresholds(
    model: ModelSource,
    parameters: Parameters = None,
    *,
    vary: str,
    range: tuple[float, float] | None = None,
    near: Near = None,
    signed: Signed = None,
    progress: Progress | None = None,
) -> Result:
    """Follow every equilibrium along the parameter `vary`, and locate its thresholds.

    `near` and `signed` are as for `regime_map`.
    """
    choices = {"near": near, "signed": signed}
    request = _request("thresholds", model, parameters, vary=vary, range=range, **choices)
    return announced(_computed(request, progress))


def trajectories(
    model: ModelSource,
    parameters: Parameters = None,
    *,
    starts: Sequence[Any] | None = None,
    t_end: float | None = None,
    signed: Signed = None,
    progress: Progress | None = None,
) -> Result:
    """Integrate the reactions alone. A start gives each density, by name or in order."""
    request = _request("trajectory", model, parameters, starts=starts, t_end=t_end, signed=signed)
    return announced(_computed(request, progress))


def simulate(
    model: ModelSource,
    parameters: Parameters = None,
    *,
    seed: int | None = None,
    progress: Progress | None = None,
    **fields: Any,
) -> Result:
    """Follow the densities through space and time.

    `fields` are those of a simulation request, such as `grid`, `t_end`, `boundary`, `mask`,
    `near` and `signed`. `initial` may also be an array `[species, y, x]`. `seed` fixes the random
    start and the noise.
    """
    request = _request("simulation", model, parameters, **_seeded(fields, seed))
    return announced(_computed(request, progress))


def sweep(
    model: ModelSource,
    parameters: Parameters = None,
    *,
    x: Axis | None = None,
    y: Axis | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
    **fields: Any,
) -> Result:
    """Simulate at many points, on all cores.

    An axis is as for `regime_map`, or `(name, values)`. `fields` are those of `simulate`, and
    `points` or `seeds`.
    """
    axes = {"x": _axis(x, "x"), "y": _axis(y, "y")}
    request = _request("sweep", model, parameters, **axes, **_seeded(fields, seed))
    return announced(_computed(request, progress))


def run_study(study: FilePath, *, progress: Progress | None = None) -> Result:
    """Recompute a paper's figures and check its claims. Give a built-in study's id, or a file."""
    content: Any = study
    if not is_id(study):
        content = read_study(read_file(study), Sources())[0].model_dump(mode="json")
    return announced(_computed({"kind": "study", "study": content}, progress))
