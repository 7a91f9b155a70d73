"""The advice of a point analysis, and of a family of dispersion curves."""

import json

import numpy as np
import pytest

import refugia
from refugia.analysis import analyze, compare_dispersions
from refugia.analysis.formula_variables import Point, variables
from refugia.models import parse_model
from tests.remedies.advice import follows, follows_each

LOGISTIC = "du/dt = u*(1 - u/K) + D*lap(u)\nK = 2\nD = 1"
# Its equilibrium is (a, b/a), and its Jacobian there is [[b - 1, a^2], [-b, -a^2]].
BRUSSELATOR = """
du/dt = a - (b + 1)*u + u^2*v + d*lap(u)
dv/dt = b*u - u^2*v + 8*lap(v)
a = 3
b = 4.3
d = 1
"""
CROSS = "u_t = -u + s*lap(u) + c*lap(v)\nv_t = -v + c*lap(u) + s*lap(v)\ns = 1\nc = 2"


def chosen(result):
    return result.equilibria[result.selected]


def brusselator_growth(k, d=1):
    return np.linalg.eigvals([[3.3 - d * k * k, 9], [-4.3, -9 - 8 * k * k]]).real.max()


@follows("set signed to {}.")
def test_the_species_that_are_named_bring_back_the_negative_state(advice):
    text = "dv/dt = v - v^3/3 - w + 0.5 + lap(v)\ndw/dt = 0.08*(v + 0.7 - 0.8*w) + lap(w)"
    (names,) = advice.warned(refugia.analyze(text))
    result = refugia.analyze(text, signed=json.loads(names))
    assert chosen(result).state == pytest.approx({"v": -0.80485, "w": -0.13106}, abs=1e-5)
    assert (chosen(result).regime, result.warnings) == ("hopf", [])


@pytest.mark.parametrize("boundary", ["zero-flux", "periodic"])
@pytest.mark.parametrize(("width", "height"), [(1, None), (7.4, None), (0.5, 1.5)])
@follows("Give the longer side a length of {}, which a growing wave fits.")
def test_a_growing_wave_fits_the_length_that_is_advised(advice, width, height, boundary):
    domain = {"width": width, "height": height, "boundary": boundary}
    (length,) = advice.said(refugia.analyze(BRUSSELATOR, {"b": 4.25}, domain=domain).modes.message)
    domain["height" if height else "width"] = float(length)
    result = refugia.analyze(BRUSSELATOR, {"b": 4.25}, domain=domain)
    k = result.modes.fastest.k
    assert k == pytest.approx(chosen(result).k_max, rel=1e-6)
    assert np.linalg.det([[3.25 - k * k, 9], [-4.25, -9 - 8 * k * k]]) < 0


@follows("Give the longer side a length of {}, which a growing wave fits.")
def test_a_length_is_advised_too_when_the_uniform_mode_is_fastest(advice):
    text = "u_t = u*(1 - u) + lap(u)"
    (length,) = advice.said(refugia.analyze(text, equilibrium=0, domain={"width": 1}).modes.message)
    fastest = refugia.analyze(text, equilibrium=0, domain={"width": float(length)}).modes.fastest
    assert fastest.growth == pytest.approx(1 - (np.pi / float(length)) ** 2)
    assert fastest.growth > 0


@follows("Give between 1 and {} values.")
def test_as_many_curves_as_are_allowed_are_drawn(advice):
    model = parse_model(LOGISTIC)
    (most,) = advice.refused(compare_dispersions, model, vary="D", values=range(1, 99))
    family = compare_dispersions(model, vary="D", values=range(1, int(most) + 1))
    assert family.curves[-1].growth == pytest.approx(-1 - int(most) * np.square(family.k))


@follows_each(
    "wrong",
    [
        ("Give a wavenumber from 0 to {}.", {"beta": 1, "k": -3}),
        ("{} is given in two spellings. Keep one.", {"beta": 1, "β": 1, "k": 3}),
    ],
)
def test_a_mended_point_gives_the_growth_rate(advice, wrong):
    model = parse_model("du/dt = beta*u*(1 - u) + lap(u)\nbeta = 2")
    advice.refused(Point.of, model, wrong)
    point = Point.of(model, {"beta": 1, "k": 3})
    found = variables(model, analyze(model, point.parameters), np.array([point.wavenumber]))
    assert found["growth"] == pytest.approx([-10])


@follows_each(
    "text, wrong, mended, growth",
    [
        (
            "has no finite value. Change the parameters that make it divide by zero",
            "u_t = 1 - u + lap(u)/s",
            {"s": 0},
            {"s": 2},
            0.5,
        ),
        ("Make the self-diffusion coefficients positive and larger", CROSS, {}, {"s": 3}, 1),
        ("or the cross-diffusion weaker.", CROSS, {}, {"c": 0.25}, 0.75),
        ("Change the one that makes them divide by zero", LOGISTIC, {"K": 0}, {"K": 3}, 1),
    ],
)
def test_mended_parameters_give_the_dispersion_curve(advice, text, wrong, mended, growth):
    advice.refused(refugia.analyze, text, wrong)
    curve = refugia.analyze(text, mended).dispersion
    assert curve.growth == pytest.approx(-1 - growth * np.square(curve.k))


@follows("Give 0 to {}, or leave")
def test_the_last_equilibrium_is_the_one_that_is_named(advice):
    (last,) = advice.refused(refugia.analyze, LOGISTIC, equilibrium=5)
    for position in (int(last), None):
        assert chosen(refugia.analyze(LOGISTIC, equilibrium=position)).state == {"u": 2}


@follows("Change the parameters to find coexistence.")
def test_a_predator_that_dies_less_coexists(advice):
    text = "u' = u*(1 - u) - u*v + lap(u)\nv' = v*(u - m) + lap(v)"
    advice.warned(refugia.analyze(text, {"m": 1.5}))
    assert chosen(refugia.analyze(text, {"m": 0.25})).state == {"u": 0.25, "v": 0.75}


@follows("Give 'near', a state with the totals that you want.")
def test_near_sets_the_total(advice):
    text = "u' = v - u^2 + lap(u)\nv' = u^2 - v + lap(v)"
    advice.warned(refugia.analyze(text))
    assert chosen(refugia.analyze(text, near={"u": 6, "v": 0})).state == {"u": 2, "v": 4}


@follows("Give 'near' to choose the point.")
def test_near_chooses_the_point_of_a_line(advice):
    text = "S' = -S*I + lap(S)\nI' = S*I - 0.5*I + lap(I)"
    advice.warned(refugia.analyze(text))
    for susceptible in (0.3, 2):
        point = chosen(refugia.analyze(text, near={"S": susceptible, "I": 0}))
        assert point.state == pytest.approx({"S": susceptible, "I": 0})
        assert point.growth_max == pytest.approx(max(0, susceptible - 0.5))


@follows("Give every species some diffusion to avoid that.")
def test_some_diffusion_closes_the_band(advice):
    advice.warned(refugia.analyze(BRUSSELATOR, {"d": 0}))
    result = refugia.analyze(BRUSSELATOR, {"d": 0.01})
    ((_, high),) = chosen(result).bands
    assert brusselator_growth(high, 0.01) == pytest.approx(0, abs=1e-9)
    assert not result.warnings


@pytest.mark.filterwarnings("ignore::refugia.RefugiaWarning")
@pytest.mark.parametrize(
    ("text", "options", "start", "end"),
    [
        ("u' = u*(1 - u) - 0.3*sqrt(u)", {"equilibrium": 0}, 0.01, "u dies out"),
        ("u' = (u - 1)^2*(2 - u)", {"equilibrium": 0}, 1.1, "the equilibrium u = 2"),
    ],
    ids=["singular", "marginal"],
)
def test_trajectories_tell_what_the_eigenvalues_cannot(text, options, start, end):
    assert any(
        "Follow trajectories" in it.message for it in refugia.analyze(text, **options).warnings
    )
    assert end in refugia.trajectories(text, starts=[[start]]).summary


def test_trajectories_tell_where_slow_swings_end():
    text = "u' = u*(1 - u)*(u - 0.2) - u*v + lap(u)\nv' = v*(u - 0.599) + lap(v)"
    assert "Follow trajectories to find out." in refugia.analyze(text).verdict
    (cycle,) = refugia.trajectories(text, starts=[[0.61, 0.16]]).cycles
    # So near the Hopf point, the period is that of the eigenvalues.
    assert cycle.period == pytest.approx(2 * np.pi / np.sqrt(0.599 * 0.16), rel=0.01)
