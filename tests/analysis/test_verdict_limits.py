"""Domains, harvests, runaway growth and totals limit what a verdict may say."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import refugia
from refugia.analysis import analyze
from refugia.models import load_model, parse_model

CHEMOTAXIS = "u' = lap(u) - 2*div(u*grad(v))\nv' = lap(v) + u - v"
HARVEST = "u' = u*(1 - u) - 0.05 - u*v + lap(u)\nv' = v*(u - m) + lap(v)\nm = 0.4"


@pytest.mark.parametrize(("share", "expected"), [(0.99, None), (1.01, "pattern")])
def test_a_pattern_is_expected_only_where_a_growing_wave_fits(share, expected):
    # At u = 3 the determinant is k^2 (k^2 - 5).
    domain = {"width": share * np.pi / np.sqrt(5)}
    result = analyze(parse_model(CHEMOTAXIS), near={"u": 3}, domain=domain)
    assert result.expect == expected
    assert ("too small" in result.verdict) == (expected is None)


@pytest.mark.parametrize(("crowding", "unbounded"), [(0, ["u"]), (0.1, [])])
def test_no_pattern_is_promised_to_prey_that_nothing_limits(crowding, unbounded):
    text = "u' = u*(1 + 0.5*u - c*u^2) - u*v + 0.01*lap(u)\nv' = u*v - v^2 + lap(v)"
    result = analyze(parse_model(text), {"c": crowding})
    assert result.equilibria[result.selected].regime == "turing"
    assert result.may_blow_up == unbounded
    assert (result.expect is None) == ("without bound" in result.verdict) == bool(unbounded)


@pytest.mark.parametrize("name", ["gierer-meinhardt", "schnakenberg", "brusselator"])
def test_an_activator_that_needs_its_partner_is_not_unbounded(name):
    assert analyze(load_model(name)).expect == "pattern"


@pytest.mark.parametrize("capacity", [3, 200])
def test_swings_that_all_but_wipe_out_the_prey_are_not_just_oscillations(capacity):
    def logarithms(_, logs):
        u, v = np.exp(logs)
        return 1 - u / capacity - v / (1 + u), 0.5 * u / (1 + u) - 0.1

    lowest = solve_ivp(logarithms, (0, 400), np.log([0.26, 1.2]), rtol=1e-8).y[0].min()
    text = "u' = u*(1 - u/K) - u*v/(1 + u) + lap(u)\nv' = 0.5*u*v/(1 + u) - 0.1*v + lap(v)"
    result = analyze(parse_model(text), {"K": capacity})
    lost = lowest < np.log(0.25e-12)
    assert lost == (capacity == 200)
    assert ("u" in result.may_die_out, result.expect) == (lost, None if lost else "oscillations")


def test_a_constant_harvest_is_named_as_a_way_to_extinction():
    result = analyze(parse_model(HARVEST))
    assert result.equilibria[result.selected].regime == "stable"
    assert result.may_die_out == ["u"]
    assert "Some starts end in extinction" in result.verdict
    (hopf,) = refugia.thresholds(HARVEST, vary="m", range=(0.1, 0.9)).thresholds
    assert hopf.value == pytest.approx(np.sqrt(0.05))
    assert "takes a scarce u to extinction" in hopf.description


def test_the_negative_state_of_a_harvested_population_is_called_extinction():
    (warning,) = analyze(parse_model("u' = u*(1 - u)*(u - 0.2) - 0.02 + lap(u)")).warnings
    assert warning.code == "signed-states"
    assert "that is extinction, and this result stands" in warning.message


def test_a_state_left_out_for_its_sign_is_not_denied():
    text = "v' = v - v^3/3 - w + 0.5 + lap(v)\nw' = 0.08*(v + 0.7 - 0.8*w)"
    result = analyze(parse_model(text).with_signed(["v"]))
    assert result.verdict.startswith("There is no equilibrium without a negative density")
    assert not any("Change the parameters" in it.message for it in result.warnings)


def test_the_conditions_agree_with_a_turing_instability_at_a_fixed_total():
    result = analyze(parse_model(CHEMOTAXIS), near={"u": 3})
    assert [it.holds for it in result.conditions] == [True] * 4
    assert not any("Give 'near'" in it.message for it in result.warnings)
    assert not all(it.holds for it in analyze(parse_model(CHEMOTAXIS), near={"u": 0.4}).conditions)


@pytest.mark.parametrize("susceptible", [1, 0.6])
def test_near_picks_its_own_point_of_a_line_that_the_total_leaves(susceptible):
    text = "S' = -3*S*I + lap(S)\nI' = 3*S*I - I + lap(I)\nR' = I + lap(R)"
    near = {"S": susceptible, "I": 0, "R": 1 - susceptible}
    result = analyze(parse_model(text), near=near)
    chosen = result.equilibria[result.selected]
    assert chosen.state == pytest.approx(near)
    assert chosen.growth_max == pytest.approx(3 * susceptible - 1)


def test_a_mirror_image_is_not_called_stable_at_its_own_hopf_point():
    text = "X' = 10*(Y - X)\nY' = X*(r - Z) - Y\nZ' = X*Y - 8/3*Z\nr = 28"
    found = refugia.thresholds(text, vary="r", range=(20, 30), signed=True).thresholds
    assert [it.value for it in found] == pytest.approx([470 / 19] * 2)
    assert not any("also stable" in it.description for it in found)
