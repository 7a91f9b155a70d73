"""Pseudo-arclength continuation: follows one branch of equilibria both ways from a point on it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from refugia.analysis.bifurcation.coordinates import Face, Point
from refugia.analysis.bifurcation.results import BranchEnd
from refugia.schema import Array

STALLED = 1e-9
"""A branch whose tangent moves the parameter by less has, in effect, reached its limit."""

_FIRST_STEP = 0.01
_LONGEST_STEP = 0.1
_LONGEST_STEEP_STEP = 0.5
_CROSSING_STEP = 2e-5
_CORNER_STEP = 1e-8
_SHORTEST_STEP = 1e-12
_STRAIGHT = math.cos(0.12)
_LEVEL = 1e-6
_STEPS_IN_RANGE = 120
_MOST_STEPS = 6000
_STUCK = 30
_LARGEST_LOGARITHM = 150
_SAME_POINT = 1e-6


@dataclass(frozen=True)
class Node:
    """A computed point of a branch."""

    position: Array
    tangent: Array
    orientation: float


class Curve:
    """A branch as a chain of nodes. A place on it is a node's index plus a fraction of a chord."""

    def __init__(self, face: Face, nodes: list[Node], ends: tuple[BranchEnd, BranchEnd]) -> None:
        self.face = face
        self.nodes = nodes
        self.ends = ends
        self.points = [face.point(node.position) for node in nodes]
        self._positions = np.array([node.position for node in nodes])
        self._chords = np.diff(self._positions, axis=0)

    def _chord(self, place: float) -> int:
        return min(int(place), len(self._chords) - 1)

    def crosses_another(self, place: float) -> bool:
        """Whether another branch of the same face passes through this chord."""
        chord = self._chord(place)
        return self.nodes[chord].orientation != self.nodes[chord + 1].orientation

    def position(self, place: float) -> Array:
        chord = self._chord(place)
        guess: Array = self._positions[chord] + (place - chord) * self._chords[chord]
        # Newton's method is singular at a crossing, but there the chord is too short to bend.
        if self.crosses_another(place):
            return guess
        corrected = self.face.correct(guess, _unit(self._chords[chord]))
        return guess if corrected is None else corrected

    def point(self, place: float) -> Point:
        if place == int(place):
            return self.points[int(place)]
        return self.face.point(self.position(place))

    def tangent(self, place: float) -> Array:
        heading = _unit(self._chords[self._chord(place)])
        found = self.face.tangent(self.position(place), heading)
        return heading if found is None or self.crosses_another(place) else found[0]

    def contains(self, position: Array) -> bool:
        """Whether an equilibrium of the same face lies on this branch."""
        fractions, misses = _nearest(position, self._positions[:-1], self._chords)
        near = misses <= 0.2 * np.linalg.norm(self._chords, axis=1) + _SAME_POINT
        return any(
            abs(self.position(chord + fractions[chord]) - position).max() < _SAME_POINT
            for chord in np.flatnonzero(near)
        )


def _unit(vector: Array) -> Array:
    return vector / np.linalg.norm(vector)


def _nearest(position: Array, starts: Array, chords: Array) -> tuple[Array, Array]:
    """How far along each chord it comes nearest to `position`, and by how much it misses."""
    offsets = position - starts
    fractions = np.clip((offsets * chords).sum(axis=-1) / (chords**2).sum(axis=-1), 0, 1)
    return fractions, np.linalg.norm(offsets - fractions[..., None] * chords, axis=-1)


def _step_limit(face: Face, node: Node) -> float:
    family, slope = face.family, abs(node.tangent[-1])
    longest = _LONGEST_STEP if slope > 0.01 else _LONGEST_STEEP_STEP
    # Boundary branches are many and matter less, so they get fewer points.
    coarseness = 1 if face.present.all() else 2
    reach = (family.high - family.low) / _STEPS_IN_RANGE / family.stretch(node.position[-1])
    return float(coarseness * min(longest, reach / max(slope, STALLED)))


def _advance(face: Face, node: Node, step: float) -> Node | None:
    """The next node, or None if the step must be shorter. It lands exactly on the range's end."""
    family = face.family
    guess, normal = node.position + step * node.tangent, node.tangent
    edge = min(max(guess[-1], family.first), family.last)
    if landing := edge != guess[-1]:
        guess = node.position + (edge - node.position[-1]) / node.tangent[-1] * node.tangent
        guess[-1], normal = edge, np.eye(len(guess))[-1]
    position = face.correct(guess, normal)
    if position is None:
        return None
    if landing:
        position[-1] = edge
    found = face.tangent(position, node.tangent)
    if found is None or not family.first <= position[-1] <= family.last or not face.holds(position):
        return None
    following = Node(position, *found)
    miss = np.linalg.norm(position - guess)
    if step < _CORNER_STEP:
        return following if miss < 100 * _CORNER_STEP else None
    # A flipped orientation may be a jump to a branch that only comes close, so creep up on it.
    jumped = following.orientation != node.orientation and step > _CROSSING_STEP
    bent = following.tangent @ node.tangent < _STRAIGHT or miss > 0.1 * step
    # Where the states hardly move, two branches that cross look parallel. Compare their slopes.
    slopes = np.array([node.tangent[:-1], following.tangent[:-1]])
    swerved = np.linalg.norm(slopes[1] - slopes[0]) > 0.4 * np.linalg.norm(slopes) + _LEVEL
    return None if jumped or bent or (swerved and step > _CROSSING_STEP) else following


def _returns(face: Face, start: Node, last: Node, following: Node) -> bool:
    chord = following.position - last.position
    fraction, miss = _nearest(start.position, last.position, chord)
    if fraction == 0 or miss > 0.1 * np.linalg.norm(chord) or start.tangent @ chord < 0:
        return False
    return Curve(face, [last, following], ("range", "range")).contains(start.position)


def _march(face: Face, start: Node, tick: Callable[[], None]) -> tuple[list[Node], BranchEnd]:
    nodes, step, stalled_length = [start], _FIRST_STEP, 0.0
    for _ in range(_MOST_STEPS):
        tick()
        node = nodes[-1]
        if node.position[-1] == (face.family.last if node.tangent[-1] > 0 else face.family.first):
            return nodes, "range"
        if stalled_length > 1 or abs(node.position[:-1]).max(initial=0) > _LARGEST_LOGARITHM:
            escapes = face.growth(node.position, node.tangent).max() > 0.01
            return nodes, "infinity" if escapes else "boundary"
        if len(nodes) > 1 and not face.in_first_period(node.position):
            return nodes, "period"
        # At a corner, the steps can shuffle back and forth without getting anywhere.
        if len(nodes) > _STUCK and (
            abs(nodes[-_STUCK].position - node.position).max() < 10 * _CORNER_STEP
        ):
            return nodes[: 1 - _STUCK], "singular"
        step = min(step, _step_limit(face, node))
        following = _advance(face, node, step)
        if following is None or (following.position == node.position).all():
            if (step := step / 2) < _SHORTEST_STEP:
                break
        elif _returns(face, start, node, following):
            return [*nodes, Node(start.position, start.tangent, following.orientation)], "closed"
        else:
            nodes.append(following)
            stalled_length = stalled_length + step if abs(following.tangent[-1]) < STALLED else 0
            step *= 1.5
    return nodes, "singular"


def follow(face: Face, position: Array, tick: Callable[[], None]) -> Curve | None:
    """The branch through an equilibrium, or None if no single branch passes through it."""
    matrix = face.system(position)[1]
    if not np.isfinite(matrix).all() or not face.holds(position):
        return None
    _, strengths, directions = np.linalg.svd(matrix)
    heading = directions[-1] * math.copysign(1, directions[-1][-1])
    if strengths.min(initial=1) < 1e-12 or heading[-1] < 10 * STALLED:
        return None
    found = face.tangent(position, heading)
    if found is None:
        return None
    nodes, last_end = _march(face, Node(position, *found), tick)
    first_end = last_end
    if last_end != "closed":
        back, first_end = _march(face, Node(position, -found[0], -found[1]), tick)
        nodes = [Node(n.position, -n.tangent, -n.orientation) for n in back[:0:-1]] + nodes
    length = sum(np.linalg.norm(b.position - a.position) for a, b in pairwise(nodes))
    # A state that is an equilibrium at one value only is no branch.
    moved = length > min(_SAME_POINT, (face.family.last - face.family.first) / 2)
    return Curve(face, nodes, (first_end, last_end)) if moved else None
