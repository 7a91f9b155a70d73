"""The analyses that are bounded, and so are answered at once."""

from typing import Any

from pydantic import ConfigDict, Field, NonNegativeInt

from refugia.analysis import DispersionFamily, Domain, PointAnalysis, analyze, compare_dispersions
from refugia.kinds.request import ModelReference, model_of
from refugia.schema import Schema
from refugia.web.routing import api_router
from refugia.web.services import COMPUTES
from refugia.web.sources import CallerSources

router = api_router("Analysis", COMPUTES)

_EXAMPLE: dict[str, Any] = {"model": "bazykin-refuge", "parameters": {"m": 0.2}}


class _AboutModel(Schema):
    model: ModelReference
    """A model's id, or its equations."""
    parameters: dict[str, float] = Field(default_factory=dict)
    """Values in place of the model's defaults."""


class AnalysisRequest(_AboutModel):
    """One point of a model's parameter space."""

    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE]})

    equilibrium: NonNegativeInt | None = None
    """Which of `equilibria` to select, counting from 0."""
    domain: Domain | None = None
    """Adds the modes that fit this domain."""
    near: dict[str, float] | None = None
    """Where equilibria form a line, the point of it to analyse."""


class DispersionsRequest(_AboutModel):
    """Several values of one parameter."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{**_EXAMPLE, "vary": "d2", "values": [5, 10, 40]}]}
    )

    vary: str
    values: list[float]


@router.post("/analysis")
def analyze_point(request: AnalysisRequest, sources: CallerSources) -> PointAnalysis:
    """Every non-negative equilibrium, its regime, and the dispersion curve of the selected one."""
    return analyze(
        model_of(request.model, sources),
        request.parameters,
        equilibrium=request.equilibrium,
        domain=request.domain,
        near=request.near,
    )


@router.post("/analysis/dispersions")
def analyze_dispersions(request: DispersionsRequest, sources: CallerSources) -> DispersionFamily:
    """Dispersion curves on shared wavenumbers."""
    model = model_of(request.model, sources)
    return compare_dispersions(model, request.parameters, vary=request.vary, values=request.values)
