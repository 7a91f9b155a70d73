"""What a simulation says about its own run."""

from typing import Literal

from refugia.schema import Schema
from refugia.simulation.problem.options import Method


class SolverReport(Schema):
    """The work that was done."""

    method: Method
    """The method that ran."""
    steps: int
    """Accepted time steps."""
    rejected_steps: int
    """Steps that error control threw away and took again, shorter."""
    seconds: float
    """Wall-clock time of the whole run, without the one-off compilation of the model."""
    stencil_from: float | None = None
    """When the spectral method handed over, because a density under a root neared zero."""
    noise_reading: Literal["ito", "stratonovich"] | None = None
    """White noise is read as Itô. Noise with a correlation time obeys ordinary calculus, which is
    the reading of Stratonovich."""


class History(Schema):
    """Each species' mean and range over the habitat, through time."""

    times: list[float]
    mean: dict[str, list[float]]
    min: dict[str, list[float]]
    max: dict[str, list[float]]
