"""The analyses that are bounded, and so are answered at once."""

from functools import partial
from typing import Annotated, Any

from fastapi import Query
from pydantic import ConfigDict, Field, NonNegativeInt
from starlette.responses import Response

from refugia.analysis import DispersionFamily, Domain, PointAnalysis, analyze, compare_dispersions
from refugia.exports.figure import PICTURE_TYPES, write_figure
from refugia.figures.figure import Figure, as_json
from refugia.kinds.analysis.figure import dispersion, dispersion_family
from refugia.kinds.options import ExportOptions
from refugia.kinds.request import ModelReference, model_of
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


class FigureChoice(Schema):
    figure: bool = False
    """Whether the answer also holds its figure as data."""


class _Drawn(Schema):
    figure: dict[str, Any] | None = Field(default=None, exclude_if=lambda figure: figure is None)
    """The figure as data, if it was asked for."""


class DrawnAnalysis(_Drawn, PointAnalysis):
    __doc__ = PointAnalysis.__doc__


class DrawnFamily(_Drawn, DispersionFamily):
    __doc__ = DispersionFamily.__doc__


def _point(request: AnalysisRequest, sources: CallerSources) -> PointAnalysis:
    return analyze(
        model_of(request.model, sources),
        request.parameters,
        equilibrium=request.equilibrium,
        domain=request.domain,
        near=request.near,
    )


def _family(request: DispersionsRequest, sources: CallerSources) -> DispersionFamily:
    model = model_of(request.model, sources)
    return compare_dispersions(model, request.parameters, vary=request.vary, values=request.values)


@router.post("/analysis")
def analyze_point(
    request: AnalysisRequest, sources: CallerSources, asked: Annotated[FigureChoice, Query()]
) -> DrawnAnalysis:
    """Every non-negative equilibrium, its regime, and the dispersion curve of the selected one."""
    found = _point(request, sources)
    figure = as_json(dispersion(found.model_dump())) if asked.figure else None
    return DrawnAnalysis.model_construct(**dict(found), figure=figure)


@router.post("/analysis/dispersions")
def analyze_dispersions(
    request: DispersionsRequest, sources: CallerSources, asked: Annotated[FigureChoice, Query()]
) -> DrawnFamily:
    """Dispersion curves on shared wavenumbers."""
    found = _family(request, sources)
    figure = as_json(dispersion_family(found.model_dump())) if asked.figure else None
    return DrawnFamily.model_construct(**dict(found), figure=figure)


def _add_pictures(suffix: str, media_type: str) -> None:
    def download(figure: Figure, options: ExportOptions) -> Response:
        write = partial(write_figure, figure, suffix, options)
        return spooled_download(write, "dispersion", f".{suffix}", media_type)

    @router.post(f"/analysis/figure.{suffix}", name=f"draw_point_{suffix}", **binary(media_type))
    def draw_point(
        request: AnalysisRequest, sources: CallerSources, options: Annotated[ExportOptions, Query()]
    ) -> Response:
        """The dispersion curve of a point analysis, for print."""
        return download(dispersion(_point(request, sources).model_dump()), options)

    @router.post(
        f"/analysis/dispersions/figure.{suffix}",
        name=f"draw_dispersions_{suffix}",
        **binary(media_type),
    )
    def draw_dispersions(
        request: DispersionsRequest,
        sources: CallerSources,
        options: Annotated[ExportOptions, Query()],
    ) -> Response:
        """The dispersion curves of several values, for print."""
        return download(dispersion_family(_family(request, sources).model_dump()), options)


for _suffix, _media_type in PICTURE_TYPES.items():
    _add_pictures(_suffix, _media_type)
