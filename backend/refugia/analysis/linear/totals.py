"""Takes out the zero roots that conserved totals give. Matrices are `[..., n, n]`.

For the weights `W[..., total, species]` of the totals, `W J = 0`. A uniform disturbance keeps the
totals, so those roots say nothing of stability. A wave can still move mass from place to place.
"""

import numpy as np
import scipy.linalg

from refugia.analysis.linear.eigenvalues import eigenvalues_or_nan
from refugia.schema import Array


def _fast_rate(jacobian: Array) -> Array:
    """`[..., 1, 1]`: well beyond every root."""
    radius = np.abs(eigenvalues_or_nan(jacobian)).max(axis=-1)
    rate = np.maximum(radius, np.abs(np.diagonal(jacobian, axis1=-2, axis2=-1)).max(axis=-1))
    return np.asarray(2 * np.where(rate > 0, rate, 1.0))[..., None, None]


def _unit_rows(matrices: Array) -> Array:
    sizes = np.abs(matrices).max(axis=-1, keepdims=True)
    return np.asarray(matrices / np.where(sizes > 0, sizes, 1.0))


def restoring(jacobian: Array, weights: Array) -> Array:
    """The Jacobian with each total pulled back faster than any other root decays.

    It acts as before on disturbances that keep the totals.
    """
    weights = _unit_rows(weights)
    return np.asarray(jacobian - _fast_rate(jacobian) * (np.linalg.pinv(weights) @ weights))


def _held_by_long_waves(diffusion: Array, weights: Array) -> Array:
    """A total's equation is `-q W D`. One that does not move is kept in every place instead."""
    flux = weights @ diffusion
    return _unit_rows(np.where(flux.any(axis=-1, keepdims=True), flux, weights))


def long_wave_margin(jacobian: Array, diffusion: Array, weights: Array) -> Array:
    """Changes sign where the longest waves start to grow."""
    held = np.linalg.pinv(_unit_rows(weights)) @ _held_by_long_waves(diffusion, weights)
    return np.asarray(np.linalg.det(jacobian / _fast_rate(jacobian) - held))


def deflated(jacobian: Array, diffusion: Array, weights: Array) -> tuple[Array, Array]:
    """One pair that is singular at the same q as `J - q D`, but for the totals' roots at q = 0."""
    redundant = scipy.linalg.qr(_unit_rows(weights), pivoting=True)[2][: len(weights)]
    constant, slope = jacobian.copy(), diffusion.copy()
    constant[redundant] = _fast_rate(jacobian) * _held_by_long_waves(diffusion, weights)
    slope[redundant] = 0
    return constant, slope
