"""The arrays and kernels that take one step on one grid.

The state is each species' mean, in double precision, and the modes of its deviation from that mean,
in the working precision. Both are in units of the species' size, a power of two.
"""

import math
from dataclasses import dataclass

import numpy as np

from refugia.models.model import Model
from refugia.schema import Array
from refugia.simulation.spectral.mode_kernels import mode_library
from refugia.simulation.spectral.native import Crew, Numbers, Precision
from refugia.simulation.spectral.reaction_kernel import reaction_library
from refugia.simulation.spectral.tableau import MEASURES, N1, N5, SLOPES, STAGES, Matrix
from refugia.simulation.spectral.transforms import (
    Action,
    Periodic,
    Shape,
    Transform,
    into_strips,
    out_of_strips,
)

# Handing a part to another thread takes some tens of microseconds, which a part must dwarf.
_CELLS_PER_PART = 32_768
_MOST_PARTS = 16
_SAMPLES = 1021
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
    crew: Crew

    @property
    def shape(self) -> Shape:
        return len(self.squares[0]), len(self.squares[1])

    def transform(self, shape: Shape) -> Transform:
        parts = min(max(1, math.prod(shape) // _CELLS_PER_PART), _MOST_PARTS)
        return Transform(len(self.sizes), shape, self.periodic, self.precision, parts, self.crew)


@dataclass(frozen=True)
class Trial:
    """Sizes of the tableau's `MEASURES` after a step, as `[measure, species]`."""

    pattern: Array
    uniform: Array
    mean: Array


def _perform(actions: list[Action]) -> None:
    for action in actions:
        action()


class Workspace:
    """Steps the first `shape` modes of the lattice, with reactions taken on as many points."""

    def __init__(self, system: System, shape: Shape, mean: Array, modes: Numbers) -> None:
        """`modes[species, y, x]` are cut or filled with zeros to fit."""
        precision, size = system.precision, len(system.sizes)
        self.shape, self.mean = shape, mean.copy()
        self.jacobian, self._step = np.zeros((size, size)), np.zeros(1)
        self._transform = transform = system.transform(shape)
        self.modes, self.stage = transform.new_modes(), transform.new_modes()
        into_strips(modes[:, : shape[0], : shape[1]], self.modes)
        self._slopes = [transform.new_modes() for _ in range(SLOPES)]
        self._uniform_parts = [slope[:, 0, 0, 0] for slope in self._slopes]
        self._stage_mean, self._rates_at_mean = np.zeros(size), np.zeros(size)
        self._mean_rates, self._mean_slopes = np.zeros((SLOPES, size)), np.zeros((SLOPES, size))
        self._uniform_table = np.zeros((len(Matrix), size, size))
        self._mean_weights = np.zeros((len(_SLOPE_WEIGHTS), size, SLOPES * size))
        self._sums = np.zeros((transform.parts, len(MEASURES), size))
        self._sampled = transform.spread_places(_SAMPLES)
        self.is_large = transform.parts > 1

        squares = np.full(self.modes.shape[1:], -1.0)
        into_strips(system.squares[0][: shape[0], None] + system.squares[1][: shape[1]], squares)
        squares[0, 0, 0] = -1
        vectors = squares.size // precision.lanes
        table = precision.zeros(len(Matrix), vectors, size * size, precision.lanes)
        library, crew, parts = mode_library(precision, size), system.crew, transform.parts
        linear = (self.jacobian, system.diffusion, self._step, _RECIPROCAL_FACTORIALS)
        self._fill_table = library.bind(
            "table", table, self._uniform_table, squares, vectors, *linear, parts=parts, crew=crew
        )
        shared = (table, *self._slopes, self.modes, self.stage)
        self._stages = [
            library.bind(f"stage{stage}", vectors, *shared, parts=parts, crew=crew)
            for stage in range(len(STAGES))
        ]
        self._measure = library.bind("measure", vectors, *shared, self._sums, parts=parts, crew=crew)
        constants = (system.parameters, system.sizes, self._stage_mean, self.jacobian)
        cells = transform.cells
        react = reaction_library(system.model, precision).bind(
            "remainder",
            cells,
            cells.shape[1] // precision.lanes,
            *constants,
            self._rates_at_mean,
            parts=parts,
            crew=crew,
        )
        self._to_cells = transform.to_cells(self.stage)
        self._evaluations = [
            [*self._to_cells, react, *transform.to_modes(slope)] for slope in self._slopes
        ]

    def plain_modes(self) -> Numbers:
        return out_of_strips(self.modes, self.shape[1])

    def sample(self) -> Array:
        """The state at some well-spread points."""
        np.copyto(self.stage, self.modes)
        _perform(self._to_cells)
        return np.asarray(self._transform.cells[:, self._sampled] + self.mean[:, None])

    def _evaluate(self, slope: int) -> None:
        _perform(self._evaluations[slope])
        np.add(self._rates_at_mean, self._uniform_parts[slope], out=self._mean_rates[slope])

    def prepare(self, step: float, jacobian: Array) -> None:
        """Set the step, and the reactions' share of the linear part."""
        if self._step[0] == 0 or not np.array_equal(jacobian, self.jacobian):
            self.jacobian[:], self._stage_mean[:] = jacobian, self.mean
            np.copyto(self.stage, self.modes)
            self._evaluate(N1)
        self._step[0] = step
        self._fill_table()
        weights = np.einsum("rsm,mij->risj", _SLOPE_WEIGHTS, self._uniform_table)
        self._mean_weights = weights.reshape(self._mean_weights.shape)

    def attempt(self) -> Trial:
        """Take a step into `stage`, and leave the state as it is."""
        slopes = self._mean_slopes
        slopes[:] = 0
        slopes[N1] = self._mean_rates[N1]
        flat = slopes.reshape(-1)
        for index, stage in enumerate(self._stages):
            stage()
            change = self._mean_weights[index].dot(flat)
            np.add(self.mean, change, out=self._stage_mean)
            self._evaluate(index + 1)
            slopes[index + 1] = self._mean_rates[index + 1] - self.jacobian.dot(change)
        self._measure()
        uniform = np.abs(self._mean_weights[len(STAGES) :].dot(flat))
        return Trial(np.sqrt(self._sums.sum(axis=0)), uniform, self._stage_mean)

    def accept(self) -> None:
        """Move to the end of the step attempted, whose last slope starts the next."""
        np.copyto(self.modes, self.stage)
        np.copyto(self._slopes[N1], self._slopes[N5])
        self.mean[:], self._mean_rates[N1] = self._stage_mean, self._mean_rates[N5]


class FieldReader:
    """Turns the modes of any workspace into densities on the whole lattice."""

    def __init__(self, system: System) -> None:
        self._sizes, self._transform = system.sizes, system.transform(system.shape)
        self._modes = self._transform.new_modes()
        self._to_cells, self._places = self._transform.to_cells(self._modes), self._transform.places()
        self._filled = self._modes.shape

    def read(self, workspace: Workspace, dtype: type[np.floating]) -> Numbers:
        if self._filled != workspace.modes.shape:
            self._modes[:], self._filled = 0, workspace.modes.shape
        self._modes[:, : self._filled[1], : self._filled[2]] = workspace.modes
        _perform(self._to_cells)
        field = self._transform.cells.take(self._places, axis=1, mode="clip").astype(dtype, copy=False)
        for layer, mean, size in zip(field, workspace.mean.tolist(), self._sizes.tolist(), strict=True):
            layer += mean
            layer *= size
        return field
