"""`refugia analyze`, `refugia map` and `refugia thresholds`."""

from typing import Annotated

import typer

from refugia import library
from refugia.cli.arguments import (
    AllSigned,
    ModelName,
    Near,
    Settings,
    SignedSpecies,
    axis_from,
    given,
    near_from,
    parameters_from,
    signed_from,
)
from refugia.cli.reporting import Json, Out, Strict, report
from refugia.kinds.options import Layer

_Axis = Annotated[
    str | None,
    typer.Option(metavar="NAME[:MIN:MAX[:N]][:log]", help="A parameter, and its span and count."),
]


def analyze(
    model: ModelName,
    settings: Settings = None,
    equilibrium: Annotated[
        int | None, typer.Option(help="Which equilibrium to select, counting from 0.")
    ] = None,
    width: Annotated[float | None, typer.Option(help="List the modes that fit a domain.")] = None,
    height: Annotated[float | None, typer.Option(help="The domain's other side.")] = None,
    boundary: Annotated[str | None, typer.Option(help="zero-flux or periodic.")] = None,
    near: Near = None,
    signed: AllSigned = None,
    signed_species: SignedSpecies = None,
    as_json: Json = False,
    out: Out = None,
    strict: Strict = False,
) -> None:
    """Find the equilibria, and whether patterns grow from them."""
    parameters = parameters_from(settings)
    domain = given(width=width, height=height, boundary=boundary) or None
    choices = given(near=near_from(near), signed=signed_from(signed, signed_species))
    report(
        "analysis",
        lambda _: library.analyze(
            model, parameters, equilibrium=equilibrium, domain=domain, **choices
        ),
        as_json,
        out,
        strict,
    )


def regime_map(
    model: ModelName,
    x: _Axis = None,
    y: _Axis = None,
    settings: Settings = None,
    layer: Annotated[Layer, typer.Option(help="What the figure shows.")] = "regime",
    near: Near = None,
    signed: AllSigned = None,
    signed_species: SignedSpecies = None,
    as_json: Json = False,
    out: Out = None,
    strict: Strict = False,
) -> None:
    """Map the regime over two parameters: by default, the model's usual two."""
    parameters, across, up = parameters_from(settings), axis_from(x), axis_from(y)
    choices = given(near=near_from(near), signed=signed_from(signed, signed_species))
    report(
        "map",
        lambda progress: library.regime_map(
            model, parameters, x=across, y=up, progress=progress, **choices
        ),
        as_json,
        out,
        strict,
        {"layer": layer},
    )


def thresholds(
    model: ModelName,
    vary: Annotated[str, typer.Option(metavar="NAME", help="The parameter to vary.")],
    span: Annotated[
        tuple[float, float] | None,
        typer.Option("--range", metavar="LOW HIGH", help="By default, its typical span."),
    ] = None,
    settings: Settings = None,
    near: Near = None,
    signed: AllSigned = None,
    signed_species: SignedSpecies = None,
    as_json: Json = False,
    out: Out = None,
    strict: Strict = False,
) -> None:
    """Follow the equilibria along one parameter, and locate their thresholds."""
    parameters = parameters_from(settings)
    choices = given(near=near_from(near), signed=signed_from(signed, signed_species))
    report(
        "thresholds",
        lambda progress: library.thresholds(
            model, parameters, vary=vary, range=span, progress=progress, **choices
        ),
        as_json,
        out,
        strict,
    )
