"""The cells that a simulation runs on, and the habitat's shape among them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refugia.errors import InputError
from refugia.kernels.transforms import squared_wavenumbers
from refugia.models import evaluate_formula
from refugia.schema import Array
from refugia.simulation.problem.options import Grid

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Lattice:
    """Square cells centred on `(i + 1/2) dx`. A side of one cell is no dimension."""

    nx: int
    ny: int
    dx: float
    mask: Mask | None = None

    @classmethod
    def of(cls, grid: Grid, mask: str | Sequence[Sequence[int]] | None = None) -> "Lattice":
        """The lattice of a grid whose choices are all made."""
        assert grid.nx is not None and grid.ny is not None and grid.dx is not None
        whole = cls(grid.nx, grid.ny, grid.dx)
        if mask is None:
            return whole
        values = (
            whole.evaluate(mask, "mask") if isinstance(mask, str) else whole.array(mask, "mask")
        )
        if not (values > 0).any():
            raise InputError(
                "The mask leaves no cell inside. It must be positive somewhere for x from 0 to "
                f"{whole.nx * whole.dx:g} and y from 0 to {whole.ny * whole.dx:g}.",
                "mask",
            )
        return replace(whole, mask=values > 0)

    @property
    def shape(self) -> tuple[int, int]:
        return self.ny, self.nx

    @property
    def dimensions(self) -> int:
        return (self.nx > 1) + (self.ny > 1)

    @property
    def x(self) -> Array:
        return (np.arange(self.nx, dtype=np.float64) + 0.5) * self.dx

    @property
    def y(self) -> Array:
        return (np.arange(self.ny, dtype=np.float64) + 0.5) * self.dx

    @property
    def cell_size(self) -> float:
        """A cell's area, or on a line its length."""
        return self.dx**self.dimensions

    @property
    def largest_k_squared(self) -> float:
        """The bound on the eigenvalues of minus the lattice's Laplacian."""
        return 4 * self.dimensions / self.dx**2

    def wavenumbers(self, periodic: tuple[bool, bool]) -> Array:
        """For each mode of the rectangle, the k at which it feels diffusion on this lattice."""
        along_y, along_x = map(squared_wavenumbers, self.shape, (self.dx, self.dx), periodic)
        return np.sqrt(along_y[:, None] + along_x)

    @cached_property
    def inside(self) -> Mask:
        """The cells of the habitat, as `[y, x]`."""
        return np.ones(self.shape, dtype=bool) if self.mask is None else self.mask

    @cached_property
    def cells(self) -> NDArray[np.intp]:
        """The flat indices of the habitat's cells."""
        return np.flatnonzero(self.inside)

    @property
    def variables(self) -> dict[str, Array | float]:
        """What a formula in space may name."""
        return {
            "x": self.x[None, :],
            "y": self.y[:, None],
            "Lx": self.nx * self.dx,
            "Ly": self.ny * self.dx,
        }

    def evaluate(self, formula: str, field: str, more: Mapping[str, float] | None = None) -> Array:
        """A formula's value in every cell."""
        return evaluate_formula(formula, {**self.variables, **(more or {})}, field)

    def array(self, rows: Sequence[Sequence[float]], field: str) -> Array:
        """Values given as `[y][x]`, which must fit the grid."""
        shape = shape_of(rows, field)
        if shape != self.shape:
            turned = " It looks transposed." if shape[::-1] == self.shape else ""
            raise InputError(
                f"The array has {shape[0]} rows of {shape[1]} values, but the grid needs "
                f"ny = {self.ny} rows of nx = {self.nx}.{turned} Give it as [y][x], or leave out "
                "grid.nx and grid.ny.",
                field,
            )
        return np.array(rows, dtype=np.float64)

    def habitat_values(self, fields: NDArray[Any]) -> NDArray[Any]:
        """The `[species, cell]` values inside the habitat."""
        flat = fields.reshape(len(fields), -1)
        return flat if self.mask is None else flat.take(self.cells, axis=1)

    def spread_cells(self, count: int) -> NDArray[np.intp]:
        """The flat indices of up to `count` cells, scattered evenly over the habitat."""
        if len(self.cells) <= count:
            return self.cells
        # One cell from each equal share, at an offset that never lines up with rows or stripes.
        order = np.arange(count)
        shares = (order + (order**2 * (5**0.5 - 1) / 2) % 1) / count
        return np.asarray(self.cells[np.unique((shares * len(self.cells)).astype(np.intp))])

    def place(self, cell: int) -> str:
        """Where the cell with this flat index lies, for a message."""
        row, column = divmod(int(cell), self.nx)
        x, y = (column + 0.5) * self.dx, (row + 0.5) * self.dx
        return f"x = {x:g}" if self.ny == 1 else f"x = {x:g}, y = {y:g}"


def shape_of(rows: Sequence[Sequence[float]], field: str) -> tuple[int, int]:
    """The `(ny, nx)` of a list of rows, which must be neither empty nor ragged."""
    if not rows or not rows[0]:
        raise InputError("The array is empty. Give one row of values for each y.", field)
    for index, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(
                f"Row {index} has {len(row)} values and row 0 has {len(rows[0])}. "
                "Give every row the same length.",
                field,
            )
    return len(rows), len(rows[0])
