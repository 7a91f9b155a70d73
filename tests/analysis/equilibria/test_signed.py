"""Equilibria of species that may be negative, and the warning when they are left out."""

import numpy as np
import pytest
from scipy import optimize

from refugia.analysis import analyze
from refugia.analysis.equilibria import coexists, find_equilibria
from refugia.models import parse_model

FITZHUGH = "dv/dt = v - v^3/3 - w + 0.5 + lap(v)\ndw/dt = 0.08*(v + 0.7 - 0.8*w)"
BARRIO = (
    "u_t = 2.7*lap(u) + 0.899*u + v - 2*u*v - 3.1465*u*v^2\n"
    "v_t = 6*lap(v) - 0.899*u - 0.91*v + 2*u*v + 3.1465*u*v^2"
)


def states(text, signed=True):
    model = parse_model(text).with_signed(signed)
    found = find_equilibria(model, model.parameter_vector())
    return np.array(found.states), found.box is None


def codes(result):
    return [warning.code for warning in result.warnings]


def test_the_classic_fitzhugh_nagumo_state_is_negative_and_oscillates():
    result = analyze(parse_model(FITZHUGH).with_signed(True))
    (only,) = result.equilibria
    assert list(only.state.values()) == pytest.approx([-0.80485, -0.13106], abs=1e-5)
    assert (only.regime, only.positive, result.completeness.method) == ("hopf", True, "proven")
    assert not result.warnings


def test_a_signed_species_at_zero_is_not_absent():
    result = analyze(parse_model(BARRIO).with_signed(True))
    (origin,) = result.equilibria
    assert (origin.state, origin.positive, origin.regime) == ({"u": 0, "v": 0}, True, "turing")
    assert (origin.growth_max, origin.k_max) == pytest.approx((0.06621, 0.2699), rel=2e-4)
    assert not result.warnings


def test_only_the_named_species_may_be_negative():
    found, proven = states("u' = u*(4 - u^2 + v)\nv' = v - v^3", ["v"])
    expected = [[0, -1], [0, 0], [0, 1], [3**0.5, -1], [2, 0], [5**0.5, 1]]
    assert proven
    assert found == pytest.approx(np.array(expected))
    model = parse_model("u' = u\nv' = v").with_signed(["v"])
    assert coexists(model, found.T).tolist() == [False] * 3 + [True] * 3


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("disguise", ["{}", "exp(tanh(u))*({})"])
def test_random_cubics_have_the_real_roots_of_their_polynomial(seed, disguise):
    a, b, c, d = np.random.default_rng(seed).uniform(-2, 2, 4).round(1) * [1, 1, seed % 3, 1]
    first = disguise.format(f"({a})*u + ({b})*u^2 - u^3 - v")
    found, proven = states(f"u' = {first}\nv' = ({d})*u + ({c}) - v")
    roots = np.roots([-1, b, a - d, -c])
    u = np.unique(roots[roots.imag == 0].real)
    assert proven == (disguise == "{}")
    assert found == pytest.approx(np.column_stack([u, d * u + c]), abs=1e-9)


def test_the_search_finds_states_on_both_sides_of_zero_and_on_it():
    root = optimize.brentq(lambda u: np.tanh(2 * u) - u, 0.1, 2)
    assert states("u' = tanh(2*u) - u")[0].ravel() == pytest.approx([-root, 0, root])
    assert states("u' = 2 - exp(v) - u\nv' = u")[0] == pytest.approx(np.array([[0, np.log(2)]]))
    lorenz, proven = states("a' = 10*(b - a)\nb' = a*(28 - c) - b\nc' = a*b - 3*c")
    assert proven
    assert lorenz == pytest.approx(np.array([[-9, -9, 27], [0, 0, 0], [9, 9, 27]]))


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (FITZHUGH, '["v", "w"]'),
        (BARRIO, '["u", "v"]'),
        ("u' = u - u^3 - 0.1", '["u"]'),
        ("n' = n*(1 - n)\nT' = n - 2 - T", '["T"]'),
    ],
)
def test_states_that_were_left_out_are_announced(text, names):
    result = analyze(parse_model(text))
    (message,) = (w.message for w in result.warnings if w.code == "signed-states")
    assert f"set signed to {names}" in message


@pytest.mark.parametrize(
    "text",
    [
        "u' = u*(1 - u) - u*v/(0.3 + u)\nv' = v*(u/(0.3 + u) - 0.9)",
        "u' = u*(1 - u) - 0.1",
        "u' = u*(1 - u) - 0.3",
        "u' = u*(1 - u) - u*v\nv' = v*(u - 0.4) - 0.02",
        "u' = u*(1 - u) - u*v/(1 + u) - 0.05\nv' = v*(u/(1 + u) - 0.2)",
        "u' = u - u^3",
        "u' = u*(1 - u) - v*(1 - exp(-2*u))\nv' = v*(0.5 - exp(-2*u))",
        "u' = u*(1 - u) - sqrt(u)*v\nv' = v*(sqrt(u) - 0.7)",
    ],
)
def test_models_of_populations_are_not_asked_about_signs(text):
    assert "signed-states" not in codes(analyze(parse_model(text)))
