"""Every equilibrium of a model's kinetics in which no density is negative.

Each set of species that may be present, a face, is solved on its own: exactly where the rates are
algebraic and small enough, and otherwise by a search. A signed species is no density. It may have
any real value, and counts as present even at zero.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, combinations, islice

import numpy as np

from refugia.analysis.equilibria.conservation import hold_totals
from refugia.analysis.equilibria.elimination import solve_face
from refugia.analysis.equilibria.periods import repetition
from refugia.analysis.equilibria.rational import Budget, Undecided, rational_rates
from refugia.analysis.equilibria.search import BOX, MOST_LISTED, Face, search
from refugia.analysis.kinetics import kinetics_of
from refugia.models.model import Model
from refugia.schema import Array, Flags

_MOST_FACES = 256


@dataclass(frozen=True)
class Equilibria:
    """Equilibria in a fixed order: fewest species present first, then by size."""

    states: list[Array]
    isolated: list[bool]
    """False where a state stands for a whole line or surface of equilibria."""
    box: tuple[float, float] | None
    """The sizes that were searched, or None when the list is proven complete."""
    totals: str | None = None
    """The conserved totals, such as "u + v = 2". The list holds the equilibria that have them."""
    partial: bool = False
    """Whether there were too many equilibria, or too many sets of species, to go through."""
    weights: Array | None = None
    """The weights `[total, species]` of the conserved totals."""
    repeats: str | None = None
    """For periodic kinetics, a sentence that gives the period."""


def present(model: Model, states: Array) -> Flags:
    """Which species are present in `states[species, ...]`. NaN is not."""
    floors = np.where(model.is_signed, -np.inf, 0)
    return np.asarray(states > floors.reshape(-1, *[1] * (states.ndim - 1)))


def coexists(model: Model, states: Array) -> Flags:
    """Whether every species is present in each of `states[species, ...]`."""
    return np.asarray(present(model, states).all(axis=0))


def _faces(model: Model) -> list[Face]:
    """All species first, then the smallest sets. Each face costs more as species are added."""
    signed, densities = model.is_signed.tolist(), np.flatnonzero(~model.is_signed).tolist()
    size = len(densities)
    sets = chain.from_iterable(combinations(densities, n) for n in (size, *range(size)))
    most = _MOST_FACES if 2**size <= _MOST_FACES else _MOST_FACES // 8
    return [
        tuple(free or i in chosen for i, free in enumerate(signed)) for chosen in islice(sets, most)
    ]


def _solve_exactly(
    model: Model, parameters: Array, faces: Sequence[Face]
) -> tuple[list[Array], list[Face]]:
    """The equilibria of the faces that algebra settles, and the faces that it does not."""
    budget = Budget()
    try:
        rates, orders = rational_rates(model, parameters, budget)
    except Undecided:
        return [], list(faces)
    states, undecided, signed = [], [], set(np.flatnonzero(model.is_signed).tolist())
    for face in faces:
        try:
            states += solve_face(rates, orders, face, signed, budget)
        except Undecided:
            undecided.append(face)
            budget.give_up_proof()
    return [np.array(state) for state in states], undecided


def _order(model: Model, state: Array) -> tuple[float, ...]:
    # Rounded first, so that a species that is equal in two states does not order them by noise.
    values = state.tolist()
    return (int(present(model, state).sum()), *(float(f"{x:.9e}") for x in values), *values)


def _find(model: Model, parameters: Array, faces: Sequence[Face], near: Array | None) -> Equilibria:
    states, undecided = _solve_exactly(model, parameters, faces)
    held = hold_totals(model, parameters, near) if undecided else None
    weights = None
    if held is not None:
        weights = held.parameters[len(parameters) :].reshape(-1, len(model.species) + 1)[:, :-1]
        model, parameters = held.model, held.parameters
        states, undecided = _solve_exactly(model, parameters, faces)
    found = [(state, True) for state in states]
    searched = search(kinetics_of(model), parameters, undecided, near) if undecided else []
    found = sorted(found + searched, key=lambda item: _order(model, item[0]))
    return Equilibria(
        states=[state for state, _ in found[-_MOST_FACES:]],
        isolated=[isolated and held is None for _, isolated in found[-_MOST_FACES:]],
        box=BOX if undecided else None,
        totals=None if held is None else held.description,
        partial=len(searched) >= MOST_LISTED
        or max(len(found), 2 ** (len(model.species) - len(model.signed))) > _MOST_FACES,
        weights=weights,
        repeats=repetition(model, parameters),
    )


def find_equilibria(model: Model, parameters: Array, *, near: Array | None = None) -> Equilibria:
    """The equilibria for a vector of parameters. Absent species are exactly zero.

    Where equilibria form a line, the state `near` picks the point of it: the one with the same
    conserved totals, or else a nearby one. By default it has every species at 1.
    """
    return _find(model, parameters, _faces(model), near)


def find_positive_equilibria(
    model: Model, parameters: Array, *, near: Array | None = None
) -> Equilibria:
    """Only the equilibria with every species present."""
    return _find(model, parameters, [(True,) * len(model.species)], near)
