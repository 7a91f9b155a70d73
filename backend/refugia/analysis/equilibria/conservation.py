"""Totals that the kinetics conserve, and the equations that pick one equilibrium for each total."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import scipy.linalg
import sympy

from refugia.analysis.equilibria.search import spread_starts
from refugia.analysis.kinetics import kinetics_of
from refugia.models.model import Model, Parameter, parameter_symbol
from refugia.schema import Array


@dataclass(frozen=True)
class HeldTotals:
    """A model in which a fixed total replaces each redundant rate."""

    model: Model
    parameters: Array
    """The original ones, and then each total's weights and value."""
    description: str


def _laws(model: Model, parameters: Array) -> tuple[Array, tuple[int, ...]] | None:
    """Weights `[law, species]` under which the rates sum to zero, and the rates they replace."""
    kinetics = kinetics_of(model)
    states = spread_starts(kinetics.size)[:, 1 : 12 * kinetics.size]
    rates, sizes = kinetics.rates(states, parameters), kinetics.rate_sizes(states, parameters)
    finite = (np.isfinite(rates) & (sizes < 1e100)).all(axis=0)
    if finite.sum() < 2 * kinetics.size:
        return None
    # Each species may have its own units and speed, and each sample counts the same.
    units = np.median(sizes[:, finite], axis=1, keepdims=True)
    units[units == 0] = 1
    samples = rates[:, finite] / units / ((sizes[:, finite] / units).max(axis=0) + 1e-300)
    vectors, strengths, _ = np.linalg.svd(samples, full_matrices=False)
    laws = vectors[:, strengths < 1e-14].T
    if not len(laws):
        return None
    replaced = np.sort(scipy.linalg.qr(laws, pivoting=True)[2][: len(laws)])
    laws = np.linalg.solve(laws[:, replaced], laws)
    laws = np.where(np.abs(laws) > 1e-11, laws, 0) / units.T
    laws /= laws[np.arange(len(laws)), (laws != 0).argmax(axis=1)][:, None]
    return np.vectorize(lambda weight: float(f"{weight:.13g}"))(laws), tuple(replaced.tolist())


@lru_cache(maxsize=32)
def _with_totals(model: Model, replaced: tuple[int, ...]) -> Model:
    reactions, parameters = list(model.reactions), list(model.parameters)
    for index in replaced:
        added = range(len(parameters), len(parameters) + len(reactions) + 1)
        *weights, total = map(parameter_symbol, added)
        parameters += [Parameter(name=f"total {position}") for position in added]
        terms = (weight * u for weight, u in zip(weights, model.state_symbols, strict=True))
        reactions[index] = total - sympy.Add(*terms)
    return replace(model, reactions=tuple(reactions), parameters=tuple(parameters))


def _written(weights: Array, total: float, species: tuple[str, ...]) -> str:
    terms = [
        f"{'-' if weight < 0 else '+'} {'' if abs(weight) == 1 else f'{abs(weight):.6g} '}{name}"
        for weight, name in zip(weights, species, strict=True)
        if weight
    ]
    return f"{' '.join(terms).removeprefix('+ ')} = {total:.6g}"


def hold_totals(model: Model, parameters: Array, near: Array | None) -> HeldTotals | None:
    """Fix each conserved total at its value in the state `near`. None if nothing is conserved."""
    found = _laws(model, parameters)
    if found is None:
        return None
    laws, replaced = found
    totals = laws.sum(axis=1) if near is None else laws @ near
    return HeldTotals(
        _with_totals(model, replaced),
        np.concatenate([parameters, np.column_stack([laws, totals]).ravel()]),
        " and ".join(_written(*law, model.species) for law in zip(laws, totals, strict=True)),
    )
