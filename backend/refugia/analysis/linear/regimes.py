"""The names of the regimes, and what linear analysis finds for many matrices at once."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from refugia.schema import Array

Regime = Literal["stable", "turing", "wave", "hopf", "turing-hopf", "unstable"]
REGIMES: tuple[Regime, ...] = get_args(Regime)

Flags = NDArray[np.bool_]
Counts = NDArray[np.intp]

NEUTRAL = 1e-12
"""A growth rate below this fraction of the fastest reaction rate counts as zero."""


@dataclass(frozen=True)
class Instabilities:
    """Which ways of losing stability are open, for each pair of matrices `(J, D)`."""

    growing: Counts
    """How many eigenvalues grow without diffusion."""
    stationary: Flags
    """Whether `det(J - k^2 D)` changes sign at some k > 0."""
    oscillatory: Flags
    """Whether a complex pair starts to grow as k rises."""


@dataclass(frozen=True)
class FastestModes:
    """The largest growth rate over all k >= 0, for each pair of matrices `(J, D)`."""

    growth: Array
    k: Array
    """Infinite where growth rises for ever towards a limit."""
    frequency: Array


def regime_codes(found: Instabilities, fastest: FastestModes) -> Counts:
    """Positions in `REGIMES`."""
    patterned = found.stationary | found.oscillatory
    if_stable = patterned * (1 + (fastest.frequency > 0))
    if_unstable = np.where(found.growing & 1, 5, 3 + found.stationary)
    return np.where(found.growing == 0, if_stable, if_unstable)


def preference(growing: Counts) -> Counts:
    """The rank of an equilibrium, lowest first: stable without diffusion, then not a saddle."""
    return (growing > 0) + (growing & 1)


def order_key(states: Array) -> Array:
    """Orders positive states `[species, ...]` by the first species, and near ties by the next."""
    weights = np.array([1.0, 1e-8, *[1e-11] * len(states)])[: len(states)]
    return np.asarray(np.tensordot(weights, np.log(states), axes=1))
