"""Dispersion curves for several values of one parameter, on shared wavenumbers."""

from collections.abc import Mapping, Sequence

import numpy as np

from refugia.analysis.equilibria.conservation import checked_near
from refugia.analysis.point import analyze, curve_points, linearise
from refugia.analysis.results import DispersionFamily, FamilyCurve
from refugia.errors import InputError
from refugia.models.model import Model
from refugia.schema import Caution

MOST_CURVES = 12


def compare_dispersions(
    model: Model,
    parameters: Mapping[str, float] | None = None,
    *,
    vary: str,
    values: Sequence[float],
    near: Mapping[str, float] | None = None,
) -> DispersionFamily:
    """The curve of the default equilibrium at each value. One that has none says why."""
    varied = model.parameters[model.parameter_index(vary, "vary")]
    if not 1 <= len(values) <= MOST_CURVES:
        raise InputError(f"Give between 1 and {MOST_CURVES} values.", "values")
    for index, value in enumerate(values):
        varied.check(value, f"values.{index}")
    checked_near(model, near)
    fixed = model.resolve_parameters({**(parameters or {}), vary: values[0]})
    curves, drawn, warnings = [], [], []
    for value in values:
        chosen = None
        try:
            point = analyze(model, {**fixed, vary: value}, near=near)
        except InputError as error:
            words, cautions = error.message, [Caution(code="undefined", message=error.message)]
        else:
            words, cautions = point.verdict, point.warnings
            chosen = None if point.selected is None else point.equilibria[point.selected]
        curve = FamilyCurve(value=value, equilibrium=chosen, growth=[], frequency=[], verdict=words)
        curves.append(curve)
        if chosen and chosen.regime:
            drawn.append((curve, chosen, linearise(model, chosen, [*point.parameters.values()])))
        warnings += [
            Caution(code=caution.code, message=f"At {vary} = {value:g}: {caution.message}")
            for caution in cautions
        ]
    k = curve_points([each[1:] for each in drawn]) if drawn else np.empty(0)
    for curve, _, linear in drawn:
        curve.growth, curve.frequency = (rates.tolist() for rates in linear.leading(k))
    return DispersionFamily(vary=vary, k=k.tolist(), curves=curves, warnings=warnings)
