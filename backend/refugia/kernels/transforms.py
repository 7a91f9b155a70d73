"""Between cells and the modes of the five-point Laplacian.

Along a zero-flux axis the modes are cosines. Along a periodic one they are 1, cos, sin, cos, sin
and so on, by rising frequency. Each has a mean square of 1, so an amplitude means the same on any
grid, and a coarser grid holds just the first modes of a finer one.

Modes are stored in strips, `[species, strip, y, column]`, with zeros beyond the last column.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
import scipy.fft
import scipy.fftpack

from refugia.kernels.compiler import Call, Numbers, Precision, Split
from refugia.kernels.fft import RADICES, fourier_library
from refugia.kernels.threads import MOST_WORKERS, Action
from refugia.kernels.tracing import DOUBLE, SINGLE
from refugia.schema import Array

Shape = tuple[int, int]
Periodic = tuple[bool, bool]

_FEWEST_COLUMNS = 4
_FEWEST_CELLS_IN_PART = 1024


def squared_wavenumbers(cells: int, dx: float, periodic: bool) -> Array:
    """Minus the eigenvalue of the second difference, for each mode of an axis."""
    modes = np.arange(cells)
    half_waves = 2 * ((modes + 1) // 2) if periodic else modes
    return np.asarray((2 / dx * np.sin(np.pi * half_waves / (2 * cells))) ** 2)


def _periodic_weights(cells: int, axis: int, like: Numbers) -> Numbers:
    """From the real and imaginary parts of an FFT, in turn, to amplitudes."""
    weights = np.full(cells, math.sqrt(2), dtype=like.dtype)
    weights[2::2] *= -1
    weights[0] = 1
    if cells % 2 == 0:
        weights[-1] = 1
    return weights if axis == -1 else weights[:, None]


def modes_of(cells: Numbers, periodic: Periodic) -> Numbers:
    """Amplitudes `[..., y, x]` of a field of any size, by SciPy."""
    values = cells
    for axis, wraps in zip((-2, -1), periodic, strict=True):
        n = values.shape[axis]
        if n > 1 and wraps:
            values = scipy.fftpack.rfft(values, axis=axis) * (
                _periodic_weights(n, axis, values) / n
            )
        elif n > 1:
            values = scipy.fft.dct(values, axis=axis, norm="ortho") / math.sqrt(n)
    return values


def cells_of(modes: Numbers, periodic: Periodic) -> Numbers:
    """The inverse of `modes_of`."""
    values = modes
    for axis, wraps in zip((-2, -1), periodic, strict=True):
        n = values.shape[axis]
        if n > 1 and wraps:
            values = scipy.fftpack.irfft(
                values * (n / _periodic_weights(n, axis, values)), axis=axis
            )
        elif n > 1:
            values = scipy.fft.idct(values, axis=axis, norm="ortho") * math.sqrt(n)
    return values


def into_strips(plain: Numbers, strips: Numbers) -> None:
    """Copy `[..., y, x]` into the corner of `[..., strip, y, column]`."""
    rows, columns = plain.shape[-2:]
    whole, rest = divmod(columns, strips.shape[-1])
    cut = plain[..., : columns - rest].reshape(*plain.shape[:-1], whole, strips.shape[-1])
    strips[..., :whole, :rows, :] = cut.swapaxes(-2, -3)
    if rest:
        strips[..., whole, :rows, :rest] = plain[..., columns - rest :]


def out_of_strips(strips: Numbers, columns: int) -> Numbers:
    """The inverse of `into_strips`."""
    rows = strips.swapaxes(-2, -3)
    return rows.reshape(*rows.shape[:-2], -1)[..., :columns]


def radices_of(length: int) -> list[int] | None:
    """The passes of an FFT of this length, or None if it has too large a prime factor."""
    radices = []
    for radix in RADICES:
        # Two passes of 4 are quicker than one of 8 and one of 2.
        while length % radix == 0 and not (radix == 8 and length % 32 == 16):
            radices.append(radix)
            length //= radix
    return sorted(radices) if length == 1 else None


class AxisPlan:
    """The tables that steer the kernels of `fourier` along one axis."""

    def __init__(self, radices: list[int], periodic: bool, precision: Precision) -> None:
        self.length = n = span = math.prod(radices)
        passes, twiddles, order = [], np.zeros(0, dtype=complex), np.zeros(1, dtype=np.int64)
        for radix in radices:
            order = (order[:, None] + np.arange(radix) * (n // span)).ravel()
            span //= radix
            passes.append((2 * RADICES.index(radix) + (span == 1), span, 2 * len(twiddles)))
            turns = np.outer(np.arange(span), np.arange(1, radix)) / (span * radix)
            twiddles = np.append(twiddles, np.exp(-2j * np.pi * turns))
        self._passes = np.array(passes, dtype=np.int64)
        self._twiddles = twiddles.view(np.float64).astype(precision.dtype)

        place, cells = np.argsort(order), np.arange(n)
        # Makhoul's reordering, even cells and then odd ones backwards, makes cosines of an FFT.
        self.place = (
            place if periodic else place[np.where(cells % 2, n - 1 - cells // 2, cells // 2)]
        )
        """Where each cell lies in the scrambled order."""
        k = np.arange(n // 2 + 1)
        alone = (k == 0) | (2 * k == n)
        first, second = (np.maximum(2 * k - 1, 0), 2 * k) if periodic else (k, n - k)
        second = np.where(alone, first, second)
        angle = np.where(alone, 0, k * (0 if periodic else np.pi / (2 * n)))
        cosine, sine = np.cos(angle), np.sin(angle)
        mixing = np.array([cosine, sine, sine, -cosine]).T / math.sqrt(2)
        mixing[alone] = (1, 0, 0, 0)
        self._rows = np.stack([k, -k % n, first, second], axis=1)
        self._weights = {
            forward: np.ascontiguousarray(weights, dtype=precision.dtype)
            for forward, weights in ((False, mixing), (True, mixing / (n + n * alone[:, None])))
        }

    def arguments(self, strips: int, *, forward: bool) -> list[Numbers | int]:
        tables = [self._twiddles, self._rows, self._weights[forward]]
        return [self.length, strips, self._passes, len(self._passes), *tables]


@lru_cache(maxsize=64)
def _plan(length: int, periodic: bool, precision: Precision) -> AxisPlan | None:
    radices = radices_of(length) if length >= _FEWEST_COLUMNS else None
    return None if radices is None else AxisPlan(radices, periodic, precision)


class Transform:
    """Transforms between arrays of modes and its own array of `cells`, `[species, place]`.

    Spare places hold zero, or rounding errors that reach no mode. Thin grids, and lengths with a
    large prime factor, go through SciPy.
    """

    def __init__(
        self, species: int, shape: Shape, periodic: Periodic, precision: Precision
    ) -> None:
        self._shape, self._periodic, self._precision = shape, periodic, precision
        self._species, self._library = species, fourier_library(precision)
        (ny, nx), width = shape, precision.width
        along_y, along_x = (
            _plan(n, wraps, precision) for n, wraps in zip(shape, periodic, strict=True)
        )
        self._plans = (along_y, along_x) if along_y and along_x else None
        self._strips = (-(-nx // width), -(-ny // width) if self._plans else 1)
        most = max(1, ny * nx // _FEWEST_CELLS_IN_PART) if self._plans else 1
        self.mode_split = Split("modes", min(self._strips[0], most))
        self.cell_split = Split("cells", min(self._strips[1], most))
        self.cell_strips = self._strips[1]
        if self._plans:
            self.cells = precision.zeros(species, self.cell_strips * nx * width)
            # One for each way, because a phase reads the one while it writes the other.
            self._between = [
                precision.zeros(species, *self._strips, width, width) for _ in range(2)
            ]
            self._scratch = [
                precision.zeros(MOST_WORKERS, n * width, width) for n in self._strips[::-1]
            ]
        else:
            self.cells = precision.zeros(species, -(-ny * nx // width) * width)

    def new_modes(self, strips: int | None = None) -> Numbers:
        """Zeros for all the modes, or for those in the first few strips."""
        precision = self._precision
        return precision.zeros(
            self._species, strips or self._strips[0], self._shape[0], precision.width
        )

    def copy(self, source: Numbers, target: Numbers) -> Call:
        """Copies modes to an array with as many strips, and at least as many rows."""
        sizes = (*source.shape[:3], target.shape[2])
        return self._library.bind("copy", source, target, *sizes, split=self._split_of(source))

    def _split_of(self, modes: Numbers) -> Split:
        return Split("modes", min(self.mode_split.parts, modes.shape[1]))

    def _sweep(self, name: str, axis: int, source: Numbers, target: Numbers) -> Call:
        assert self._plans is not None
        forward = name.startswith("to_modes")
        split, filled = self.cell_split, self.cell_strips
        if axis == 0:
            modes = target if forward else source
            split, filled = self._split_of(modes), modes.shape[1]
        plan = self._plans[axis].arguments(self._strips[axis], forward=forward)
        arguments: list[Any] = [source, target, self._scratch[axis], self._species, filled, *plan]
        return self._library.bind(name, *arguments, split=split)

    def to_cells(self, modes: Numbers) -> list[Action]:
        """Actions that fill `cells` from `modes`, which have as many strips at every use."""
        if self._plans:
            return [
                self._sweep("to_cells_first", 0, modes, self._between[0]),
                self._sweep("to_cells_second", 1, self._between[0], self.cells),
            ]
        plain, periodic = self._plain(), self._periodic

        def by_scipy() -> None:
            amplitudes = out_of_strips(modes, plain.shape[2])
            if missing := plain.shape[2] - amplitudes.shape[2]:
                amplitudes = np.pad(amplitudes, [(0, 0), (0, 0), (0, missing)])
            np.copyto(plain, cells_of(amplitudes, periodic))

        return [by_scipy]

    def to_modes(self, modes: Numbers) -> list[Action]:
        """Actions that fill `modes` from `cells`, which they spoil."""
        if self._plans:
            return [
                self._sweep("to_modes_first", 1, self.cells, self._between[1]),
                self._sweep("to_modes_second", 0, self._between[1], modes),
            ]
        plain, periodic = self._plain(), self._periodic
        return [lambda: into_strips(modes_of(plain, periodic), modes)]

    def to_densities(self, means: Array, sizes: Array, field: Numbers) -> Call:
        """Fills `field[species, y, x]` with `sizes * (means + cells)`."""
        (ny, nx), width = self._shape, self._precision.width
        order = np.arange(ny, dtype=np.int64)
        rows_in_strip, rows, columns = ny, order * nx, np.arange(nx, dtype=np.int64)
        if self._plans:
            strip, column = np.divmod(self._plans[0].place, width)
            order, rows_in_strip = np.argsort(self._plans[0].place), width
            rows, columns = strip * nx * width + column, self._plans[1].place * width
        name = f"densities_{SINGLE if field.dtype == np.float32 else DOUBLE}"
        counts = (*self.cells.shape, self.cell_strips, rows_in_strip, ny, nx)
        return self._library.bind(
            name,
            self.cells,
            field,
            means,
            sizes,
            *counts,
            order,
            rows,
            columns,
            split=self.cell_split,
        )

    def _plain(self) -> Numbers:
        return self.cells[:, : math.prod(self._shape)].reshape(self._species, *self._shape)
