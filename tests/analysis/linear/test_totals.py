"""Stability at fixed conserved totals."""

import numpy as np
import pytest
from scipy.linalg import null_space

from refugia.analysis import analyze
from refugia.analysis.linear import REGIMES, Linearisation
from refugia.models import parse_model

POLARITY = """
a_t = 0.1*lap(a) + b*(0.067 + g*a^2/(1+a^2)) - a
b_t = 10*lap(b) - b*(0.067 + g*a^2/(1+a^2)) + a
g = 1
"""
SQUARES = np.geomspace(1e-6, 1e4, 4000)


@pytest.mark.parametrize(("size", "laws"), [(2, 1), (3, 1), (3, 2), (4, 1), (4, 2)])
def test_random_conserving_systems_agree_with_their_reduction(size, laws):
    rng = np.random.default_rng(size + laws)
    parts = []
    for _ in range(25):
        weights = rng.uniform(0.5, 2, (laws, size))
        kept = null_space(weights)
        jacobian = kept @ (rng.normal(size=(size - laws, size)) - kept.T)
        diffusion = np.diag(10 ** rng.uniform(-1, 1, size))
        parts.append(linear := Linearisation(jacobian, diffusion, weights))
        reduced = np.linalg.eigvals(kept.T @ jacobian @ kept)
        assert np.poly(linear.roots()) == pytest.approx(np.poly(reduced))
        assert linear.uniform_growth()[0] == pytest.approx(np.sort(reduced.real))
        waves = jacobian - SQUARES[:, None, None] * diffusion
        (found,) = linear.dispersions()
        assert (found.growing, found.neutral) == ((reduced.real > 0).sum(), 0)
        assert (found.regime == "stable") == (np.linalg.eigvals(waves).real.max() < 0)
        edges = SQUARES[1:][np.diff(np.sign(np.linalg.det(waves))) != 0]
        assert linear.neutral_modes(oscillating=False).squares == pytest.approx(edges, rel=1e-2)
    batch = Linearisation.joined(parts)
    assert batch.regimes().tolist() == [part.regimes()[0] for part in parts]
    assert batch[3].roots() == pytest.approx(parts[3].roots())


def test_a_margin_changes_sign_where_long_waves_start_to_grow():
    # With rates f and -f, long waves grow once f_a D_b > f_b D_a.
    jacobian = np.dstack([[[slope, 1], [-slope, -1]] for slope in (0.099, 0.101)])
    linear = Linearisation(jacobian, np.diag([1.0, 10])[..., None], np.ones((1, 2)))
    assert [REGIMES[code] for code in linear.regimes()] == ["stable", "turing"]
    before, after = linear.margins()[-1]
    assert before * after < 0


def test_the_zero_root_of_a_total_leaves_an_exchange_stable():
    result = analyze(parse_model("X' = Y - 2*X\nY' = 2*X - Y"), near={"X": 1, "Y": 1})
    (only,) = result.equilibria
    assert (only.stability, only.marginal, only.regime) == ("stable node", False, "stable")
    assert np.array(only.eigenvalues) == pytest.approx(np.array([[0, 0], [-3, 0]]), abs=1e-14)
    assert "is stable" in result.verdict
    assert "X + Y = 2" in result.verdict


@pytest.mark.parametrize(
    ("g", "regime"), [(0.9279, "stable"), (0.928, "turing"), (1.1627, "turing"), (1.1628, "stable")]
)
def test_wave_pinning_is_unstable_between_its_thresholds(g, regime):
    result = analyze(parse_model(POLARITY), {"g": g}, near={"a": 0, "b": 2.4})
    chosen = result.equilibria[result.selected]
    assert (chosen.regime, chosen.marginal) == (regime, False)
    assert [band[0] for band in chosen.bands] == ([0] if regime == "turing" else [])


def test_pure_diffusion_conserves_everything():
    result = analyze(parse_model("u_t = lap(u)\nv_t = 2*lap(v)"), near={"u": 3})
    (only,) = result.equilibria
    assert (only.state, only.regime, only.marginal) == ({"u": 3, "v": 1}, "stable", False)
