"""A problem bound to its compiled kernels."""

import time
from typing import Any

import numba
import numpy as np

from refugia.kernels.cache import load_generated
from refugia.schema import Array
from refugia.simulation.problem.problem import Problem
from refugia.simulation.problem.steep_roots import SteepRoots
from refugia.simulation.stencil.layout import Layout
from refugia.simulation.stencil.source import kernel_source

_BAND_VALUES = 20_000
_CACHED_VALUES = 100_000
_ALL_ROWS = 2**40
_TRACE = 1e-200


class LatticeSystem:
    """The rates of change of a problem's cells, on the buffers of its `layout`."""

    def __init__(self, problem: Problem, *, euler: bool = False) -> None:
        self.steep = steep = SteepRoots.of(problem)
        self.limits = np.empty(0)
        """The values of `limit_symbols`, which an integrator sets if there are steep roots."""
        self.layout = layout = Layout(problem)
        self._landscape = landscape = problem.landscape
        self._fixed_levels = landscape.levels_at(np.zeros(1))
        self._geometry = (
            *(layout.rows, layout.ghosts, layout.maps, layout.faces, layout.inside),
            *(np.uint64(layout.row), problem.lattice.dx**-2.0),
        )
        self._height = problem.lattice.ny
        # A periodic bottom row needs the top one, so there each sweep must finish first.
        banded = layout.start.size > _CACHED_VALUES and "periodic" not in problem.edges.y
        self._band = (
            max(4, _BAND_VALUES * self._height // layout.start.size) if banded else _ALL_ROWS
        )
        started = time.perf_counter()
        templates = tuple(landscape.templates)
        source = kernel_source(problem.model, templates, layout.weighted, steep.roots, euler)
        self._kernels = load_generated(source)
        self.compile_seconds = time.perf_counter() - started
        self._compiled: set[Any] = set()

    def call(self, kernel: Any, *arguments: Any) -> Any:
        """Run a Numba kernel, keeping count of the time that its compilation takes."""
        if kernel not in self._compiled:
            started = time.perf_counter()
            kernel.compile(tuple(numba.typeof(argument) for argument in arguments))
            self.compile_seconds += time.perf_counter() - started
            self._compiled.add(kernel)
        return kernel(*arguments)

    def _levels(self, start: float, step: float, multiples: Array) -> Array:
        levels = self._fixed_levels
        if self._landscape.varies_in_time:
            levels = self._landscape.levels_at(start + step * multiples)
        if self.steep.roots:
            return np.hstack([levels, self.limits[None].repeat(len(levels), axis=0)])
        return levels

    def rates(self, out: Array, state: Array, now: float) -> None:
        """Put the rates of change of `state` in `out`."""
        levels = self._levels(now, 0.0, np.zeros(1))[0]
        self.call(
            self._kernels.rates, out, state, 0.0, 1.0, levels, 0, self._height, *self._geometry
        )

    def chebyshev_step(
        self, ends: list[Array], starts: tuple[Array, Array], tableau: Array, now: float, h: float
    ) -> None:
        """From a state and its slope, fill `ends` with the new state, scratch and the new slope."""
        levels = self._levels(now, h, tableau[:, 4])
        self.call(
            self._kernels.stages, *ends, *starts, tableau, h, levels, self._band, *self._geometry
        )
        if len(tableau) % 2 == 0:
            ends[:2] = ends[1], ends[0]

    def euler_steps(self, buffers: list[Array], count: int, now: float, h: float) -> None:
        """Step the first buffer on. The second is left with the state one step before."""
        levels = self._levels(now, h, np.arange(count, dtype=np.float64))
        self.call(self._kernels.euler, *buffers, count, h, levels, self._band, *self._geometry)
        if count % 2:
            buffers.reverse()

    def seed_gains(self, state: Array, now: float) -> bool:
        """Put a trace of a species in each empty cell that it can reach and where a root feeds it.

        Diffusion gets there at once, and under `+sqrt(u)` any trace grows to size in a finite time.
        The steps alone would carry it only a cell or two each. Returns whether any was put.
        """
        if not self.steep.roots:
            return False
        fields = self.layout.fields(state)
        empty = self.steep.gains(fields, now)
        rates, seeded = np.zeros_like(state), False
        while (empty := empty & (fields == 0)).any():
            self.rates(rates, state, now)
            if not (reached := empty & (self.layout.fields(rates) > 0)).any():
                break
            fields[reached], seeded = _TRACE, True
            self.copy_ghosts(state)
        return seeded

    def copy_ghosts(self, state: Array) -> None:
        """Bring the rim up to date after a change that no kernel made."""
        layout = self.layout
        self.call(self._kernels.copy_ghosts, state, 0, self._height, layout.rows, layout.ghosts)
