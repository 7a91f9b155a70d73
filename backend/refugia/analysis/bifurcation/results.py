"""What following the equilibria along one parameter finds."""

from typing import Literal

from pydantic import Field

from refugia.schema import Caution, Schema

ThresholdKind = Literal["turing", "hopf", "wave", "fold", "transcritical"]
BranchEnd = Literal["range", "boundary", "infinity", "closed", "singular", "period"]
Side = Literal["below", "above"]


class Amplitude(Schema):
    """The coefficients of the amplitude equations at a Turing point.

    The species is `u* + sum_j (A_j exp(i k_j.x) + c.c.)`, and `dA1/dt = linear (p - p_c) A1
    + quadratic conj(A2 A3) + cubic_self |A1|^2 A1 + cubic_cross (|A2|^2 + |A3|^2) A1`.
    """

    linear: float
    quadratic: float
    cubic_self: float
    cubic_cross: float
    species: str
    """Whose amplitude A is: the first species, unless that takes no part in the pattern."""


class PatternRange(Schema):
    """The values of the parameter at which one pattern is stable.

    Only a result stored by version 1.0.0 may have an open end, which is None.
    """

    pattern: Literal["spots", "stripes", "holes"]
    low: float | None
    high: float | None


class PatternPrediction(Schema):
    """What the amplitude equations say of the patterns near a Turing point."""

    supercritical: bool
    """Whether stripes grow gradually from zero amplitude."""
    unstable_side: Side
    """The side of the threshold on which the critical mode grows."""
    stable_ranges: list[PatternRange] | None
    """None where the prediction is withheld; the message says why."""
    trusted_range: tuple[float, float] | None = None
    """The values near onset at which the amplitude equations hold. The ranges are cut off there."""
    message: str


class HopfCycle(Schema):
    """The small cycle that is born at a Hopf point of the kinetics."""

    lyapunov_coefficient: float
    """The first Lyapunov coefficient, Re(c1) / omega, for an eigenvector of unit length."""
    criticality: Literal["supercritical", "subcritical", "degenerate"]
    stable: bool | None
    """Whether the cycle attracts, without diffusion. None if the coefficient cannot decide."""
    side: Side | None
    """The side of the threshold on which the cycle exists."""
    period: float
    half_ranges: dict[str, float] | None
    """Each species swings by this much times sqrt(|p - p_c|) to either side."""
    message: str


class Threshold(Schema):
    """A value of the parameter at which the stability of an equilibrium changes."""

    kind: ThresholdKind
    value: float
    state: dict[str, float]
    k: float | None
    """The critical wavenumber. None if the instability enters at infinitely short waves. At a
    Turing point it is 0 if a conserved total lets the longest waves grow first."""
    omega: float | None
    """The critical angular frequency; 0 for a stationary mode."""
    positive: bool
    """Whether it lies on a branch with every species present, or at the end of one. A signed
    species is always present."""
    primary: bool
    """Whether the equilibrium is stable, diffusion included, on one side of it."""
    branch: int
    """Its branch, as an index into `branches`."""
    regimes: tuple[str, str]
    """The regimes just below and just above it; for a fold, those of the two arms."""
    description: str
    amplitude: Amplitude | None = None
    prediction: PatternPrediction | None = None
    cycle: HopfCycle | None = None


class Crossover(Schema):
    """A change of regime at which no mode is neutral: those that grow change their character."""

    value: float
    state: dict[str, float]
    branch: int
    regimes: tuple[str, str]
    """Just below and just above it: `hopf` and `turing-hopf`, or `turing` and `wave`."""
    description: str


class Branch(Schema):
    """A curve of equilibria, in the order in which it was followed. It may turn back."""

    positive: bool
    """Whether every species is present on it."""
    values: list[float]
    """The parameter at each point. The branch's thresholds and crossovers are among them."""
    states: dict[str, list[float]]
    regimes: list[str]
    """The regime that holds from each point to the next."""
    ends: tuple[BranchEnd, BranchEnd]
    """Why it stops at its first and last point: the range ends, a species dies out or grows
    without bound, the curve closes on itself, the equations stop being smooth, or periodic
    kinetics begin to repeat."""


class Extreme(Schema):
    """A local peak or trough of one species along a branch."""

    species: str
    kind: Literal["maximum", "minimum"]
    value: float
    """The parameter there."""
    state: dict[str, float]
    branch: int


class BifurcationDiagram(Schema):
    """Every branch of equilibria over a range of one parameter. Only signed species go negative."""

    species: list[str]
    vary: str
    range: tuple[float, float]
    summary: str
    thresholds: list[Threshold]
    """Those of positive branches by increasing value, and then the others likewise."""
    branches: list[Branch]
    """Positive branches come first."""
    extremes: list[Extreme]
    axis_ranges: dict[str, tuple[float, float]]
    """A span to draw for each species, which leaves out the runs to infinity."""
    warnings: list[Caution]
    crossovers: list[Crossover] = Field(default_factory=list)
    """The changes of regime that are no threshold, by increasing value."""
    totals: str | None = None
    """The conserved totals that were held, such as "u + v = 2"."""
    near: dict[str, float] | None = None
    """The state that has those totals: the request's, or else every species at 1."""
