"""Decides how many of the lattice's modes are worth carrying."""

import math

import numpy as np

from refugia.analysis.linear import Linearisation
from refugia.kernels.transforms import Shape, radices_of
from refugia.schema import Array
from refugia.simulation.spectral.workspace import System

_FEWEST_MODES = 32
_FEWEST_CELLS_WORTH_CUTTING = 64 * 64
_SHARE_OF_TOLERANCE = 0.1
_HEADROOM = 1.35
_WORTHWHILE_SHARE = 0.6
_WAVENUMBERS_TRIED = 24


def is_noisy(modes: Array) -> bool:
    """Whether nearly every mode is far above the rounding errors of single precision.

    If not, as in a smooth or symmetric start, rounding would seed the modes that are missing.
    """
    energy = np.square(modes).sum(axis=0).ravel()
    return bool(np.count_nonzero(energy > 1e-6 * energy.mean()) > 0.9 * energy.size)


def _is_quick(length: int) -> bool:
    radices = radices_of(length)
    return radices is not None and max(radices) <= 8


def _round_up(modes: float, limit: int) -> int:
    """A quick length of transform, or the whole axis if that is hardly longer."""
    unit = 16 if modes <= 128 else 32
    length = max(_FEWEST_MODES, math.ceil(modes / unit) * unit)
    while length < limit and not _is_quick(length):
        length += unit
    return length if length <= 0.9 * limit else limit


class Resolution:
    """Keeps the modes that are left out below a share of the tolerance."""

    def __init__(
        self, system: System, tolerance: float, equilibrium_jacobian: Array | None
    ) -> None:
        self._system, self._negligible = system, _SHARE_OF_TOLERANCE * min(tolerance, 1e-2)
        along_y, along_x = system.squares
        lowest, highest = min(along_y[1], along_x[1]), along_y[-1] + along_x[-1]
        self._squares = np.geomspace(lowest, highest, _WAVENUMBERS_TRIED)
        self._least_cut = (
            0.0 if equilibrium_jacobian is None else self._growing(equilibrium_jacobian)
        )

    @staticmethod
    def can_pay(shape: Shape) -> bool:
        return math.prod(shape) >= _FEWEST_CELLS_WORTH_CUTTING and min(shape) >= _FEWEST_MODES

    def _reach(self, energy: Array) -> float:
        """The mode at which a spectrum becomes negligible, if it falls off geometrically.

        Every point of the tail gives its own guess, and the furthest counts. So the gaps between
        the harmonics of a regular pattern do not pass for the spectrum's end.
        """
        tail = energy[::-1].cumsum()[::-1]
        tail = np.minimum(tail[tail > self._negligible**2], 0.01)
        guesses = np.arange(1, len(tail) + 1) / np.log(tail)
        return 2 * math.log(self._negligible) * float(guesses.min(initial=0))

    def in_use(self, along_y: Array, along_x: Array) -> tuple[float, float]:
        """How many modes the state needs along y and x, given its relative energy in each."""
        return self._reach(along_y), self._reach(along_x)

    def _growing(self, jacobian: Array) -> float:
        """The k^2 below which modes must stay however small they are, as some do not decay."""
        linear = Linearisation(jacobian, self._system.diffusion)
        growth = linear.roots(np.sqrt(self._squares)).real.max(axis=1).tolist()
        for index in reversed(range(len(growth))):
            # A narrow band can lie between the wavenumbers tried, but it still shows as a peak.
            peak = index > 0 and growth[index - 1] < growth[index] == max(growth[index : index + 2])
            if peak or growth[index] >= 0:
                return float(self._squares[index + 1]) if index + 1 < len(growth) else math.inf
        return 0.0

    def _shape_for(self, counts: tuple[float, float]) -> Shape:
        limits = self._system.shape
        ny, nx = (_round_up(_HEADROOM * n, limit) for n, limit in zip(counts, limits, strict=True))
        return ny, nx

    @staticmethod
    def _saves_enough(shape: Shape, smaller: Shape) -> bool:
        return math.prod(smaller) < _WORTHWHILE_SHARE * math.prod(shape)

    def holds(self, shape: Shape, in_use: tuple[float, float]) -> bool:
        limits = self._system.shape
        return all(n == m or used <= n for n, m, used in zip(shape, limits, in_use, strict=True))

    def choose(self, shape: Shape, in_use: tuple[float, float], jacobian: Array) -> Shape:
        """The grid to carry on with: the present one, unless it is too coarse or far too fine."""
        if shape == self._system.shape and not self._saves_enough(shape, self._shape_for(in_use)):
            return shape
        cut = max(self._least_cut, self._growing(jacobian))
        growing = [int(axis.searchsorted(cut)) for axis in self._system.squares]
        needed = (max(in_use[0], growing[0]), max(in_use[1], growing[1]))
        wanted = self._shape_for(needed)
        if not self.holds(shape, needed):
            return max(wanted[0], shape[0]), max(wanted[1], shape[1])
        return wanted if self._saves_enough(shape, wanted) else shape
