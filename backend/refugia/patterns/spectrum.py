"""The radial power spectrum of a field, and the wavelength that dominates it."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from refugia.schema import Array, Schema

_PEAK_BAND = 0.3
"""Modes within this share of the peak's wavenumber set the wavelength; harmonics stay out."""
_LATTICE_WAVELENGTH_CELLS = 3


class Spectrum(Schema):
    """How a field's variance is shared among wavenumbers."""

    k: list[float]
    """Wavenumber at the middle of each ring."""
    power: list[float]
    """Share of the variance in each ring. The shares sum to 1."""


@dataclass(frozen=True)
class SpatialScales:
    spectrum: Spectrum
    wavelength: float
    lattice_share: float
    peak_share: float
    """The share of the variance in the modes that set the wavelength."""


def _modes(deviation: Array, dx: float, periodic: tuple[bool, bool]) -> tuple[Array, Array]:
    """Each mode's wavenumber and power, in the basis that fits the boundaries."""
    coefficients = deviation
    wavenumbers = []
    for axis, (cells, wraps) in enumerate(zip(deviation.shape, periodic, strict=True)):
        if wraps:
            coefficients = fft.fft(coefficients, axis=axis, norm="ortho")
            wavenumbers.append(2 * np.pi * fft.fftfreq(cells, dx))
        else:
            coefficients = fft.dct(coefficients, axis=axis, norm="ortho")
            wavenumbers.append(np.pi * np.arange(cells) / (cells * dx))
    k = np.hypot(wavenumbers[0][:, None], wavenumbers[1][None, :])
    return k.ravel()[1:], np.abs(coefficients).ravel()[1:] ** 2


def spatial_scales(deviation: Array, dx: float, periodic: tuple[bool, bool]) -> SpatialScales:
    """Measure a `[y, x]` field that has zero mean and is not zero everywhere."""
    k, power = _modes(deviation / np.abs(deviation).max(), dx, periodic)
    power /= power.sum()
    ring_width = float(k.min())
    rings = np.bincount(np.rint(k / ring_width).astype(np.intp), weights=power)
    ring_k = ring_width * np.arange(rings.size)

    # Octaves weigh alike, or a broad peak of small patches would lose to one large gradient.
    position = np.log(k / ring_width) / math.log(1.02)
    by_scale = np.bincount(np.rint(position).astype(np.intp), weights=power)
    smooth = ndimage.gaussian_filter1d(by_scale, 5, mode="constant")
    peak = ring_width * 1.02 ** int(np.argmax(smooth))
    near = np.abs(k - peak) <= _PEAK_BAND * peak
    dominant = float(np.average(k[near], weights=power[near]))

    finest = k > 2 * np.pi / (_LATTICE_WAVELENGTH_CELLS * dx)
    return SpatialScales(
        Spectrum(k=ring_k[1:].tolist(), power=rings[1:].tolist()),
        2 * math.pi / dominant,
        float(power[finest].sum()),
        float(power[near].sum()),
    )
