"""Puts a map together: equilibria, layers, curves and words."""

from collections.abc import Mapping
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from refugia.analysis.equilibria.conservation import checked_near
from refugia.analysis.linear import PATTERNED
from refugia.analysis.maps import wording
from refugia.analysis.maps.absences import notable_absences
from refugia.analysis.maps.axes import axis_values, resolve_map
from refugia.analysis.maps.crossings import EXISTENCE, KINDS, find_crossings
from refugia.analysis.maps.curves import join_crossings
from refugia.analysis.maps.equilibrium_grid import MOST_COEXISTING, NotIsolated, solve_grid
from refugia.analysis.maps.layers import (
    NONE,
    NOTABLE,
    UNDEFINED,
    Layers,
    compute_layers,
)
from refugia.analysis.maps.left_out import negative_states_caution
from refugia.analysis.maps.plane import Plane, plane_of
from refugia.analysis.maps.results import Axis, MapCurve, MapRegime, OtherState, RegimeMap
from refugia.analysis.maps.turing_hopf import turing_hopf_points
from refugia.models.model import Model
from refugia.schema import Array, Caution, Counts, Flags, Progress, no_progress
from refugia.validation import validate

MAP_REGIMES: tuple[MapRegime, ...] = get_args(MapRegime)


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
        warnings.append(wording.caution(plane.model, "pole"))
    for index, values, view in zip(plane.axes, (x, y), (region.T, region), strict=True):
        parameter = plane.model.parameters[index]
        invalid = np.array([not parameter.allows(value) for value in values.tolist()])
        if invalid.any():
            view[invalid] = -1
            warnings.append(
                wording.caution(plane.model, "outside-valid-range", name=parameter.name)
            )
    return region.ravel(), warnings


def _other_states(
    plane: Plane,
    axes: tuple[Array, Array],
    layers: Layers,
    codes: Counts,
    states: Array,
    count: Counts,
    tick: Progress,
) -> list[OtherState]:
    others = [
        OtherState(absent=[], regime=regime, share=float(cells.mean()))
        for regime, cells in zip(NOTABLE, layers.others, strict=True)
        if cells.any()
    ]
    valid, coexisting = np.reshape([codes != UNDEFINED, count > 0], (2, -1, len(axes[0])))
    # To say that no cell has a Turing instability takes a closer look.
    thorough = not np.isin(MAP_REGIMES, PATTERNED)[codes].any()
    scales = np.abs(plane.stand_ins.species(states[:, 0, count.argmax()]))
    return others + notable_absences(
        plane, axes, valid, coexisting, scales, thorough=thorough, tick=tick
    )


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
    near: Mapping[str, float] | None = None,
    progress: Progress = no_progress,
) -> RegimeMap:
    """The regime over two parameters, with the curves between the regimes.

    Each cell describes the positive equilibrium that `analyze` selects there by default.
    Conserved totals are held at their values in the state `near`.
    """
    x, y, resolved = resolve_map(model, validate(Axis, x), validate(Axis, y), parameters)
    xs, ys = axis_values(x), axis_values(y)
    plane = plane_of(model, x, y, np.array(list(resolved.values())), checked_near(model, near))
    totals = plane.totals.description if plane.totals else None
    region, warnings = _regions(plane, xs, ys)
    valid = region >= 0
    if plane.totals and (plane.totals.near == 1).all():
        warnings.insert(0, wording.caution(model, "conserved-total", totals=totals))
    try:
        states, count = _equilibria(plane, xs, ys, lambda done: progress(0.3 * done))
    except NotIsolated:
        states, count = np.ones((len(model.species), 1, len(region))), np.zeros_like(region)
        region[:] = -1
        warnings.append(wording.caution(model, "line-of-equilibria"))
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
    marginal = float(layers.marginal.mean())
    ends = crossings.nodes[1, crossings.kinds == EXISTENCE]
    if left_out := negative_states_caution(plane, (xs, ys), valid, ends):
        warnings.append(left_out)
    others = _other_states(
        plane, (xs, ys), layers, codes, states, count, lambda done: progress(0.95)
    )
    # Where the equilibria are negative, no other range need have a positive one.
    details = {"most": MOST_COEXISTING, "advice": "" if left_out else wording.OTHER_RANGES}
    for code, applies, share in (
        ("marginal", marginal > 0.25, marginal),
        ("no-positive-equilibrium", "none" in fractions and not count.any(), 0),
        ("coexisting-equilibria", coexisting > 0, coexisting),
        ("too-many-equilibria", count.max() >= MOST_COEXISTING, 0),
        ("undefined-cells", undefined > 0, undefined),
    ):
        if applies:
            text = wording.percent(share)
            warnings.append(wording.caution(model, code, share=text, **details))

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
        other_states=others,
        totals=totals,
        summary=wording.summary(model, fractions, coexisting, others, totals, bool(left_out)),
        warnings=warnings,
    )
