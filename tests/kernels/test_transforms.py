import numpy as np
import pytest
import scipy.fft

from refugia.kernels.compiler import Precision
from refugia.kernels.threads import ThreadTeam
from refugia.kernels.tracing import DOUBLE, SINGLE
from refugia.kernels.transforms import (
    Transform,
    cells_of,
    into_strips,
    modes_of,
    out_of_strips,
    squared_wavenumbers,
)
from tests.simulation.spectral.support import EDGES, laplacian

SHAPES = [
    *[(1, 1), (1, 64), (1, 37), (50, 1), (2, 3), (3, 40)],
    *[(4, 4), (5, 7), (11, 13), (16, 48), (45, 77), (26, 121), (200, 96), (33, 512)],
    *[(17, 32), (53, 59)],
]
# This processor's vectors, and the widths of NEON and AVX-512.
PRECISIONS = list(
    dict.fromkeys(
        [
            Precision.of(single=True),
            Precision.of(single=False),
            Precision(DOUBLE, 2),
            Precision(SINGLE, 16),
        ]
    )
)


def amplitudes_along(values, axis, periodic):
    n, values = values.shape[axis], np.moveaxis(values, axis, 0)
    if not periodic:
        return np.moveaxis(scipy.fft.dct(values, axis=0, norm="ortho") / np.sqrt(n), 0, axis)
    waves = scipy.fft.rfft(values, axis=0) / n
    rows = [waves[0].real]
    for k, wave in enumerate(waves[1:], 1):
        rows += [wave.real] if 2 * k == n else [np.sqrt(2) * wave.real, -np.sqrt(2) * wave.imag]
    return np.moveaxis(np.array(rows), 0, axis)


def amplitudes(field, periodic):
    return amplitudes_along(amplitudes_along(field, 1, periodic[0]), 2, periodic[1])


@pytest.mark.parametrize("periodic", EDGES)
@pytest.mark.parametrize("precision", PRECISIONS, ids=lambda p: f"{p.lanes}-{p.element}")
def test_kernels_agree_with_scipy_both_ways(precision, periodic):
    close = 2e-5 if precision.single else 1e-13
    for shape in SHAPES:
        field = np.random.default_rng(1).normal(size=(3, *shape))
        expected = amplitudes(field, periodic)
        transform = Transform(3, shape, periodic, precision)
        given, found, cells = transform.new_modes(), transform.new_modes(), np.zeros(field.shape)
        into_strips(expected, given)
        ordering = transform.to_densities(np.zeros(3), np.ones(3), cells)
        ThreadTeam().prepare([*transform.to_cells(given), ordering, *transform.to_modes(found)])()
        np.testing.assert_allclose(cells, field, rtol=0, atol=close, err_msg=str(shape))
        found = out_of_strips(found, shape[1])
        np.testing.assert_allclose(found, expected, rtol=0, atol=close / 10, err_msg=str(shape))


@pytest.mark.parametrize("periodic", EDGES)
def test_modes_are_those_of_the_five_point_laplacian(periodic):
    for shape in SHAPES:
        field = np.random.default_rng(2).normal(size=(1, *shape))
        along_y, along_x = map(squared_wavenumbers, shape, (0.5, 0.5), periodic)
        modes = modes_of(field, periodic)
        np.testing.assert_allclose(modes, amplitudes(field, periodic), atol=1e-14)
        found = cells_of(-(along_y[:, None] + along_x) * modes, periodic)
        np.testing.assert_allclose(found, laplacian(field, 0.5, periodic), atol=1e-11)
