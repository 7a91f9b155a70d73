"""Maruyama's random term, white or with a correlation time."""

import math
from functools import cache

import numba
import numpy as np
from numpy.typing import NDArray
from scipy import special

from refugia.schema import Array
from refugia.simulation.problem.options import Noise
from refugia.simulation.problem.problem import Problem
from refugia.simulation.stencil.extinction import OVERSHOOT
from refugia.simulation.stencil.system import LatticeSystem

# Keeps the stream apart from that of an initial state with the same seed.
_STREAM = 1
_BLOCK = 1024


@cache
def _normal_quantiles() -> NDArray[np.float32]:
    """A normal deviate for each 16 random bits: a look-up is far cheaper than a full draw."""
    quantiles = special.ndtri((np.arange(2**16) + 0.5) / 2**16)
    return np.array(quantiles / quantiles.std(), dtype=np.float32)


@numba.njit(cache=True, nogil=True, fastmath={"contract"})  # type: ignore[untyped-decorator]
def _disturb(
    after: Array,
    before: Array,
    force: Array,
    draws: NDArray[np.uint16],
    quantiles: NDArray[np.float32],
    inside: NDArray[np.uint8],
    sizes: Array,
    memory: float,
    multiplicative: bool,
) -> None:
    fresh = math.sqrt(1 - memory * memory)
    pushes = np.empty(_BLOCK)
    for s in range(after.shape[0]):
        size = sizes[s]
        # Look-ups have a loop of their own, so that the arithmetic can be vectorised.
        for start in range(0, after.shape[1], _BLOCK):
            block = slice(start, start + _BLOCK)
            new, old, held = after[s, block], before[s, block], force[s, block]
            bits, counted = draws[s, block], inside[block]
            for i in range(len(new)):
                pushes[i] = quantiles[bits[i]]
            if memory:
                for i in range(len(new)):
                    pushes[i] = held[i] = memory * held[i] + fresh * pushes[i]
            for i in range(len(new)):
                new[i] += size * pushes[i] * counted[i] * (old[i] if multiplicative else 1.0)


class NoiseSource:
    """Adds `strength * xi` or `strength * u * xi` to each species' rate of change.

    `xi` is white in space. In time it is white, or an Ornstein-Uhlenbeck process with covariance
    `exp(-|t| / tau) / (2 tau)`, which has the same total power.
    """

    def __init__(self, noise: Noise, problem: Problem, system: LatticeSystem) -> None:
        self._noise, self._system = noise, system
        strengths = np.array(noise.strengths(problem.model.species))
        self._sizes = strengths / problem.lattice.cell_size**0.5
        self._shape = system.layout.start.shape
        self._words = -(-system.layout.start.size // 4)
        self.seek(0)
        self.force = _normal_quantiles()[self._draw()].astype(np.float64)
        """The present disturbance in each cell, scaled to a variance of 1."""

    def seek(self, draws: int) -> None:
        """Go to the point in the random stream after this many draws of a whole field."""
        self._bits = np.random.PCG64(np.random.SeedSequence(self._noise.seed, spawn_key=[_STREAM]))
        self._bits.advance(draws * self._words)

    def _draw(self) -> NDArray[np.uint16]:
        words = self._bits.random_raw(self._words)
        return words.view(np.uint16)[: math.prod(self._shape)].reshape(self._shape)

    def disturb(self, after: Array, before: Array, h: float) -> None:
        """Add the noise of a step of length `h` that led from `before` to `after`."""
        tau = self._noise.correlation_time
        memory, reach = (math.exp(-h / tau), h / math.sqrt(2 * tau)) if tau else (0.0, math.sqrt(h))
        self._system.call(
            _disturb,
            *(after, before, self.force, self._draw(), _normal_quantiles()),
            *(self._system.layout.inside, self._sizes * reach, memory),
            self._noise.type == "multiplicative",
        )
        if self._noise.type == "multiplicative":
            for index in self._system.steep.species:
                # Noise in proportion to a density that this step has used up.
                new = after[index]
                new[(new < 0) & (new > -OVERSHOOT * before[index])] = 0
        self._system.copy_ghosts(after)
