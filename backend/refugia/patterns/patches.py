"""Counts and shapes of the dense and the sparse patches of a field."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, sparse
from scipy.sparse.csgraph import connected_components

from refugia.schema import Array, Schema

Mask = NDArray[np.bool_]

_CELLS_PER_WAVELENGTH = 20
"""Coarser fields are interpolated to about this, so that shapes do not depend on the lattice."""
_MOST_CELLS = 4_000_000
_ROUND_ELONGATION = 2.0
_SPECK_AREA = 0.004
"""Patches smaller than this share of a squared wavelength are noise on a contour."""


class Patches(Schema):
    """The connected regions on one side of the level halfway between trough and crest."""

    count: int
    round_count: int
    """How many have an elongation below 2."""
    round_share: float
    """The share of the patches' area that lies in round ones."""
    area_fraction: float
    """The share of the habitat that the patches cover."""
    radius: float | None
    """Median radius of the largest disc that fits in a patch, in model length."""
    elongation: float | None
    """Median of a patch's area over that of its largest disc: 1 for a disc."""


@dataclass(frozen=True)
class Shapes:
    dense: Patches
    sparse: Patches
    alignment: float


def _label(region: Mask, periodic: tuple[bool, bool]) -> tuple[NDArray[np.intp], int]:
    """Number the connected parts from 1, joining those that meet across a periodic edge."""
    labels, count = ndimage.label(region)
    seams = [
        np.stack([labels.take(0, axis), labels.take(-1, axis)]) for axis in (0, 1) if periodic[axis]
    ]
    if not seams:
        return labels, count
    pairs = np.concatenate(seams, axis=1)
    pairs = pairs[:, pairs.all(axis=0)]
    graph = sparse.coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(count + 1, count + 1))
    parts, merged = connected_components(graph, directed=False)
    return merged[labels], parts - 1


def _depth(region: Mask, periodic: tuple[bool, bool], margin: int) -> Array:
    """Distance to the region's rim, in cells. A wall is a mirror and no rim."""
    pads = [
        (min(margin, n),) * 2 if wraps else (0, 0)
        for n, wraps in zip(region.shape, periodic, strict=True)
    ]
    depth: Array = ndimage.distance_transform_edt(np.pad(region, pads, mode="wrap"))
    return depth[
        tuple(slice(pad[0], pad[0] + n) for pad, n in zip(pads, region.shape, strict=True))
    ]


def _crosses_habitat(labels: NDArray[np.intp], count: int, inside: Mask) -> Mask:
    """Which patches reach from one side to the other. Such a band is not round, however stout."""
    crosses = np.zeros(count + 1, dtype=bool)
    for axis in (0, 1):
        lines_met = np.zeros(count + 1, dtype=np.intp)
        for line in labels if axis else labels.T:
            lines_met[line] += 1
        crosses |= lines_met == inside.any(axis=axis).sum()
    return crosses[1:]


def _disc_areas(labels: NDArray[np.intp], depth: Array, radii: Array, room: Mask) -> Array:
    """The area of each patch's largest disc, less what a wall cuts off.

    A wall halves a spot and its disc alike. Against the whole disc, a piece of stripe along a wall
    would pass for round.
    """
    areas: Array = np.pi * radii**2
    rows, columns = np.nonzero((labels > 0) & (depth == radii[labels]))
    clearance = ndimage.distance_transform_edt(room)
    margin = (np.array(room.shape) - labels.shape) // 2
    rows, columns, owners = rows + margin[0], columns + margin[1], labels[rows, columns]
    # Of several deepest cells, the one furthest from a wall stands for the patch.
    order = np.argsort(-clearance[rows, columns], kind="stable")
    for index in order[np.unique(owners[order], return_index=True)[1]]:
        row, column, radius = rows[index], columns[index], radii[owners[index]]
        if clearance[row, column] < radius and not room.all():
            offsets = np.arange(-int(radius), int(radius) + 1)
            disc = np.hypot(offsets[:, None], offsets) < radius
            near = room.take(row + offsets, 0, mode="clip").take(column + offsets, 1, mode="clip")
            areas[owners[index]] *= near[disc].mean()
    return areas


def _patches(
    side: Mask, inside: Mask, periodic: tuple[bool, bool], wavelength_cells: float, dx: float
) -> Patches:
    labels, count = _label(side & inside, periodic)
    is_line = min(side.shape) == 1
    areas = np.bincount(labels.ravel(), minlength=count + 1)[1:]
    radii = np.zeros(count + 1)
    depth = _depth(side | ~inside, periodic, math.ceil(wavelength_cells))
    np.maximum.at(radii, labels.ravel(), depth.ravel())
    kept = is_line | (areas >= _SPECK_AREA * min(wavelength_cells, max(side.shape) / 2) ** 2)
    room = np.pad(inside, [(0, 0) if wraps else (1, 1) for wraps in periodic])
    discs = np.ones(count + 1) if is_line else _disc_areas(labels, depth, radii, room)
    areas, radii = areas[kept], radii[1:][kept]
    elongations = areas / discs[1:][kept]
    is_round = (elongations < _ROUND_ELONGATION) & ~_crosses_habitat(labels, count, inside)[kept]
    return Patches(
        count=areas.size,
        round_count=int(is_round.sum()),
        round_share=float(areas[is_round].sum() / max(areas.sum(), 1)),
        area_fraction=float((side & inside).sum() / inside.sum()),
        radius=float(np.median(radii) * dx) if areas.size else None,
        elongation=float(np.median(elongations)) if areas.size and not is_line else None,
    )


def _alignment(values: Array, inside: Mask, wavelength_cells: float) -> float:
    """1 where the slopes within a few wavelengths are parallel, and near 0 where they wind."""
    if min(values.shape) == 1:
        return 1.0
    along_y, along_x = (np.asarray(slope) for slope in np.gradient(values))
    weight = ndimage.binary_erosion(inside, border_value=1)
    window = max(3, round(4 * wavelength_cells))

    def local(product: Array) -> Array:
        averaged: Array = ndimage.uniform_filter(
            product * weight, min(window, 2 * max(values.shape))
        )
        return averaged

    energy = local(along_x**2 + along_y**2)[inside].sum()
    parallel = np.hypot(local(along_x**2 - along_y**2), local(2 * along_x * along_y))[inside].sum()
    return float(min(parallel / energy, 1.0)) if energy > 0 else 0.0


def _refined(values: Array, factor: int, periodic: tuple[bool, bool]) -> Array:
    """Cubic interpolation on to a lattice `factor` times finer."""
    for axis, wraps in enumerate(periodic):
        zoom = [factor if other == axis else 1 for other in (0, 1)]
        mode = "grid-wrap" if wraps else "reflect"
        values = ndimage.zoom(values, zoom, order=3, mode=mode, grid_mode=True)
    return values


def measure_shapes(
    values: Array, inside: Mask, periodic: tuple[bool, bool], wavelength: float, dx: float
) -> Shapes:
    """Measure a `[y, x]` field whose cells outside the habitat copy their nearest neighbours."""
    alignment = _alignment(values, inside, wavelength / dx)
    factor = min(
        math.ceil(_CELLS_PER_WAVELENGTH * dx / wavelength),
        math.isqrt(_MOST_CELLS // values.size),
        4,
    )
    if factor > 1 and min(values.shape) > 1:
        values = _refined(values, factor, periodic)
        inside = inside.repeat(factor, axis=0).repeat(factor, axis=1)
        dx /= factor
    trough, crest = np.quantile(values[inside], [0.002, 0.998])
    if crest <= trough:
        trough, crest = values[inside].min(), values[inside].max()
    is_dense = values > (trough + crest) / 2
    return Shapes(
        dense=_patches(is_dense, inside, periodic, wavelength / dx, dx),
        sparse=_patches(~is_dense, inside, periodic, wavelength / dx, dx),
        alignment=alignment,
    )
