"""`refugia simulate`."""

import os
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from refugia import library
from refugia.cli.arguments import (
    AllSigned,
    ModelName,
    Near,
    Settings,
    SignedSpecies,
    given,
    near_from,
    parameters_from,
    signed_from,
)
from refugia.cli.reporting import Json, Out, Strict, View, report
from refugia.errors import InputError
from refugia.files import ArrayReading, read_field, read_mask
from refugia.kinds.options import Colormap
from refugia.library.disk import read_file

_MASK_ENDINGS = (".png", ".csv", ".txt", ".xlsx", ".npy", ".npz", ".mat")


def _values(path: Path, reading: ArrayReading) -> Any:
    for note in reading.notes:
        print(f"{path.name}: {note}", file=sys.stderr)
    return reading.values


def _habitat(mask: str | None) -> Any:
    if mask is None or not (os.path.isfile(mask) or mask.endswith(_MASK_ENDINGS)):  # noqa: PTH113
        return mask
    return _values(Path(mask), read_mask(read_file(mask), Path(mask).name))


def _start(model: library.Model, initial: Path | None, amplitude: float | None) -> Any:
    if initial is None:
        return given(amplitude=amplitude)
    if amplitude is not None:
        raise InputError("A start from a file is used as it is. Leave out --amplitude.")
    reading = read_field(read_file(initial), initial.name, species=model.species)
    return {"type": "array", "values": _values(initial, reading)}


def simulate(
    model: ModelName,
    settings: Settings = None,
    nx: Annotated[int | None, typer.Option(help="Cells from left to right.")] = None,
    ny: Annotated[int | None, typer.Option(help="Cells from bottom to top; 1 is a line.")] = None,
    dx: Annotated[float | None, typer.Option(help="The side of a cell.")] = None,
    t_end: Annotated[float | None, typer.Option(help="The model time at which to end.")] = None,
    snapshot: Annotated[
        list[float] | None, typer.Option(metavar="TIME", help="Keep this time. Repeatable.")
    ] = None,
    boundary: Annotated[str, typer.Option(help="zero-flux or periodic.")] = "zero-flux",
    mask: Annotated[
        str | None, typer.Option(metavar="FILE|FORMULA", help="The habitat's shape.")
    ] = None,
    initial: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The field at t = 0.")
    ] = None,
    amplitude: Annotated[
        float | None, typer.Option(help="The random start's size, relative to the equilibrium.")
    ] = None,
    seed: Annotated[int | None, typer.Option(help="By default one is drawn and printed.")] = None,
    method: Annotated[str, typer.Option(help="auto, spectral, stencil or euler.")] = "auto",
    tolerance: Annotated[float | None, typer.Option(help="The error aimed at.")] = None,
    dt: Annotated[float | None, typer.Option(help="The time step of euler.")] = None,
    verify: Annotated[
        bool, typer.Option(help="Repeat a run that may be inaccurate, to measure its error.")
    ] = True,
    near: Near = None,
    signed: AllSigned = None,
    signed_species: SignedSpecies = None,
    colormap: Annotated[Colormap, typer.Option(help="The colours of figures.")] = "viridis",
    view: View = None,
    as_json: Json = False,
    out: Out = None,
    strict: Strict = False,
) -> None:
    """Follow the densities through space and time.

    What is left out is chosen from the linear analysis. A parameter may be a formula in x, y and t.
    For noise and other rare options, give a request to `refugia run`.
    """
    loaded = library.load_model(model, signed=signed_from(signed, signed_species))
    parameters = parameters_from(settings, formulas=True)
    fields = given(
        grid=given(nx=nx, ny=ny, dx=dx),
        t_end=t_end,
        snapshots=snapshot,
        boundary=boundary,
        near=near_from(near),
        initial=_start(loaded, initial, amplitude),
        solver=given(method=method, tolerance=tolerance, dt=dt, verify=verify),
    )
    fields["mask"] = _habitat(mask)
    report(
        "simulation",
        lambda progress: library.simulate(
            loaded, parameters, seed=seed, progress=progress, **fields
        ),
        as_json,
        out,
        strict,
        {"colormap": colormap, "view": view},
    )
