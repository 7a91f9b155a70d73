"""The linearisation's answers, against NumPy's eigenvalues of seeded random systems."""

import numpy as np
import pytest

from refugia.analysis.linear import REGIMES, Linearisation
from refugia.errors import InputError
from refugia.models import parse_model

K = np.concatenate([[0], np.geomspace(1e-2, 1e2, 300)])
SIZES = [1, 2, 3, 4]
TURING = np.array([[1.0, -2], [3, -4]])
CRITICAL = np.diag([1, (np.sqrt(2) + np.sqrt(6)) ** 2])


def random_batch(size, count=40):
    """Systems near the edge of stability, with weak cross-diffusion, as `[n, n, batch]`."""
    rng = np.random.default_rng(size)
    jacobian = rng.normal(size=(count, size, size))
    shift = np.linalg.eigvals(jacobian).real.max(axis=1) + rng.uniform(-0.1, 0.2, count)
    jacobian -= shift[:, None, None] * np.eye(size)
    own = 10 ** rng.uniform(-0.75, 0.75, (count, size, 1))
    diffusion = own * (np.eye(size) + rng.uniform(-0.2, 0.2, jacobian.shape)) * own.swapaxes(1, 2)
    return Linearisation(jacobian.transpose(1, 2, 0), diffusion.transpose(1, 2, 0))


def spectra(linear, k):
    return np.array([np.linalg.eigvals(linear.jacobian - each**2 * linear.diffusion) for each in k])


@pytest.mark.parametrize("size", SIZES)
def test_leading_roots_bands_and_the_fastest_mode(size):
    batch = random_batch(size)
    assert batch.sound.all()
    dispersions = batch.dispersions()
    assert any(found.bands for found in dispersions)
    for index, found in enumerate(dispersions):
        linear = batch[index]
        values = spectra(linear, K)
        top = values[np.arange(len(K)), values.real.argmax(axis=1)]
        growth, frequency = linear.leading(K)
        np.testing.assert_allclose(growth, top.real, rtol=1e-8, atol=1e-10)
        np.testing.assert_allclose(frequency, abs(top.imag), rtol=1e-6, atol=1e-8)
        np.testing.assert_allclose(linear.roots(K).real.max(axis=1), top.real, atol=1e-9)
        inside = sum((low <= K) & (high > K) for low, high in found.bands)
        assert (inside == (top.real > 0)).all()
        assert found.growing == (values[0].real > 0).sum()
        assert found.growth_max >= top.real.max() - 1e-10
        assert spectra(linear, [found.k_max]).real.max() == pytest.approx(found.growth_max)


@pytest.mark.parametrize("size", [2, 3, 4])
@pytest.mark.parametrize("oscillating", [False, True])
def test_neutral_modes_are_where_a_root_or_the_sum_of_two_changes_sign(size, oscillating):
    batch, seen = random_batch(size), 0
    first, second = np.triu_indices(size, 1)
    for index in range(40):
        values = spectra(batch[index], K)
        factors = values[:, first] + values[:, second] if oscillating else values
        flips = np.diff(np.sign(factors.prod(axis=1).real)) != 0
        k = np.sqrt(batch[index].neutral_modes(oscillating=oscillating).squares)
        assert np.array_equal(np.histogram(k, K)[0] % 2, flips)
        seen += flips.sum()
    assert seen


def test_the_closed_forms_agree_with_the_general_method():
    pair = random_batch(2, 200)
    # A third species that only decays changes nothing, and rules out the closed forms.
    jacobian, diffusion = np.zeros((2, 3, 3, 200))
    jacobian[:2, :2], jacobian[2, 2] = pair.jacobian, -20
    diffusion[:2, :2], diffusion[2, 2] = pair.diffusion, 1
    triple = Linearisation(jacobian, diffusion)
    assert np.array_equal(pair.regimes(), triple.regimes())
    assert {REGIMES[code] for code in pair.regimes()} >= {"stable", "turing", "hopf", "unstable"}
    np.testing.assert_allclose(pair.fastest.growth, triple.fastest.growth, atol=1e-9)
    assert np.array_equal(triple.among(np.arange(2)).regimes(), pair.regimes())


@pytest.mark.parametrize("size", [2, 3])
def test_critical_vectors_and_the_slope_of_growth(size):
    linear, k = random_batch(size)[0], 0.7
    root = max(spectra(linear, [k])[0], key=lambda value: value.real)
    right, left = linear.critical_vectors(k, root)
    assert linear.characteristic(k, root) @ right == pytest.approx(0, abs=1e-12)
    assert left @ linear.characteristic(k, root) == pytest.approx(0, abs=1e-12)
    below, above = spectra(linear, k * np.exp([-5e-7, 5e-7])).real.max(axis=1)
    assert linear.growth_slope(k, root) == pytest.approx((above - below) / 2e-6, rel=1e-6)


def test_a_band_opens_at_the_textbook_threshold():
    wider, narrower = (Linearisation(TURING, CRITICAL**power) for power in (1 + 1e-8, 1 - 1e-8))
    square = np.sqrt(np.linalg.det(TURING) / np.linalg.det(CRITICAL))
    assert wider.neutral_modes(oscillating=False).squares == pytest.approx([square] * 2, rel=1e-3)
    assert len(narrower.neutral_modes(oscillating=False).squares) == 0
    assert narrower.neutral_modes(oscillating=False).gaps.max() < 1e-3


@pytest.mark.parametrize("size", [2, 3])
def test_a_singular_or_ill_posed_state_leaves_the_rest_of_a_batch_alone(size):
    good = random_batch(size, 10)
    singular = Linearisation(np.full((size, size), np.nan), np.eye(size))
    ill_posed = Linearisation(-np.eye(size), -np.eye(size))
    batch = Linearisation.joined([singular, ill_posed, good])
    assert batch.smooth.tolist() == [False] + [True] * 11
    assert batch.well_posed.tolist() == [True, False] + [True] * 10
    assert np.array_equal(batch.regimes()[2:], good.regimes())
    assert np.isnan(batch.roots()).any(axis=1).tolist() == [True] + [False] * 11
    assert singular.neutral_modes(oscillating=False) is None
    with pytest.raises(InputError, match="matrix here has an eigenvalue"):
        batch.check_well_posed(" here")


def test_a_batch_shares_its_diffusion_matrix_only_if_that_is_constant():
    model = parse_model("du/dt = a - u*v + lap(u)\ndv/dt = u - v + div(d*u*grad(v))\na = 1\nd = 2")
    states = np.array([[1.0, 2], [3, 4]])
    linear = Linearisation.at(model, states, [1, 2])
    assert linear[1].jacobian.tolist() == [[-4, -2], [1, -1]]
    assert linear[1].diffusion.tolist() == [[1, 0], [0, 4]]
    model = parse_model(model.equations.replace("d*u*", "d*"))
    assert Linearisation.at(model, states, [np.ones(2), 2]).diffusion.shape == (2, 2, 1)
    assert Linearisation.at(model, states, [1, np.array([2.0, 5])])[1].diffusion[1, 1] == 5
