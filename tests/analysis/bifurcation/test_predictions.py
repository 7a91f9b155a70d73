"""A predicted range is closed, and holds the pattern that the full equations give."""

from functools import cache

import pytest

from refugia.analysis import analyze, find_thresholds
from refugia.models import load_model
from tests.analysis.bifurcation.cell import Cell
from tests.analysis.bifurcation.systems import brusselator, model, thomas, zero_state

CASES = {
    "thomas": (thomas, "a", (10, 400), {}),
    "zero-state": (zero_state, "d", (1, 40), {}),
    "brusselator": (brusselator, "b", (3, 4.5), {"a": 2, "D": (2 / 0.9) ** 2}),
    "guin": (lambda: load_model("bazykin-refuge"), "d2", (1, 40), {}),
    "zhao": (lambda: load_model("group-defense-refuge"), "m", (0.2, 0.9), {}),
}


@cache
def onset_of(name):
    build, vary, span, fixed = CASES[name]
    return find_thresholds(build(), vary, span, fixed).thresholds[0]


@pytest.mark.parametrize("name", CASES)
def test_each_predicted_pattern_lasts_at_both_ends_of_its_range(name):
    (build, vary, _, fixed), onset = CASES[name], onset_of(name)
    cell = Cell(build(), vary, fixed, onset, n=11)
    assert onset.prediction.stable_ranges
    for stable in onset.prediction.stable_ranges:
        for share in (0.05, 0.95):
            value = stable.low + share * (stable.high - stable.low)
            assert cell.outcome(stable.pattern, value) == stable.pattern


def test_thomas_ranges_end_before_the_quadratic_term_changes_sign():
    onset = onset_of("thomas")
    (spots,) = onset.prediction.stable_ranges
    assert spots.pattern == "spots"
    assert spots.low == pytest.approx(90.8961, abs=1e-4)
    assert onset.value + 0.05 < spots.high < 91.3
    # Spots do not last as far as 91.5194, where the coefficients of the onset would end them.
    assert Cell(thomas(), "a", {}, onset, n=11).outcome("spots", 91.4) != "spots"


def test_the_prediction_does_not_depend_on_the_range():
    narrow = find_thresholds(load_model("bazykin-refuge"), "d2", (6.92, 6.93)).thresholds[0]
    wide = onset_of("guin").prediction.trusted_range
    assert narrow.prediction.trusted_range == pytest.approx(wide, rel=1e-6)


def test_a_range_stays_inside_a_narrow_band():
    window = model(
        "du/dt = 2 - (5.000001 - (p - 3)^2)*u + u^2*v + lap(u)",
        "dv/dt = (4.000001 - (p - 3)^2)*u - u^2*v + 4*lap(v)",
    )
    for onset in find_thresholds(window, "p", (1.2, 4.5)).thresholds:
        (stripes,) = onset.prediction.stable_ranges
        assert 2.999 - 1e-9 < stripes.low < stripes.high < 3.001 + 1e-9


def test_a_range_ends_before_a_hopf_point_that_lies_outside_the_diagram():
    (onset,) = find_thresholds(brusselator(), "b", (4, 4.9), {"a": 2, "D": 2.8}).thresholds
    assert onset.value < onset.prediction.trusted_range[1] <= 5


def test_a_stable_extinction_is_named_beside_a_cycle():
    allee = model("du/dt = u*(1 - u)*(u - 0.2) - u*v + lap(u)", "dv/dt = v*(u - m) + lap(v)")
    diagram = find_thresholds(allee, "m", (0.3, 0.9))
    (hopf,) = [t for t in diagram.thresholds if t.kind == "hopf"]
    assert hopf.value == pytest.approx(0.6)
    assert "Extinction of u and v (u = 0, v = 0) is also stable" in hopf.cycle.message
    assert hopf.description.endswith(hopf.cycle.message)
    assert "Extinction of u and v is stable for m from 0.3 to 0.9" in diagram.summary


def test_a_stable_extinction_is_named_beside_a_pattern():
    klausmeier = model("du/dt = v*u^2 - 0.5*u + lap(u)", "dv/dt = mu - v - v*u^2 + 100*lap(v)")
    diagram = find_thresholds(klausmeier, "mu", (0.5, 4))
    (onset,) = [t for t in diagram.thresholds if t.kind == "turing"]
    assert f"Extinction of u (u = 0, v = {onset.value:.4g}) is also" in onset.prediction.message
    assert "Extinction of u is stable for mu from 1 to 4" in diagram.summary


def test_another_stable_equilibrium_is_named_with_its_state():
    bistable = model(
        "du/dt = -(u - 1)*(u - 2)*(u - 4) + lap(u) - div(c*u*grad(v))", "dv/dt = u - v + lap(v)"
    )
    diagram = find_thresholds(bistable, "c", (0.1, 9))
    first, second = diagram.thresholds
    assert first.value == pytest.approx((1 + 6**0.5) ** 2 / 4)
    assert "The equilibrium u = 1, v = 1 is also stable" in first.description
    assert "The equilibrium u = 4, v = 4 is Turing-unstable" in second.description
    regimes = [it.regime for it in analyze(bistable, {"c": second.value - 0.01}).equilibria]
    assert regimes == ["stable", "unstable", "turing"]


def test_an_origin_with_no_jacobian_is_named_where_it_attracts():
    ratio = model("u' = u*(1 - u) - a*u*v/(u + v)", "v' = v*(u/(u + v) - 0.5)")
    diagram = find_thresholds(ratio, "a", (0.5, 1.9))
    # Among scarce populations the share of prey falls for good once 1 - a < -0.5.
    assert "Extinction of u and v attracts some starts for a from 1.5 to 1.9" in diagram.summary
    (hopf,) = [t for t in diagram.thresholds if t.kind == "hopf"]
    assert "(u = 0, v = 0) also attracts here" in hopf.description


def test_no_rival_is_named_where_there_is_none():
    assert "also stable" not in onset_of("guin").description
    assert "is stable for" not in find_thresholds(thomas(), "a", (80, 100)).summary
