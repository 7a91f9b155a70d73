"""What a finished job is about: its kind, result, model and parameters."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refugia.errors import ComputationError
from refugia.jobs.local import FinishedJob
from refugia.models import ModelFile, catalog

Data = Mapping[str, Any]
"""A request, a result or a part of one, as it travels in JSON."""

ANALYSIS = "analysis"
"""The `kind` under which a point analysis, which is no job, is exported like one."""


def kind_of(job: FinishedJob) -> str:
    return str(job.request["kind"])


def result_of(job: FinishedJob) -> Data:
    if job.result is None:
        raise ComputationError(f"The job has no result. {job.error or ''}".strip())
    return job.result


def habitat_of(result: Data) -> NDArray[np.bool_] | None:
    """A simulation's `[y, x]` mask, if it has one."""
    if not (rows := result["mask"]):
        return None
    cells = np.frombuffer("".join(rows).encode(), np.uint8).reshape(len(rows), -1)
    return np.asarray(cells == ord("1"))


def cell_centres(result: Data, axis: str) -> NDArray[np.float64]:
    """A simulation's coordinates along `x` or `y`."""
    grid = result["grid"]
    return (np.arange(grid[f"n{axis}"], dtype=np.float64) + 0.5) * float(grid["dx"])


def is_plane(result: Data) -> bool:
    """Whether a simulation has two dimensions."""
    return bool(result["grid"]["nx"] > 1 and result["grid"]["ny"] > 1)


def model_file_of(job: FinishedJob, known: ModelFile | None = None) -> ModelFile:
    """The job's model. Its meanings and source count only if the equations are still the same."""
    text = job.request.get("study", job.request)["model"]
    for file in (known, catalog().get(text["id"])):
        if file is not None and file.equations == text["equations"]:
            return file.with_canonical_names()
    return ModelFile(name=text["name"] or "Model", equations=text["equations"])


def number(value: float) -> str:
    """A setting with every digit that was given."""
    return repr(float(value)).removesuffix(".0")


def _span(values: list[float]) -> str:
    low, high = number(min(values)), number(max(values))
    return low if low == high else f"{low} to {high}"


def parameters_of(job: FinishedJob) -> dict[str, float | str]:
    """Each parameter's value, or words where it had several."""
    request, kind = job.request, kind_of(job)
    given = request.get("study", request)["parameters"]
    values: dict[str, float | str] = {
        name: "given cell by cell" if isinstance(value, list) else value
        for name, value in given.items()
    }
    spans: dict[str, list[float]] = {}
    if kind == "thresholds":
        spans[request["vary"]] = request["range"]
    elif kind == "sweep":
        points = result_of(job)["points"]
        spans = {
            name: [it["parameters"][name] for it in points] for name in points[0]["parameters"]
        }
    elif kind in ("map", "curves"):
        for name in values:
            own = [it["parameters"].get(name, given[name]) for it in request.get("curves", ())]
            if own and set(own) != {given[name]}:
                values[name] = " or ".join(map(number, dict.fromkeys(own)))
        axes = filter(None, map(request.get, "xy"))
        spans = {axis["name"]: [axis["min"], axis["max"]] for axis in axes}
    return values | {name: _span(span) for name, span in spans.items() if name in values}
