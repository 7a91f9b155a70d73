"""The names of the regimes, and the answers that a linearisation gives."""

from dataclasses import dataclass
from typing import Literal, get_args

from refugia.schema import Array, Counts, Flags

Regime = Literal["stable", "turing", "wave", "hopf", "turing-hopf", "unstable"]
REGIMES: tuple[Regime, ...] = get_args(Regime)
PATTERNED = ("turing", "wave", "turing-hopf")
"""The regimes in which a wave of finite length grows."""

NEUTRAL = 1e-12
"""A growth rate below this fraction of the fastest reaction rate counts as zero."""


@dataclass(frozen=True)
class Instabilities:
    """Which ways of losing stability are open, for each state of a batch."""

    growing: Counts
    """How many roots grow without diffusion."""
    stationary: Flags
    """Whether a stationary mode grows because of diffusion.

    At a stable state a real root then changes sign. Where an even number of roots grow already,
    a real root must have a positive peak at k > 0. It is false at a saddle.
    """
    oscillatory: Flags
    """Whether a complex pair starts to grow as k rises."""


@dataclass(frozen=True)
class FastestModes:
    """The largest growth rate over all k >= 0, for each state of a batch."""

    growth: Array
    k: Array
    """Infinite where growth rises for ever towards a limit."""
    frequency: Array


@dataclass(frozen=True)
class Peaks:
    """The highest positive peak of a real root over k > 0, for each state of a batch."""

    growth: Array
    """Zero where there is none."""
    k: Array
    """NaN where there is none, and infinite where the root rises for ever towards a limit."""


@dataclass(frozen=True)
class Dispersion:
    """What diffusion does to one equilibrium."""

    regime: Regime
    bands: list[tuple[float, float]]
    """The ranges of k that grow. The last may end at infinity."""
    k_max: float
    """Where growth is largest over k >= 0. Infinite if it rises for ever towards a limit."""
    growth_max: float
    frequency: float
    """The angular frequency of that mode."""
    growing: int
    """How many roots grow without diffusion."""
    neutral: int
    """How many neither grow nor decay without diffusion, to within rounding, at fixed totals."""


@dataclass(frozen=True)
class NeutralModes:
    """The waves that neither grow nor decay at one equilibrium."""

    squares: Array
    """Their k^2, in rising order."""
    gaps: Array
    """Relative distances that shrink to zero where two of them are about to meet or to appear."""


def preference(growing: Counts) -> Counts:
    """The rank of an equilibrium, lowest first: stable without diffusion, then not a saddle."""
    return (growing > 0) + (growing & 1)
