"""The linear analysis of one point, as named numbers for formulas to use."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product

from refugia.analysis.point import linearise
from refugia.analysis.results import Equilibrium, PointAnalysis
from refugia.errors import InputError
from refugia.models import Model
from refugia.schema import Array

LARGEST_WAVENUMBER = 1e12
_SCALARS = ("trace", "determinant", "k_max", "growth_max", "wavelength")
_BAND = ("band_low", "band_high")


def wavenumber_name(model: Model) -> str:
    """`k`, unless the model has a `k` of its own."""
    return "wavenumber" if "k" in (*model.species, *model.parameter_names) else "k"


@dataclass(frozen=True)
class Point:
    """Checked changes to the parameters, and perhaps a wavenumber."""

    parameters: dict[str, float]
    wavenumber: float | None = None

    @classmethod
    def of(cls, model: Model, values: Mapping[str, float], field: str = "") -> "Point":
        parameters, wavenumber = {}, None
        for name, value in values.items():
            path = f"{field}.{name}"
            if name == wavenumber_name(model):
                if not 0 <= value <= LARGEST_WAVENUMBER:
                    raise InputError(f"Give a wavenumber from 0 to {LARGEST_WAVENUMBER:g}.", path)
                wavenumber = value
                continue
            parameter = model.parameters[model.parameter_index(name, path)]
            if parameter.name in parameters:
                raise InputError(f"{parameter.name} is given in two spellings. Keep one.", path)
            parameter.check(value, path)
            parameters[parameter.name] = value
        return cls(parameters, wavenumber)


def _entries(letter: str, size: int) -> dict[str, tuple[int, int]]:
    between = "_" if size > 9 else ""
    return {f"{letter}{i + 1}{between}{j + 1}": (i, j) for i, j in product(range(size), repeat=2)}


def variable_names(model: Model, with_wavenumber: bool) -> list[str]:
    """What a formula may name. The model's own names win over the others."""
    size = len(model.species)
    names = [*model.species, *model.parameter_names, *_entries("J", size), *_entries("D", size)]
    waves = (wavenumber_name(model), "growth", "frequency") if with_wavenumber else ()
    return list(dict.fromkeys([*names, *_SCALARS, *_BAND, *waves]))


def selected(analysis: PointAnalysis) -> Equilibrium | None:
    return None if analysis.selected is None else analysis.equilibria[analysis.selected]


def variables(
    model: Model, analysis: PointAnalysis, k: Array | None = None
) -> dict[str, Array | float]:
    """The value of each of the `variable_names`, or NaN where the point has none."""
    chosen = selected(analysis)
    found: dict[str, Array | float | None] = {}
    if chosen:
        found |= {name: getattr(chosen, name) for name in _SCALARS}
        if chosen.bands:
            found |= zip(_BAND, (chosen.bands[0][0], chosen.bands[-1][1]), strict=True)
        for letter, rows in (("J", chosen.jacobian), ("D", chosen.diffusion)):
            if rows:
                found |= {name: rows[i][j] for name, (i, j) in _entries(letter, len(rows)).items()}
        if k is not None and chosen.regime:
            linear = linearise(model, chosen, [*analysis.parameters.values()])
            found["growth"], found["frequency"] = linear.leading(k)
    found[wavenumber_name(model)] = k
    found |= chosen.state if chosen else dict.fromkeys(model.species)
    found |= analysis.parameters
    return {
        name: math.nan if (value := found.get(name)) is None else value
        for name in variable_names(model, k is not None)
    }
