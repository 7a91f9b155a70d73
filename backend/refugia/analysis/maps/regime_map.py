"""Puts a map together: equilibria, layers, curves and words."""

from collections.abc import Mapping
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from refugia.analysis.equilibria.conservation import hold_totals
from refugia.analysis.kinetics import kinetics_of
from refugia.analysis.maps import wording
from refugia.analysis.maps.crossings import KINDS, find_crossings
from refugia.analysis.maps.curves import join_crossings
from refugia.analysis.maps.equilibrium_grid import MOST_COEXISTING, NotIsolated, solve_grid
from refugia.analysis.maps.layers import NONE, UNDEFINED, compute_layers
from refugia.analysis.maps.plane import Plane, axis_values, resolve_map
from refugia.analysis.maps.results import Axis, MapCurve, MapRegime, RegimeMap
from refugia.analysis.maps.turing_hopf import turing_hopf_points
from refugia.models.model import Model
from refugia.schema import Array, Caution, Counts, Flags, Progress, no_progress
from refugia.validation import validate

MAP_REGIMES: tuple[MapRegime, ...] = get_args(MapRegime)


def _plane(model: Model, x: Axis, y: Axis, fixed: Array) -> tuple[Plane, list[Caution]]:
    axes = model.parameter_index(x.name), model.parameter_index(y.name)
    # A total that is conserved at a generic point is conserved all over the map.
    for index, axis, share in zip(axes, (x, y), (0.5772156649, 0.7071067812), strict=True):
        fixed[index] = np.interp(share, (0, 1), axis_values(axis)[[0, -1]])
    held = hold_totals(model, fixed, None)
    if held is None:
        return Plane(model, fixed, axes, kinetics_of(model)), []
    plane = Plane(model, held.parameters, axes, kinetics_of(held.model))
    return plane, [wording.caution("conserved-total", totals=held.description)]


def _equilibria(plane: Plane, x: Array, y: Array, progress: Progress) -> tuple[Array, Counts]:
    """States `[species, slot, node]` and their count. An axis that moves none is solved once."""
    own_x, own_y = (v if plane.moves_equilibria(i) else v[-1:] for i, v in enumerate((x, y)))
    found = solve_grid(plane, own_x, own_y, progress)

    def widen(values: Any) -> Any:
        lead = values.shape[:-1]
        grid = values.reshape(*lead, len(own_y), len(own_x))
        return np.broadcast_to(grid, (*lead, len(y), len(x))).reshape(*lead, -1)

    return widen(found.states), widen(found.count)


def _regions(plane: Plane, x: Array, y: Array) -> tuple[Counts, list[Caution]]:
    """A number for each node: -1 where invalid or on a pole, and different across a pole."""
    divisors = plane.kinetics.divisors(np.ones(plane.solver.size), plane.parameters(x, y[:, None]))
    region, warnings = np.zeros((len(y), len(x)), dtype=np.intp), []
    for divisor in divisors:
        region = (3 * region + (divisor > 0)) % 2**40
    region[(divisors == 0).any(axis=0)] = -1
    if region.min() < max(region.max(), 0):
        warnings.append(wording.caution("pole"))
    for index, values, view in zip(plane.axes, (x, y), (region.T, region), strict=True):
        parameter = plane.model.parameters[index]
        invalid = np.array([not parameter.allows(value) for value in values.tolist()])
        if invalid.any():
            view[invalid] = -1
            warnings.append(wording.caution("outside-valid-range", name=parameter.name))
    return region.ravel(), warnings


def _rows(values: Array, known: Flags, width: int) -> list[list[float | None]]:
    grid: NDArray[Any] = values
    if not known.all():
        grid = np.empty(len(values), dtype=object)
        grid[known] = values[known]
    rows: list[list[float | None]] = grid.reshape(-1, width).tolist()
    return rows


def compute_map(
    model: Model,
    x: Axis | Mapping[str, object],
    y: Axis | Mapping[str, object],
    parameters: Mapping[str, float] | None = None,
    *,
    progress: Progress = no_progress,
) -> RegimeMap:
    """The regime over two parameters, with the curves between the regimes.

    Each cell describes the positive equilibrium that `analyze` selects there by default.
    """
    x, y, resolved = resolve_map(model, validate(Axis, x), validate(Axis, y), parameters)
    xs, ys = axis_values(x), axis_values(y)
    plane, warnings = _plane(model, x, y, np.array(list(resolved.values())))
    region, found = _regions(plane, xs, ys)
    warnings += found
    try:
        states, count = _equilibria(plane, xs, ys, lambda done: progress(0.3 * done))
    except NotIsolated:
        states, count = np.ones((len(model.species), 1, len(region))), np.zeros_like(region)
        region[:] = -1
        warnings.append(wording.caution("line-of-equilibria"))
    count = np.where(region < 0, 0, count)
    layers = compute_layers(plane, xs, ys, states, count, lambda done: progress(0.3 + 0.6 * done))
    crossings = find_crossings(
        plane, (xs, ys), states, count, layers.signatures, region, lambda done: progress(0.9)
    )
    chains = join_crossings(crossings, xs, ys)

    codes = np.where(region < 0, UNDEFINED, layers.codes)
    shares = np.bincount(codes) / len(codes)
    fractions = {MAP_REGIMES[code]: float(shares[code]) for code in np.flatnonzero(shares)}
    coexisting = float((count > 1).mean())
    undefined = float(((codes == UNDEFINED) & (region >= 0)).mean())
    marginal = float(((codes == 0) & (layers.growth > -1e-14)).mean())
    for code, applies, share in (
        ("marginal", marginal > 0.25 and plane.solver is plane.kinetics, marginal),
        ("no-positive-equilibrium", "none" in fractions and not count.any(), 0),
        ("coexisting-equilibria", coexisting > 0, coexisting),
        ("too-many-equilibria", count.max() >= MOST_COEXISTING, 0),
        ("undefined-cells", undefined > 0, undefined),
    ):
        if applies:
            text = wording.percent(share)
            warnings.append(wording.caution(code, share=text, most=MOST_COEXISTING))

    analysed = (codes < NONE) & np.isfinite(layers.growth)
    patterned = analysed & (codes > 0) & (layers.k > 0) & (layers.k < np.inf)
    # Checking each number of the layers would take longer than computing them.
    return RegimeMap.model_construct(
        x_name=x.name,
        y_name=y.name,
        x_log=x.log,
        y_log=y.log,
        x=xs.tolist(),
        y=ys.tolist(),
        regimes=np.array(MAP_REGIMES, dtype=object)[codes].reshape(-1, x.n).tolist(),
        growth=_rows(np.where(codes, layers.growth, np.minimum(layers.growth, 0)), analysed, x.n),
        wavelength=_rows(2 * np.pi / np.where(patterned, layers.k, 1), patterned, x.n),
        equilibrium_count=count.reshape(-1, x.n).tolist(),
        curves=[
            MapCurve(
                kind=KINDS[crossings.kinds[chain[0]]],
                x=crossings.places[0, chain].tolist(),
                y=crossings.places[1, chain].tolist(),
            )
            for chain in chains
        ],
        points=turing_hopf_points(plane, crossings, chains, xs, ys),
        fractions=fractions,
        summary=wording.summary(fractions, coexisting),
        warnings=warnings,
    )
