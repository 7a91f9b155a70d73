"""Kernels that act on each mode by itself. They depend on the number of species alone."""

import math
from collections.abc import Iterable, Sequence
from functools import cache

from refugia.kernels.compiler import Library, Precision
from refugia.kernels.tracing import (
    DOUBLE,
    INDEX,
    Kernel,
    Memory,
    Value,
    fold_lanes,
    total,
)
from refugia.simulation.spectral.tableau import MEASURES, SLOPES, STAGE, STAGES, Matrix, Row

_MOST_UNROLLED_SPECIES = 3
# Products with anything smaller would be denormal, which many processors handle very slowly.
_SMALLEST_COEFFICIENT = 1e-14
_SMALLEST_AMPLITUDE = {True: 1e-30, False: 1e-250}
# The last power in the series of exp, for a matrix whose norm is at most 1.
_LAST_POWER = {True: 11, False: 18}


def _species(kernel: Kernel, count: int) -> Iterable[Value | int]:
    """A loop over species, unrolled only while that keeps the code small."""
    return range(count) if count <= _MOST_UNROLLED_SPECIES else kernel.range(0, count)


class _PhiFunctions:
    """phi_0 to phi_3 of a vector of matrices, by a series and then by doubling the argument.

    No eigenvectors are involved, so defective matrices need no special care.
    """

    def __init__(self, kernel: Kernel, size: int, lanes: int) -> None:
        self._kernel, self._size = kernel, size
        self.argument, self._spare, *self.phi = (
            kernel.local(size * size, DOUBLE, lanes) for _ in range(6)
        )

    def _multiply(self, left: Memory, right: Memory) -> None:
        size = self._size
        for i in _species(self._kernel, size):
            row = [left[i * size + k] for k in range(size)]
            for j in _species(self._kernel, size):
                self._spare[i * size + j] = total(
                    [x * right[j + k * size] for k, x in enumerate(row)]
                )

    def _entries(self) -> Iterable[Value | int]:
        for i in _species(self._kernel, self._size):
            for j in _species(self._kernel, self._size):
                yield i * self._size + j

    def _horner(self, target: Memory, source: Memory, constant: Value | float) -> None:
        self._multiply(self.argument, source)
        for entry in self._entries():
            target[entry] = self._spare[entry]
        for i in _species(self._kernel, self._size):
            target[i * (self._size + 1)] = target[i * (self._size + 1)] + constant

    def sum_series(self, reciprocal_factorials: Memory, last_power: int) -> None:
        phi, lanes = self.phi, self.argument.lanes
        for entry in self._entries():
            phi[3][entry] = 0.0
        for i in _species(self._kernel, self._size):
            phi[3][i * (self._size + 1)] = 1 / math.factorial(last_power)
        for term in self._kernel.range(3, last_power):
            constant = reciprocal_factorials[term * -1 + (last_power + 2)]
            self._horner(phi[3], phi[3], constant.spread(lanes))
        for order in (2, 1, 0):
            self._horner(phi[order], phi[order + 1], 1 / math.factorial(order))

    def double(self) -> None:
        for order in (3, 2, 1, 0):
            self._multiply(self.phi[0], self.phi[order])
            for entry in self._entries():
                lower = [
                    self.phi[k][entry] * (1 / math.factorial(order - k))
                    for k in range(1, order + 1)
                ]
                self.phi[order][entry] = total([self._spare[entry], *lower]) * 0.5**order


def _table_kernel(precision: Precision, size: int) -> Kernel:
    """Every `Matrix` of every mode, always worked out in double precision.

    A negative k^2 marks a place to be left at zero. The uniform mode's matrices go to `uniform`.
    """
    kernel, lanes, entries = Kernel("table"), Precision.of(single=False).lanes, size * size
    table, uniform = kernel.array(precision.element, lanes), kernel.array(DOUBLE)
    squares, vectors, strips = kernel.array(DOUBLE, lanes), kernel.integer(), kernel.integer()
    jacobian, diffusion, step, factorials = (kernel.array(DOUBLE) for _ in range(4))
    functions, pieces = _PhiFunctions(kernel, size, lanes), precision.lanes // lanes
    argument = functions.argument
    for piece in kernel.share(strips, vectors / strips * pieces):
        square, h, vector = squares[piece], step[0].spread(lanes), piece / pieces
        k_squared = square.choose("olt", 0, 0, square)
        norm = kernel.local(1, DOUBLE, lanes)
        norm[0] = 1.5
        for i in _species(kernel, size):
            row = [i * size + j for j in range(size)]
            for at in row:
                argument[at] = h * (
                    jacobian[at].spread(lanes) - k_squared * diffusion[at].spread(lanes)
                )
            norm[0] = norm[0].apply("maxnum", total([abs(argument[at]) for at in row]))
        largest = fold_lanes(norm[0], "maxnum")
        doublings = largest.choose("olt", 1e300, largest, 1e300).apply("log2").apply("ceil")
        shrink = (-doublings).apply("exp2").spread(lanes)
        for at in _species(kernel, size):
            for j in range(size):
                argument[at * size + j] = argument[at * size + j] * shrink
        functions.sum_series(factorials, _LAST_POWER[precision.single])
        # The last doubling but one gives the matrices of the half step, and the last the rest.
        for whole in kernel.range(0, 2):
            for _ in kernel.range(0, whole + (doublings.to(INDEX) - 1) * (whole * -1 + 1)):
                functions.double()
            for order in range(4):
                # The half step has no phi_3: the place is filled again by the whole step's exp.
                matrix = whole * Matrix.EXP + order
                first = (matrix * vectors + vector) * (entries * pieces) + (piece - vector * pieces)
                for i in _species(kernel, size):
                    for at in (i * size + j for j in range(size)):
                        value = functions.phi[order][at]
                        value = abs(value).choose("olt", _SMALLEST_COEFFICIENT, 0, value)
                        value = value * h if order else value
                        kept = square.choose("olt", 0, 0, value)
                        table[first + at * pieces] = kept.to(precision.element)
                        for _ in kernel.when(piece, 0):
                            uniform[matrix * entries + at] = value.lane(0)
    return kernel


class _Modes:
    """The arguments that the stages and the measures share."""

    def __init__(self, name: str, precision: Precision, size: int) -> None:
        self.kernel, self._size = Kernel(name), size
        self.count, self.strips = self.kernel.integer(), self.kernel.integer()
        self._table, *self.vectors = (
            self.kernel.array(precision.element, precision.lanes) for _ in range(SLOPES + 3)
        )

    def blends(self, row: Row, position: Value) -> list[list[Value]]:
        return [
            [
                total([self.vectors[v][self.count * j + position] * w for v, w in blend.items()])
                for j in range(self._size)
            ]
            for blend in row.values()
        ]

    def apply(self, row: Row, position: Value) -> Sequence[Value]:
        """The row's sum for each species, on one vector of modes."""
        size = self._size
        terms: list[list[Value]] = [[] for _ in range(size)]
        for matrix, blend in zip(row, self.blends(row, position), strict=True):
            for i in range(size):
                if matrix is None:
                    terms[i].append(blend[i])
                else:
                    entries = self._table + ((self.count * matrix + position) * size + i) * size
                    terms[i] += [entries[j] * blend[j] for j in range(size)]
        return [total(each) for each in terms]


def _stage_kernel(precision: Precision, size: int, stage: int) -> Kernel:
    modes = _Modes(f"stage{stage}", precision, size)
    for position in modes.kernel.share(modes.strips, modes.count / modes.strips):
        for i, value in enumerate(modes.apply(STAGES[stage], position)):
            flushed = abs(value).choose("olt", _SMALLEST_AMPLITUDE[precision.single], 0, value)
            modes.vectors[STAGE][modes.count * i + position] = flushed
    return modes.kernel


def _measure_kernel(precision: Precision, size: int) -> Kernel:
    """Sums of squares of the `MEASURES`, as `[part, measure, species]`."""
    modes = _Modes("measure", precision, size)
    kernel, count = modes.kernel, len(MEASURES) * size
    results, sums = kernel.array(DOUBLE), kernel.local(count, DOUBLE, precision.lanes)
    for slot in range(count):
        sums[slot] = 0.0
    for position in kernel.share(modes.strips, modes.count / modes.strips):
        values = [value.to(DOUBLE) for row in MEASURES for value in modes.apply(row, position)]
        for slot, value in enumerate(values):
            sums[slot] = sums[slot] + value * value
    for slot in range(count):
        results[kernel.part * count + slot] = fold_lanes(sums[slot])
    return kernel


def _spectrum_kernel(precision: Precision, size: int) -> Kernel:
    """Squared amplitudes summed by row, `[species, strip, y]`, and by column, `[species, x]`."""
    kernel, lanes = Kernel("spectrum"), precision.lanes
    modes, strips, rows = kernel.array(precision.element, lanes), kernel.integer(), kernel.integer()
    by_row, by_column = kernel.array(DOUBLE), kernel.array(DOUBLE, lanes)
    sums = kernel.local(2, DOUBLE, lanes)
    for strip in kernel.share(strips):
        for layer in kernel.range(0, size):
            unit = layer * strips + strip
            sums[0] = sums[1] = 0.0
            for row in kernel.range(unit * rows, (unit + 1) * rows):
                left, right = (modes[row * 2 + side].to(DOUBLE) for side in (0, 1))
                left, right = left * left, right * right
                sums[0], sums[1] = sums[0] + left, sums[1] + right
                by_row[row] = fold_lanes(left + right)
            by_column[unit * 2], by_column[unit * 2 + 1] = sums[0], sums[1]
    return kernel


def _mean_stage_kernel(size: int) -> Kernel:
    """The change of the mean at a stage, from its first `known` slopes."""
    kernel = Kernel("mean_stage")
    weights, slopes, mean, change, stage_mean = (kernel.array(DOUBLE) for _ in range(5))
    known = kernel.integer()
    for _ in kernel.when(kernel.part, 0):
        for i in kernel.range(0, size):
            change[i] = 0.0
            for j in kernel.range(0, known * size):
                change[i] = change[i] + weights[i * (SLOPES * size) + j] * slopes[j]
            stage_mean[i] = mean[i] + change[i]
    return kernel


def _mean_slope_kernel(precision: Precision, size: int) -> Kernel:
    """The mean's rate at a stage, and the slope that the linear part leaves of it."""
    kernel = Kernel("mean_slope")
    modes, stride = kernel.array(precision.element), kernel.integer()
    rates_at_mean, jacobian, change, rates, slope = (kernel.array(DOUBLE) for _ in range(5))
    for _ in kernel.when(kernel.part, 0):
        for i in kernel.range(0, size):
            rate = rates_at_mean[i] + modes[i * stride].to(DOUBLE)
            rates[i] = rate
            slope[i] = rate - total([jacobian[i * size + j] * change[j] for j in range(size)])
    return kernel


@cache
def mode_library(precision: Precision, size: int) -> Library:
    return Library(
        [
            _table_kernel(precision, size),
            *(_stage_kernel(precision, size, stage) for stage in range(len(STAGES))),
            _measure_kernel(precision, size),
            _spectrum_kernel(precision, size),
            _mean_stage_kernel(size),
            _mean_slope_kernel(precision, size),
        ]
    )
