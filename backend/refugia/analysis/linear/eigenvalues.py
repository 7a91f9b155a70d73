"""Eigenvalues of many small matrices, given as `[batch, n, n]`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from refugia.schema import Array

Spectrum = NDArray[np.complex128]

_LARGE_BATCH = 100
_ROUNDING = 2e-16


def _characteristic(entries: Array, sign: int) -> tuple[Array, Array, Array]:
    """The trace, the sum of the minors and the determinant. With `sign` 1, nothing cancels."""
    (a, b, c), (d, e, f), (g, h, i) = entries
    minor = e * i + sign * f * h
    determinant = a * minor + b * (f * g + sign * d * i) + c * (d * h + sign * e * g)
    return a + e + i, minor + a * (e + i) + sign * (b * d + c * g), determinant


def _cubic_roots(trace: Array, minors: Array, determinant: Array) -> Spectrum:
    """`[3, batch]`: the most isolated real root by Cardano's formula, then the other two."""
    mean = trace / 3
    spread = mean * mean - minors / 3
    skew = mean * (mean * mean - minors / 2) + determinant / 2
    size, radius = np.abs(skew), np.sqrt(np.abs(spread))
    excess = skew * skew - spread * spread * spread
    cube_root = np.cbrt(size + np.sqrt(np.abs(excess)))
    angle = np.arctan2(np.sqrt(np.abs(excess)), size) / 3
    offset = np.where(excess > 0, cube_root + spread / cube_root, 2 * radius * np.cos(angle))
    root = mean + np.copysign(offset, skew)
    root -= (((root - trace) * root + minors) * root - determinant) / (
        (3 * root - 2 * trace) * root + minors
    )
    # Dividing out the largest root is stable from the constant term, and any other from the top.
    largest = np.abs(root * root * root) > np.abs(determinant)
    product = np.where(largest, determinant / root, minors - root * (trace - root))
    half = np.where(largest, (minors - product) / root, trace - root) / 2
    square = half * half - product
    gap, real = np.sqrt(np.abs(square)), square >= 0
    outer = half + np.copysign(gap, half)
    roots = np.zeros((3, len(trace)), dtype=np.complex128)
    roots.real = root, np.where(real, outer, half), np.where(real, product / outer, half)
    roots.imag[1] = np.where(real, 0, gap)
    roots.imag[2] = -roots.imag[1]
    return roots


def _three_by_three(matrices: Array, rough: bool) -> Spectrum:
    """The closed form, which is far quicker than LAPACK, wherever its error bound is small."""
    entries = np.ascontiguousarray(matrices.transpose(1, 2, 0))
    with np.errstate(all="ignore"):
        trace, minors, determinant = _characteristic(entries, -1)
        roots = _cubic_roots(trace, minors, determinant)
        first, second, third = _characteristic(np.abs(entries), 1)
        sizes = np.abs(roots)
        doubt = _ROUNDING * (((sizes + first) * sizes + second) * sizes + third)
        residual = np.abs(((roots - trace) * roots + minors) * roots - determinant)
        errors = (doubt + residual) / np.abs((3 * roots - 2 * trace) * roots + minors)
        allowed = 1e-8 * sizes if rough else np.minimum(1e-13 * sizes.max(axis=0), 1e-11 * sizes)
        sound = (errors < allowed).all(axis=0)
    # The formula takes sixth powers, which must neither overflow nor underflow.
    sound &= (first > 1e-40) & (first < 1e40)
    spectra = np.ascontiguousarray(roots.T)
    spectra[~sound] = np.linalg.eigvals(matrices[~sound])
    return spectra


def eigenvalues(matrices: Array, rough: bool = False) -> Spectrum:
    """All eigenvalues as `[batch, n]`, in no particular order. If `rough`, only to eight digits."""
    if matrices.shape[1] == 3 and len(matrices) >= _LARGE_BATCH:
        return _three_by_three(matrices, rough)
    return np.linalg.eigvals(matrices).astype(np.complex128, copy=False)


def eigenvalues_or_nan(matrices: Array) -> NDArray[Any]:
    """By LAPACK, for matrices `[..., n, n]`. One that is not finite gives NaN."""
    try:
        return np.linalg.eigvals(matrices)
    except np.linalg.LinAlgError:
        finite = np.asarray(np.isfinite(matrices).all(axis=(-2, -1), keepdims=True))
        return np.where(finite[..., 0], np.linalg.eigvals(np.where(finite, matrices, 0)), np.nan)


def leading(spectra: Spectrum) -> tuple[Array, Array]:
    """The real part and the frequency of each row's fastest growing eigenvalue."""
    top = spectra[np.arange(len(spectra)), spectra.real.argmax(axis=1)]
    return top.real.copy(), np.abs(top.imag)


def singular_at(constant: Array, slope: Array, typical: Array, rough: bool = False) -> Spectrum:
    """The q at which `constant - q slope` is singular, by a shift that is no root itself."""
    shift = -0.7310585786 * typical
    shifted = constant - shift[:, None, None] * slope
    try:
        quotient = np.linalg.solve(shifted, slope)
    except np.linalg.LinAlgError:
        quotient = np.linalg.pinv(shifted) @ slope
    with np.errstate(all="ignore"):
        inverses = eigenvalues(np.asarray(quotient, dtype=np.float64), rough)
        return np.asarray(shift[:, None] + 1 / inverses)
