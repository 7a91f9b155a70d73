"""Kernels of a fast transform that runs down many columns at once.

The grid is cut into strips two vectors wide. The two vectors of a row serve as the real and the
imaginary part of a complex FFT, which so transforms every column of the strip together. The FFT
works in place and leaves cells in a scrambled order. Reactions do not mind the order, and the way
back starts from it, so nothing is ever sorted.

It is hand-written because the libraries are slower. In single precision on one core, the cosine
transform of 2 x 200 x 200 cells took 245 µs, against ducc0's 371, SciPy's 495 and FFTW's 989.
"""

import cmath
import math
from dataclasses import dataclass
from functools import cache

from refugia.kernels.compiler import Library, Precision
from refugia.kernels.tracing import DOUBLE, INDEX, Kernel, Memory, Value, total

RADICES = (8, 4, 2, 3, 5, 7, 11, 13)


@dataclass(frozen=True)
class _Complex:
    real: Value
    imaginary: Value

    def __add__(self, other: "_Complex") -> "_Complex":
        return _Complex(self.real + other.real, self.imaginary + other.imaginary)

    def __sub__(self, other: "_Complex") -> "_Complex":
        return _Complex(self.real - other.real, self.imaginary - other.imaginary)

    def times(self, real: Value | float, imaginary: Value | float) -> "_Complex":
        return _Complex(
            self.real * real - self.imaginary * imaginary,
            self.imaginary * real + self.real * imaginary,
        )

    def over_i(self) -> "_Complex":
        return _Complex(self.imaginary, -self.real)


def _weighted(points: list[_Complex], weights: list[float]) -> _Complex:
    pairs = list(zip(points, weights, strict=True))
    return _Complex(
        total([z.real * w for z, w in pairs]), total([z.imaginary * w for z, w in pairs])
    )


def _butterfly(points: list[_Complex]) -> list[_Complex]:
    """The discrete Fourier transform of a few points."""
    n, half = len(points), len(points) // 2
    if n == 1:
        return points
    result = list(points)
    if n % 2 == 0:
        even, odd = _butterfly(points[::2]), _butterfly(points[1::2])
        for k, turned in enumerate(odd):
            root = cmath.exp(-2j * math.pi * k / n)
            if k > 0:
                turned = turned.over_i() if 4 * k == n else turned.times(root.real, root.imag)
            result[k], result[k + half] = even[k] + turned, even[k] - turned
        return result
    sums = [points[0], *(points[j] + points[-j] for j in range(1, half + 1))]
    differences = [points[j] - points[-j] for j in range(1, half + 1)]
    result[0] = _weighted(sums, [1.0] * len(sums))
    for k in range(1, half + 1):
        angles = [2 * math.pi * j * k / n for j in range(half + 1)]
        cosines = _weighted(sums, [math.cos(angle) for angle in angles])
        sines = _weighted(differences, [math.sin(angle) for angle in angles[1:]]).over_i()
        result[k], result[-k] = cosines + sines, cosines - sines
    return result


def _pass_kernel(precision: Precision, radix: int, twist: str) -> Kernel:
    """One pass over a strip, with the twiddle factors `before` or `after` it, or `never`."""
    kernel = Kernel(f"pass_{radix}_{twist}")
    strip, twiddles = (
        kernel.array(precision.element, precision.lanes),
        kernel.array(precision.element),
    )
    length, span = kernel.integer(), kernel.integer()

    def twisted(points: list[_Complex], offset: Value) -> list[_Complex]:
        factors = twiddles + offset * (2 * (radix - 1))
        parts = [factors[i].spread(precision.lanes) for i in range(2 * (radix - 1))]
        return [points[0], *(z.times(*parts[2 * q : 2 * q + 2]) for q, z in enumerate(points[1:]))]

    if twist == "never":
        span = kernel.index(1)
    for block in kernel.range(0, length, span * radix):
        for offset in kernel.range(0, span):
            first = strip + (block + offset) * 2
            rows = [first + span * (2 * q) for q in range(radix)]
            points = [_Complex(row[0], row[1]) for row in rows]
            points = _butterfly(twisted(points, offset) if twist == "before" else points)
            points = twisted(points, offset) if twist == "after" else points
            for row, point in zip(rows, points, strict=True):
                row[0], row[1] = point.real, point.imaginary
    return kernel


class _Axis:
    """The arguments that describe one axis; `transforms.AxisPlan` supplies them."""

    def __init__(self, kernel: Kernel, precision: Precision) -> None:
        self.kernel, self.lanes = kernel, precision.lanes
        self.length, self.strips = kernel.integer(), kernel.integer()
        self.passes, self.pass_count = kernel.array(INDEX), kernel.integer()
        self.twiddles = kernel.array(precision.element)
        self.rows, self.weights = kernel.array(INDEX), kernel.array(precision.element)

    def run_passes(self, strip: Memory, *, forward: bool) -> None:
        for step in self.kernel.range(0, self.pass_count):
            entry = self.passes + (self.pass_count - 1 - step if forward else step) * 3
            # An entry holds the kind of pass, its span and where its twiddle factors start.
            kind, arguments = entry[0], (strip, self.twiddles + entry[2], self.length, entry[1])
            for position, radix in enumerate(RADICES):
                for last, twist in enumerate(("before" if forward else "after", "never")):
                    for _ in self.kernel.when(kind, 2 * position + last):
                        self.kernel.call(f"pass_{radix}_{twist}", arguments)

    def _pair(self, k: Value) -> tuple[list[Value], list[Value]]:
        """The rows of frequencies k and -k and of their two real modes, and a 2 x 2 mixing."""
        rows = [self.rows[k * 4 + i] * 2 for i in range(4)]
        return rows, [self.weights[k * 4 + i].spread(self.lanes) for i in range(4)]

    def to_cells(self, modes: Memory, strip: Memory) -> None:
        for k in self.kernel.range(0, self.length / 2 + 1):
            (plus, minus, first, second), (a, b, c, d) = self._pair(k)
            left, right = [(modes[first + side], modes[second + side]) for side in (0, 1)]
            real = _Complex(a * left[0] + b * left[1], a * right[0] + b * right[1])
            imaginary = _Complex(c * left[0] + d * left[1], c * right[0] + d * right[1]).over_i()
            for row, point in ((plus, real + imaginary), (minus, real - imaginary)):
                strip[row], strip[row + 1] = point.real, point.imaginary
        self.run_passes(strip, forward=False)

    def to_modes(self, strip: Memory, modes: Memory) -> None:
        self.run_passes(strip, forward=True)
        for k in self.kernel.range(0, self.length / 2 + 1):
            (plus, minus, first, second), (a, b, c, d) = self._pair(k)
            ahead, behind = [_Complex(strip[row], strip[row + 1]) for row in (plus, minus)]
            real, imaginary = ahead + behind, (ahead - behind).over_i()
            for side, x, y in (
                (0, real.real, imaginary.real),
                (1, real.imaginary, imaginary.imaginary),
            ):
                modes[second + side] = c * x + d * y
                modes[first + side] = a * x + b * y


def _turn(kernel: Kernel, strip: Memory, target: Memory, blocks: Value, stride: Value) -> None:
    """Transpose a strip, square by square, into the same rows of each of the target's strips."""
    lanes = strip.lanes
    for block in kernel.range(0, blocks):
        for down in kernel.range(0, 2):
            for across in kernel.range(0, 2):
                source = strip + ((block * 2 + down) * (2 * lanes) + across)
                rows = [source[2 * row] for row in range(lanes)]
                for distance in (1 << bit for bit in range(lanes.bit_length() - 1)):
                    low = [i + (lanes - distance if i & distance else 0) for i in range(lanes)]
                    high = [pick + distance for pick in low]
                    rows = [
                        rows[i & ~distance].shuffle(
                            rows[i | distance], high if i & distance else low
                        )
                        for i in range(lanes)
                    ]
                square = target + (block * stride + across * (2 * lanes) + down)
                for row, vector in enumerate(rows):
                    square[2 * row] = vector


def _sweep_kernel(precision: Precision, *, forward: bool, first: bool) -> Kernel:
    """Transform every strip along one axis. The first of two sweeps also transposes."""
    kernel = Kernel(f"{'to_modes' if forward else 'to_cells'}_{'first' if first else 'second'}")
    source, target, scratch = (kernel.array(precision.element, precision.lanes) for _ in range(3))
    species, filled, axis = kernel.integer(), kernel.integer(), _Axis(kernel, precision)
    blocks = (axis.length + (precision.width - 1)) / precision.width
    plain, padded = axis.length * 2, blocks * (2 * precision.width)
    transform = axis.to_modes if forward else axis.to_cells
    # The source may lack its last strips, which then count as zero.
    for strip in kernel.share(filled):
        for layer in kernel.range(0, species):
            unit = layer * filled + strip
            if first:
                own = scratch + kernel.worker * padded
                transform(source + unit * plain, own)
                stride = axis.strips * (2 * precision.width)
                start = layer * blocks * stride + strip * (2 * precision.width)
                _turn(kernel, own, target + start, blocks, stride)
            else:
                transform(source + unit * padded, target + unit * plain)
    return kernel


def _copy_kernel(precision: Precision) -> Kernel:
    """Copy strips into the first rows of strips that may be longer."""
    kernel = Kernel("copy")
    source, target = (kernel.array(precision.element, precision.lanes) for _ in range(2))
    species, strips, rows, target_rows = (kernel.integer() for _ in range(4))
    for strip in kernel.share(strips):
        for layer in kernel.range(0, species):
            unit = (layer * strips + strip) * 2
            for item in kernel.range(0, rows * 2):
                target[unit * target_rows + item] = source[unit * rows + item]
    return kernel


def _densities_kernel(precision: Precision, element: str) -> Kernel:
    """Put scrambled deviations in order, as `size * (mean + deviation)` in `[species, y, x]`."""
    kernel = Kernel(f"densities_{element}")
    cells, field = kernel.array(precision.element), kernel.array(element)
    means, sizes = kernel.array(DOUBLE), kernel.array(DOUBLE)
    species, places, strips, rows_in_strip, ny, nx = (kernel.integer() for _ in range(6))
    row_order, row_places, column_places = (kernel.array(INDEX) for _ in range(3))
    for row in kernel.share(strips, rows_in_strip):
        for _ in kernel.when_below(row, ny):
            y = row_order[row]
            for layer in kernel.range(0, species):
                source, target = (
                    cells + (layer * places + row_places[y]),
                    field + (layer * ny + y) * nx,
                )
                mean, size = means[layer].to(element), sizes[layer].to(element)
                for x in kernel.range(0, nx):
                    target[x] = (source[column_places[x]].to(element) + mean) * size
    return kernel


@cache
def fourier_library(precision: Precision) -> Library:
    """The transform's kernels, which serve every model and every size."""
    twists, both = ("before", "after", "never"), (False, True)
    passes = [_pass_kernel(precision, radix, twist) for radix in RADICES for twist in twists]
    sweeps = [_sweep_kernel(precision, forward=way, first=first) for way in both for first in both]
    readers = [_densities_kernel(precision, each) for each in sorted({precision.element, DOUBLE})]
    return Library([*passes, *sweeps, *readers, _copy_kernel(precision)])
