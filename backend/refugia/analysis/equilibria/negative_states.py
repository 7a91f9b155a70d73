"""Notices when species that were taken for densities have states below zero that matter."""

import json
from collections.abc import Iterable

import numpy as np

from refugia.analysis.equilibria import coexists, find_equilibria
from refugia.analysis.equilibria.search import spread_with_signs
from refugia.analysis.kinetics import kinetics_of, usable
from refugia.analysis.words import joined
from refugia.models.model import Model
from refugia.schema import Array, Caution, Flags

_SAMPLES = 96
_ROUNDING = 1e-12


def _rates_at_zero(model: Model, parameters: Array, signed: Flags) -> Array:
    """`[species, sample]`: each rate with its own species at zero. Rounding error and NaN are 0."""
    kinetics, own = kinetics_of(model), np.arange(len(signed))
    states = spread_with_signs(signed)[:, None, :_SAMPLES] * (1 - np.eye(len(own)))[..., None]
    rates = kinetics.rates(states, parameters)[own, own]
    if (rates < 0).any():
        sizes = kinetics.rate_sizes(states, parameters)[own, own]
        rates[np.abs(rates) <= _ROUNDING * sizes] = 0
    return np.where(np.isfinite(rates), rates, 0.0)


def crossing_zero(model: Model, parameters: Array) -> Flags:
    """The unsigned species that the reactions can carry below zero, perhaps after one another."""
    signed = model.is_signed
    while not signed.all():
        falling = (_rates_at_zero(model, parameters, signed) < 0).any(axis=1) & ~signed
        if not falling.any():
            break
        signed = signed | falling
    return np.asarray(signed & ~model.is_signed)


def harvested(model: Model, parameters: Array) -> Flags:
    """The densities that are removed at a constant rate, however scarce they are."""
    removal = _rates_at_zero(model, parameters, model.is_signed)
    return np.asarray(((removal == removal[:, :1]) & (removal < 0)).all(axis=1) & ~model.is_signed)


def _names(model: Model, chosen: Flags) -> list[str]:
    return [name for name, wanted in zip(model.species, chosen, strict=True) if wanted]


def _leaves_out(model: Model, parameters: Array, crossing: Flags, near: Array | None) -> bool:
    """Whether an equilibrium is lost, or taken for an absence, because these are densities."""
    wider = model.with_signed(_names(model, model.is_signed | crossing))
    only_harvest = harvested(model, parameters)[crossing].all()
    for state in find_equilibria(wider, parameters, near=near).states:
        lowest = state[crossing].min()
        if lowest > 0 or not usable(jacobian := kinetics_of(model).jacobian(state, parameters)):
            continue
        growing = int((np.linalg.eigvals(jacobian).real > 0).sum())
        if only_harvest:
            # A constant harvest runs a population through zero, but few such models settle there.
            matters = growing == 0 and lowest < 0
        else:
            matters = lowest < 0 or (growing % 2 == 0 and bool(coexists(wider, state)))
        if matters:
            return True
    return False


def signed_states_caution(
    model: Model, parameters: Iterable[Array], near: Array | None = None
) -> Caution | None:
    """The warning `signed-states`, if states were left out at any of these parameter vectors.

    Most models of populations have negative roots that no solution can reach. Those do not count.
    """
    crossing, matters = np.zeros(len(model.species), dtype=np.bool_), False
    only_harvest = True
    for vector in parameters:
        if (here := crossing_zero(model, vector)).any():
            crossing |= here
            only_harvest = only_harvest and bool(harvested(model, vector)[here].all())
            matters = matters or _leaves_out(model, vector, here, near)
    if not matters:
        return None
    wanted = json.dumps(_names(model, model.is_signed | crossing), ensure_ascii=False)
    names = joined(_names(model, crossing))
    cause = (
        f"A constant removal can carry {names} below zero, to a stable state that was left out. "
        "For a harvested population that is extinction, and this result stands."
        if only_harvest
        else f"The equations can carry {names} below zero. Negative states were left out, and "
        "zero was read as absence."
    )
    return Caution(
        code="signed-states",
        message=f"{cause} If negative values have a meaning, as for a voltage or a deviation, "
        f"set signed to {wanted}.",
    )
