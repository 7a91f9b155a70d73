"""Branches of species that may be negative."""

import numpy as np
import pytest

from refugia.analysis import find_thresholds
from tests.analysis.bifurcation.systems import fitzhugh_nagumo, model, rosenzweig, zero_state


def found(diagram):
    return [(t.kind, pytest.approx(t.value, rel=1e-8, abs=1e-12)) for t in diagram.thresholds]


def test_fitzhugh_nagumo_has_two_hopf_points():
    diagram = find_thresholds(fitzhugh_nagumo().with_signed(True), "I0", (0, 2))
    first, second = (t for t in diagram.thresholds if t.kind == "hopf")
    assert [first.value, second.value] == pytest.approx([0.331281, 1.418719], abs=1e-6)
    assert first.state["v"] == pytest.approx(-(0.936**0.5))
    # The equations are symmetric about I0 = 0.875.
    assert first.cycle.lyapunov_coefficient == pytest.approx(second.cycle.lyapunov_coefficient)
    assert (first.cycle.side, second.cycle.side) == ("below", "above")
    assert diagram.summary.startswith("An equilibrium exists for I0 from 0 to 2.")
    (branch,) = diagram.branches
    assert diagram.axis_ranges["v"][0] < min(branch.states["v"]) < -1
    assert diagram.warnings == []


def test_without_signed_the_lost_states_are_announced():
    diagram = find_thresholds(fitzhugh_nagumo(), "I0", (0, 2))
    assert [t.value for t in diagram.thresholds] == pytest.approx([1.418719], abs=1e-6)
    assert [w.code for w in diagram.warnings] == ["signed-states"]
    assert "below zero" in diagram.summary


def test_a_loss_at_the_very_end_of_the_range_is_announced():
    for span, codes in (((0.874, 2), ["signed-states"]), ((0.876, 2), [])):
        assert [w.code for w in find_thresholds(fitzhugh_nagumo(), "I0", span).warnings] == codes


def test_negative_roots_that_no_population_reaches_are_not_announced():
    assert find_thresholds(rosenzweig(), "K", (0.1, 5)).warnings == []


@pytest.mark.parametrize("signed", [False, True])
def test_the_origin_gets_its_prediction(signed):
    diagram = find_thresholds(zero_state().with_signed(signed), "d", (1, 40))
    (onset,) = diagram.thresholds
    assert onset.value == pytest.approx(7.99473, abs=1e-5)
    assert onset.amplitude.quadratic == 0
    assert onset.amplitude.cubic_self == pytest.approx(-3.4289, abs=1e-4)
    assert onset.prediction.supercritical
    assert [it.pattern for it in onset.prediction.stable_ranges] == ["stripes"]
    assert "Turing threshold at d = 7.99473" in diagram.summary
    assert "another range" not in diagram.summary
    assert "absent" not in onset.description


@pytest.mark.parametrize("unit", [1e-6, 1, 1e5])
@pytest.mark.parametrize(
    ("rate", "expected", "branches"),
    [
        ("p*x - x^3", [("transcritical", 0)], 2),
        ("(p - 0.3)*x + x^3 - x^5", [("fold", 0.05), ("fold", 0.05), ("transcritical", 0.3)], 2),
        ("p*x - x^2", [("transcritical", 0)], 2),
        ("p - 0.2 - x^2", [("fold", 0.2)], 1),
        ("p + x - x^3", [("fold", -2 / 27**0.5), ("fold", 2 / 27**0.5)], 1),
    ],
)
def test_the_normal_forms_in_any_units(rate, expected, branches, unit):
    text = f"du/dt = {unit}*({rate.replace('x', f'(u/{unit})')}) + lap(u)"
    diagram = find_thresholds(model(text).with_signed(True), "p", (-1, 1))
    assert expected == found(diagram)
    assert len(diagram.branches) == branches
    assert diagram.warnings == []


def test_the_arms_of_a_pitchfork_are_each_other_s_rivals():
    diagram = find_thresholds(model("du/dt = p*u - u^3").with_signed(True), "p", (-1, 1))
    assert "A second equilibrium is stable for p from 0 to 1" in diagram.summary
    assert diagram.thresholds[0].regimes == ("stable", "unstable")


def test_a_small_loop_of_negative_states_is_found():
    loop = model("du/dt = 1e-6 - (u + 2)^2 - (p - 0.5)^2").with_signed(True)
    assert found(find_thresholds(loop, "p", (-1, 1))) == [("fold", 0.499), ("fold", 0.501)]


def test_lorenz():
    lorenz = model("a' = 10*(b - a)", "b' = a*(r - c) - b", "c' = a*b - 8/3*c")
    diagram = find_thresholds(lorenz.with_signed(True), "r", (0.5, 30))
    assert found(diagram) == [("transcritical", 1), ("hopf", 470 / 19), ("hopf", 470 / 19)]
    assert "pitchfork" in diagram.thresholds[0].description
    assert [t.cycle.criticality for t in diagram.thresholds[1:]] == ["subcritical"] * 2


def test_a_density_beside_a_signed_species_may_still_be_absent():
    mixed = model("dn/dt = n*(1 + T - n) + lap(n)", "dT/dt = p - T - n + lap(T)")
    diagram = find_thresholds(mixed.with_signed(["T"]), "p", (-3, 3))
    assert found(diagram) == [("transcritical", -1)]
    present, absent = diagram.branches
    assert present.states["T"] == pytest.approx((np.array(present.values) - 1) / 2, abs=1e-9)
    assert (absent.positive, set(absent.states["n"])) == (False, {0})
    assert diagram.summary.startswith("An equilibrium with n present exists for p from -1 to 3.")


def test_a_phase_that_does_not_quite_repeat_has_branches_without_end():
    text = "du/dt = (p - sin(u))*(2 + tanh(u))"
    diagram = find_thresholds(model(text).with_signed(True), "p", (0.5, 2))
    assert {(t.kind, round(t.value, 8)) for t in diagram.thresholds} == {("fold", 1)}
    assert [w.code for w in diagram.warnings] == ["too-many-branches"]


def test_a_branch_may_run_to_minus_infinity():
    diagram = find_thresholds(model("du/dt = -1 - p*u").with_signed(True), "p", (0, 1))
    assert "without bound as p nears 0" in diagram.summary
