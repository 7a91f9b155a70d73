"""Every positive equilibrium at every node of a grid of two parameters.

A coarse grid is searched from many starts. Each finer grid corrects guesses interpolated from the
last, and an equilibrium found at one node is offered to its neighbours until none gains any more.
"""

import numpy as np

from refugia.analysis.equilibria.newton import distance, newton, residual, take, track
from refugia.analysis.equilibria.search import genuine, spread_starts, starts_around
from refugia.analysis.maps.axes import spread
from refugia.analysis.maps.plane import Plane
from refugia.schema import Array, Counts, Progress

MOST_COEXISTING = 16
CHUNK = 12_000
"""This many nodes are worked on at once, to stay in the processor's cache."""

_COARSEST = 12
_REFINEMENT = 4
_SEARCH_STARTS = 2500
_SAME = 1e-6
_AROUND = np.array([(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j]).T


def _order_key(states: Array) -> Array:
    """Orders positive states `[species, ...]` by the first species, and near ties by the next."""
    weights = np.array([1.0, 1e-8, *[1e-11] * len(states)])[: len(states)]
    return np.asarray(np.tensordot(weights, np.log(states), axes=1))


class NotIsolated(Exception):
    """The positive equilibria form a line or a surface, so there is no single one to follow."""


class EquilibriumGrid:
    """The equilibria found so far. Nodes are numbered row by row."""

    def __init__(self, plane: Plane, x: Array, y: Array) -> None:
        self.plane, self.x, self.y = plane, x, y
        self.states = np.full((plane.solver.size, 1, len(x) * len(y)), np.nan)
        """`[species, slot, node]`, by rising first species, and NaN in unused slots."""
        self.count = np.zeros(len(x) * len(y), dtype=np.intp)

    def parameters(self, nodes: Counts) -> list[float | Array]:
        return self.plane.at_nodes(self.x, self.y, nodes)

    def reserve(self, slots: int) -> None:
        size, held, nodes = self.states.shape
        if slots > held:
            spare = np.full((size, slots - held, nodes), np.nan)
            self.states = np.concatenate([self.states, spare], axis=1)

    def held(self, nodes: Counts) -> tuple[Counts, Array]:
        """Each equilibrium of these nodes: the position of its node among them, and its state."""
        slots, which = np.nonzero(np.arange(self.states.shape[1])[:, None] < self.count[nodes])
        return which, self.states[:, slots, nodes[which]]

    def add(self, nodes: Counts, states: Array) -> Counts:
        """Keep the states that are new, and return the nodes that gained one."""
        gained = None
        while True:
            known = (distance(self.states[:, :, nodes], states[:, None]) < _SAME).any(axis=0)
            new = ~known & (self.count[nodes] < MOST_COEXISTING)
            nodes, states = nodes[new], states[:, new]
            chosen, first = np.unique(nodes, return_index=True)
            gained = chosen if gained is None else gained
            if not len(chosen):
                break
            self.reserve(int(self.count[chosen].max()) + 1)
            self.states[:, self.count[chosen], chosen] = states[:, first]
            self.count[chosen] += 1
        several = gained[self.count[gained] > 1]
        if len(several):
            block = self.states[:, :, several]
            order = np.argsort(_order_key(block), axis=0)
            self.states[:, :, several] = np.take_along_axis(block, order[None], axis=1)
        return gained

    def attempt(self, nodes: Counts, starts: Array, iterations: int) -> Counts:
        """Run Newton's method from each start at its node, and return the nodes that gained."""
        solver, gained = self.plane.solver, [nodes[:0]]
        for low in range(0, len(nodes), CHUNK):
            some = nodes[low : low + CHUNK]
            values, first = self.parameters(some), starts[:, low : low + CHUNK]
            if self.plane.model.signed:
                # Where branches cross at zero, Newton's method has no step to take from the root.
                exact = residual(solver, first, values) == 0
                gained.append(self.add(some[exact], first[:, exact]))
            ends = newton(solver, first, values, iterations)
            good = np.flatnonzero(ends.converged)
            good = good[genuine(solver, ends.states[:, good], take(values, good))]
            gained.append(self.add(some[good], ends.states[:, good]))
        return np.unique(np.concatenate(gained))


def _search(grid: EquilibriumGrid) -> Counts:
    """Try fresh starts, spread over the nodes as evenly as over the states."""
    starts = spread_starts(grid.plane.solver.size)
    index = np.arange(min(_SEARCH_STARTS, 64 * len(grid.count)))
    nodes = (index * 0.6180339887498949 % 1 * len(grid.count)).astype(np.intp)
    return grid.attempt(nodes, starts[:, index % starts.shape[1]], 18)


def _search_around(grid: EquilibriumGrid, nodes: Counts, *, thorough: bool) -> Counts:
    """Equilibria appear in pairs, so look for the twins of those here, and between them."""
    nodes = nodes[:: len(nodes) // 40 + 1] if thorough else nodes
    which, roots = grid.held(nodes)
    if not len(which):
        return which
    values = grid.parameters(nodes[which])
    starts = starts_around(grid.plane.solver, roots, values, thorough=thorough)
    slots, pairs = np.nonzero(np.arange(1, grid.states.shape[1])[:, None] < grid.count[nodes])
    between = (grid.states[:, slots, nodes[pairs]] + grid.states[:, slots + 1, nodes[pairs]]) / 2
    which = np.concatenate([np.repeat(which, starts.shape[1] // len(which)), pairs])
    return grid.attempt(nodes[which], np.concatenate([starts, between], axis=1), 10)


def _neighbours(grid: EquilibriumGrid, nodes: Counts) -> Counts:
    """`[node, 8]`. On the border of the grid, some repeat."""
    width, height = len(grid.x), len(grid.y)
    rows, columns = np.divmod(nodes[:, None], width)
    rows, columns = (rows + _AROUND[0]).clip(0, height - 1), columns + _AROUND[1]
    return np.asarray(rows * width + columns.clip(0, width - 1))


def _near_folds(grid: EquilibriumGrid, nodes: Counts) -> Counts:
    """Those of the nodes next to which an equilibrium ends or leaps, as it does at a fold."""
    nodes = nodes[grid.count[nodes] > 0]
    beside = _neighbours(grid, nodes)
    ends = grid.count[beside] < grid.count[nodes, None]
    leaps = distance(grid.states[:, 0, beside], grid.states[:, 0, nodes, None]) > 0.1
    return nodes[(ends | leaps).any(axis=1)]


def _propagate(grid: EquilibriumGrid, nodes: Counts, everywhere: bool, tick: Progress) -> None:
    """Start from these nodes' equilibria at neighbours that have fewer, until none gains one."""
    while len(nodes):
        tick(0)
        targets = _neighbours(grid, nodes)
        fewer = grid.count[targets] < grid.count[nodes, None] + everywhere
        sources, targets = np.broadcast_to(nodes[:, None], targets.shape)[fewer], targets[fewer]
        which, starts = grid.held(sources)
        nodes = grid.attempt(targets[which], starts, 12)


def _seed(grid: EquilibriumGrid, tick: Progress) -> None:
    # The full solver finds states of any size, which the search alone might not.
    count, nodes, states, lines = len(grid.count), [], [], 0
    seeds = np.unique(np.linspace(0.13 * count, 0.87 * count, 4).astype(np.intp))
    for node, vector in zip(seeds, grid.plane.vectors(grid.x, grid.y, seeds), strict=True):
        found = grid.plane.solve(vector)
        nodes += [node] * len(found.states)
        states += found.states
        lines += not all(found.isolated)
        tick(0)
    if lines > 1:
        raise NotIsolated
    if nodes:
        grid.attempt(np.array(nodes), grid.plane.stand_ins.of(np.array(states).T), 3)
    _search(grid)
    _search_around(grid, np.arange(count), thorough=True)
    _propagate(grid, np.flatnonzero(grid.count), True, tick)
    twinned = _search_around(grid, _near_folds(grid, np.arange(count)), thorough=False)
    _propagate(grid, twinned, True, tick)


def brackets(coarse: Counts, fine: Counts) -> tuple[Counts, Counts, Array]:
    """For each fine position, the coarse ones either side of it and the weight of the second."""
    place = np.interp(fine, coarse, np.arange(len(coarse)))
    low = np.minimum(place.astype(np.intp), max(len(coarse) - 2, 0))
    return low, np.minimum(low + 1, len(coarse) - 1), place - low


def _refine(
    grid: EquilibriumGrid, coarse: EquilibriumGrid, columns: Counts, rows: Counts, tick: Progress
) -> Counts:
    """Fill a grid from a coarser one. Returns the nodes near which an equilibrium may end."""
    width, size = len(grid.x), len(grid.states)
    left, right, across = brackets(columns, np.arange(width))
    below, above, up = brackets(rows, np.arange(len(grid.y)))
    counts = coarse.count.reshape(len(rows), -1)
    level = np.where(counts[:, left] == counts[:, right], counts[:, left], -1)
    expected = np.where(level[below] == level[above], level[below], -1).ravel()
    rough = expected < 0
    grid.reserve(coarse.states.shape[1])
    known = coarse.states.reshape(size, -1, *counts.shape)
    lines = known[..., left] * (1 - across) + known[..., right] * across
    band = max(1, CHUNK // width)
    for top in range(0, len(grid.y), band):
        tick(top / len(grid.y))
        part, nodes = slice(top, top + band), slice(top * width, (top + band) * width)
        y = grid.y[part]
        values = grid.plane.parameters(np.tile(grid.x, len(y)), np.repeat(y, width))
        for slot in range(expected[nodes].max()):
            low, high = lines[:, slot, below[part]], lines[:, slot, above[part]]
            guess = (low + (high - low) * up[part, None]).reshape(size, -1)
            wanted = expected[nodes] > slot
            chosen = slice(None) if wanted.all() else np.flatnonzero(wanted)
            states, good = track(grid.plane.solver, guess[:, chosen], take(values, chosen), 4)
            if slot:
                before = grid.states[:, slot - 1, nodes][:, chosen]
                with np.errstate(all="ignore"):
                    good &= _order_key(states) > _order_key(before)
                    good &= distance(states, before) > _SAME
            grid.states[:, slot, nodes][:, chosen] = states
            rough[nodes][chosen] |= ~good
    grid.count[:] = np.where(rough, 0, expected)
    near_edge = np.flatnonzero(rough)
    grid.states[:, :, near_edge] = np.nan
    row, column = np.divmod(near_edge, width)
    corners = [j[row] * len(columns) + i[column] for j in (below, above) for i in (left, right)]
    which, starts = coarse.held(np.concatenate(corners))
    grid.attempt(np.tile(near_edge, 4)[which], starts, 12)
    return near_edge


def _thinned(count: int) -> Counts:
    return spread(count, max(_COARSEST, count // _REFINEMENT))


def solve_grid(plane: Plane, x: Array, y: Array, progress: Progress) -> EquilibriumGrid:
    """The positive equilibria at each node of the grid."""
    grid = EquilibriumGrid(plane, x, y)
    columns, rows = _thinned(len(x)), _thinned(len(y))
    if len(columns) == len(x) and len(rows) == len(y):
        _seed(grid, progress)
        return grid
    coarse = solve_grid(plane, x[columns], y[rows], lambda done: progress(0))
    near_edge = _refine(grid, coarse, columns, rows, progress)
    if max(len(columns), len(rows)) <= _COARSEST:
        # A second search, between the first one's nodes, finds smaller islands.
        fresh = _search(grid)
        near_edge = np.union1d(near_edge, fresh)
    _propagate(grid, near_edge, False, lambda done: progress(1))
    twinned = _search_around(grid, _near_folds(grid, near_edge), thorough=False)
    twinned = np.union1d(twinned, _search_around(grid, twinned, thorough=True))
    _propagate(grid, twinned, False, lambda done: progress(1))
    return grid
