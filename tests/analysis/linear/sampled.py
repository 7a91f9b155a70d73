"""The peaks of real roots, read off a grid of wavenumbers."""

import numpy as np


def sampled_peak(jacobian, diffusion, k):
    """The highest real root that exceeds both its neighbours, or still rises at the grid's end."""
    matrices = jacobian - (k**2)[:, None, None] * diffusion
    values = np.linalg.eigvals(matrices)
    roots = -np.sort(np.where(values.imag == 0, -values.real, np.nan), axis=1)
    count = np.isfinite(roots).sum(axis=1, keepdims=True)
    steps = np.where(count[1:] == count[:-1], np.diff(roots, axis=0), np.nan)
    rounding = 1e-14 * np.abs(matrices[1:]).max(axis=(1, 2))[:, None]
    peaks = roots[1:-1][(steps > rounding)[:-1] & (steps < 0)[1:]]
    before = roots[np.searchsorted(k, k[-1] / 2)]
    return max([0, *peaks, *roots[-1][roots[-1] > before + 1e-9]])
