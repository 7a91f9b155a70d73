"""The default cell and domain, from every length in a request."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from refugia.limits import Limits
from refugia.simulation.planning.choices import round_to
from refugia.simulation.planning.features import Drawing, Reach, drawings
from refugia.simulation.planning.invasion import front_widths, leading_edges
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
_CELLS_ACROSS_PATCH = (32, 12)
_CELLS_ACROSS_BUMP = (8, 4)
"""Across a start, a smooth parameter or a hole in the habitat."""
_CELLS_ACROSS_CRITICAL_ISLAND = (110, 50)
_FINER_ON_A_LINE = 2
_ISLAND_MARGIN, _PATCH_MARGIN = 1.06, 1.5
_CLOSE_UP = 4
_KEPT_OF_USUAL_SIDE = 0.25
_FEWEST_FRONT_WIDTHS = 40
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
    widest_front: float = 0.0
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


def _across_habitat(width: float, lethal_layer: float | None) -> Sequence[float]:
    """An outline is a staircase, whose error in the losses over it is of first order."""
    closeness = min(1.0, (2 * math.pi * lethal_layer / width) ** 2) if lethal_layer else 0.0
    pairs = zip(_CELLS_ACROSS_PATCH, _CELLS_ACROSS_CRITICAL_ISLAND, strict=True)
    return [max(usual, closeness * critical) for usual, critical in pairs]


def _add_drawing(
    needs: _Needs, drawing: Drawing, side: float, on_a_line: bool, lethal_layer: float | None
) -> list[Reach]:
    """Add what a formula needs. The answer says where its outline ends."""
    reaches, is_mask = drawing.reaches(side, on_a_line), drawing.role == "mask"
    ends = [reach for reach in reaches if reach]
    margin = _ISLAND_MARGIN if is_mask else _PATCH_MARGIN
    shown_at = margin * max((reach.side_for(0) for reach in ends), default=0.0)
    needs.least_side = max(needs.least_side, shown_at)
    if is_mask and all(reach and reach.fixed for reach in reaches):
        # A hole in the habitat ends too, but the habitat goes on round it.
        needs.is_island = not drawing.region(2 * shown_at, on_a_line)[-1, -1]
    # A patch that is tiny beside the usual domain shows better on a smaller one.
    seen_at = min(max(side, shown_at), _CLOSE_UP * shown_at or side)
    high, low = drawing.widths(seen_at, on_a_line)
    sharp = drawing.role == "parameter" and drawing.has_jumps(seen_at, on_a_line)
    usual = _CELLS_ACROSS_PATCH if sharp else _CELLS_ACROSS_BUMP
    finer = _FINER_ON_A_LINE if on_a_line else 1
    for width, counts in (
        (high, _across_habitat(high, lethal_layer) if is_mask else usual),
        (low, usual),
    ):
        needs.resolve(width, (1 / (finer * counts[0]), 1 / counts[1]))
    return ends


def _needs_of(options: SimulationOptions, draft: Setup, side: float, on_a_line: bool) -> _Needs:
    needs, problem = _Needs(), draft.problem
    finer = _FINER_ON_A_LINE if on_a_line else 1
    held = problem.edges.has_fixed_value
    values = problem.lattice.habitat_values(problem.initial)
    uneven = bool((values.max(axis=1) - values.min(axis=1) > 0.25 * problem.given_sizes).any())
    width = math.inf
    # A habitat that forms patterns has the pattern's own cell, which resolves its steep places.
    patchy = problem.landscape.varies_in_space and not draft.scales.forms_patterns
    if held or patchy or (uneven and not draft.starts_near_equilibrium):
        width, widest = front_widths(draft)
        # A species that hardly moves follows the others, and must not crowd out their front.
        needs.resolve(width, (_FRONT_CELLS[0] / finer, math.inf))
        needs.resolve(widest, (_FRONT_CELLS[0] / finer, _FRONT_CELLS[1]))
        needs.widest_front = widest if math.isfinite(widest) else 0.0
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
    return min([_FRONT_CELLS[0] * front_widths(setup)[0], *cells])


def choose_grid(given: Grid, options: SimulationOptions, draft: Setup, limits: Limits) -> Grid:
    """Complete the `given` grid, for the problem that a `draft` of it poses."""
    on_a_line, scales = given.ny == 1, draft.scales
    count, cell = _for_pattern(given, scales, limits)
    fixed_count = given.nx or (None if on_a_line else given.ny)
    usual_side = (fixed_count or count) * cell
    needs = _needs_of(options, draft, usual_side, on_a_line)
    longest = fixed_count or _longest_side(given, limits)
    usual = fixed_count or min(_USUAL_LINE if on_a_line else _USUAL_SIDE, longest)
    wanted = min(cell, needs.wanted_cell)
    coarsest = needs.coarsest_cell
    if scales.forms_patterns or not needs.widest_front:
        coarsest = min(cell * (_FINER_ON_A_LINE if on_a_line else 1), coarsest)

    side = needs.least_side
    if not needs.is_island:
        modest = max(_KEPT_OF_USUAL_SIDE * usual_side, _FEWEST_FRONT_WIDTHS * needs.widest_front)
        side = max(side, min(modest, usual * coarsest))
        if scales.forms_patterns and not fixed_count:
            side = max(side, min(_FEWEST_WAVELENGTHS * scales.length, usual_side))
        # A front that no domain holds to the end crosses the usual one instead.
        if fixed_count or needs.side_for_front <= longest * (given.dx or coarsest):
            side = max(side, min(needs.side_for_front, longest * (given.dx or coarsest)))
    thrifty = side / (longest if on_a_line else usual)
    dx = round_to(max(min(max(wanted, thrifty), coarsest), 1e-12), _ROUND_CELLS)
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
