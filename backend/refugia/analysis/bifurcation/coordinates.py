"""A model with one parameter set free, in the coordinates in which its branches are followed.

A position holds the logarithms of the species that are present, and last the parameter on a scale
that is linear near zero and logarithmic beyond. Steps then mean the same in any units, a density
cannot turn negative, and a branch cannot slip onto the boundary branch that it meets.
A species that may be negative counts as always present, and has a scale like the parameter's.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from refugia.analysis.bifurcation.expansion import Expansion
from refugia.analysis.equilibria import present
from refugia.analysis.equilibria.conservation import FollowedTotals
from refugia.analysis.equilibria.periods import in_first_period, is_wavy, periods
from refugia.analysis.kinetics import Compiled, derivative, kinetics_of
from refugia.analysis.linear import Linearisation
from refugia.models.model import Model
from refugia.schema import Array, Counts, Flags

# The range is widened by this fraction, so that a threshold exactly at its end is found.
_SLACK = 1e-10
_ZERO = 1e-8
_ROUNDED_ZERO = 1e-12
_CONVERGED = 1e-10
_ROUNDING_FLOOR = 1e-7
_NEWTON_STEPS = 10
_PROJECTION_STEPS = 40


class Family:
    """The kinetics of a model as parameter `index` runs from `low` to `high`."""

    def __init__(
        self,
        model: Model,
        parameters: Array,
        index: int,
        span: tuple[float, float],
        totals: FollowedTotals | None = None,
    ) -> None:
        self.model, self.totals = model, totals
        self.solved = solved = totals.model if totals else model
        """The model whose roots are followed. In it, conserved totals replace redundant rates."""
        self.kinetics = kinetics_of(solved)
        self.index, self.name = index, model.parameter_names[index]
        slopes = [derivative(rate, model.parameter_symbols[index]) for rate in solved.reactions]
        self.sensitivity = Compiled(solved, slopes, (len(slopes),))
        """The derivative of its rates by the parameter."""
        self.units = np.ones(len(model.species))
        """For a signed species, the size below which its scale is linear."""
        low, high = span
        self.low, self.high = low, high
        self._parameters = np.array(totals.extend(parameters)) if totals else parameters
        # Near zero the scale must be fine, however far the other end of the range lies.
        usual = min(high - low, 1, abs(model.parameters[index].default or 1))
        nearest = min(abs(low), abs(high)) if low > 0 or high < 0 else 1e-4 * usual
        self._unit = max(nearest, 1e-30 * (high - low))
        self.first = self.coordinate(low - _SLACK * abs(low))
        self.last = self.coordinate(high + _SLACK * abs(high))

    def coordinate(self, value: float) -> float:
        return math.asinh(value / self._unit)

    def value(self, coordinate: float) -> float:
        return float(self._unit * np.sinh(coordinate))

    def stretch(self, coordinate: float) -> float:
        """The derivative of the parameter by its coordinate."""
        return float(self._unit * np.cosh(coordinate))

    def solved_parameters(self, value: float) -> Array:
        vector = self._parameters.copy()
        vector[self.index] = value
        return vector

    def parameters(self, value: float) -> Array:
        return self.solved_parameters(value)[: len(self.model.parameters)]

    def linearise(self, state: Array, value: float) -> Linearisation:
        parameters = self.parameters(value)
        weights = self.totals.weights(parameters) if self.totals else None
        return Linearisation.at(self.model, state, parameters, totals=weights)

    def expand(self, point: "Point") -> Expansion:
        return Expansion(self.model, point.state, self.parameters(point.value), self.totals)

    def fit_units(self, states: Sequence[Array]) -> None:
        """Take the units from some equilibria, before any branch is followed."""
        for index, sizes in enumerate(np.abs(states).T):
            if sizes.any():
                self.units[index] = 0.1 * np.median(sizes[sizes > 1e-9 * sizes.max()])

    def sizes(self, state: Array) -> Array:
        """What a change of each species is large or small against. It is zero for an absent one."""
        return np.where(self.model.is_signed, np.hypot(state, self.units), state)

    def clip(self, value: float) -> float:
        """A value as it is reported: inside the range, and zero if only rounding is left."""
        return min(max(value if abs(value) > _ZERO * self._unit else 0.0, self.low), self.high)

    def same(self, value: float, other: float, tolerance: float = 1e-7) -> bool:
        """Whether two values are one, as far as a singular point can be located."""
        return abs(value - other) <= tolerance * max(abs(value), 10 * self._unit)

    def same_state(self, state: Array, other: Array) -> bool:
        """Whether two states are one, as far as a crossing can be located."""
        tolerance = np.where(self.model.is_signed, 1e-3, 1e-5) * self.sizes(other)
        return bool((abs(state - other) <= tolerance).all())

    def poles(self) -> list[float]:
        """The values in the range at which the equations divide by zero, whatever the state."""

        def divisors(value: Array | float) -> Array:
            values = [value if i == self.index else p for i, p in enumerate(self._parameters)]
            return kinetics_of(self.model).divisors(np.ones(self.kinetics.size), values)

        spread = map(self.value, np.linspace(self.first, self.last, 500))
        grid = np.union1d(np.linspace(self.low, self.high, 501), [*map(self.clip, spread)])
        signs = np.sign(divisors(grid)).T
        found = set(grid[((signs == 0) & signs.any(axis=0)).any(axis=1)])
        for i, which in np.argwhere(signs[:-1] * signs[1:] < 0):
            low, high, tolerance = grid[i], grid[i + 1], 1e-12 * (grid[i + 1] - grid[i])
            found.add(optimize.bisect(lambda p, j: divisors(p)[j], low, high, which, tolerance))
        return sorted({float(f"{self.clip(value):.10g}") for value in found})


@dataclass(frozen=True)
class Point:
    """An equilibrium on a branch."""

    position: Array
    state: Array
    value: float
    linear: Linearisation


class Face:
    """The equilibria of a family at which exactly the species marked in `present` live."""

    def __init__(self, family: Family, present: Flags) -> None:
        self.family = family
        self.present = present
        self.species = np.flatnonzero(present)
        self._signed = np.flatnonzero(family.model.is_signed[present])
        """Places in a position."""
        self._units = family.units[self.species[self._signed]]
        self._rows = self._equations()
        self._block = np.ix_(self._rows, self.species)
        self._per_capita = ~family.model.is_signed[present] & (self._rows == self.species)

    @classmethod
    def of(cls, family: Family, state: Array) -> "Face":
        return cls(family, present(family.model, state))

    def _equations(self) -> Counts:
        """The rates to solve. A total that replaced an absent species' rate must still be held."""
        rows, totals = self.species.copy(), self.family.totals
        if totals is None:
            return rows
        for row, law in zip(totals.replaced, totals.formulas, strict=True):
            spare = [at for at, i in enumerate(rows) if law[i] != 0 and i not in totals.replaced]
            if spare and not self.present[row]:
                rows[spare[0]] = row
        return rows

    def position(self, state: Array, value: float) -> Array:
        own = state[self.species]
        position = np.append(np.log(own), self.family.coordinate(value))
        position[self._signed] = np.arcsinh(own[self._signed] / self._units)
        return position

    def _state(self, position: Array) -> Array:
        state = np.zeros(len(self.present))
        state[self.species] = np.exp(position[:-1])
        if len(self._signed):
            state[self.species[self._signed]] = self._units * np.sinh(position[self._signed])
        return state

    def point(self, position: Array) -> Point:
        state, value = self._state(position), self.family.value(position[-1])
        if len(self._signed):
            state[self.species[self._signed[abs(position[self._signed]) < _ROUNDED_ZERO]]] = 0
        return Point(position, state, value, self.family.linearise(state, value))

    def growth(self, position: Array, tangent: Array) -> Array:
        """How fast the logarithm of each species' size changes along a tangent."""
        signs = np.ones(len(self.species))
        signs[self._signed] = np.tanh(position[self._signed])
        return np.asarray(signs * tangent[:-1])

    def system(self, position: Array) -> tuple[Array, Array]:
        """The per-capita rates and their derivatives by the position, in rows of unit size."""
        family, state = self.family, self._state(position)
        parameters = family.solved_parameters(family.value(position[-1]))
        sizes = (family.sizes(state) if len(self._signed) else state)[self.species]
        linearised = family.kinetics.linear_system(state, parameters)
        rates = linearised[self._rows, -1]
        matrix = np.empty((len(sizes), len(position)))
        matrix[:, :-1] = linearised[self._block] * sizes - np.diag(rates * self._per_capita)
        sensitivity = family.sensitivity(state, parameters)[self._rows]
        matrix[:, -1] = sensitivity * family.stretch(position[-1])
        size = abs(matrix).max(axis=1, initial=0)
        return rates / size, matrix / size[:, None]

    def in_first_period(self, position: Array) -> bool:
        """False where periodic kinetics only repeat what lies nearer to zero."""
        model = self.family.solved
        if not is_wavy(model):
            return True
        point = self.point(position)
        lengths = periods(model, self.family.solved_parameters(point.value))
        return bool(in_first_period(model, lengths, point.state))

    def holds(self, position: Array) -> bool:
        """Whether the absent species stay absent. Immigration, for one, brings them back."""
        if self.present.all():
            return True
        parameters = self.family.parameters(self.family.value(position[-1]))
        rates = kinetics_of(self.family.model).rates(self._state(position), parameters)
        return not (abs(rates[~self.present]) > 0).any()

    def correct(self, guess: Array, normal: Array) -> Array | None:
        """The equilibrium on the plane through `guess` at right angles to `normal`, if near."""
        position, previous = guess, 1.0
        for _ in range(_NEWTON_STEPS):
            rates, matrix = self.system(position)
            try:
                step = np.linalg.solve(np.vstack([matrix, normal]), np.append(rates, 0))
            except np.linalg.LinAlgError:
                return None
            size = abs(step).max()
            if not size < previous:
                return position if size < _ROUNDING_FLOOR else None
            position, previous = position - step, size
            if size < _CONVERGED:
                return position
        return None

    def project(self, guess: Array) -> Array | None:
        """An equilibrium reached from far off by the shortest steps, the parameter being free."""
        position = guess
        for _ in range(_PROJECTION_STEPS):
            rates, matrix = self.system(position)
            if not np.isfinite(matrix).all() or not np.isfinite(rates).all():
                return None
            step = np.linalg.lstsq(matrix, rates)[0]
            size = abs(step).max()
            position = position - step / max(1, size)
            if size < _CONVERGED:
                inside = self.family.first <= position[-1] <= self.family.last
                return position if inside and abs(rates).max(initial=0) < _CONVERGED else None
        return None

    def tangent(self, position: Array, heading: Array) -> tuple[Array, float] | None:
        """The unit tangent nearest `heading`, and a sign that flips where two branches cross."""
        bordered = np.vstack([self.system(position)[1], heading])
        if not np.isfinite(bordered).all() or not (sign := np.linalg.slogdet(bordered)[0]):
            return None
        tangent = np.linalg.solve(bordered, np.eye(len(position))[-1])
        length = np.linalg.norm(tangent)
        return (tangent / length, float(sign)) if np.isfinite(length) else None
