from functools import cache

import numpy as np
import pytest
import scipy.linalg

from refugia.models import load_model, parse_model
from refugia.models.functions import FUNCTIONS
from refugia.simulation.problem.stepping import Diverged
from refugia.simulation.spectral import control
from refugia.simulation.spectral.tableau import ORDER
from tests.reference import field_error
from tests.simulation.spectral.support import EDGES, by_runge_kutta, finish, noisy, solve, start

LINEAR = parse_model(
    "du/dt = a*u + b*v + p*lap(u) + q*lap(v)\ndv/dt = c*u + d*v + r*lap(u) + s*lap(v)"
)
RATIO = load_model("ratio-dependent-refuge")


@pytest.mark.parametrize("periodic", EDGES)
@pytest.mark.parametrize(
    "entries",
    [
        pytest.param((0.5, -1, 1, -1.2, 0.05, 0, 0, 3), id="turing"),
        pytest.param((0, -2, 2, 0, 1, 0.3, -0.2, 1), id="turning-with-cross-diffusion"),
        pytest.param((-0.1, 1, 0, -0.1, 1, 0, 0, 1), id="defective"),
        pytest.param((0.2, -1, 1, -1, 0, 0, 0, 1e4), id="stiff-and-immobile"),
    ],
)
def test_a_cosine_follows_the_matrix_exponential(entries, periodic):
    ny, nx, dx, t_end = 12, 21, 0.7, 3.0
    y, x = np.mgrid[:ny, :nx] + 0.5
    wave = np.cos(2 * np.pi * y / ny) * np.cos(4 * np.pi * x / nx)
    k_squared = (2 / dx) ** 2 * (np.sin(np.pi / ny) ** 2 + np.sin(2 * np.pi / nx) ** 2)
    jacobian, diffusion = np.reshape(entries, (2, 2, 2))
    mean, height = np.array([1.0, 2.0]), np.array([0.3, -0.1])
    initial = mean[:, None, None] + height[:, None, None] * wave

    values = dict(zip("abcdpqrs", entries, strict=True))
    found = solve(LINEAR, initial, t_end, dx=dx, periodic=periodic, **values)

    mean = scipy.linalg.expm(t_end * jacobian) @ mean
    height = scipy.linalg.expm(t_end * (jacobian - k_squared * diffusion)) @ height
    expected = mean[:, None, None] + height[:, None, None] * wave
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-10)


def test_a_uniform_field_stays_uniform_and_follows_the_logistic_curve():
    model = parse_model("du/dt = u*(1 - u) + lap(u)")
    found = solve(model, np.full((1, 9, 20), 0.01), 6.0, tolerance=1e-6)
    assert np.ptp(found) == 0
    assert found[0, 0, 0] == pytest.approx(1 / (1 + 99 * np.exp(-6)), rel=1e-7)


def test_diffusion_conserves_mass():
    initial = noisy([1.0, 3.0], (24, 35), amplitude=0.9)
    values = dict(zip("abcdpqrs", (0, 0, 0, 0, 1, 0.5, 0.1, 2), strict=True))
    found = solve(LINEAR, initial, 2.0, tolerance=1e-6, **values)
    np.testing.assert_allclose(found.sum(axis=(1, 2)), initial.sum(axis=(1, 2)), rtol=1e-13)


def test_the_measured_order_is_the_declared_one(monkeypatch):
    initial = noisy([0.3, 0.2], (8, 10), amplitude=0.5)
    exact = by_runge_kutta(RATIO, initial, 2.0, dx=4.0)
    monkeypatch.setattr(control, "relative_error", lambda *_: 0.5)
    errors = []
    for step in (1 / 8, 1 / 16, 1 / 32):
        monkeypatch.setattr(control, "fitted_step", lambda *_, step=step: step)
        errors.append(field_error(solve(RATIO, initial, 2.0, dx=4.0, tolerance=1e-8), exact))
    assert -np.diff(np.log2(errors)) == pytest.approx(ORDER, abs=0.2)


@cache
def rough_start_and_its_end(shape):
    initial = noisy([0.3, 0.2], shape, amplitude=0.5)
    return initial, by_runge_kutta(RATIO, initial, 30.0, dx=2.0)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4, 1e-6, 1e-8])
@pytest.mark.parametrize("shape", [(12, 20), (1, 31)])
def test_the_error_follows_the_tolerance(shape, tolerance):
    initial, exact = rough_start_and_its_end(shape)
    found = solve(RATIO, initial, 30.0, dx=2.0, tolerance=tolerance)
    assert field_error(found, exact) < tolerance


@pytest.mark.parametrize("count", [1, 3, 5])
def test_any_number_of_species(count):
    lines = [
        f"du{i}/dt = u{i}*(1 - u{i} - 0.8*u{(i + 1) % count}) + {0.1 * (i + 1):.1f}*lap(u{i})"
        for i in range(count)
    ]
    model, initial = parse_model("\n".join(lines)), noisy([0.4] * count, (10, 18), amplitude=0.9)
    assert field_error(solve(model, initial, 3.0), by_runge_kutta(model, initial, 3.0)) < 1e-3


def test_every_function_of_the_language_is_compiled():
    calls = [f"{name}(u, 0.5)" if name in ("min", "max") else f"{name}(u)" for name in FUNCTIONS]
    terms = " + ".join(f"{call}/{index + 9}" for index, call in enumerate(calls))
    model = parse_model(f"du/dt = {terms} + u^1.5 + 2^u - 6*u + 0.1*lap(u)")
    initial = noisy([0.45], (6, 7), amplitude=0.5)
    found = solve(model, initial, 0.2, tolerance=1e-6)
    assert field_error(found, by_runge_kutta(model, initial, 0.2)) < 1e-5


def test_a_faint_pattern_keeps_its_digits():
    """At an amplitude of 1e-7 the densities themselves would not show it in single precision."""
    model = parse_model("du/dt = u*(1 - u)*(u - 0.5) + 0.1*lap(u)")
    faint = solve(model, noisy([0.5], (16, 16), amplitude=1e-7), 10.0)
    plain = by_runge_kutta(model, noisy([0.5], (16, 16), amplitude=1e-4), 10.0)
    assert field_error(1000 * (faint - 0.5), plain - 0.5) < 1e-3


@pytest.mark.parametrize("unit", [1e-25, 1e20])
def test_the_unit_of_density_does_not_matter(unit):
    model = parse_model("du/dt = u*(1 - u/K) + 0.1*lap(u)")
    initial = noisy([0.2], (10, 12), amplitude=0.9)
    found = solve(model, unit * initial, 2.0, K=unit) / unit
    assert field_error(found, by_runge_kutta(model, initial, 2.0, K=1)) < 1e-3


def test_a_blow_up_is_reported_at_its_time():
    with pytest.raises(Diverged) as caught:
        solve(parse_model("du/dt = u^2 + lap(u)"), np.full((1, 4, 4), 0.5), 10.0)
    assert caught.value.time == pytest.approx(2.0, rel=1e-3)


def test_endless_growth_is_a_blow_up():
    with pytest.raises(Diverged):
        solve(parse_model("du/dt = u + lap(u)"), noisy([1.0], (4, 4)), 200.0)


def test_stops_that_nearly_coincide_are_both_met():
    initial, exact = rough_start_and_its_end((12, 20))
    integrator = start(RATIO, initial, 30.0, dx=2.0)
    for stop in (1e-30, 10.0, np.nextafter(10.0, 11.0), 30.0):
        found = finish(integrator, stop)
        assert integrator.time == stop
    assert field_error(found, exact) < 1e-3
