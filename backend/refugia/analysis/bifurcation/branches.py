"""Finds every branch of equilibria in a range, by following each from a seed."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import compress

import numpy as np

from refugia.analysis.bifurcation.continuation import Curve, follow
from refugia.analysis.bifurcation.coordinates import Face, Family, Point
from refugia.analysis.equilibria import find_equilibria, present
from refugia.schema import Array

_MOST_BRANCHES = 300
_FEW = 8
_PROJECTIONS = 96
_NUDGE = 1e-4
# Seeds sit at irrational fractions of the range, away from the round numbers where poles lie.
_OFFSET = 0.381966


class BranchSearch:
    """The branches found so far. A seed that lies on one of them adds nothing."""

    def __init__(self, family: Family, tick: Callable[[], None]) -> None:
        self.family = family
        self.curves: list[Curve] = []
        self.continuum_values: list[float] = []
        """The seed values at which equilibria form a line or a surface."""
        self.partial = False
        """Whether there were too many equilibria or branches to follow them all."""
        self._tick = tick
        self._states: list[Array] = []
        self._seeds: list[tuple[float, Array]] = []

    def seed_values(self) -> list[float]:
        """Values spread evenly over the range, and evenly over its orders of magnitude."""
        family = self.family
        count = 12 if len(family.model.species) <= 3 else 5
        fractions = (np.arange(count) + _OFFSET) / count
        even = family.low + fractions * (family.high - family.low)
        coordinates = family.last - fractions * (family.last - family.first)
        return [*even.tolist(), *map(family.value, coordinates), family.low, family.high]

    @property
    def meets_lines(self) -> bool:
        """Whether equilibria form a line or a surface over most of the range."""
        return len(self.continuum_values) > len(self.seed_values()) / 2

    def _grow(self, face: Face, position: Array | None) -> None:
        self.partial |= len(self.curves) >= _MOST_BRANCHES
        if position is None or len(self.curves) >= _MOST_BRANCHES:
            return
        if not face.in_first_period(position):
            return
        siblings = (c for c in self.curves if np.array_equal(c.face.present, face.present))
        if not any(curve.contains(position) for curve in siblings) and (
            curve := follow(face, position, self._tick)
        ):
            self.curves.append(curve)

    def find_seeds(self, value: float) -> None:
        """Note each equilibrium that exists at one value of the parameter."""
        found = find_equilibria(self.family.solved, self.family.solved_parameters(value))
        if not all(found.isolated):
            self.continuum_values.append(value)
        states, seeds = found.states, list(compress(found.states, found.isolated))
        if found.partial:
            # Some kinetics have equilibria without end. The smallest stand for the others.
            self.partial, faces = True, defaultdict(list)
            for state in sorted(seeds, key=lambda state: abs(state).max()):
                faces[present(self.family.model, state).tobytes()].append(state)
            states = seeds = [state for face in faces.values() for state in face[:_FEW]]
        self._states += states
        self._seeds += [(value, state) for state in seeds]

    def follow_seeds(self) -> Iterator[float]:
        """Follow the branch through each seed, and yield the share that is done."""
        self.family.fit_units(self._states)
        for count, (value, state) in enumerate(self._seeds):
            yield count / len(self._seeds)
            face = Face.of(self.family, state)
            self._grow(face, face.position(state, value))

    def seed_between(self) -> None:
        """Look for positive branches too short to hold a seed value, such as small closed loops.

        With the parameter free, Newton's method is drawn to a loop however small it is.
        """
        family, size = self.family, len(self.family.model.species)
        face, generator = Face(family, np.ones(size, dtype=bool)), np.random.default_rng(0)
        signed = family.model.is_signed
        known = np.array([np.where(signed, family.units, 1), *self._states])
        for attempt in range(_PROJECTIONS):
            self._tick()
            typical = np.array([generator.choice(column[column != 0]) for column in known.T])
            state = typical * np.exp(generator.normal(scale=1.5, size=size))
            state[signed] *= generator.choice([-1, 1], signed.sum())
            fraction = (attempt + _OFFSET) / _PROJECTIONS
            value = family.low + fraction * (family.high - family.low)
            if attempt % 2:
                value = family.value(family.first + fraction * (family.last - family.first))
            self._grow(face, face.project(face.position(state, value)))

    def seed_beside(self, crossing: Point) -> None:
        """Step off a transcritical point to either side, onto the branch that crosses there."""
        direction = neutral_direction(self.family, crossing)
        for sign in (1, -1):
            state = crossing.state + sign * _NUDGE * direction
            if (self.family.sizes(state) >= 0).all():
                face = Face.of(self.family, state)
                self._grow(face, face.project(face.position(state, crossing.value)))


def neutral_direction(family: Family, point: Point) -> Array:
    """The Jacobian's null vector, scaled to the state, and exactly zero where it is negligible."""
    sizes = family.sizes(point.state)
    sizes = np.where(sizes > 0, sizes, sizes.max() or 1)
    relative = family.expand(point).held.linear.critical_vectors()[0].real / sizes
    relative /= abs(relative).max()
    return np.where(abs(relative) > 1e-9, relative * sizes, 0)
