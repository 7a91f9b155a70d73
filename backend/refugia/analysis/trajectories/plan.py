"""Checks a trajectory's starts and end time, and chooses those that were left open."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from refugia.analysis.equilibria import coexists, find_equilibria
from refugia.analysis.kinetics import kinetics_of
from refugia.analysis.linear import Linearisation
from refugia.analysis.trajectories.flow import Flow
from refugia.analysis.trajectories.orbit import Orbit
from refugia.errors import InputError, unknown_name
from refugia.models.model import Model
from refugia.schema import Array, no_progress

Start = Mapping[str, float] | Sequence[float]
"""A density for each species, by name or in the model's order."""

MOST_STARTS = 20
_MOST_DEFAULT_STARTS = 6
_LARGEST = 1e30
_STIFF = 1000
_PILOT_STEPS = 2500
_PILOT_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Plan:
    """Everything that is settled before integrating."""

    parameters: Array
    equilibria: list[Array]
    isolated: list[bool]
    totals: Array | None
    """The weights `[total, species]` of what the kinetics conserve."""
    starts: list[Array]
    scales: Array
    """A typical size of each species."""
    t_end: float
    natural_time: float
    """About how long the kinetics take to show their behaviour."""


def _checked_start(model: Model, start: Start, field: str) -> Array:
    if isinstance(start, Mapping):
        for name in start:
            if name not in model.species:
                raise unknown_name("species", name, model.species, f"{field}.{name}")
        start = [start[name] for name in model.species if name in start]
    if len(start) != len(model.species):
        raise InputError(f"Give one density for each of: {', '.join(model.species)}.", field)
    for name, density in zip(model.species, start, strict=True):
        if not abs(density) <= _LARGEST:
            raise InputError(
                f"{name} = {density:g} is not valid. Give a size up to {_LARGEST:g}.", field
            )
        if density < 0 and name not in model.signed:
            raise InputError(
                f"{name} = {density:g} is not valid for a density. Give 0 or more, or add {name} "
                "to 'signed' if it may be negative.",
                field,
            )
    return np.array(start, dtype=np.float64)


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def typical_sizes(states: Sequence[Array]) -> Array:
    """The greatest size of each species. One that is always zero takes that of the largest."""
    sizes = np.abs(states).max(axis=0)
    return np.asarray(np.where(sizes > 0, sizes, sizes.max() or 1))


def _default_starts(model: Model, equilibria: Sequence[Array]) -> list[Array]:
    """Starts beside each positive equilibrium, and far out on several sides."""
    size, signed = len(model.species), model.is_signed
    positive = [state for state in equilibria if coexists(model, state)]
    centre = typical_sizes(positive or [np.zeros(size), *equilibria])
    # Unequal factors keep a start off any line of symmetry between the species.
    uneven, alternating = 1 + np.arange(size) / 7, (-1.0) ** np.arange(size)
    far = [centre * 1.8**alternating / uneven, centre * 0.3 / uneven, centre / 2**alternating]
    nudge = 1.1 ** (uneven * alternating)
    near = [np.where(signed, it + centre * (nudge - 1), it * nudge) for it in positive[::-1]]
    if len(positive) > 1:
        far[1] = np.min(positive, axis=0) * 0.3 / uneven
    sides = 1.8 * alternating / uneven, -1.5 / uneven, -0.6 * alternating * uneven
    far = [np.where(signed, centre * side, start) for side, start in zip(sides, far, strict=True)]
    starts = near[: _MOST_DEFAULT_STARTS - len(far)] + far
    return [np.array([_rounded(density, 4) for density in start]) for start in starts]


def _natural_time(model: Model, parameters: Array, states: Sequence[Array]) -> tuple[float, bool]:
    """Long enough to settle or to grow, in few turns; and whether some growth is far faster."""
    times, fastest = [], 0.0
    for state in states:
        if not (linear := Linearisation.at(model, state, parameters)).smooth:
            continue
        values = linear.roots()
        fastest = max(fastest, float(values.real.max()))
        for value in values[abs(values) > 1e-10 * abs(values).max()]:
            settling = 15 / abs(value.real) if value.real else math.inf
            turn = 2 * math.pi / abs(value.imag) if value.imag else math.inf
            times.append(min(settling * (3 if value.real > 0 else 1), 30 * turn))
    longest = _rounded(min(max(times, default=100.0), _LARGEST), 2)
    return longest, longest * fastest > _STIFF


def make_plan(
    model: Model,
    parameters: Mapping[str, float] | None,
    starts: Sequence[Start] | None,
    t_end: float | None,
) -> Plan:
    """Settle a request, or raise an `InputError` that names what is wrong with it."""
    vector = model.parameter_vector(parameters)
    if t_end is not None and not 1 / _LARGEST <= t_end <= _LARGEST:
        raise InputError("Give an end time between 1e-30 and 1e30, or leave it out.", "t_end")
    if starts is not None and not 1 <= len(starts) <= MOST_STARTS:
        raise InputError(f"Give 1 to {MOST_STARTS} starts, or leave them out.", "starts")
    given = [_checked_start(model, start, f"starts.{i}") for i, start in enumerate(starts or [])]
    rates = kinetics_of(model).rates
    for index, start in enumerate(given):
        if not np.isfinite(rates(start, vector)).all():
            raise InputError(
                "The equations have no value at this start, as when they divide by zero. "
                "Move it a little, or check the parameters.",
                f"starts.{index}",
            )
    found = find_equilibria(model, vector)
    chosen = given or [
        start
        for start in _default_starts(model, found.states)
        if np.isfinite(rates(start, vector)).all()
    ]
    if not chosen:
        raise InputError(
            "The equations have no value at these parameters, as when they divide by zero. "
            "Change the parameters, or give a start at which they have one.",
            "parameters",
        )
    positive = [state for state in found.states if coexists(model, state)]
    # An equilibrium near zero says nothing of how far a signed species swings.
    anywhere = typical_sizes([*found.states, *chosen])
    scales = np.where(model.is_signed, anywhere, typical_sizes(positive)) if positive else anywhere
    natural_time, is_stiff = _natural_time(model, vector, positive or found.states or chosen)
    if is_stiff:
        # The slow rate at an equilibrium says little about the period of a relaxation cycle.
        with np.errstate(all="ignore"):
            pilot = Orbit(Flow(model, vector, scales, chosen[0]), chosen[0], _PILOT_TOLERANCE)
            pilot.extend(natural_time, _PILOT_STEPS, no_progress)
        if pilot.halt == "too-long":
            natural_time = _rounded(pilot.times[-1], 1)
    t_end = t_end or natural_time
    return Plan(
        vector, found.states, found.isolated, found.weights, chosen, scales, t_end, natural_time
    )
