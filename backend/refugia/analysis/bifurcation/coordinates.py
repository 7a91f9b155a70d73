"""A model with one parameter set free, in the coordinates in which its branches are followed.

A position holds the logarithms of the species that are present, and last the parameter on a scale
that is linear near zero and logarithmic beyond. Steps then mean the same in any units, a density
cannot turn negative, and a branch cannot slip onto the boundary branch that it meets.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from refugia.analysis.kinetics import Compiled, derivative, kinetics_of
from refugia.analysis.linear import Linearisation
from refugia.models.model import Model
from refugia.schema import Array, Flags

# The range is widened by this fraction, so that a threshold exactly at its end is found.
_SLACK = 1e-10
_ZERO = 1e-8
_CONVERGED = 1e-10
_ROUNDING_FLOOR = 1e-7
_NEWTON_STEPS = 10
_PROJECTION_STEPS = 40


class Family:
    """The kinetics of a model as parameter `index` runs from `low` to `high`."""

    def __init__(self, model: Model, parameters: Array, index: int, low: float, high: float):
        self.model = model
        self.kinetics = kinetics_of(model)
        self.index = index
        slopes = [derivative(rate, model.parameter_symbols[index]) for rate in model.reactions]
        self.sensitivity = Compiled(model, slopes, (len(slopes),))
        """The derivative of the rates by the parameter."""
        self.low, self.high = low, high
        self._parameters = parameters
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

    def parameters(self, value: float) -> Array:
        vector = self._parameters.copy()
        vector[self.index] = value
        return vector

    def clip(self, value: float) -> float:
        """A value as it is reported: inside the range, and zero if only rounding is left."""
        return min(max(value if abs(value) > _ZERO * self._unit else 0.0, self.low), self.high)

    def same(self, value: float, other: float, tolerance: float = 1e-7) -> bool:
        """Whether two values are one, as far as a singular point can be located."""
        return abs(value - other) <= tolerance * max(abs(value), 10 * self._unit)

    def poles(self) -> list[float]:
        """The values in the range at which the equations divide by zero, whatever the state."""

        def divisors(value: Array | float) -> Array:
            values = [value if i == self.index else p for i, p in enumerate(self._parameters)]
            return self.kinetics.divisors(np.ones(self.kinetics.size), values)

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
        self._block = np.ix_(self.species, self.species)

    def position(self, state: Array, value: float) -> Array:
        return np.append(np.log(state[self.species]), self.family.coordinate(value))

    def _unpack(self, position: Array) -> tuple[Array, Array]:
        state = np.zeros(len(self.present))
        state[self.species] = np.exp(position[:-1])
        return state, self.family.parameters(self.family.value(position[-1]))

    def point(self, position: Array) -> Point:
        state, parameters = self._unpack(position)
        linear = Linearisation.at(self.family.model, state, parameters)
        return Point(position, state, float(parameters[self.family.index]), linear)

    def system(self, position: Array) -> tuple[Array, Array]:
        """The per-capita rates and their derivatives by the position, in rows of unit size."""
        state, parameters = self._unpack(position)
        kinetics, density = self.family.kinetics, state[self.species]
        linearised = kinetics.linear_system(state, parameters)
        rates = linearised[self.species, -1]
        matrix = np.empty((len(density), len(position)))
        matrix[:, :-1] = linearised[self._block] * density - np.diag(rates)
        sensitivity = self.family.sensitivity(state, parameters)[self.species]
        matrix[:, -1] = sensitivity * self.family.stretch(position[-1])
        size = abs(matrix).max(axis=1, initial=0)
        return rates / size, matrix / size[:, None]

    def holds(self, position: Array) -> bool:
        """Whether the absent species stay absent. Immigration, for one, brings them back."""
        state, parameters = self._unpack(position)
        return not (abs(self.family.kinetics.rates(state, parameters)[~self.present]) > 0).any()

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
