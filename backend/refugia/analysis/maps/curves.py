"""Joins the crossings of the grid's lines into curves."""

from collections import defaultdict
from itertools import combinations

import numpy as np

from refugia.analysis.equilibria.newton import distance
from refugia.analysis.maps.crossings import EXISTENCE, Crossings
from refugia.analysis.regimes import Counts
from refugia.schema import Array


def _cells(crossings: Crossings, width: int) -> Counts:
    """`[2, point]`: the cells either side of each crossing, numbered with a margin."""
    first, second = np.sort(crossings.nodes, axis=0)
    own = first + first // width + width + 2
    return np.array([own, own - np.where(second - first == 1, width + 1, 1)])


def _links(crossings: Crossings, x: Array, y: Array) -> list[list[int]]:
    """For each crossing, the one or two that follow it in the cells either side."""
    groups = defaultdict(list)
    kinds = crossings.kinds.tolist()
    for side in _cells(crossings, len(x)).tolist():
        for point, key in enumerate(zip(side, kinds, strict=True)):
            groups[key].append(point)
    column = np.interp(crossings.places[0], x, np.arange(len(x)))
    row = np.interp(crossings.places[1], y, np.arange(len(y)))

    def separation(pair: tuple[int, int]) -> float:
        a, b = pair
        apart = float(np.hypot(column[a] - column[b], row[a] - row[b]))
        if (crossings.nodes[:, a] == crossings.nodes[:, b]).all():
            apart += 100
        if kinds[a] == EXISTENCE:
            return apart
        return apart + 10 * float(distance(crossings.states[:, a], crossings.states[:, b]))

    links: list[list[int]] = [[] for _ in kinds]
    for points in groups.values():
        pairs = list(combinations(points, 2))
        free = set(points)
        for a, b in sorted(pairs, key=separation) if len(pairs) > 1 else pairs:
            if a in free and b in free and b not in links[a]:
                free -= {a, b}
                links[a].append(b)
                links[b].append(a)
    return links


def join_crossings(crossings: Crossings, x: Array, y: Array) -> list[Counts]:
    """The crossings of each unbroken curve, in order. A closed curve ends where it began."""
    links = _links(crossings, x, y)
    seen, chains = [False] * len(links), []
    for start in sorted(range(len(links)), key=lambda point: len(links[point])):
        if seen[start]:
            continue
        chain, ahead = [], [start]
        while ahead:
            point = ahead[0]
            seen[point] = True
            chain.append(point)
            ahead = [other for other in links[point] if not seen[other]]
        chains.append(np.array(chain + [start] * (len(links[start]) == 2)))
    return sorted(chains, key=lambda chain: int(crossings.kinds[chain[0]]))
