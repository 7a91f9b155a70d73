"""The `trajectory` job: time series and a phase portrait, without diffusion."""

from typing import Annotated, Literal

from pydantic import Discriminator, Field, Tag

from refugia.analysis import PhasePortrait, compute_trajectories
from refugia.analysis.trajectories.plan import make_plan
from refugia.figures.thumbnails import curves_thumbnail
from refugia.kinds.contract import Outcome, RunContext
from refugia.kinds.request import ModelRequest, Sources, pinned, requested_model

_Start = Annotated[
    Annotated[dict[str, float], Tag("<named>")] | Annotated[list[float], Tag("<listed>")],
    Discriminator(lambda value: "<named>" if isinstance(value, dict) else "<listed>"),
]


class TrajectoryRequest(ModelRequest):
    """Integrate the kinetics from several starts, and find where each is heading."""

    kind: Literal["trajectory"] = "trajectory"
    parameters: dict[str, float] = Field(default_factory=dict)
    """Values in place of the model's defaults."""
    starts: list[_Start] | None = None
    """Up to 20 starts, each a density for every species, by name or in order. A signed species
    may start below zero. By default they lie around the positive equilibria."""
    t_end: float | None = None
    """The end time. By default it suits the rates at the equilibria."""


def resolve(request: TrajectoryRequest, sources: Sources) -> TrajectoryRequest:
    model = requested_model(request, sources)
    plan = make_plan(model, request.parameters, request.starts, request.t_end)
    return pinned(
        request,
        model,
        parameters=model.resolve_parameters(request.parameters),
        starts=[dict(zip(model.species, start.tolist(), strict=True)) for start in plan.starts],
        t_end=plan.t_end,
    )


def run(request: TrajectoryRequest, context: RunContext) -> Outcome[PhasePortrait]:
    portrait = compute_trajectories(
        requested_model(request),
        request.parameters,
        starts=request.starts,
        t_end=request.t_end,
        progress=context.progress,
    )
    curves = []
    for orbit in portrait.trajectories:
        series = [
            [min(max(density, low), high) for density in orbit.states[name]]
            for name, (low, high) in list(portrait.axis_ranges.items())[:2]
        ]
        curves.append((series[0], series[1]) if len(series) == 2 else (orbit.times, series[0]))
    return Outcome(portrait, curves_thumbnail(curves))


def estimate_seconds(request: TrajectoryRequest) -> float:
    return 0.5 * len(request.starts or ())
