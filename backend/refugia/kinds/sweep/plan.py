"""What a sweep is asked, and the points that follow from it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from refugia.errors import InputError
from refugia.kinds.request import ModelRequest
from refugia.limits import Limits
from refugia.models import Model
from refugia.schema import Schema
from refugia.simulation.problem.options import SimulationOptions

_USUAL_COUNT = 5


class SweepAxis(Schema):
    """A parameter and its values: either listed, or `n` of them from `min` to `max`."""

    name: str = Field(max_length=100)
    values: list[float] | None = Field(default=None, min_length=1)
    min: float | None = None
    """By default, the low end of the parameter's typical span."""
    max: float | None = None
    n: int | None = Field(default=None, ge=2, le=10**6)
    """How many values, both ends included. By default 5."""
    log: bool = False
    """Whether they are evenly spaced in the logarithm."""


class SweepRequest(SimulationOptions, ModelRequest):
    """One simulation for each point. A grid or an end time left out is chosen point by point."""

    kind: Literal["sweep"] = "sweep"
    x: SweepAxis | None = None
    """The parameter of a line of points, or the first of a grid."""
    y: SweepAxis | None = None
    """The second parameter of a grid."""
    points: list[dict[str, float]] | None = Field(default=None, min_length=1)
    """The rows of a table of parameter values, in place of `x` and `y`."""
    seeds: list[Annotated[int, Field(ge=0, lt=2**53)]] | None = Field(default=None, min_length=1)
    """Run each point once with each seed, which sets the random start and the noise."""


@dataclass(frozen=True)
class PlannedPoint:
    key: str
    parameters: dict[str, float]
    seed: int | None

    @property
    def title(self) -> str:
        parts = [f"{name} = {value:.6g}" for name, value in self.parameters.items()]
        return ", ".join(parts if self.seed is None else [*parts, f"seed {self.seed}"])[:200]


def _spaced(axis: SweepAxis, typical: tuple[float, float] | None, field: str) -> list[float]:
    low, high = typical or (None, None)
    low, high = low if axis.min is None else axis.min, high if axis.max is None else axis.max
    if low is None or high is None:
        raise InputError(f"Give min and max for {axis.name}, or list its values.", field)
    if not 0 < high - low < math.inf:
        raise InputError(f"min ({low:g}) must be below max ({high:g}).", f"{field}.min")
    if axis.log and low <= 0:
        raise InputError("A logarithmic axis needs a min above 0.", f"{field}.min")
    values = (np.geomspace if axis.log else np.linspace)(low, high, axis.n or _USUAL_COUNT)
    # Rounded, so that the third of 0.1, 0.2, 0.3 is the 0.3 that one would type.
    return [float(f"{value:.15g}") for value in values]


def _checked_axis(model: Model, axis: SweepAxis, field: str) -> SweepAxis:
    parameter = model.parameters[model.parameter_index(axis.name, f"{field}.name")]
    if axis.values is not None and (axis.min, axis.max, axis.n) != (None, None, None):
        raise InputError("Give either values, or min, max and n. Remove one.", f"{field}.values")
    values = axis.values or _spaced(axis, parameter.typical, field)
    if axis.log and min(values) <= 0:
        raise InputError("A logarithmic axis needs values above 0.", f"{field}.values")
    for value in values:
        end = "values" if axis.values else "min" if value == values[0] else "max"
        parameter.check(value, f"{field}.{end}")
    return SweepAxis(name=parameter.name, values=values, log=axis.log)


def _checked_row(model: Model, row: dict[str, float], field: str) -> dict[str, float]:
    checked = {}
    for name, value in row.items():
        parameter = model.parameters[model.parameter_index(name, f"{field}.{name}")]
        if parameter.name in checked:
            raise InputError(f"{parameter.name} is given twice. Remove one.", f"{field}.{name}")
        parameter.check(value, f"{field}.{name}")
        checked[parameter.name] = value
    return checked


def _checked_table(model: Model, table: Iterable[dict[str, float]]) -> list[dict[str, float]]:
    rows = [_checked_row(model, row, f"points.{index}") for index, row in enumerate(table)]
    names = list(dict.fromkeys(name for row in rows for name in row))
    for index, row in enumerate(rows):
        if missing := [name for name in names if name not in row] or (not row and ["anything"]):
            raise InputError(
                f"Point {index + 1} has no value for {missing[0]}. Give every point the same "
                "parameters.",
                f"points.{index}",
            )
    return [{name: row[name] for name in names} for row in rows]


def _count(request: SweepRequest) -> int:
    axes = [axis for axis in (request.x, request.y) if axis is not None]
    sides = [len(axis.values) if axis.values else axis.n or _USUAL_COUNT for axis in axes]
    return math.prod(sides) * len(request.points or [0]) * len(request.seeds or [0])


def with_checked_points(model: Model, request: SweepRequest, limits: Limits) -> SweepRequest:
    """The request with every value listed, valid, and under the model's own name for it."""
    if request.points and (request.x or request.y):
        raise InputError("Give either points, or x and y. Remove one.", "points")
    if request.y and not request.x:
        raise InputError("Give x before y. A line of points uses x alone.", "x")
    if not (request.x or request.points or request.seeds):
        raise InputError("Say what varies: give x, points or seeds.", "x")
    if request.seeds and len(set(request.seeds)) < len(request.seeds):
        raise InputError("A seed is given twice, which would repeat a run. Remove one.", "seeds")
    field = "x" if request.x else "points" if request.points else "seeds"
    limits.check("max_sweep_points", _count(request), "simulations", field)
    x = request.x and _checked_axis(model, request.x, "x")
    y = request.y and _checked_axis(model, request.y, "y")
    if x and y and x.name == y.name:
        raise InputError(f"x and y are both {x.name}. Choose two parameters.", "y.name")
    points = request.points and _checked_table(model, request.points)
    return request.model_copy(update={"x": x, "y": y, "points": points})


def planned_points(request: SweepRequest) -> list[PlannedPoint]:
    """The points of a checked request. The seed changes fastest, then x, then y."""
    rows: list[dict[str, float]] = request.points or [{}]
    for axis in (request.x, request.y):
        if axis is not None:
            rows = [{**row, axis.name: value} for value in axis.values or () for row in rows]
    seeds: list[int | None] = [*request.seeds] if request.seeds else [None]
    return [
        PlannedPoint(f"point-{index}", row, seed)
        for index, (row, seed) in enumerate(product(rows, seeds))
    ]
