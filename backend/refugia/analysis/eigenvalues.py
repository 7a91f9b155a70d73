"""Eigenvalues of many small matrices, given as `[batch, n, n]`."""

import numpy as np
from numpy.typing import NDArray

from refugia.schema import Array

Spectrum = NDArray[np.complex128]


def eigenvalues(matrices: Array) -> Spectrum:
    """All eigenvalues as `[batch, n]`, in no particular order."""
    return np.linalg.eigvals(matrices).astype(np.complex128, copy=False)


def leading(spectra: Spectrum) -> tuple[Array, Array]:
    """The real part and the frequency of each row's fastest growing eigenvalue."""
    top = spectra[np.arange(len(spectra)), spectra.real.argmax(axis=1)]
    return top.real.copy(), np.abs(top.imag)
