"""What a point analysis answers."""

from typing import Literal

from pydantic import Field

from refugia.analysis.linear import Regime
from refugia.schema import Caution, Schema

Matrix = list[list[float]]
Band = tuple[float, float | None]
Expected = Literal["pattern", "waves", "oscillations"]
DepartureFate = Literal["equilibrium", "cycle", "negative", "blow-up", "unsettled"]

SCARCE = 1e-12
"""A species this far below its equilibrium would be lost from any real population."""


class Equilibrium(Schema):
    """A uniform steady state, and what happens to small disturbances of it."""

    state: dict[str, float]
    positive: bool
    """Whether every species is present. A signed one always is."""
    absent: list[str] = Field(default_factory=list)
    """The species that are not."""
    isolated: bool = True
    """False when this state stands for a whole line or surface of equilibria."""
    jacobian: Matrix | None = None
    """None at a singular point, where the kinetics have no derivative."""
    diffusion: Matrix | None = None
    trace: float | None = None
    determinant: float | None = None
    eigenvalues: list[tuple[float, float]] = Field(default_factory=list)
    """Real and imaginary parts without diffusion, the fastest growing first."""
    stability: str = "singular"
    """Its type without diffusion, such as "stable focus", "saddle" or "centre"."""
    marginal: bool = False
    """Whether an eigenvalue neither grows nor decays. The regime counts it as not growing. The
    zero eigenvalue of a conserved total does not count."""
    attracts: bool | None = None
    """Whether uniform populations can end here: it is stable without diffusion, or it is singular
    or marginal and the species that it lacks die out once they are scarce."""
    regime: Regime | None = None
    """None at a singular point, and where the diffusion matrix is ill-posed."""
    k_max: float | None = None
    """The wavenumber that grows fastest. None if growth rises for ever towards a limit."""
    growth_max: float | None = None
    """The largest growth rate over all k >= 0. It is negative when every mode decays."""
    frequency: float | None = None
    """The angular frequency of the fastest mode."""
    wavelength: float | None = None
    """`2 pi / k_max`, when that mode grows and is not uniform."""
    bands: list[Band] = Field(default_factory=list)
    """The ranges of k that grow. An upper end of None means that the band never closes."""


class Completeness(Schema):
    """How far the list of equilibria can be trusted to leave none out."""

    method: Literal["proven", "search"]
    box: tuple[float, float] | None
    """For a search, the sizes covered for each species, besides zero."""
    message: str


class DispersionCurve(Schema):
    """The leading eigenvalue of `J - k^2 D` against the wavenumber."""

    k: list[float] = Field(default_factory=list)
    growth: list[float] = Field(default_factory=list)
    frequency: list[float] = Field(default_factory=list)


class Condition(Schema):
    """One of the classical conditions for a Turing instability of two species."""

    name: Literal["trace", "determinant", "diffusion", "discriminant"]
    formula: str
    meaning: str
    value: float
    """The left-hand side of the formula."""
    holds: bool


class Domain(Schema):
    """An interval or a rectangle."""

    width: float = Field(ge=1e-12, le=1e12)
    height: float | None = Field(default=None, ge=1e-12, le=1e12)
    """Leave it out for an interval."""
    boundary: Literal["zero-flux", "periodic"] = "zero-flux"


class Mode(Schema):
    """A wave that fits the domain."""

    index: tuple[int, int]
    """Half waves along x and y for zero flux, and whole waves if periodic."""
    k: float
    growth: float
    frequency: float
    grows: bool


class DomainModes(Schema):
    """The waves that fit a domain, and which of them grow."""

    domain: Domain
    modes: list[Mode]
    """By rising k. When there are too many to list, those nearest the fastest wavenumber."""
    truncated: bool
    growing: int | None
    """How many non-uniform modes grow, listed or not. None if there are too many to count."""
    fastest: Mode | None
    """The non-uniform mode that grows fastest, if any grows."""
    message: str


class Departure(Schema):
    """Where the kinetics lead, without diffusion, from a start beside an unstable equilibrium."""

    fate: DepartureFate
    """`negative` if a density passes zero, and `unsettled` if a short run does not tell."""
    equilibrium: int | None = None
    """The one that is reached, as a position in the list."""
    lost: list[str] = Field(default_factory=list)
    """The species that die out or turn negative."""
    scarce: list[str] = Field(default_factory=list)
    """The others that fall below 1e-12 of their equilibrium."""


class PointAnalysis(Schema):
    """The linear analysis of a model at one set of parameters."""

    species: list[str]
    parameters: dict[str, float]
    equilibria: list[Equilibrium]
    """Every equilibrium with no negative density: fewest species present first, then by size."""
    selected: int | None
    """The one that the rest describes. None if there is no equilibrium."""
    completeness: Completeness
    verdict: str
    """The outcome in plain words."""
    dispersion: DispersionCurve
    conditions: list[Condition]
    """For two species. All four hold when the regime is `turing`, unless a root is zero."""
    modes: DomainModes | None
    """Present when a domain was given."""
    warnings: list[Caution]
    expect: Expected | None = None
    """What the instability should lead to. None unless the populations have nowhere else to end."""
    other_stable: list[int] = Field(default_factory=list)
    """The other equilibria that attract, as positions in the list."""
    other_turing: list[int] = Field(default_factory=list)
    """The other equilibria whose regime is `turing`, `wave` or `turing-hopf`."""
    other_cycling: list[int] = Field(default_factory=list)
    """The other equilibria that lack a species, and about which the rest oscillate. The missing
    species may be unable to invade that cycle."""
    may_die_out: list[str] = Field(default_factory=list)
    """The species of the selected equilibrium that other starts, or its instability, can lose."""
    may_blow_up: list[str] = Field(default_factory=list)
    """Where a pattern grows, the species that alone grow faster than exponentially when dense."""
    departure: Departure | None = None
    """In the regime `hopf`, where a cycle is not the only possible end."""


class FamilyCurve(Schema):
    """The dispersion curve at one value of the varied parameter."""

    value: float
    equilibrium: Equilibrium | None
    growth: list[float]
    """On the family's shared k. Empty when there is no curve, and then `verdict` says why."""
    frequency: list[float]
    verdict: str


class DispersionFamily(Schema):
    """Dispersion curves for several values of one parameter."""

    vary: str
    k: list[float]
    curves: list[FamilyCurve]
    warnings: list[Caution]
