"""The quick ways to eigenvalues, against LAPACK."""

from itertools import combinations

import numpy as np
import pytest

from refugia.analysis.linear.eigenvalues import eigenvalues
from refugia.analysis.linear.many_species import bialternate

RNG = np.random.default_rng(0)
PLAIN = RNG.normal(size=(2000, 3, 3))
UNITS = 10 ** RNG.uniform(-8, 8, (2000, 3, 1))
BATCHES = {
    "plain": PLAIN,
    "species of very different sizes": PLAIN * UNITS / UNITS.swapaxes(1, 2),
    "stiff": PLAIN * UNITS,
    "whole numbers, often with multiple roots": PLAIN.round(),
    "nearly a triple root": np.eye(3) + 1e-7 * PLAIN,
    "huge": PLAIN * 1e55,
    "tiny": PLAIN * 1e-110,
}


def gaps(found, expected):
    """For each expected value, its distance from the nearest that was found."""
    return abs(found[:, :, None] - expected[:, None]).min(axis=1)


@pytest.mark.parametrize("kind", BATCHES)
def test_the_closed_form_for_three_species(kind):
    found, expected = eigenvalues(BATCHES[kind]), np.linalg.eigvals(BATCHES[kind])
    assert (gaps(found, expected) <= 2e-13 * abs(expected).max(axis=1, keepdims=True)).all()
    assert np.array_equal((found.imag == 0).sum(axis=1), (expected.imag == 0).sum(axis=1))


@pytest.mark.parametrize("size", [2, 3, 6])
def test_the_bialternate_sum_has_the_sums_of_pairs(size):
    matrices = np.random.default_rng(size).normal(size=(5, size, size))
    sums = np.array([a + b for a, b in combinations(eigenvalues(matrices).T, 2)]).T
    assert gaps(eigenvalues(bialternate(matrices)), sums).max() < 1e-10
