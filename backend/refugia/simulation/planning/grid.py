"""The default cell and domain, from every length in a request."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from refugia.limits import Limits
from refugia.simulation.planning.choices import round_to
from refugia.simulation.planning.features import Drawing, Reach, drawings
from refugia.simulation.planning.invasion import front_width, leading_edges
from refugia.simulation.planning.linear_scales import LinearScales
from refugia.simulation.planning.setup import Setup
from refugia.simulation.problem.lattice import Lattice
from refugia.simulation.problem.options import Grid, SimulationOptions

_ROUND_CELLS = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
# Sides with small prime factors, on which transforms are fastest.
_SIDES = (64, 80, 96, 128, 160, 200, 256, 320, 400, 512, 640, 800, 1024, 1280, 1600, 2048)
_WAVELENGTHS, _FEWEST_WAVELENGTHS, _WAVELENGTHS_ON_A_LINE = 6.5, 3, 12
_USUAL_SIDE, _LONGEST_SIDE, _USUAL_LINE = 256, 512, 1024

# Each pair is what is wanted, and what is borne to make room.
_EDGE_CELLS = (0.4, 0.6)
"""In decay lengths of an invasion's leading edge. The speed errs by the square over 24."""
_FRONT_CELLS = (0.6, 1.0)
"""In widths of a front or of the layer along a fixed edge."""
_CELLS_ACROSS = {"mask": (32, 16), "parameter": (32, 12), "start": (8, 4)}
_CELLS_ACROSS_CRITICAL_ISLAND = (110, 50)
_FINER_ON_A_LINE = 2
_ISLAND_MARGIN, _PATCH_MARGIN = 1.06, 1.5
_DECAY_LENGTHS_AHEAD = 12
_STRETCHES = [1 + step / 400 for step in range(33)]
_GOOD_FIT = 0.15


@dataclass
class _Needs:
    """What the scales beside the pattern's ask of a grid."""

    wanted_cell: float = math.inf
    coarsest_cell: float = math.inf
    least_side: float = 0.0
    """The side that shows all that the formulas draw."""
    is_island: bool = False
    """Whether a longer side would add nothing to the habitat."""
    side_for_front: float = 0.0
    """The side on which an invasion is still under way at the end."""

    def resolve(self, length: float, shares: Sequence[float]) -> None:
        self.wanted_cell = min(self.wanted_cell, length * shares[0])
        self.coarsest_cell = min(self.coarsest_cell, length * shares[1])


def _side(cells: float, longest: int) -> int:
    return min(next((side for side in _SIDES if side >= cells * (1 - 1e-9)), longest), longest)


def _longest_side(given: Grid, limits: Limits) -> int:
    if given.ny == 1:
        return min(_SIDES[-1], limits.max_cells)
    return min(_LONGEST_SIDE, math.isqrt(limits.max_cells))


def _for_pattern(given: Grid, scales: LinearScales, limits: Limits) -> tuple[int, float]:
    """A cell that resolves the pattern, and enough of them to hold several wavelengths."""
    on_a_line, longest = given.ny == 1, _longest_side(given, limits)
    # A line is cheap enough for finer cells. Very sharp fronts must not crowd out the pattern.
    coarsest = max(scales.cell, _FEWEST_WAVELENGTHS * scales.length / _LONGEST_SIDE)
    cell = min(max(scales.cell / _FINER_ON_A_LINE if on_a_line else coarsest, 1e-12), 1e12)
    dx = given.dx or round_to(cell, _ROUND_CELLS)
    wavelength = scales.length / dx
    if on_a_line:
        return _side(_WAVELENGTHS_ON_A_LINE * wavelength, longest), dx
    usual = _side(_WAVELENGTHS * wavelength, min(_USUAL_SIDE, longest))
    return max(usual, _side(_FEWEST_WAVELENGTHS * wavelength, longest)), dx


def _add_drawing(
    needs: _Needs, drawing: Drawing, side: float, on_a_line: bool, lethal_layer: float | None
) -> list[Reach]:
    reaches = drawing.reaches(side, on_a_line)
    ends = [reach for reach in reaches if reach]
    margin = _ISLAND_MARGIN if drawing.role == "mask" else _PATCH_MARGIN
    shown_at = margin * max((reach.side_for(0) for reach in ends), default=0.0)
    needs.least_side = max(needs.least_side, shown_at)
    if drawing.role == "mask" and all(reach and reach.fixed for reach in reaches):
        # A hole in the habitat ends too, but the habitat goes on round it.
        needs.is_island = not drawing.region(2 * shown_at, on_a_line)[-1, -1]
    island = drawing.role == "mask" and needs.is_island
    width = drawing.width(shown_at if island else max(side, shown_at), on_a_line)
    if shown_at and not island:
        # A patch that is tiny beside the usual domain shows better on a smaller one.
        width = drawing.width(4 * shown_at, on_a_line) if 4 * shown_at < side else width
    counts: Sequence[float] = _CELLS_ACROSS[drawing.role]
    if drawing.role == "mask" and lethal_layer:
        # An outline is a staircase, whose error in the losses over it is of first order.
        closeness = min(1.0, (2 * math.pi * lethal_layer / width) ** 2)
        counts = [
            max(a, b * closeness)
            for a, b in zip(counts, _CELLS_ACROSS_CRITICAL_ISLAND, strict=True)
        ]
    finer = _FINER_ON_A_LINE if on_a_line else 1
    needs.resolve(width, (1 / (finer * counts[0]), 1 / counts[1]))
    return ends


def _needs_of(options: SimulationOptions, draft: Setup, side: float, on_a_line: bool) -> _Needs:
    needs, problem = _Needs(), draft.problem
    finer = _FINER_ON_A_LINE if on_a_line else 1
    held = problem.edges.has_fixed_value
    values = problem.lattice.habitat_values(problem.initial)
    uneven = bool((values.max(axis=1) - values.min(axis=1) > 0.25 * problem.given_sizes).any())
    width = math.inf
    if held or problem.landscape.varies_in_space or (uneven and not draft.starts_near_equilibrium):
        width = front_width(draft)
        needs.resolve(width, (_FRONT_CELLS[0] / finer, _FRONT_CELLS[1]))
    seeds = []
    for drawing in drawings(options, draft.equilibrium):
        ends = _add_drawing(needs, drawing, side, on_a_line, width if held else None)
        seeds += ends if drawing.role == "start" else []
    t_end = options.t_end or max(options.snapshots or [0.0])
    for edge in leading_edges(draft):
        needs.resolve(1 / edge.decay, (_EDGE_CELLS[0] / finer, _EDGE_CELLS[1]))
        room = edge.speed * t_end + _DECAY_LENGTHS_AHEAD / edge.decay
        sides = [seed.side_for(room) for seed in seeds or [Reach(0.0, 0.0)]]
        needs.side_for_front = max(needs.side_for_front, *sides)
    return needs


def _fitted_cell(lattice: Lattice, options: SimulationOptions, draft: Setup) -> float:
    """The least cell from this one up whose faces lie on the outlines of the habitat.

    Near a critical size, half a cell more or less of a reserve changes the population a lot.
    """
    outlines = [it for it in drawings(options, draft.equilibrium) if it.role != "start"]
    best = (math.inf, lattice.dx)
    for stretch in _STRETCHES:
        dx = float(f"{lattice.dx * stretch:.4g}")
        misfit = sum(it.misfit(replace(lattice, dx=dx)) for it in outlines)
        if misfit <= _GOOD_FIT:
            return dx
        if misfit < best[0] / 2:
            best = (misfit, dx)
    return best[1]


def cell_for_fronts(setup: Setup) -> float:
    """The cell that the fronts of a problem want."""
    cells = [_EDGE_CELLS[0] / edge.decay for edge in leading_edges(setup)]
    return min([_FRONT_CELLS[0] * front_width(setup), *cells])


def choose_grid(given: Grid, options: SimulationOptions, draft: Setup, limits: Limits) -> Grid:
    """Complete the `given` grid, for the problem that a `draft` of it poses."""
    on_a_line, scales = given.ny == 1, draft.scales
    count, cell = _for_pattern(given, scales, limits)
    fixed_count = given.nx or (None if on_a_line else given.ny)
    usual_side = (fixed_count or count) * cell
    needs = _needs_of(options, draft, usual_side, on_a_line)
    longest = fixed_count or _longest_side(given, limits)
    usual = fixed_count or min(_USUAL_LINE if on_a_line else _USUAL_SIDE, longest)
    wanted, coarsest = min(cell, needs.wanted_cell), min(cell, needs.coarsest_cell)

    side = needs.least_side
    if not needs.is_island:
        if scales.forms_patterns and not fixed_count:
            side = max(side, min(_FEWEST_WAVELENGTHS * scales.length, usual_side))
        # A front that no domain holds to the end crosses the usual one instead.
        if fixed_count or needs.side_for_front <= longest * (given.dx or coarsest):
            side = max(side, min(needs.side_for_front, longest * (given.dx or coarsest)))
    dx = round_to(min(max(wanted, side / usual, 1e-12), max(coarsest, 1e-12)), _ROUND_CELLS)
    if side > longest * dx * (1 + 1e-9):
        dx = round_to(side / longest, _ROUND_CELLS, up=True)
        if coarsest < dx and needs.least_side <= longest * coarsest:
            dx = float(f"{side / longest:.2g}")
    dx = given.dx or min(dx, 1e12)
    cells = (
        side / dx if needs.is_island else max(side / dx, min(usual_side / dx, max(usual, count)))
    )
    nx = fixed_count or _side(cells, longest)
    lattice = Lattice(nx, given.ny or nx, dx)
    return Grid(nx=nx, ny=lattice.ny, dx=given.dx or _fitted_cell(lattice, options, draft))
