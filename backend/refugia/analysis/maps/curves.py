"""Joins the crossings of the grid's lines into curves."""

from itertools import combinations

import numpy as np

from refugia.analysis.equilibria.newton import distance
from refugia.analysis.maps.crossings import EXISTENCE, KINDS, Crossings
from refugia.schema import Array, Counts


def _cells(crossings: Crossings, width: int) -> Counts:
    """`[2, point]`: the cells either side of each crossing, numbered with a margin."""
    first, second = np.sort(crossings.nodes, axis=0)
    own = first + first // width + width + 2
    return np.array([own, own - np.where(second - first == 1, width + 1, 1)])


def _best_pairs(crossings: Crossings, points: Counts, x: Array, y: Array) -> list[tuple[int, int]]:
    """Pairs the crossings of a crowded cell: those of one equilibrium, and then the nearest."""
    column = np.interp(crossings.places[0, points], x, np.arange(len(x)))
    row = np.interp(crossings.places[1, points], y, np.arange(len(y)))
    states, line = crossings.states[:, points], crossings.nodes[:, points].sum(axis=0)
    cost = np.hypot(column - column[:, None], row - row[:, None]) + 100 * (line == line[:, None])
    if crossings.kinds[points[0]] != EXISTENCE:
        cost += 10 * distance(states[:, :, None], states[:, None])
    pairs, free = [], set(range(len(points)))
    for a, b in sorted(combinations(range(len(points)), 2), key=lambda pair: cost[pair]):
        if a in free and b in free:
            free -= {a, b}
            pairs.append((points[a], points[b]))
    return pairs


def _links(crossings: Crossings, x: Array, y: Array) -> Counts:
    """`[2, point]`: the next crossing of the same curve in the cell either side, or -1."""
    count = len(crossings.kinds)
    keys = (_cells(crossings, len(x)) * len(KINDS) + crossings.kinds).ravel()
    order = np.argsort(keys, kind="stable")
    _, starts, sizes = np.unique(keys[order], return_index=True, return_counts=True)
    links = np.full(2 * count, -1)
    first, second = order[starts[sizes == 2]], order[starts[sizes == 2] + 1]
    links[first], links[second] = second % count, first % count
    for start, size in zip(starts[sizes > 2], sizes[sizes > 2], strict=True):
        ends = {end % count: end for end in order[start : start + size].tolist()}
        for a, b in _best_pairs(crossings, np.array(list(ends)), x, y):
            links[ends[a]], links[ends[b]] = b, a
    return links.reshape(2, count)


def join_crossings(crossings: Crossings, x: Array, y: Array) -> list[Counts]:
    """The crossings of each unbroken curve, in order. A closed curve ends where it began."""
    if not len(crossings.kinds):
        return []
    links = _links(crossings, x, y)
    one_way, other_way = links.tolist()
    # The extra entry answers for the link -1.
    seen, chains = [False] * len(one_way) + [True], []
    for start in np.argsort((links >= 0).sum(axis=0), kind="stable").tolist():
        chain, point = [], start
        while not seen[point]:
            seen[point] = True
            chain.append(point)
            point = other_way[point] if seen[one_way[point]] else one_way[point]
        if chain:
            closed = one_way[start] >= 0 and other_way[start] >= 0
            chains.append(np.array(chain + [start] * closed))
    return sorted(chains, key=lambda chain: int(crossings.kinds[chain[0]]))
