"""Regimes, bands and modes against eigenvalues on a dense grid of wavenumbers."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
import scipy.linalg

from refugia.analysis import analyze, compare_dispersions
from refugia.analysis.kinetics import kinetics_of
from refugia.analysis.linear import Linearisation
from refugia.errors import InputError
from refugia.models import load_model, parse_model
from tests.analysis.linear.sampled import sampled_peak
from tests.reference import MODELS

K = np.concatenate([[0], np.geomspace(1e-3, 1e3, 1200)])
TURING = np.array([[1.0, -2], [3, -4]])


def dispersion_of(jacobian, diffusion):
    return Linearisation(jacobian, diffusion).dispersions()[0]


def spectra(jacobian, diffusion, k=K):
    return np.linalg.eigvals(jacobian - (k**2)[:, None, None] * diffusion)


def dense_regime(jacobian, diffusion, k=K):
    values = spectra(jacobian, diffusion, k)
    growing = (values[0].real > 0).sum()
    if growing % 2:
        return "unstable"
    if growing:
        return "turing-hopf" if sampled_peak(jacobian, diffusion, k) > 0 else "hopf"
    top = values.ravel()[values.real.argmax()]
    return "stable" if top.real < 0 else "wave" if top.imag else "turing"


def random_pair(rng, size):
    """Close to the edge of stability, where every regime is likely."""
    jacobian = rng.normal(size=(size, size))
    jacobian -= np.eye(size) * (np.linalg.eigvals(jacobian).real.max() + rng.uniform(-0.1, 0.3))
    while True:
        own = 10 ** rng.uniform(-1.5, 1.5, size)
        cross = rng.normal(size=(size, size)) * np.sqrt(np.outer(own, own)) * rng.choice([0, 0.3])
        diffusion = np.diag(own) + cross * (1 - np.eye(size))
        if Linearisation(jacobian, diffusion).well_posed:
            return jacobian, diffusion


def pairs_in(regimes, rng, size):
    """Some regimes are rare, so draw until a coarse grid has shown each one that is wanted."""
    wanted = Counter(regimes)
    while wanted.total():
        pair = random_pair(rng, size)
        if wanted[regime := dense_regime(*pair, K[::50])]:
            wanted[regime] -= 1
            yield pair


@pytest.mark.parametrize("size", range(1, 8))
def test_random_matrices_agree_with_a_dense_grid(size):
    rng = np.random.default_rng(size)
    regimes = ["stable", "unstable", "turing", "hopf", "turing-hopf", "wave"]
    wanted = regimes[: {1: 2, 2: 5}.get(size)] * (8 if size < 4 else 3)
    for jacobian, diffusion in pairs_in(wanted, rng, size):
        found = dispersion_of(jacobian, diffusion)
        growth = spectra(jacobian, diffusion).real.max(axis=1)
        # A peak beside a complex pair can be narrower than the grid.
        grids = (K, np.geomspace(1e-3, 1e3, 50_000))
        assert any(found.regime == dense_regime(jacobian, diffusion, k) for k in grids)
        assert found.growth_max >= growth.max() - 1e-10
        at_peak = spectra(jacobian, diffusion, np.array([found.k_max])).real.max()
        assert at_peak == pytest.approx(found.growth_max, abs=1e-9)
        inside = sum((low <= K) & (high > K) for low, high in found.bands)
        assert (inside == (growth > 0)).all()


@pytest.mark.parametrize("size", [2, 3, 6])
def test_rescaling_time_space_or_a_species_changes_no_regime(size):
    rng = np.random.default_rng(10 + size)
    for _ in range(40):
        jacobian, diffusion = random_pair(rng, size)
        time, space = 10 ** rng.uniform(-6, 6, 2)
        units = 10 ** rng.uniform(-4, 4, size)
        change = time * units[:, None] / units
        before = dispersion_of(jacobian, diffusion)
        after = dispersion_of(jacobian * change, diffusion * change * space**2)
        assert after.regime == before.regime
        assert after.growth_max / time == pytest.approx(before.growth_max, rel=1e-6)
        assert np.array(after.bands) * space == pytest.approx(np.array(before.bands), rel=1e-6)


def random_model(rng, size):
    """A food chain with mixed responses and taxis. `T`, `L` and `S` rescale time, space, prey."""
    responses = ["{u}", "{u}/(0.6 + {u})", "{u}^2/(0.4 + {u}^2)", "(1 - exp(-2*{u}))"]
    names = ["(S*u0)", *(f"u{i}" for i in range(1, size))]
    eaten = [rng.choice(responses).format(u=a) + f"*{b}" for a, b in pairwise(names)]
    lines = []
    for i, name in enumerate(names):
        rate = f"{name}*(1 - {name})" if i == 0 else f"{eaten[i - 1]} - 0.02*{name} - 0.4*{name}^2"
        rate += f" - {rng.uniform(0.5, 1.5) / (1 + 4 * i):.2f}*{eaten[i]}" if i < size - 1 else ""
        taxis = f" - div(T*L*{rng.random():.2f}*u{i}*grad(u{i - 1}))" if i > 1 else ""
        spread = f"T*L*{10 ** rng.uniform(i > 0, 1.5):.2f}*lap(u{i})"
        lines.append(f"du{i}/dt = T*({rate}){'' if i else '/S'} + {spread}{taxis}")
    return parse_model("\n".join([*lines, "T = 1", "L = 1", "S = 1"]))


@pytest.mark.parametrize(("seed", "size"), list(enumerate([1, 2, 2, 2, 3, 3, 4, 6])))
def test_random_models(seed, size):
    model = random_model(np.random.default_rng(seed), size)
    result, vector = analyze(model), model.parameter_vector()
    rates = kinetics_of(model).rates
    for found in result.equilibria:
        state = np.array(list(found.state.values()))[:, None]
        step = 1e-6 * np.eye(size)
        differences = (rates(state + step, vector) - rates(state - step, vector)) / 2e-6
        assert rates(state, vector) == pytest.approx(0, abs=1e-13)
        assert np.array(found.jacobian) == pytest.approx(differences, abs=1e-7)
        assert found.regime == dense_regime(np.array(found.jacobian), np.array(found.diffusion))
    assert result.equilibria[result.selected].positive
    scaled = analyze(model, {"T": 1e-3, "L": 1e4, "S": 1e3})
    assert [e.regime for e in scaled.equilibria] == [e.regime for e in result.equilibria]


def test_a_wave_band_beside_a_turing_band():
    case = next(case for case in MODELS if case["id"] == "extended-brusselator")
    model = parse_model(case["equations"])
    (both,) = analyze(model, case["parameters"] | {"b": 3.2}).equilibria
    assert (both.regime, len(both.bands)) == ("turing", 2)
    (wave,) = analyze(model, case["parameters"] | {"b": 3.2, "Dv": 0.01}).equilibria
    assert dense_regime(np.array(wave.jacobian), np.array(wave.diffusion)) == wave.regime == "wave"
    assert wave.frequency > 1


def test_two_very_narrow_bands_far_apart():
    critical = (np.sqrt(2) + np.sqrt(6)) ** 2 * (1 + 1e-8)
    diffusion = np.diag([1, critical, 1e-4, 1e-4 * critical])
    first, second = dispersion_of(scipy.linalg.block_diag(TURING, TURING), diffusion).bands
    exact = np.sqrt(np.sort(np.roots([critical, 4 - critical, 2])))
    assert first == pytest.approx(exact, rel=1e-7)
    assert second == pytest.approx(100 * exact, rel=1e-7)


@pytest.mark.parametrize("extra", ["", "\ndw/dt = 1 - w + lap(w)"])
def test_an_activator_that_does_not_diffuse(extra):
    model = parse_model("du/dt = u - 2*v + 1\ndv/dt = 3*u - 4*v + 1 + lap(v)" + extra)
    result = analyze(model)
    found = result.equilibria[result.selected]
    assert (found.regime, found.k_max, found.wavelength) == ("turing", None, None)
    assert found.growth_max == pytest.approx(1)
    assert found.bands == [(pytest.approx(np.sqrt(2)), None)]
    assert "unbounded-band" in [warning.code for warning in result.warnings]


def test_the_classical_conditions_have_their_values():
    model = parse_model(
        "du/dt = u - 2*v + 1 + lap(u) + 0.5*lap(v)\ndv/dt = 3*u - 4*v + 1 + 10*lap(v)"
    )
    found = [(c.name, c.value, c.holds) for c in analyze(model).conditions]
    assert found == [
        ("trace", -3, True),
        ("determinant", 2, True),
        ("diffusion", 4.5, True),
        ("discriminant", 4.5**2 - 80, False),
    ]


@pytest.mark.parametrize(("boundary", "unit"), [("zero-flux", np.pi), ("periodic", 2 * np.pi)])
@pytest.mark.parametrize("height", [None, 33.0, 400.0])
def test_the_modes_of_a_domain(boundary, unit, height):
    domain = {"width": 50, "height": height, "boundary": boundary}
    result = analyze(load_model("bazykin-refuge"), domain=domain)
    chosen = result.equilibria[result.selected]
    indices = [(i, j) for i in range(30) for j in range(150 if height else 1)]
    k = np.array([unit * np.hypot(i / 50, j / (height or 1)) for i, j in indices])
    growth = spectra(np.array(chosen.jacobian), np.array(chosen.diffusion), k).real.max(axis=1)
    assert result.modes.growing == (growth > 0).sum()
    assert result.modes.fastest.growth == pytest.approx(growth.max(), rel=1e-10)
    for mode in result.modes.modes:
        assert mode.growth == pytest.approx(growth[indices.index(mode.index)])
        assert mode.grows == (mode.growth > 0)


def test_a_domain_too_small_for_a_pattern():
    modes = analyze(load_model("bazykin-refuge"), domain={"width": 3, "height": 2}).modes
    assert (modes.growing, modes.fastest) == (0, None)
    assert "too small" in modes.message


def test_ill_posed_diffusion_is_refused():
    with pytest.raises(InputError, match="ill-posed"):
        analyze(load_model("ratio-dependent-refuge"), {"d12": 10})


def test_curves_for_several_values_share_their_wavenumbers():
    model = load_model("ratio-dependent-refuge")
    family = compare_dispersions(model, vary="d12", values=[0.1, 3, 10])
    turing, stable, refused = family.curves
    assert len(turing.growth) == len(stable.growth) == len(family.k)
    assert max(turing.growth) == pytest.approx(0.05634910942781057)
    assert max(stable.growth) < 0
    assert refused.growth == []
    assert "ill-posed" in refused.verdict
