"""Every non-negative equilibrium of a model's kinetics."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from refugia.analysis.equilibria.search import BOX, search
from refugia.analysis.kinetics import kinetics_of
from refugia.models.model import Model
from refugia.schema import Array


@dataclass(frozen=True)
class Equilibria:
    """Equilibria in a fixed order: fewest species present first, then by size."""

    states: list[Array]
    isolated: list[bool]
    """False where a state stands for a whole line or surface of equilibria."""
    box: tuple[float, float] | None
    """The sizes that were searched, or None when the list is proven complete."""


def find_equilibria(model: Model, parameters: Array, *, near: Array | None = None) -> Equilibria:
    """The non-negative equilibria for a vector of parameters. Absent species are exactly zero."""
    faces = list(product((False, True), repeat=len(model.species)))
    found = search(kinetics_of(model), parameters, faces)
    found.sort(key=lambda item: (int((item[0] > 0).sum()), *item[0]))
    return Equilibria([state for state, _ in found], [flag for _, flag in found], BOX)


def positive_equilibria(model: Model, parameters: Array) -> Array:
    found = search(kinetics_of(model), parameters, [(True,) * len(model.species)])
    return np.array([state for state, _ in found]).reshape(-1, len(model.species)).T


def has_positive_continuum(model: Model, parameters: Array) -> bool:
    return False
