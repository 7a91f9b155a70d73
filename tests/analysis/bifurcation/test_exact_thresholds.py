"""Thresholds that are known in closed form, and ranges that are awkward."""

import math

import numpy as np
import pytest

from refugia.analysis import analyze, find_thresholds
from refugia.errors import InputError
from refugia.models import load_model
from tests.analysis.bifurcation.systems import brusselator, hopf_normal_form, model, rosenzweig


def one_species(rate, span):
    return find_thresholds(model(f"du/dt = {rate} + lap(u)"), "p", span)


def assert_thresholds(diagram, expected):
    found = [t for t in diagram.thresholds if t.positive]
    assert [t.kind for t in found] == [kind for kind, _ in expected]
    assert [t.value for t in found] == pytest.approx([v for _, v in expected], rel=1e-8, abs=0)


def codes(diagram):
    return [warning.code for warning in diagram.warnings]


@pytest.mark.parametrize(
    ("rate", "span", "expected", "branches"),
    [
        ("u*(1 - u) - p", (-1, 1), [("fold", 0.25)], 1),
        ("u*(p - u)", (-1, 1), [("transcritical", 0)], 2),
        ("u*(p - 1e-9 - u)", (0, 3), [("transcritical", 1e-9)], 2),
        ("u*(p - 1 - u)", (1, 3), [("transcritical", 1)], 2),
        ("(u - 1)*(p - u)", (0, 3), [("transcritical", 1)], 2),
        ("(u - 1)*(p - (u - 1)^2)", (-1, 0.5), [("transcritical", 0)], 2),
        ("1e-6 - (u - 2)^2 - (p - 3)^2", (0, 10), [("fold", 2.999), ("fold", 3.001)], 1),
        ("p - 1 + 3e-4*(u - 1) - (u - 1)^3", (0.5, 2), [("fold", 1 - 2e-6), ("fold", 1 + 2e-6)], 1),
    ],
)
def test_one_species(rate, span, expected, branches):
    diagram = one_species(rate, span)
    assert_thresholds(diagram, expected)
    assert len(diagram.branches) == branches
    assert diagram.warnings == []


def test_a_closed_branch_is_followed_round_both_folds():
    gray_scott = model(
        "du/dt = F*(1 - u) - u*v^2 + lap(u)", "dv/dt = u*v^2 - (F + 0.06)*v + lap(v)"
    )
    diagram = find_thresholds(gray_scott, "F", (0, 0.3))
    root = math.sqrt(0.06)
    hopf = (root - 0.12 - math.sqrt((0.12 - root) ** 2 - 4 * 0.06**2)) / 2
    assert_thresholds(diagram, [("fold", 0.04), ("hopf", hopf), ("fold", 0.09)])
    assert diagram.branches[0].ends == ("closed", "closed")
    assert diagram.thresholds[1].cycle.criticality == "subcritical"
    assert diagram.warnings == []


def test_ivlev_and_square_root_responses():
    ivlev = model(
        "du/dt = u*(1 - u/K) - v*(1 - exp(-u)) + lap(u)", "dv/dt = v*(0.5 - exp(-u)) + lap(v)"
    )
    u = math.log(2)
    expected = [("transcritical", u), ("hopf", u * (2 - u) / (1 - u))]
    assert_thresholds(find_thresholds(ivlev, "K", (0.1, 10)), expected)
    herd = model("du/dt = u*(1 - u) - v*sqrt(u) + lap(u)", "dv/dt = v*sqrt(u) - s*v + lap(v)")
    assert_thresholds(find_thresholds(herd, "s", (0, 2)), [("hopf", 3**-0.5), ("transcritical", 1)])


def test_a_food_chain_of_six_gains_one_species_at_a_time():
    names = ["a", "b", "c", "f", "g", "h"]
    food, eaters = ["r", *(f"{name} - 1" for name in names[:-1])], [*names[1:], "0"]
    rows = zip(names, food, eaters, strict=True)
    chain = model(*(f"d{x}/dt = {x}*({gain} - {x} - {loss}) + lap({x})" for x, gain, loss in rows))
    diagram = find_thresholds(chain, "r", (0.5, 40))
    assert {t.kind for t in diagram.thresholds} == {"transcritical"}
    assert sorted(t.value for t in diagram.thresholds) == pytest.approx([1, 3, 6, 11, 19], rel=1e-9)


def test_a_turing_window_narrower_than_a_step_is_found():
    window = model(
        "du/dt = 2 - (5.000001 - (p - 3)^2)*u + u^2*v + lap(u)",
        "dv/dt = (4.000001 - (p - 3)^2)*u - u^2*v + 4*lap(v)",
    )
    diagram = find_thresholds(window, "p", (1.2, 4.5))
    assert_thresholds(diagram, [("turing", 2.999), ("turing", 3.001)])


def test_a_species_that_does_not_diffuse_gives_a_threshold_at_infinite_k():
    still = model("du/dt = 1 - (b + 1)*u + u^2*v", "dv/dt = b*u - u^2*v + lap(v)")
    diagram = find_thresholds(still, "b", (0.1, 4))
    assert_thresholds(diagram, [("turing", 1), ("hopf", 2)])
    assert diagram.thresholds[0].k is None


@pytest.mark.parametrize("span", [(0, 1e15), (6.92789, 6.9279)])
def test_accuracy_does_not_depend_on_the_range(span):
    diagram = find_thresholds(load_model("bazykin-refuge"), "d2", span)
    assert_thresholds(diagram, [("turing", 6.9278938610274565)])


def test_regimes_along_a_branch_agree_with_point_analysis():
    bazykin = load_model("bazykin-refuge")
    branch = find_thresholds(bazykin, "alpha", (0.05, 0.6)).branches[0]
    assert set(branch.regimes) == {"turing-hopf", "turing", "stable"}
    for i in range(0, len(branch.values) - 1, 12):
        point = analyze(bazykin, {"alpha": np.mean(branch.values[i : i + 2])})
        assert point.equilibria[point.selected].regime == branch.regimes[i]


@pytest.mark.parametrize(("c", "side"), [(-3, "above"), (3, "below")])
def test_the_lyapunov_coefficient_of_the_normal_form(c, side):
    diagram = find_thresholds(hopf_normal_form(), "p", (-0.1, 0.1), {"c": c, "q": 0})
    (cycle,) = [t.cycle for t in diagram.thresholds if t.kind == "hopf"]
    # A unit eigenvector makes r^2 = 2 |z|^2, so Re(c1) = 2 c, and omega is 2.
    assert cycle.lyapunov_coefficient == pytest.approx(c, rel=1e-9)
    assert (cycle.stable, cycle.side) == (c < 0, side)
    assert cycle.half_ranges["u"] == pytest.approx(3**-0.5, rel=1e-9)


def test_a_hopf_point_with_no_cubic_term_is_left_undecided():
    diagram = find_thresholds(hopf_normal_form(), "p", (-0.1, 0.1), {"c": 0, "q": 1})
    (cycle,) = [t.cycle for t in diagram.thresholds if t.kind == "hopf"]
    assert (cycle.criticality, cycle.stable) == ("degenerate", None)


def test_the_brusselators_hopf_point():
    a = 1.5
    diagram = find_thresholds(brusselator(), "b", (1, 5), {"a": a, "D": 1})
    assert_thresholds(diagram, [("hopf", 1 + a**2)])
    # Kuramoto's coefficient, for an eigenvector whose first entry is 1.
    cubic, length_squared = -(2 + a**2) / (2 * a**2), 2 + 1 / a**2
    coefficient = diagram.thresholds[0].cycle.lyapunov_coefficient
    assert coefficient == pytest.approx(cubic / length_squared / a, rel=1e-9)


@pytest.mark.parametrize(
    ("rate", "words", "expected_codes"),
    [
        ("1 + p*u^2", "No non-negative equilibrium", []),
        ("-u*(1 + p)", "No equilibrium with every species present", []),
        ("1 + p - u", "no threshold in this range", []),
        ("1 - u*(p - 1)", "without bound as p nears 1", []),
        ("u*(1 - u)/(p - 1)", "pole at p = 1,", ["pole"]),
    ],
)
def test_an_empty_answer_is_put_in_words(rate, words, expected_codes):
    diagram = one_species(rate, (0, 3.1))
    assert diagram.thresholds == []
    assert words in diagram.summary
    assert codes(diagram) == expected_codes


def test_a_corner_stops_a_branch_with_a_warning():
    diagram = one_species("u*(1 - u) - min(p*u, 0.2)", (0, 3))
    (warning,) = diagram.warnings
    assert warning.code == "branch-stops"
    assert f"{(1 + 0.2**0.5) / 2:.6g}" in warning.message


def test_the_edge_of_well_posedness_is_no_threshold():
    diagram = find_thresholds(load_model("ratio-dependent-refuge"), "d12", (0, 20))
    assert_thresholds(diagram, [("turing", 2.7322093238559817)])
    assert codes(diagram) == ["ill-posed"]


@pytest.mark.parametrize(
    ("rates", "code"),
    [(("u*(p - v)", "v*(u - 1)"), "neutral"), (("v - p*u", "p*u - v"), "line-of-equilibria")],
)
def test_conservative_kinetics_are_flagged(rates, code):
    conservative = model(f"du/dt = {rates[0]} + lap(u)", f"dv/dt = {rates[1]} + lap(v)")
    diagram = find_thresholds(conservative, "p", (1, 2))
    assert diagram.thresholds == []
    assert codes(diagram) == [code]


@pytest.mark.parametrize(
    ("vary", "span", "field"),
    [
        ("k", (1, 2), "vary"),
        ("K", (2, 1), "range"),
        ("K", (1, math.inf), "range"),
        ("K", (math.nan, 1), "range"),
        ("K", (1, 1 + 1e-12), "range"),
    ],
)
def test_bad_input_names_its_field(vary, span, field):
    with pytest.raises(InputError) as error:
        find_thresholds(rosenzweig(), vary, span)
    assert error.value.field == field
