"""The sizes and places of what a request's formulas draw: a mask, patches, an uneven start."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from scipy import ndimage

from refugia.analysis import Equilibrium
from refugia.errors import InputError
from refugia.models import evaluate_formula, parse_formula
from refugia.schema import Array
from refugia.simulation.problem.lattice import Lattice, Mask
from refugia.simulation.problem.options import InitialFormulas, SimulationOptions

_PROBES_ON_A_LINE, _PROBES_A_SIDE = 4096, 192
_PROBES_OF_AREA, _MOST_PARTS, _PARTS_OF_A_CELL = 2**20, 64, 15
_DOUBLINGS = range(-9, 6)
_JUMP_SHARE = 0.6
_AT_THE_WALL = 0.97
_SIGNIFICANT_PROBES = 6


@dataclass(frozen=True)
class Reach:
    """An outline ends `fixed + share * side` from the origin, whatever the domain's side."""

    fixed: float
    share: float

    def side_for(self, room: float) -> float:
        """The side that holds the outline, with this much room on its more open side."""
        return (self.fixed + room) / max(1 - self.share, self.share if not self.fixed else 0.1)


@dataclass(frozen=True)
class Drawing:
    """One formula in space, seen as the outline halfway between its least and greatest value."""

    role: Literal["mask", "parameter", "start"]
    path: str
    formula: str
    constants: Mapping[str, float] = field(default_factory=dict)

    def _at(self, variables: Mapping[str, Array | float]) -> Array:
        values = evaluate_formula(self.formula, {**variables, **self.constants}, self.path)
        values = np.sign(values.clip(0)) if self.role == "mask" else values
        return np.nan_to_num(values, posinf=0, neginf=0)

    def values(self, lattice: Lattice) -> Array:
        """At the cells' centres, as a run takes them. A mask gives 0 or 1."""
        return self._at(lattice.variables)

    def cell_means(self, lattice: Lattice) -> Array:
        """Over each whole cell, which sees the part of a patch that lies between the centres."""
        spare = _PROBES_OF_AREA / (lattice.nx * lattice.ny)
        parts = min(max(int(spare ** (1 / max(lattice.dimensions, 1))), 1), _MOST_PARTS)
        up, across = (parts if count > 1 else 1 for count in lattice.shape)
        x = (np.arange(lattice.nx * across) + 0.5) * lattice.dx / across
        y = (np.arange(lattice.ny * up) + 0.5) * lattice.dx / up
        values = self._at({**lattice.variables, "x": x[None, :], "y": y[:, None]})
        return np.asarray(values.reshape(lattice.ny, up, lattice.nx, across).mean(axis=(1, 3)))

    def misfit(self, lattice: Lattice) -> float:
        """How far the outline lies from the cells' faces along the two middle lines, in cells."""
        offsets = (np.arange(_PARTS_OF_A_CELL) + 0.5) / _PARTS_OF_A_CELL - 0.5
        middles = {"x": lattice.nx * lattice.dx / 2, "y": lattice.ny * lattice.dx / 2}
        total = 0.0
        for name, centres in (("x", lattice.x), ("y", lattice.y))[: max(lattice.dimensions, 1)]:
            along = centres[:, None] + lattice.dx * offsets
            values = self._at({**lattice.variables, **middles, name: along})
            slips = np.abs(values.mean(axis=1) - values[:, _PARTS_OF_A_CELL // 2])
            total += float(slips.sum() / (np.ptp(values) or 1.0))
        return total

    def _probed(self, side: float, on_a_line: bool) -> Array:
        count = _PROBES_ON_A_LINE if on_a_line else _PROBES_A_SIDE
        return self.values(Lattice(count, 1 if on_a_line else count, side / count))

    def region(self, side: float, on_a_line: bool) -> Mask:
        """The high side of the outline, on a domain with this side."""
        values = self._probed(side, on_a_line)
        return np.asarray(values > values.min() / 2 + values.max() / 2)

    def has_jumps(self, side: float, on_a_line: bool) -> bool:
        """Whether the outline is sharp, so that a lattice makes a staircase of it."""
        values = self._probed(side, on_a_line)
        steps = (np.abs(np.diff(values, axis=axis)).max(initial=0.0) for axis in (0, 1))
        return bool(max(steps) > _JUMP_SHARE * np.ptp(values))

    def widths(self, side: float, on_a_line: bool) -> tuple[float, float]:
        """Across the narrowest patch on the high side, and on the low. A wall is a mirror."""
        region = self.region(side, on_a_line)
        if region.all() or not region.any():
            return np.inf, np.inf
        high, low = (_narrowest(part) * side / region.shape[1] for part in (region, ~region))
        return high, low

    def reaches(self, usual_side: float, on_a_line: bool) -> list[Reach | None]:
        """How far the outline goes along x and along y. None where it does not end."""
        sides = [usual_side * 2.0**doubling for doubling in _DOUBLINGS]
        regions = [self.region(side, on_a_line) for side in sides]
        return [_reach(sides, regions, axis) for axis in ((1,) if on_a_line else (1, 0))]


def _narrowest(part: Mask) -> float:
    """In cells. Specks, such as a probe may cut from a pointed corner, do not count."""
    labels, count = ndimage.label(part)
    depths = ndimage.maximum(ndimage.distance_transform_edt(part), labels, range(1, count + 1))
    return float(2 * min(depth for depth in depths if depth >= max(depths) / 8) - 1)


def _reach(sides: list[float], regions: list[Mask], axis: int) -> Reach | None:
    """From where the outline ends on domains of two sizes, the pair that asks for most room."""
    count = regions[0].shape[axis]
    crossings = [np.flatnonzero(np.diff(it, axis=axis).any(axis=1 - axis)) for it in regions]
    ends = [(it[-1] + 1) / count if it.size else 1.0 for it in crossings]
    found = []
    for side, end, next_end in zip(sides, ends, ends[1:], strict=False):
        share = 2 * next_end - end
        if max(end, next_end) < _AT_THE_WALL and -3 / count <= share < _AT_THE_WALL:
            fixed = (end - share) * side if end - share > _SIGNIFICANT_PROBES / count else 0.0
            found.append((Reach(fixed, max(share, 0.0) if fixed else end), side))
    if not (placed := [it for it in found if it[0].fixed]):
        return found[-1][0] if found else None
    # The smallest domain that shows the whole outline measures it best.
    most = max(reach.side_for(0) for reach, _ in placed)
    return next(reach for reach, _ in placed if reach.side_for(0) > 0.75 * most)


def _uses(formula: str, wanted: Iterable[str], constants: Iterable[str]) -> bool:
    """False for a formula that cannot be read, which is refused elsewhere."""
    names = ["x", "y", "Lx", "Ly", *constants]
    try:
        symbols = parse_formula(formula, names).free_symbols
    except InputError:
        return False
    return not {names[int(symbol.name[1:])] for symbol in symbols}.isdisjoint(wanted)


def drawings(options: SimulationOptions, rest: Equilibrium | None) -> list[Drawing]:
    """The request's formulas that depend on place."""
    levels = {f"{name}_eq": value for name, value in (rest.state if rest else {}).items()}
    found = [Drawing("mask", "mask", options.mask)] if isinstance(options.mask, str) else []
    for name, value in options.parameters.items():
        if isinstance(value, str):
            # A habitat may move, so it is looked at when the run starts and when it ends.
            times = {0.0, options.t_end or 0.0} if _uses(value, "t", ("t",)) else {0.0}
            found += [
                Drawing("parameter", f"parameters.{name}", value, {"t": t}) for t in sorted(times)
            ]
    if isinstance(options.initial, InitialFormulas):
        for name, value in options.initial.values.items():
            if isinstance(value, str):
                found.append(Drawing("start", f"initial.values.{name}", value, levels))
    return [it for it in found if _uses(it.formula, "xy", it.constants)]
