"""Finds where each bifurcation curve crosses the lines of the grid, by bisection.

Along a line between two nodes that differ, each equilibrium is followed until its signature
changes or it ceases to exist. The curves therefore always agree with the regimes.
"""

from dataclasses import dataclass
from typing import get_args

import numpy as np

from refugia.analysis.equilibria.newton import distance, track
from refugia.analysis.maps.layers import (
    GROWING_PAIR,
    SADDLE,
    STATIONARY,
    UNSOUND,
    signatures_at,
)
from refugia.analysis.maps.plane import Plane
from refugia.analysis.maps.results import CurveKind
from refugia.analysis.regimes import Counts, Flags
from refugia.schema import Array, Progress

KINDS: tuple[CurveKind, ...] = get_args(CurveKind)
HOPF, TURING, WAVE, FOLD, EXISTENCE = range(len(KINDS))

_ACCURACY = 1e-10
"""Of a crossing, relative to the parameter's value."""
_MOST_EVENTS = 12
_LOST = -2
_BATCH = 1500
"""Fewer trials than this cost hardly less, so a few brackets are each cut in many places."""


@dataclass(frozen=True)
class Crossings:
    """Points of the curves, each on the line between two neighbouring nodes."""

    kinds: Counts
    nodes: Counts
    """`[2, point]`."""
    places: Array
    """`[(x, y), point]`."""
    states: Array
    signatures: Counts


@dataclass
class _Walkers:
    """Equilibria on their way along lines of the grid. The last axis counts them."""

    line: Counts
    place: Array
    goal: Array
    state: Array
    signature: Counts

    def only(self, chosen: Flags) -> "_Walkers":
        return _Walkers(*(values[..., chosen] for values in vars(self).values()))


def _visit(plane: Plane, states: Array, places: Array) -> tuple[Array, Counts]:
    """The same equilibria at nearby places, and their signatures there."""
    values = plane.parameters(*places)
    moved, alive = track(plane.solver, states, values, 12)
    signatures = signatures_at(plane, np.where(alive, moved, states), values)
    return moved, np.where(alive, signatures, _LOST)


def _narrow(plane: Plane, walkers: _Walkers, tick: Progress) -> Array:
    """Move each walker up to its next change, and return a place just past that."""
    count = len(walkers.line)
    cuts = int(np.clip(_BATCH // count, 1, 31)) if plane.solver.size == 2 else 1
    gap = walkers.goal - walkers.place
    size = np.maximum(np.abs(walkers.place), np.abs(walkers.goal))
    halvings = np.log2(max((np.abs(gap) / (size + 1e-300)).max() / _ACCURACY, 2))
    index, steps = np.arange(count), np.arange(1, cuts + 1)[:, None]
    for _ in range(int(np.ceil(halvings / np.log2(cuts + 1)))):
        tick(0)
        gap = gap / (cuts + 1)
        places = (walkers.place[:, None] + gap[:, None] * steps).reshape(2, -1)
        states, signatures = _visit(plane, np.tile(walkers.state, cuts), places)
        same = signatures.reshape(cuts, count) == walkers.signature
        passed = np.logical_and.accumulate(same, axis=0).sum(axis=0)
        last = (passed - 1) * count + index
        walkers.place = np.where(passed, places[:, last], walkers.place)
        walkers.state = np.where(passed, states[:, last], walkers.state)
    # Rounding blurs the change itself, so step well clear of it.
    rest = walkers.goal - walkers.place
    return np.where(np.abs(rest) <= 8 * np.abs(gap), walkers.goal, walkers.place + 8 * gap)


def _kinds(before: Counts, after: Counts) -> Counts:
    """The curve between two signatures, or -1 for none."""
    changed = before ^ after
    rules = [
        (after == _LOST, EXISTENCE),
        ((before == UNSOUND) | (after == UNSOUND) | (changed == 0), -1),
        (changed & SADDLE > 0, FOLD),
        (changed >= GROWING_PAIR, HOPF),
        (changed & STATIONARY > 0, TURING),
    ]
    return np.select([rule for rule, _ in rules], [kind for _, kind in rules], WAVE)


def _lines(count: Counts, signatures: Counts, region: Counts, width: int) -> Counts:
    """`[2, line]`: neighbouring nodes that differ, the one with more equilibria first."""
    found = []
    for step in (1, width):
        differ = (signatures[:, step:] != signatures[:, :-step]).any(axis=0)
        first = np.flatnonzero(differ | (count[step:] != count[:-step]))
        first = first[first % width < width - 1] if step == 1 else first
        first = first[(region[first] == region[first + step]) & (region[first] >= 0)]
        turned = count[first + step] > count[first]
        found.append(np.array([first + step * turned, first + step * ~turned]))
    return np.concatenate(found, axis=1)


def _pair_folds(kinds: Counts, line: Counts, states: Array) -> None:
    """Two equilibria that end together are one fold. Without its end, a branch point is one too."""
    ends = np.flatnonzero((kinds == EXISTENCE) | (kinds == FOLD))
    ends = ends[np.argsort(line[ends], kind="stable")]
    for offset in range(1, int(np.bincount(line[ends], minlength=1).max())):
        first, second = ends[:-offset], ends[offset:]
        meet = (line[first] == line[second]) & (kinds[first] >= 0) & (kinds[second] >= 0)
        meet &= distance(states[:, first], states[:, second]) < 1e-2
        kinds[first[meet]] = FOLD
        kinds[second[meet]] = -1


def find_crossings(
    plane: Plane,
    axes: tuple[Array, Array],
    states: Array,
    count: Counts,
    signatures: Counts,
    region: Counts,
    tick: Progress,
) -> Crossings:
    """Every crossing. `region` is negative at invalid nodes, and differs either side of a pole."""
    x, y = axes
    nodes = _lines(count, signatures, region, len(x))
    ends = np.array([x[nodes % len(x)], y[nodes // len(x)]])
    slots, line = np.nonzero(np.arange(len(signatures))[:, None] < count[nodes[0]])
    start = nodes[0, line]
    walkers = _Walkers(
        line, ends[:, 0, line], ends[:, 1, line], states[:, slots, start], signatures[slots, start]
    )
    events, kinds = [walkers.only(line < 0)], [line[:0]]
    for _ in range(_MOST_EVENTS):
        if len(walkers.line):
            walkers = walkers.only(_visit(plane, walkers.state, walkers.goal)[1] != walkers.signature)
        if not len(walkers.line):
            break
        beyond = _narrow(plane, walkers, tick)
        moved, after = _visit(plane, walkers.state, beyond)
        events.append(walkers)
        kinds.append(_kinds(walkers.signature, after))
        onward = (after != _LOST) & (beyond != walkers.goal).any(axis=0)
        walkers = _Walkers(walkers.line, beyond, walkers.goal, moved, after).only(onward)
    kind = np.concatenate(kinds)
    found = _Walkers(
        *(np.concatenate([vars(event)[name] for event in events], axis=-1) for name in vars(walkers))
    )
    _pair_folds(kind, found.line, found.state)
    found = found.only(kind >= 0)
    return Crossings(kind[kind >= 0], nodes[:, found.line], found.place, found.state, found.signature)
