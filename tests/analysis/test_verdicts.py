"""A verdict names the other ends that the populations can reach, and promises no more."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from refugia.analysis import analyze
from refugia.models import load_model, parse_model

HUNTERS = """
du/dt = r*u*(1-u)*(u-A) - (1+c*v)*u*v + d*lap(u)
dv/dt = (1+c*v)*u*v - m*v + 1*lap(v)
r = 3
A = 0.1
c = 2
m = 1.05
d = 30
"""
HERD = "u' = u*(1 - u) - sqrt(u)*v + lap(u)\nv' = v*(sqrt(u) - m) + lap(v)"
ALLEE = "u' = u*(1 - u)*(u - 0.2) - u*v + lap(u)\nv' = v*(u - m) + lap(v)"
RATIO = "u' = u*(1 - u) - a*u*v/(u + v)\nv' = v*(c*u/(u + v) - d)"


def test_a_swing_that_ends_in_extinction_is_not_called_an_oscillation():
    result = analyze(parse_model(HUNTERS), {"m": 0.5})
    assert result.equilibria[result.selected].regime == "hopf"
    assert result.equilibria[result.departure.equilibrium].state == {"u": 0, "v": 0}
    assert (result.expect, result.may_die_out) == (None, ["u", "v"])
    assert "both species die out" in result.verdict
    assert "Expect" not in result.verdict


def test_without_following_the_kinetics_the_stable_extinction_is_still_named():
    result = analyze(parse_model(HUNTERS), {"m": 0.5}, follow=False)
    assert (result.departure, result.expect) == (None, None)
    assert "The extinction of u and v, at u = 0, v = 0, is stable" in result.verdict


def test_a_turing_instability_beside_a_stable_extinction_promises_no_pattern():
    text = "u_t = lap(u) - 3*div(u*grad(v)) + u*(1-u)*(u-0.8)\nv_t = lap(v) + u - v"
    result = analyze(parse_model(text))
    assert result.equilibria[result.selected].regime == "turing"
    assert (result.other_stable, result.expect) == ([0], None)
    assert "at u = 0, v = 0, is also stable" in result.verdict
    assert "Expect" not in result.verdict


@pytest.mark.parametrize("signed", [False, True])
def test_another_equilibrium_that_is_turing_unstable_is_named(signed):
    text = """
    u_t = lap(u) + u - v - 0.02*u^3
    v_t = 30*lap(v) + 1.75*v*(v+2)*(v-5) + 18*u - 0.02*v^3
    """
    result = analyze(parse_model(text).with_signed(signed))
    assert result.equilibria[result.selected].state["u"] == pytest.approx(2.53508, rel=1e-5)
    assert {"u": 0, "v": 0} in [result.equilibria[index].state for index in result.other_turing]
    assert "u = 0, v = 0 is Turing-unstable, with wavelength 14.41 and growth rate 0.0353" in (
        result.verdict
    )


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("bazykin-refuge", "Expect a stationary pattern."),
        ("ratio-dependent-refuge", "Expect a stationary pattern."),
        ("group-defense-refuge", "Expect a stationary pattern."),
        ("rosenzweig-macarthur", "Expect oscillations."),
    ],
)
def test_with_nowhere_else_to_end_the_verdict_says_what_to_expect(model, words):
    result = analyze(load_model(model))
    assert words in result.verdict
    assert (result.other_stable, result.may_die_out, result.departure) == ([], [], None)


@pytest.mark.parametrize(
    ("text", "rates", "values"),
    [
        (
            HERD,
            lambda u, v, m: (u * (1 - u) - u**0.5 * v, v * (u**0.5 - m)),
            (0.2, 0.4, 0.52, 0.545, 0.555),
        ),
        (
            ALLEE,
            lambda u, v, m: (u * (1 - u) * (u - 0.2) - u * v, v * (u - m)),
            (0.25, 0.4, 0.54, 0.575, 0.585),
        ),
    ],
    ids=["herd", "allee"],
)
def test_the_departure_agrees_with_a_long_run(text, rates, values):
    fates = []
    for m in values:
        result = analyze(parse_model(text), {"m": m})
        start = np.array([*result.equilibria[result.selected].state.values()]) * [1.001, 1]
        run = solve_ivp(lambda _, y, m=m: rates(*np.maximum(y, 0), m), (0, 3000), start, rtol=1e-7)
        dies = run.y[1, -1] < 1e-5
        assert (result.departure.fate, result.departure.lost) == (
            ("equilibrium", ["u", "v"]) if dies else ("cycle", [])
        )
        assert "Expect" not in result.verdict
        fates.append(dies)
    assert set(fates) == {True, False}


def test_a_ratio_dependent_origin_attracts_just_where_a_long_run_falls_into_it():
    found = []
    for a, c, d in np.random.default_rng(1).uniform([0.5, 0.3, 0.1], [2.5, 1.5, 0.8], (30, 3)):

        def logarithms(_, y, a=a, c=c, d=d):
            prey = (1 + np.tanh((y[0] - y[1]) / 2)) / 2
            return 1 - np.exp(min(y[0], 1)) - a * (1 - prey), c * prey - d

        end = solve_ivp(logarithms, (0, 3000), [-30, -20], method="LSODA").y[:, -1]
        origin = analyze(parse_model(RATIO), {"a": a, "c": c, "d": d}, follow=False).equilibria[0]
        assert origin.attracts == (end.max() < -40)
        found.append(origin.attracts)
    assert set(found) == {True, False}


@pytest.mark.parametrize(
    ("text", "fate", "at_risk"),
    [
        # May and Leonard's competitors spiral out to the boundary.
        (
            "a' = a*(1-a-0.3*b-2.3*c)\nb' = b*(1-b-0.3*c-2.3*a)\nc' = c*(1-c-0.3*a-2.3*b)",
            "unsettled",
            ["a", "b", "c"],
        ),
        ("u' = u*(1 - u/9) - u*v/(1 + u) - 0.1\nv' = v*(u/(1 + u) - 0.5)", "negative", ["u"]),
        ("u' = u - u*v/(1 + u)\nv' = v*(u/(1 + u) - 0.5)", "blow-up", []),
        # With a weak Allee effect, the prey needs a time of about 1/u to recover.
        ("u' = u^2*(1 - u) - u*v\nv' = v*(u - 0.05)", "unsettled", ["v"]),
    ],
)
def test_swings_that_reach_no_cycle_are_not_promised(text, fate, at_risk):
    result = analyze(parse_model(text))
    assert (result.departure.fate, result.may_die_out, result.expect) == (fate, at_risk, None)


def test_a_cycle_of_three_species_is_expected_once_it_is_seen():
    result = analyze(parse_model("u' = 1 - 4*u + u^2*v\nv' = 3*u - u^2*v\nw' = u - w"))
    assert (result.departure.fate, result.expect) == ("cycle", "oscillations")


def test_a_top_predator_that_cannot_invade_the_cycle_below_it_is_not_promised_a_future():
    model = parse_model(
        "u' = u*(1 - u) - 5*u*v/(1 + 5*u) + lap(u)\n"
        "v' = 5*u*v/(1 + 5*u) - 0.4*v - v*w/(1 + 8*v) + lap(v)\n"
        "w' = w*(v/(1 + 8*v) - 0.07) + lap(w)"
    )
    result = analyze(model)
    (index,) = result.other_cycling
    assert (result.equilibria[index].absent, result.expect) == (["w"], None)

    def rates(_, y):
        u, v = np.exp(y[:2])
        return 1 - u - 5 * v / (1 + 5 * u), 5 * u / (1 + 5 * u) - 0.4, v / (1 + 8 * v) - 0.07

    # It could invade the equilibrium, but the mean of its growth over the cycle is negative.
    assert rates(0, np.log([*result.equilibria[index].state.values()][:2]))[2] > 0
    assert solve_ivp(rates, (0, 1000), [-1, -1, 0], rtol=1e-6).y[2, -1] < -5
    assert "die out" in result.verdict
