"""What integrating the kinetics finds."""

from typing import Literal

from refugia.schema import Caution, Schema

Fate = Literal["equilibrium", "cycle", "unsettled", "blow-up", "stopped"]


class RestPoint(Schema):
    """An equilibrium, and its stability without diffusion."""

    state: dict[str, float]
    positive: bool
    """Whether every species is present. A signed one always is."""
    stability: Literal["stable", "unstable", "saddle", "neutral", "singular"]
    """`neutral` if the eigenvalues cannot decide, and `singular` if there is no Jacobian."""
    spiral: bool
    """Whether the leading eigenvalues are complex."""


class LimitCycle(Schema):
    """An isolated periodic orbit that attracts its neighbours."""

    period: float
    ranges: dict[str, tuple[float, float]]
    """The lowest and the highest value of each species."""
    multiplier: float
    """The factor by which a small disturbance shrinks in each period."""
    times: list[float]
    states: dict[str, list[float]]
    """One turn of the cycle."""


class Trajectory(Schema):
    """The time series from one start."""

    start: dict[str, float]
    times: list[float]
    """Unevenly spaced, so that fast jumps keep their shape."""
    states: dict[str, list[float]]
    fate: Fate
    """Where it is heading. `stopped` means that the solver could go no further."""
    equilibrium: int | None = None
    """The equilibrium that it approaches, as an index into `equilibria`."""
    cycle: int | None = None
    """The cycle that it approaches, as an index into `cycles`."""
    message: str


class Nullcline(Schema):
    """One piece of the curve on which a species does not change."""

    species: str
    x: list[float]
    """The first species."""
    y: list[float]
    """The second species."""


class PhasePortrait(Schema):
    """The kinetics followed in time from several starts."""

    species: list[str]
    t_end: float
    summary: str
    trajectories: list[Trajectory]
    equilibria: list[RestPoint]
    cycles: list[LimitCycle]
    nullclines: list[Nullcline]
    """For models of two species; otherwise empty."""
    axis_ranges: dict[str, tuple[float, float]]
    """A span to draw for each species. The nullclines fill it."""
    warnings: list[Caution]
