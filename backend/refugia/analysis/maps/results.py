"""What a map is asked, and what it answers."""

from typing import Literal

from pydantic import Field

from refugia.schema import Caution, Schema

MapRegime = Literal[
    "stable", "turing", "wave", "hopf", "turing-hopf", "unstable", "none", "undefined"
]
NotableRegime = Literal["turing", "stable"]
CurveKind = Literal["hopf", "turing", "wave", "crossover", "fold", "existence"]


class Axis(Schema):
    """A parameter and the values it takes, both ends included."""

    name: str = Field(max_length=100)
    min: float | None = None
    """By default, the low end of the parameter's typical span."""
    max: float | None = None
    n: int = Field(default=100, ge=2, le=100_000)
    """How many values."""
    log: bool = False
    """Whether they are evenly spaced in the logarithm."""


class MapCurve(Schema):
    """One unbroken stretch of a bifurcation curve."""

    kind: CurveKind
    """At `existence`, a positive equilibrium ceases because a species reaches zero or infinity.

    At `crossover` no mode is neutral: the modes that already grow change their character.
    """
    x: list[float]
    y: list[float]


class MapPoint(Schema):
    """A point where a Turing curve crosses a Hopf curve."""

    kind: Literal["turing-hopf"] = "turing-hopf"
    x: float
    y: float
    state: dict[str, float]
    k: float
    """0 if a conserved total lets the longest waves grow first."""
    omega: float


class OtherState(Schema):
    """Equilibria that the layers do not show, and that a population may end at or leave."""

    absent: list[str]
    """The species that are absent. With none, it is a second state of coexistence."""
    regime: NotableRegime
    """`turing` takes in `wave` and `turing-hopf`. `stable` counts only beside coexistence."""
    share: float
    """Of the cells."""


class RegimeMap(Schema):
    """Linear analysis over two parameters. Layers are indexed `[y][x]`."""

    x_name: str
    y_name: str
    x_log: bool
    y_log: bool
    x: list[float]
    y: list[float]
    regimes: list[list[MapRegime]]
    """`none` has no positive equilibrium. `undefined` is an invalid value, a pole or ill-posed.

    A signed species may have any value in a positive equilibrium.
    """
    growth: list[list[float | None]]
    """The largest growth rate over all wavenumbers."""
    wavelength: list[list[float | None]]
    """Of the fastest mode, where it grows and is not uniform."""
    equilibrium_count: list[list[int]]
    """How many positive equilibria there are. The other layers describe the default one."""
    curves: list[MapCurve]
    points: list[MapPoint]
    fractions: dict[MapRegime, float]
    """The share of the cells in each regime that occurs."""
    other_states: list[OtherState] = Field(default_factory=list)
    totals: str | None = None
    """The conserved totals that were held, such as "u + v = 2"."""
    summary: str
    warnings: list[Caution]
