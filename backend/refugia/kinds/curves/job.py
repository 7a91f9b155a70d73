"""The `curves` job: formulas of the linear analysis, against the wavenumber or a parameter."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise
from typing import Literal

import numpy as np
from pydantic import Field
from scipy.optimize import brentq

from refugia.analysis import PointAnalysis, analyze
from refugia.analysis.equilibria.conservation import checked_near
from refugia.analysis.formula_variables import (
    Point,
    selected,
    variable_names,
    variables,
    wavenumber_name,
)
from refugia.errors import InputError
from refugia.figures.thumbnails import curves_thumbnail
from refugia.kinds.contract import Outcome, RunContext
from refugia.kinds.request import ModelRequest, Sources, pinned, requested_model
from refugia.models import Model, evaluate_formula, parse_formula
from refugia.schema import Array, Caution, Schema

_MOST_ZEROS = 20
_LARGEST = 1e12


class CurveAxis(Schema):
    """Evenly spaced values, both ends included."""

    name: str = Field(max_length=100)
    """A parameter, or `k` for the wavenumber (`wavenumber` if the model has a `k`)."""
    min: float = Field(ge=-_LARGEST, le=_LARGEST)
    max: float = Field(ge=-_LARGEST, le=_LARGEST)
    n: int = Field(default=100, ge=2, le=2000)


class CurveFormula(Schema):
    formula: str = Field(default="growth", max_length=4000)
    """By default the dispersion relation."""
    label: str = Field(default="", max_length=100)
    parameters: dict[str, float] = Field(default_factory=dict)
    """Values for this curve alone."""


class CurvesRequest(ModelRequest):
    """Draw formulas in the equilibrium, its Jacobian and its growth rates."""

    kind: Literal["curves"] = "curves"
    parameters: dict[str, float] = Field(default_factory=dict)
    """Values in place of the model's defaults."""
    x: CurveAxis
    curves: list[CurveFormula] = Field(min_length=1, max_length=12)
    y_label: str = Field(default="", max_length=100)
    near: dict[str, float] | None = None
    """A state whose conserved totals are held. A species that it leaves out is at 1."""


class Curve(Schema):
    label: str
    y: list[float | None]
    """None where the formula has no value."""
    zeros: list[float]
    """Where it changes sign between two of the values of x, located exactly. At most 20."""


class CurvesResult(Schema):
    """Each curve describes the equilibrium that a point analysis selects."""

    x_name: str
    y_label: str
    x: list[float]
    curves: list[Curve]
    warnings: list[Caution]


def _resolve_curve(model: Model, curve: CurveFormula, x_name: str, field: str) -> CurveFormula:
    point = Point.of(model, curve.parameters, f"{field}.parameters")
    own = point.parameters
    if point.wavenumber is not None:
        own = own | {wavenumber_name(model): point.wavenumber}
    if x_name in own:
        raise InputError(f"{x_name} is on the axis. Remove it here.", f"{field}.parameters")
    names = variable_names(model, wavenumber_name(model) in (x_name, *own))
    parse_formula(curve.formula, names, f"{field}.formula")
    values = ", ".join(f"{name} = {value:g}" for name, value in own.items())
    label = curve.label or values or curve.formula[:100]
    return CurveFormula(formula=curve.formula, label=label[:100], parameters=own)


def resolve(request: CurvesRequest, sources: Sources) -> CurvesRequest:
    model, x = requested_model(request, sources), request.x
    if x.name != wavenumber_name(model):
        name = model.parameter_names[model.parameter_index(x.name, "x.name")]
        x = x.model_copy(update={"name": name})
    for end in ("min", "max"):
        try:
            Point.of(model, {x.name: getattr(x, end)})
        except InputError as error:
            raise InputError(error.message, f"x.{end}") from None
    if x.min >= x.max:
        raise InputError("Make 'max' larger than 'min'.", "x.max")
    curves = [
        _resolve_curve(model, curve, x.name, f"curves.{index}")
        for index, curve in enumerate(request.curves)
    ]
    checked_near(model, request.near)
    parameters = model.resolve_parameters(request.parameters)
    return pinned(request, model, parameters=parameters, x=x, curves=curves)


class _Evaluator:
    """Works out the curves of one request, and keeps one warning of each code."""

    def __init__(self, request: CurvesRequest) -> None:
        self._request, self._model = request, requested_model(request)
        self._analysis = cache(self._analyze)
        self.warnings: dict[str, Caution] = {}

    def _analyze(self, changes: tuple[tuple[str, float], ...]) -> PointAnalysis | None:
        analysis = None
        try:
            parameters = self._request.parameters | dict(changes)
            analysis = analyze(self._model, parameters, near=self._request.near, follow=False)
        except InputError as error:
            cautions = [Caution(code="undefined", message=error.message)]
        else:
            cautions, chosen = list(analysis.warnings), selected(analysis)
            if chosen is None or not chosen.positive:
                message = "No equilibrium has every species present, so the curve has no value."
                left_out = [it for it in cautions if it.code == "signed-states"]
                analysis, cautions = (
                    None,
                    [Caution(code="no-equilibrium", message=message), *left_out],
                )
        at = ", ".join(f"{name} = {value:g}" for name, value in changes) or "these parameters"
        for caution in cautions:
            placed = Caution(code=caution.code, message=f"At {at}: {caution.message}")
            self.warnings.setdefault(caution.code, placed)
        return analysis

    def value(self, curve: CurveFormula, x: float) -> float:
        point = Point.of(self._model, curve.parameters | {self._request.x.name: x})
        analysis = self._analysis(tuple(point.parameters.items()))
        if analysis is None:
            return math.nan
        k = None if point.wavenumber is None else np.array([point.wavenumber])
        return float(evaluate_formula(curve.formula, variables(self._model, analysis, k)).item())


def _zeros(function: Callable[[float], float], x: Array, y: Array) -> Iterator[float]:
    signed = [index for index, value in enumerate(y) if value != 0]
    for left, right in pairwise(signed):
        if not (np.isfinite(y[[left, right]]).all() and (y[left] > 0) != (y[right] > 0)):
            continue
        try:
            root = brentq(function, x[left], x[right], xtol=1e-12 * (x[right] - x[left]))
        except (ValueError, RuntimeError):  # The curve has a gap in between.
            continue
        # A pole or a jump changes the sign too.
        if abs(function(root)) < 1e-6 * np.abs(y[[left, right]]).max():
            yield float(root)


def run(request: CurvesRequest, context: RunContext) -> Outcome[CurvesResult]:
    evaluator = _Evaluator(request)
    x = np.linspace(request.x.min, request.x.max, request.x.n)
    curves, lines = [], []
    for done, curve in enumerate(request.curves):

        def function(at: float, curve: CurveFormula = curve, done: int = done) -> float:
            context.progress(done / len(request.curves))
            return evaluator.value(curve, at)

        y = np.array([function(at) for at in x.tolist()])
        zeros = [zero for zero, _ in zip(_zeros(function, x, y), range(_MOST_ZEROS), strict=False)]
        values = [value if math.isfinite(value) else None for value in y.tolist()]
        curves.append(Curve(label=curve.label, y=values, zeros=zeros))
        drawn = np.abs(y) < 1e300
        lines.append((x[drawn].tolist(), y[drawn].tolist()))
    result = CurvesResult(
        x_name=request.x.name,
        y_label=request.y_label,
        x=x.tolist(),
        curves=curves,
        warnings=list(evaluator.warnings.values()),
    )
    return Outcome(result, curves_thumbnail(lines))


def estimate_seconds(request: CurvesRequest) -> float:
    model = requested_model(request)
    analyses = 1 if request.x.name == wavenumber_name(model) else request.x.n
    return len(request.curves) * (2e-4 * request.x.n + 1e-3 * analyses * len(model.species) ** 3)
