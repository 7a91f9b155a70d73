"""The arrays and kernels that take one step on one grid.

The state is each species' mean, in double precision, and the modes of its deviation from that mean,
in the working precision. Both are in units of the species' size, a power of two.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from refugia.kernels.compiler import Numbers, Precision
from refugia.kernels.threads import Action, ThreadTeam
from refugia.kernels.transforms import (
    Periodic,
    Shape,
    Transform,
    into_strips,
    out_of_strips,
)
from refugia.models.model import Model
from refugia.schema import Array
from refugia.simulation.spectral.mode_kernels import mode_library
from refugia.simulation.spectral.reaction_kernel import reaction_library
from refugia.simulation.spectral.tableau import MEASURES, N1, N5, SLOPES, STAGES, Matrix

_RECIPROCAL_FACTORIALS = np.array([1 / math.factorial(k) for k in range(20)])


def _slope_weights() -> Array:
    """The tableau as `[row, slope, matrix]`, for the mean, whose change starts from zero."""
    weights = np.zeros((len(STAGES) + len(MEASURES), SLOPES, len(Matrix)))
    for index, row in enumerate(STAGES + MEASURES):
        for matrix, blend in row.items():
            if matrix is None:
                weights[index] += weights[min(index, len(STAGES)) - 1]
            else:
                weights[index, :, matrix] += [blend.get(slope, 0) for slope in range(SLOPES)]
    return weights


_SLOPE_WEIGHTS = _slope_weights()


@dataclass(frozen=True)
class System:
    """What stays the same for a whole run."""

    model: Model
    parameters: Array
    sizes: Array
    diffusion: Array
    """In units of the sizes."""
    squares: tuple[Array, Array]
    """k^2 of the lattice's modes along y and along x."""
    periodic: Periodic
    precision: Precision
    team: ThreadTeam

    @property
    def shape(self) -> Shape:
        return len(self.squares[0]), len(self.squares[1])

    def transform(self, shape: Shape) -> Transform:
        return Transform(len(self.sizes), shape, self.periodic, self.precision)


@dataclass(frozen=True)
class Trial:
    """Sizes of the tableau's `MEASURES` after a step, as `[measure, species]`."""

    pattern: Array
    uniform: Array
    mean: Array


class Workspace:
    """Steps the first `shape` modes of the lattice, with reactions taken on as many points."""

    def __init__(self, system: System, shape: Shape, mean: Array, modes: Numbers) -> None:
        """`modes[species, y, x]` are cut or filled with zeros to fit."""
        size = len(system.sizes)
        self._system, self._library = system, mode_library(system.precision, size)
        self.shape, self.mean = shape, mean.copy()
        self.jacobian, self._step = np.zeros((size, size)), np.zeros(1)
        self._transform = transform = system.transform(shape)
        self._modes, self._stage = transform.new_modes(), transform.new_modes()
        into_strips(modes[:, : shape[0], : shape[1]], self._modes)
        self._slopes = [transform.new_modes() for _ in range(SLOPES)]
        self._stage_mean, self._mean_change = np.zeros(size), np.zeros(size)
        self._rates_at_mean, self._mean_rates = np.zeros(size), np.zeros(size)
        self._mean_slopes = np.zeros((SLOPES, size))
        self._uniform_table = np.zeros((len(Matrix), size, size))
        self._mean_weights = np.zeros((len(_SLOPE_WEIGHTS), size, SLOPES * size))
        self._sums = np.zeros((transform.mode_split.parts, len(MEASURES), size))
        _, strips, rows, width = self._modes.shape
        self._by_row, self._by_column = (
            np.zeros((size, strips, rows)),
            np.zeros((size, strips * width)),
        )

        self._counts = (self._modes[0].size // system.precision.lanes, strips)
        self._table = system.precision.zeros(len(Matrix), size * size, *self._modes.shape[1:])
        self._remainder = self._remainder_actions()
        prepare, copy = system.team.prepare, transform.copy
        self._fill_table = prepare([self._table_action()])
        self._first_slope = prepare([copy(self._modes, self._stage), *self._slope_actions(N1)])
        self._attempt = prepare(self._step_actions())
        self._accept = prepare(
            [copy(self._stage, self._modes), copy(self._slopes[N5], self._slopes[N1])]
        )
        self._readers: dict[bool, tuple[Numbers, Callable[[], None]]] = {}

    def _bind(self, name: str, *arguments: Numbers | int) -> Action:
        return self._library.bind(name, *arguments, split=self._transform.mode_split)

    def _table_action(self) -> Action:
        along_y, along_x = self._system.squares
        squares = np.full(self._modes.shape[1:], -1.0)
        into_strips(along_y[: self.shape[0], None] + along_x[: self.shape[1]], squares)
        squares[0, 0, 0] = -1
        linear = (self.jacobian, self._system.diffusion, self._step, _RECIPROCAL_FACTORIALS)
        return self._bind(
            "table", self._table, self._uniform_table, squares, *self._counts, *linear
        )

    def _remainder_actions(self) -> list[Action]:
        """Fill the transform's cells with what the linear part leaves of the stage's reactions."""
        system, transform = self._system, self._transform
        counts = (transform.cells.shape[1] // system.precision.lanes, transform.cell_strips)
        constants = (system.parameters, system.sizes, self._stage_mean, self.jacobian)
        arguments = (transform.cells, *counts, *constants, self._rates_at_mean)
        library = reaction_library(system.model, system.precision)
        react = library.bind("remainder", *arguments, split=transform.cell_split)
        return [*transform.to_cells(self._stage), react]

    def _slope_actions(self, index: int) -> list[Action]:
        """Evaluate one slope at the stage, for the modes and for the mean."""
        slope = self._slopes[index]
        known = (slope, slope[0].size, self._rates_at_mean, self.jacobian, self._mean_change)
        average = self._bind("mean_slope", *known, self._mean_rates, self._mean_slopes[index])
        return [*self._remainder, *self._transform.to_modes(slope), average]

    def _step_actions(self) -> list[Action]:
        shared = (*self._counts, self._table, *self._slopes, self._modes, self._stage)
        means = (self._mean_slopes, self.mean, self._mean_change, self._stage_mean)
        actions = []
        for index in range(len(STAGES)):
            actions.append(self._bind("mean_stage", self._mean_weights[index], *means, index + 1))
            actions += [self._bind(f"stage{index}", *shared), *self._slope_actions(index + 1)]
        energies = (self._stage, *self._stage.shape[1:3], self._by_row, self._by_column)
        return [
            *actions,
            self._bind("measure", *shared, self._sums),
            self._bind("spectrum", *energies),
        ]

    def plain_modes(self) -> Numbers:
        return out_of_strips(self._modes, self.shape[1])

    def prepare(self, step: float, jacobian: Array) -> None:
        """Set the step, and the reactions' share of the linear part."""
        if self._step[0] == 0 or not np.array_equal(jacobian, self.jacobian):
            self.jacobian[:], self._stage_mean[:], self._mean_change[:] = jacobian, self.mean, 0
            self._first_slope()
        self._step[0] = step
        self._fill_table()
        weights = np.einsum("rsm,mij->risj", _SLOPE_WEIGHTS, self._uniform_table)
        self._mean_weights[:] = weights.reshape(self._mean_weights.shape)

    def attempt(self) -> Trial:
        """Take a step, and leave the state as it is."""
        self._attempt()
        uniform = np.abs(self._mean_weights[len(STAGES) :].dot(self._mean_slopes.reshape(-1)))
        return Trial(np.sqrt(self._sums.sum(axis=0)), uniform, self._stage_mean)

    def spectra(self, scales: Array) -> tuple[Array, Array]:
        """The energy in each mode along y and along x after the attempt, in units of `scales`."""
        weights = scales**-2
        return weights.dot(self._by_row.sum(axis=1)), weights.dot(self._by_column)

    def accept(self) -> None:
        """Move to the end of the step attempted, whose last slope starts the next."""
        self._accept()
        self.mean[:], self._mean_slopes[N1] = self._stage_mean, self._mean_rates

    def densities(self, *, single: bool) -> Numbers:
        """The state on the whole lattice, in an array that the next call fills again."""
        if single not in self._readers:
            system = self._system
            whole = system.transform(system.shape)
            modes = whole.new_modes(strips=self._modes.shape[1])
            field = np.empty((len(self.mean), *system.shape), np.float32 if single else np.float64)
            ordering = whole.to_densities(self.mean, system.sizes, field)
            actions = [whole.copy(self._modes, modes), *whole.to_cells(modes), ordering]
            self._readers[single] = field, system.team.prepare(actions)
        field, read = self._readers[single]
        read()
        return field
