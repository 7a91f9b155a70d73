"""The analyses that are bounded, and so are answered at once."""

from functools import partial
from typing import Annotated, Any, Literal

from fastapi import Depends, Query
from pydantic import ConfigDict, Field, NonNegativeInt
from starlette.responses import Response

from refugia.analysis import DispersionFamily, Domain, PointAnalysis, analyze, compare_dispersions
from refugia.exports.figure import PICTURE_TYPES, write_figure
from refugia.figures.figure import Figure, as_json
from refugia.kinds.analysis.figure import dispersion, dispersion_family
from refugia.kinds.options import ExportOptions
from refugia.kinds.request import ModelReference, Sources, model_of
from refugia.models import Model
from refugia.models.model import Signed
from refugia.schema import Schema
from refugia.web.downloads import binary, spooled_download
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
    signed: Signed | None = None
    """`true`, or a list of species: these may be negative. By default, as the model's file says."""
    near: dict[str, float] | None = None
    """Where equilibria form a line, the point of it to analyse."""

    def checked_model(self, sources: Sources) -> Model:
        return model_of(self.model, sources).with_signed(self.signed)


class AnalysisRequest(_AboutModel):
    """One point of a model's parameter space."""

    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE]})

    equilibrium: NonNegativeInt | None = None
    """Which of `equilibria` to select, counting from 0."""
    domain: Domain | None = None
    """Adds the modes that fit this domain."""


class DispersionsRequest(_AboutModel):
    """Several values of one parameter."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{**_EXAMPLE, "vary": "d2", "values": [5, 10, 40]}]}
    )

    vary: str
    values: list[float]


class FigureChoice(Schema):
    figure: bool = False
    """Whether the answer also holds its figure as data."""


class _Drawn(Schema):
    figure: dict[str, Any] | None = Field(default=None, exclude_if=lambda figure: figure is None)
    """The figure as data, if it was asked for."""


class DrawnAnalysis(_Drawn, PointAnalysis):
    """A point analysis."""


class DrawnFamily(_Drawn, DispersionFamily):
    """Dispersion curves for several values of one parameter."""


def _point(request: AnalysisRequest, sources: CallerSources) -> PointAnalysis:
    return analyze(
        request.checked_model(sources),
        request.parameters,
        equilibrium=request.equilibrium,
        domain=request.domain,
        near=request.near,
    )


def _family(request: DispersionsRequest, sources: CallerSources) -> DispersionFamily:
    model = request.checked_model(sources)
    return compare_dispersions(
        model, request.parameters, vary=request.vary, values=request.values, near=request.near
    )


_Point = Annotated[PointAnalysis, Depends(_point)]
_Family = Annotated[DispersionFamily, Depends(_family)]
_Options = Annotated[ExportOptions, Query()]
_Suffix = Literal["png", "svg", "pdf"]


@router.post("/analysis")
def analyze_point(found: _Point, asked: Annotated[FigureChoice, Query()]) -> DrawnAnalysis:
    """Every equilibrium, its regime, and the dispersion curve of the selected one."""
    figure = as_json(dispersion(found.model_dump())) if asked.figure else None
    return DrawnAnalysis.model_construct(**dict(found), figure=figure)


@router.post("/analysis/dispersions")
def analyze_dispersions(found: _Family, asked: Annotated[FigureChoice, Query()]) -> DrawnFamily:
    """Dispersion curves on shared wavenumbers."""
    figure = as_json(dispersion_family(found.model_dump())) if asked.figure else None
    return DrawnFamily.model_construct(**dict(found), figure=figure)


def _download(figure: Figure, suffix: str, options: ExportOptions) -> Response:
    write = partial(write_figure, figure, suffix, options)
    return spooled_download(write, "dispersion", f".{suffix}", PICTURE_TYPES[suffix])


@router.post("/analysis/figure.{suffix}", **binary("*/*"))
def draw_point(found: _Point, suffix: _Suffix, options: _Options) -> Response:
    """The dispersion curve of a point analysis, for print."""
    return _download(dispersion(found.model_dump()), suffix, options)


@router.post("/analysis/dispersions/figure.{suffix}", **binary("*/*"))
def draw_dispersions(found: _Family, suffix: _Suffix, options: _Options) -> Response:
    """The dispersion curves of several values, for print."""
    return _download(dispersion_family(found.model_dump()), suffix, options)
