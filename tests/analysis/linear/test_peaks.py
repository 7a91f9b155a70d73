"""`turing-hopf` needs a real root with a positive peak at k > 0."""

import numpy as np
import pytest

from refugia.analysis import analyze
from refugia.analysis.linear import REGIMES, Linearisation
from refugia.models import parse_model
from tests.analysis.linear.sampled import sampled_peak

PLANKTON = """
dP/dt = 0.3*P*(1-P/108) - 0.7*Z*P^2/(5.7^2+P^2) + 0.04*lap(P)
dZ/dt = 0.05*0.7*Z*P^2/(5.7^2+P^2) - 0.03*Z + 0.04*lap(Z)
"""


def unstable_pairs(size, transport, count):
    """An even number of roots grow without diffusion."""
    rng = np.random.default_rng(size)
    while count:
        jacobian = rng.normal(size=(size, size)) + np.eye(size) * rng.uniform(-0.5, 1)
        own = np.full(size, 0.3) if transport == "equal" else 10 ** rng.uniform(-1.5, 1.5, size)
        own[0] *= transport != "immobile"
        cross = rng.normal(size=(size, size)) * np.sqrt(np.outer(own, own)) * (1 - np.eye(size))
        diffusion = np.diag(own) + 0.6 * cross * (transport == "cross")
        growing = (np.linalg.eigvals(jacobian).real > 0).sum()
        if growing and growing % 2 == 0 and Linearisation(jacobian, diffusion).well_posed:
            count -= 1
            yield jacobian, diffusion


@pytest.mark.parametrize("size", [2, 3, 4])
@pytest.mark.parametrize("transport", ["equal", "unequal", "immobile", "cross"])
def test_peaks_agree_with_a_grid_in_any_units(size, transport):
    pairs = list(unstable_pairs(size, transport, 40))
    units = 10.0 ** np.linspace(-3, 3, size)[:, None, None]
    jacobians, diffusions = (
        np.dstack(each) * units / units[:, 0] for each in zip(*pairs, strict=True)
    )
    linear = Linearisation(jacobians * 1e-4, diffusions * 1e3)
    peaks = linear.stationary_peaks().growth * 1e4
    for pair, peak, code in zip(pairs, peaks, linear.regimes(), strict=True):
        for points in (600, 30_000):
            expected = sampled_peak(*pair, np.append(0, np.geomspace(1e-3, 1e3, points)))
            if peak == pytest.approx(expected, rel=1e-2):
                break
        assert peak == pytest.approx(expected, rel=1e-2)
        assert REGIMES[code] == ("turing-hopf" if expected > 0 else "hopf")
    assert peaks.any() == (transport != "equal")


def test_an_unstable_node_under_equal_diffusion_has_no_turing_mode():
    result = analyze(parse_model(PLANKTON))
    chosen = result.equilibria[result.selected]
    assert (chosen.stability, chosen.regime, chosen.k_max) == ("unstable node", "hopf", 0)


@pytest.mark.parametrize("jacobian", [np.eye(2), [[1, 1], [0, 1]], [[1, 0], [3, 2]], np.eye(4)])
@pytest.mark.parametrize("ratio", [1, 0.1, 10, 0])
def test_roots_that_only_cross_or_coincide_have_no_peak(jacobian, ratio):
    diffusion = np.diag([0.3] + [0.3 * ratio] * (len(jacobian) - 1))
    assert REGIMES[Linearisation(0.7 * np.array(jacobian), diffusion).regimes()[0]] == "hopf"


def test_a_root_that_rises_only_to_zero_has_no_peak():
    # The immobile species alone have the roots 0 and -0.6, which are the limits for short waves.
    jacobian = np.array([[0, 1.7, -0.02], [0, -0.6, -1.1], [1.3, 2.3, 2.3]])
    linear = Linearisation(jacobian, np.diag([0, 0, 10.0]))
    assert sampled_peak(jacobian, linear.diffusion, np.geomspace(1e-3, 1e3, 2000)) == 0
    assert REGIMES[linear.regimes()[0]] == "hopf"


@pytest.mark.parametrize("size", [2, 3])
def test_a_margin_vanishes_where_the_peak_leaves_zero(size):
    # The Brusselator at a = 0.5. With diffusion (1, 9), its top root is level at k = 0 when the
    # root equals (9 (b - 1) - a^2) / 10, which gives a quadratic in b.
    b = np.polynomial.Polynomial([0, 1])
    root = (9 * (b - 1) - 0.25) / 10
    edge = (root**2 - (b - 1.25) * root + 0.25).roots().max()
    values = edge * np.array([1 - 1e-6, 1 + 1e-6])
    jacobian = np.dstack([[[x - 1, 0.25, 0], [-x, -0.25, 0], [1, 0, -1]] for x in values])
    linear = Linearisation(jacobian[:size, :size], np.diag([1.0, 9, 2])[:size, :size, None])
    assert [REGIMES[code] for code in linear.regimes()] == ["turing-hopf", "hopf"]
    before, after = linear.margins()[-1]
    assert before == pytest.approx(-after, rel=1e-3)
    assert before != 0


@pytest.mark.parametrize("transport", ["equal", "unequal", "immobile", "cross"])
def test_the_plain_cases_agree_with_the_search_for_peaks(transport):
    pairs = unstable_pairs(3, transport, 400)
    linear = Linearisation(*map(np.dstack, zip(*pairs, strict=True)))
    assert (linear.instabilities.stationary == (linear.stationary_peaks().growth > 0)).all()
