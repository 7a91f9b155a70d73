"""Finds where each bifurcation curve crosses the lines of the grid.

Along a line between two nodes that differ, each equilibrium is followed until its signature
changes or it ceases to exist. The curves therefore always agree with the regimes.
"""

from dataclasses import dataclass
from typing import get_args

import numpy as np

from refugia.analysis.equilibria.newton import distance
from refugia.analysis.maps.bracketing import FADED, LOST, TrackedStates, advance, move_to
from refugia.analysis.maps.layers import GROWING_PAIR, SADDLE, STATIONARY, WAVES_LEAD
from refugia.analysis.maps.plane import Plane
from refugia.analysis.maps.results import CurveKind
from refugia.schema import Array, Counts, Flags, Progress

KINDS: tuple[CurveKind, ...] = get_args(CurveKind)
HOPF, TURING, WAVE, CROSSOVER, FOLD, EXISTENCE = range(len(KINDS))

_MOST_EVENTS = 12
_NEUTRAL_PEAK = 1e-6
"""A peak below this share of the reactions' rate has only just crossed zero."""
_JUMP = 1e-2
"""States further apart than this, at one place, are different equilibria."""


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


def _kinds(before: Counts, after: Counts) -> Counts:
    """The curve between two signatures, or -1 for none."""
    changed = before ^ after
    rules = [
        (after == LOST, EXISTENCE),
        ((before < 0) | (after < 0) | (changed == 0), -1),
        (changed & SADDLE > 0, FOLD),
        (changed >= GROWING_PAIR, HOPF),
        (changed & STATIONARY > 0, TURING),
        (changed == WAVES_LEAD, CROSSOVER),
    ]
    return np.select([rule for rule, _ in rules], [kind for _, kind in rules], WAVE)


def _is_crossover(plane: Plane, before: TrackedStates, states: Array, places: Array) -> Flags:
    """Whether the peak that comes or goes between two places is well above zero."""
    has_peak = before.signature & STATIONARY > 0
    values = plane.parameters(*np.where(has_peak, before.place, places))
    linear = plane.linearise(np.where(has_peak, before.state, states), values)
    return linear.stationary_peaks().growth > _NEUTRAL_PEAK * linear.typical_scales()[0]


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


def _is_fading(tracked: TrackedStates, states: Array, nodes: Counts, factor: float = 100) -> Flags:
    """Whether some species has changed by this factor since the start of the line."""
    start = states[:, :, nodes[0, tracked.line]]
    return np.asarray(~(distance(start, tracked.state[:, None]) < 1 - 1 / factor).any(axis=0))


def _merge_twins(kinds: Counts, found: TrackedStates) -> None:
    """Keep one of two events that coincide. Two equilibria that end together are a fold."""
    order = np.argsort(found.line, kind="stable")
    for offset in range(1, int(np.bincount(found.line, minlength=1).max())):
        a, b = order[:-offset], order[offset:]
        ending = (kinds[a] >= FOLD) & (kinds[b] >= FOLD)
        apart = distance(found.state[:, a], found.state[:, b])
        meet = np.where(ending, apart < _JUMP, (kinds[a] == kinds[b]) & (apart < 1e-6))
        meet &= found.line[a] == found.line[b]
        kinds[a[meet & ending & (found.signature[a] != found.signature[b])]] = FOLD
        kinds[b[meet]] = -1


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
    tracked = TrackedStates(
        line, ends[:, 0, line], ends[:, 1, line], states[:, slots, start], signatures[slots, start]
    )
    lost = count[nodes[0]] - count[nodes[1]]
    events, kinds = [tracked.only(line < 0)], [line[:0]]
    for _ in range(_MOST_EVENTS):
        if len(tracked.line):
            tracked, beyond = advance(plane, tracked, tick)
        if not len(tracked.line):
            break
        moved, after, _ = move_to(plane, tracked.state, beyond)
        after[distance(moved, tracked.state) > _JUMP + _is_fading(tracked, states, nodes)] = LOST
        after[_is_fading(tracked, states, nodes, 1e4) & (after != LOST)] = FADED
        arrived = (beyond == tracked.goal).all(axis=0)
        # On a node that lies on the curve itself, rounding can leave a trace of the equilibrium.
        after[(after == FADED) & arrived & (lost[tracked.line] > 0)] = LOST
        events.append(tracked)
        kinds.append(met := _kinds(tracked.signature, after))
        if (rows := (met == TURING) & (tracked.signature >= GROWING_PAIR)).any():
            crossover = _is_crossover(plane, tracked.only(rows), moved[:, rows], beyond[:, rows])
            met[rows] = np.where(crossover, CROSSOVER, TURING)
        onward = (after != LOST) & ~arrived
        tracked = TrackedStates(tracked.line, beyond, tracked.goal, moved, after).only(onward)
    kind = np.concatenate(kinds)
    columns = zip(*(vars(event).values() for event in events), strict=True)
    found = TrackedStates(*(np.concatenate(column, axis=-1) for column in columns))
    # An equilibrium that ends with its densities intact has met its twin. One that starts at its
    # very end cannot show that, and there a fold is known by the even number that goes.
    paired = lost[found.line] % 2 == 0
    travelled = ~np.isclose(found.place, ends[:, 0, found.line], rtol=1e-6, atol=0).all(axis=0)
    intact = (kind == EXISTENCE) & ~_is_fading(found, states, nodes)
    kind[intact & (paired | travelled)] = FOLD
    # A lone one that is lost only at the next node has met a degenerate value, such as a zero rate.
    left, length = (
        np.abs(at - found.goal).sum(axis=0) for at in (found.place, ends[:, 0, found.line])
    )
    kind[intact & ~paired & (left < 1e-6 * length)] = -1
    _merge_twins(kind, found)
    found = found.only(kind >= 0)
    return Crossings(
        kind[kind >= 0], nodes[:, found.line], found.place, found.state, found.signature
    )
