"""Where else the populations may end, and whether that leaves anything safe to expect."""

import numpy as np

from refugia.analysis.equilibria.negative_states import crossing_zero, harvested
from refugia.analysis.kinetics import kinetics_of
from refugia.analysis.linear import PATTERNED, Linearisation
from refugia.analysis.results import Equilibrium, Expected, PointAnalysis
from refugia.analysis.trajectories.departure import depart
from refugia.analysis.trajectories.plan import typical_sizes
from refugia.analysis.trajectories.vanishing import draws_in
from refugia.models.model import Model
from refugia.schema import Array

_CROWDED = 1e6
_VIOLENT = 0.1
"""Swings that grow by this much in a radian may take a species close to zero."""


def _grows_unchecked(model: Model, parameters: Array, scales: Array) -> bool:
    """Whether some species still increases when it is alone and far above every equilibrium."""
    rates = kinetics_of(model).rates(np.diag(_CROWDED * scales), parameters)
    return bool((rates.diagonal() > 0).any())


def _explosive(model: Model, parameters: Array, scales: Array) -> list[str]:
    """The species whose growth per head keeps rising with their density, when they are alone."""
    dense, denser = (
        kinetics_of(model).rates(np.diag(size * scales), parameters).diagonal() / size
        for size in (_CROWDED, _CROWDED**2)
    )
    rising = (dense > 0) & np.isfinite(denser) & (denser > 2 * dense)
    return [name for name, rises in zip(model.species, rising, strict=True) if rises]


def _cycles_without(other: Equilibrium, chosen: Equilibrium) -> bool:
    """Whether two or more species oscillate at an equilibrium that lacks one of the chosen's."""
    fewer = set(other.absent) - set(chosen.absent) and len(other.state) - len(other.absent) > 1
    return bool(fewer) and any(real > 0 and imaginary for real, imaginary in other.eigenvalues)


def _expected(result: PointAnalysis, chosen: Equilibrium) -> Expected | None:
    if result.other_stable or result.other_cycling or result.may_die_out or chosen.marginal:
        return None
    if chosen.regime == "hopf" and chosen.positive:
        fate = result.departure.fate if result.departure else "unsettled"
        # In the plane, a bounded run that has no equilibrium to end at must keep turning.
        planar = len(result.species) == 2 and chosen.stability.endswith("focus")
        return "oscillations" if fate == "cycle" or (planar and fate == "unsettled") else None
    if chosen.wavelength is None or result.may_blow_up:
        return None
    if result.modes is not None and result.modes.growing == 0:
        return None
    return "pattern" if chosen.regime == "turing" else "waves" if chosen.regime == "wave" else None


def add_prospects(
    result: PointAnalysis, model: Model, parameters: Array, linear: Linearisation, *, follow: bool
) -> None:
    """Fill in the fields that look beyond the selected equilibrium, given its linearisation."""
    states = [np.array([*each.state.values()]) for each in result.equilibria]
    scales, others = typical_sizes(states), []
    for index, (each, state) in enumerate(zip(result.equilibria, states, strict=True)):
        if each.attracts is None:
            each.attracts = draws_in(model, parameters, state, scales)
        if index == result.selected:
            chosen, start = each, state
        else:
            others.append((index, each))
    result.other_stable = [index for index, each in others if each.attracts]
    result.other_turing = [index for index, each in others if each.regime in PATTERNED]
    result.other_cycling = [index for index, each in others if _cycles_without(each, chosen)]
    lost = {name for index in result.other_stable for name in result.equilibria[index].absent}
    if chosen.regime not in (None, "stable", "unstable"):
        lost.update(np.array(model.species)[crossing_zero(model, parameters)].tolist())
    else:
        lost.update(np.array(model.species)[harvested(model, parameters)].tolist())
    if chosen.regime in PATTERNED:
        result.may_blow_up = _explosive(model, parameters, scales)
    swings = follow and chosen.positive and chosen.regime == "hopf"
    # At a marginal state, as under a weak Allee effect, a scarce species barely recovers.
    stalls = any(each.marginal and each.absent for _, each in others)
    violent = any(real > _VIOLENT * abs(imaginary) for real, imaginary in chosen.eigenvalues)
    in_doubt = result.other_stable or lost or stalls or violent or len(model.species) > 2
    if swings and (in_doubt or _grows_unchecked(model, parameters, scales)):
        attractors = {index: states[index] for index in result.other_stable}
        result.departure = depart(model, parameters, start, linear, scales, attractors)
        lost.update(result.departure.lost, result.departure.scarce)
    result.may_die_out = [it for it in model.species if it in lost and it not in chosen.absent]
    result.expect = _expected(result, chosen)
