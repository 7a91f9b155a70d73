"""Lays a field out flat with a rim of ghost cells, so that one loop sweeps any habitat.

A ghost cell either copies a cell (a mirror, or the far side of a periodic axis) or holds a fixed
value. Each face has a weight: 0 at a wall, 1 between cells, and 2 at a fixed value, which lies on
the face itself and so half a cell away.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from refugia.schema import Array
from refugia.simulation.problem.options import Condition, FixedValue
from refugia.simulation.problem.problem import Problem

_WALL, _OPEN, _HELD = 0, 1, 2


class Layout:
    """Converts between `[species, y, x]` fields and the kernels' `[species, slot]` buffers."""

    def __init__(self, problem: Problem) -> None:
        lattice, edges = problem.lattice, problem.edges
        self._problem = problem
        self._rim = int(lattice.ny > 1)
        self._shape = (lattice.ny + 2 * self._rim, lattice.nx + 2)
        self._core = np.s_[..., self._rim : self._rim + lattice.ny, 1:-1]
        self.slots = self._shape[0] * self._shape[1]
        self.row = self._shape[1] * self._rim
        """The distance to the cell above. On a line it is 0: a cell is its own neighbour."""
        self.weighted = lattice.mask is not None or not edges.is_plain
        self.inside = self.padded(lattice.inside[None]).astype(np.uint8)[0]
        pairs = np.hstack([self._ghosts(i, edges.y[i], edges.x[i]) for i in range(len(edges.x))])
        source_rows = pairs[1] % self.slots // self._shape[1] - self._rim
        order = np.argsort(source_rows, kind="stable")
        self.ghosts = np.ascontiguousarray(pairs[:, order], dtype=np.uint64)
        """The flat indices of the ghost cells, and of the cells that they copy, row by row."""
        heights = np.arange(lattice.ny + 1)
        first_slots = (heights + 1) * self.row if self._rim else [1, self.slots - 1]
        self.rows = np.array([first_slots, source_rows[order].searchsorted(heights)], np.uint64)
        """Where each row begins among the slots, and among the ghosts."""
        self.start, roles = self._start()
        self.faces = np.zeros((2, *roles.shape), dtype=np.uint8)
        """`[axis, species, slot]`: the weight of the face to the right of a cell, and above it."""
        for weights, distance in zip(self.faces, (1, self.row), strict=True):
            beyond = np.roll(roles, -distance, axis=1)
            weights[:] = np.where(np.minimum(roles, beyond) == _OPEN, roles * beyond, _WALL)
        self.maps = self._maps()

    def padded(self, fields: NDArray[Any]) -> Array:
        """A new buffer that holds these fields, with zeros in its rim."""
        buffer = np.zeros((len(fields), *self._shape))
        buffer[self._core] = fields
        return buffer.reshape(len(fields), self.slots)

    def fields(self, buffer: Array) -> Array:
        """The `[species, y, x]` view of a buffer."""
        return buffer.reshape(len(buffer), *self._shape)[self._core]

    def _extended(self, values: NDArray[Any], wrap_y: bool, wrap_x: bool) -> NDArray[Any]:
        tall = np.pad(values, ((self._rim,) * 2, (0, 0)), "wrap" if wrap_y else "edge")
        return np.pad(tall, ((0, 0), (1, 1)), "wrap" if wrap_x else "edge").ravel()

    def _ghosts(self, species: int, y: Condition, x: Condition) -> NDArray[Any]:
        slots = np.arange(self.slots).reshape(self._shape)
        sources = self._extended(slots[self._core], y == "periodic", x == "periodic")
        copied = np.zeros(self._shape, dtype=bool)
        copied[[0, -1], 1:-1] = self._rim and (y == "periodic" or not self.weighted)
        copied[self._core[1], [0, -1]] = x == "periodic" or not self.weighted
        targets = slots[copied]
        return np.asarray(np.array([targets, sources[targets]]) + species * self.slots)

    def _start(self) -> tuple[Array, NDArray[np.uint8]]:
        """The first buffer, and whether each slot is a wall, a cell or a held value."""
        problem, edges = self._problem, self._problem.edges
        inside = problem.lattice.inside
        values = self.padded(np.where(inside, problem.initial, 0)).reshape(-1, *self._shape)
        roles = np.zeros(values.shape, dtype=np.uint8)
        roles[self._core] = inside
        for value, role, x, y, outline in zip(
            values, roles, edges.x, edges.y, edges.mask, strict=True
        ):
            if isinstance(outline, FixedValue):
                value[self._core][~inside], role[self._core][~inside] = outline.value, _HELD
            for edge, lines, kinds in ((x, value.T, role.T), (y, value, role)):
                if isinstance(edge, FixedValue):
                    lines[0] = edge.value
                    lines[-1] = edge.value if edge.far_value is None else edge.far_value
                    kinds[[0, -1]] = _HELD
        for array in (values, roles):
            array.flat[self.ghosts[0].astype(np.intp)] = array.flat[self.ghosts[1].astype(np.intp)]
        return values.reshape(-1, self.slots), roles.reshape(-1, self.slots)

    def _maps(self) -> Array:
        """The parameter maps. Beyond the habitat each takes its nearest value inside."""
        problem = self._problem
        maps = list(problem.landscape.maps.values())
        if maps and problem.lattice.mask is not None:
            nearest = ndimage.distance_transform_edt(
                ~problem.lattice.mask, return_distances=False, return_indices=True
            )
            maps = [values[tuple(nearest)] for values in maps]
        wraps = ("periodic" in problem.edges.y, "periodic" in problem.edges.x)
        return np.array([self._extended(values, *wraps) for values in maps]).reshape(-1, self.slots)
