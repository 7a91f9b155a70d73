"""Moves equilibria along lines of the grid, up to the first place where something changes.

Signatures alone decide which side of a change a place is on. Margins, smooth numbers that vanish
at a bifurcation, only suggest where to look next, so a misleading one costs time and nothing else.
"""

from dataclasses import dataclass

import numpy as np

from refugia.analysis.equilibria.newton import track
from refugia.analysis.maps.layers import signatures_and_margins
from refugia.analysis.maps.plane import Plane
from refugia.schema import Array, Counts, Flags, Progress

LOST = -2
"""The signature of an equilibrium that has ceased to exist."""
FADED = -3
"""The signature of one so near its end that rounding decides its stability, which is ignored."""

_ACCURACY = 1e-10
"""Of a change of signature, relative to the parameter's value."""
_END_ACCURACY = 2e-9
"""Where a species vanishes, rounding blurs its density sooner."""
_FLOOR = 1e-2
"""A value smaller than this share of its line is located as well as one of that size."""
_PROBE = 1e-5
_MOST_PASSES = 120


@dataclass
class TrackedStates:
    """Equilibria that are being followed along lines of the grid, indexed by the last axis."""

    line: Counts
    place: Array
    goal: Array
    state: Array
    signature: Counts

    def only(self, chosen: Flags) -> "TrackedStates":
        return TrackedStates(*(values[..., chosen] for values in vars(self).values()))


def move_to(plane: Plane, states: Array, places: Array) -> tuple[Array, Counts, Array]:
    """The same equilibria at nearby places, with their signatures and margins there."""
    values = plane.parameters(*places)
    moved, alive = track(plane.solver, states, values, 16)
    signatures, margins = signatures_and_margins(plane, np.where(alive, moved, states), values)
    return moved, np.where(alive, signatures, LOST), np.where(alive, margins, np.nan)


def _differ(held: Counts, met: Counts) -> Flags:
    return np.asarray(np.where(held == FADED, met == LOST, met != held))


class _Brackets:
    """For each equilibrium, the shares of its line between which the change lies."""

    def __init__(self, near: Array, far: Array, ends: Flags) -> None:
        count = len(ends)
        self.low, self.high = np.zeros(count), np.ones(count)
        self.ends = ends
        self.misses = np.zeros(count, dtype=np.intp)
        # The last two places at which the equilibrium existed, and its margins there.
        self.shares = np.array([np.ones(count), np.zeros(count)])
        self.margins = np.array([far, near])

    def trials(self, rows: Counts, tolerance: Array) -> Array:
        """`[2, row]`: either side of where a margin's secant vanishes, or else the thirds."""
        low, high = self.low[rows], self.high[rows]
        (first, second), (before, after) = self.shares[:, rows], self.margins[..., rows]
        width = high - low
        with np.errstate(all="ignore"):
            zeros = second - after * (second - first) / (after - before)
        outside = np.maximum(np.maximum(low - zeros, zeros - high), 0)
        possible = (outside < 0.01 * width + tolerance) & (self.misses[rows] % 3 < 2)
        # Many margins vanish at an end. Those that do so faster than linearly predict it early.
        latest = np.where(possible, zeros, -2.0).max(axis=0)
        wanted = np.where(possible, zeros, 2.0).min(axis=0)
        wanted = np.where(self.ends[rows] & (wanted < 2), latest, wanted)
        zero = np.clip(wanted, low, high)
        doubt = np.maximum(0.1 * np.abs((zero - first) * (zero - second)), 0.4 * tolerance)
        # A signature changes slightly off the zero, as it ignores what rounding could explain.
        doubt = np.maximum(doubt, 4 * np.abs(wanted - zero))
        # An equilibrium cannot be followed to its end in one leap.
        doubt = np.maximum(doubt, 0.01 * (zero - low) * self.ends[rows])
        guesses = np.clip([zero - doubt, zero + doubt], low, high)
        thirds = low + width * np.array([[1 / 3], [2 / 3]])
        return np.asarray(np.where(wanted < 2, guesses, thirds))

    def starts(self, rows: Counts, trials: Array, states: Array) -> Array:
        """`[species, 2, row]`: towards an end, a falling density or its inverse is about linear."""
        (first, second), size = self.shares[:, rows], len(states)
        before, after = self.margins[:, -2 * size :, None][..., rows]
        with np.errstate(all="ignore"):
            ahead = after + (after - before) * (trials - second) / (second - first)
            falling = (after < before)[:size] == (second > first)
            guesses = np.where(falling, ahead[:size], 1 / ahead[size:])
        usable = self.ends[rows] & ((guesses > 0) & (guesses < np.inf)).all(axis=0)
        return np.where(usable, guesses, states[:, None])

    def remember(self, rows: Counts, shares: Array, margins: Array) -> None:
        self.shares[0, rows], self.shares[1, rows] = self.shares[1, rows], shares
        self.margins[0][:, rows] = self.margins[1][:, rows]
        self.margins[1][:, rows] = margins


def advance(plane: Plane, tracked: TrackedStates, tick: Progress) -> tuple[TrackedStates, Array]:
    """The equilibria that meet a change, moved up to it, and for each a place just past it."""
    _, arriving, far = move_to(plane, tracked.state, tracked.goal)
    meets = _differ(tracked.signature, arriving)
    tracked = tracked.only(meets)
    if not meets.any():
        return tracked, tracked.goal
    origin, span = tracked.place, tracked.goal - tracked.place
    near = signatures_and_margins(plane, tracked.state, plane.parameters(*origin))[1]
    brackets = _Brackets(near, far[:, meets], arriving[meets] == LOST)
    if len(rows := np.flatnonzero(brackets.ends)):
        # With no margins at the far end, a short step back gives their slopes.
        behind = (origin - _PROBE * span)[:, rows]
        brackets.shares[0, rows] = -_PROBE
        brackets.margins[0][:, rows] = move_to(plane, tracked.state[:, rows], behind)[2]
    # Only one coordinate moves. This is its starting value, in lengths of the line.
    offset = (origin * (span != 0)).sum(axis=0) / span.sum(axis=0)
    for _ in range(_MOST_PASSES):
        tick(0)
        accuracy = np.where(brackets.ends, _END_ACCURACY, _ACCURACY)
        tolerance = accuracy * np.maximum(np.abs(offset + brackets.high), _FLOOR)
        width = brackets.high - brackets.low
        rows = np.flatnonzero(width > tolerance)
        if not len(rows):
            break
        trials = brackets.trials(rows, tolerance[rows])
        places = origin[:, None, rows] + span[:, None, rows] * trials
        starts = brackets.starts(rows, trials, tracked.state[:, rows])
        found = move_to(plane, starts.reshape(len(starts), -1), places.reshape(2, -1))
        unchanged = np.ones(len(rows), dtype=np.bool_)
        for half, shares in enumerate(trials):
            part = slice(half * len(rows), (half + 1) * len(rows))
            states, signatures, margins = found[0][:, part], found[1][part], found[2][:, part]
            alive = signatures != LOST
            brackets.remember(rows[alive], shares[alive], margins[:, alive])
            stopped = unchanged & _differ(tracked.signature[rows], signatures)
            unchanged &= ~stopped
            brackets.high[rows[stopped]] = shares[stopped]
            brackets.ends[rows[stopped]] = ~alive[stopped]
            brackets.low[rows[unchanged]] = shares[unchanged]
            tracked.state[:, rows[unchanged]] = states[:, unchanged]
        brackets.misses = (brackets.misses + 1) * (brackets.high - brackets.low > width / 2)
    tracked.place = origin + span * brackets.low
    # Rounding blurs the change itself, so step well clear of it.
    past = brackets.high + 4 * tolerance
    return tracked, np.where(past >= 1, tracked.goal, origin + span * past)
