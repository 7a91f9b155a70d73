"""Thresholds at fixed totals."""

import numpy as np
import pytest
from scipy import optimize

from refugia.analysis import find_thresholds
from tests.analysis.bifurcation.systems import model, wave_pinning


def found(diagram):
    return [(t.kind, pytest.approx(t.value, rel=1e-7)) for t in diagram.thresholds]


def test_wave_pinning_keeps_its_turing_instability():
    diagram = find_thresholds(wave_pinning(), "g", (0.5, 3), near={"a": 0.4, "b": 2})
    assert [(t.kind, t.k, t.primary) for t in diagram.thresholds] == [("turing", 0, True)] * 2
    assert [t.value for t in diagram.thresholds] == pytest.approx([0.927922, 1.162744], abs=1e-6)
    (branch,) = diagram.branches
    assert np.add(branch.states["a"], branch.states["b"]) == pytest.approx(2.4)
    assert set(branch.regimes) == {"stable", "turing"}
    assert (diagram.totals, diagram.near) == ("a + b = 2.4", {"a": 0.4, "b": 2})
    assert "a + b = 2.4" in diagram.summary
    assert diagram.warnings == []
    for onset in diagram.thresholds:
        assert onset.prediction is onset.amplitude is None
        assert "No pattern is predicted, because the conserved total" in onset.description


def test_a_bound_form_that_does_not_move_turns_unstable_at_every_wavelength_at_once():
    exchange = "(b*(0.067 + g*a^2/(1 + a^2)) - a)"
    bound = model(f"da/dt = {exchange}", f"db/dt = -{exchange} + lap(b)")
    diagram = find_thresholds(bound, "g", (0.5, 3), near={"b": 1.4})
    assert [(t.kind, t.k) for t in diagram.thresholds] == [("turing", None)] * 2
    for onset in diagram.thresholds:
        a, b = onset.state.values()
        assert 2 * onset.value * a * b / (1 + a**2) ** 2 == pytest.approx(1, rel=1e-8)


def test_a_line_at_a_fixed_total_gives_no_false_threshold():
    sir = model("S' = -be*S*I + lap(S)", "I' = be*S*I - I + lap(I)", "R' = I")
    diagram = find_thresholds(sir, "be", (0.1, 3))
    assert found(diagram) == [("transcritical", 1 / 3)]
    assert "not followed" in diagram.summary


def test_movement_alone_has_no_threshold():
    diagram = find_thresholds(model("u' = p*lap(u)"), "p", (1, 2), near={"u": 3})
    assert "it is stable throughout" in diagram.summary


def test_without_near_every_species_counts_as_one():
    diagram = find_thresholds(wave_pinning(), "g", (0.5, 3))
    assert (diagram.totals, diagram.near) == ("a + b = 2", {"a": 1, "b": 1})
    assert [w.code for w in diagram.warnings] == ["line-of-equilibria"]
    assert "a + b = 2." in diagram.summary


def test_equal_diffusion_gives_folds_and_no_turing_point():
    exchange = "(g*b*a^2 + 0.02*b - a)"
    bistable = model(f"da/dt = {exchange} + lap(a)", f"db/dt = -{exchange} + lap(b)")
    diagram = find_thresholds(bistable, "g", (0.1, 20))
    a = np.roots([2 * 1.02, -(2 * 1.02 + 3 * 0.04), 4 * 0.04])
    folds = np.sort((1.02 * a - 0.04) / (a**2 * (2 - a)))
    assert [("fold", value) for value in folds] == found(diagram)


def test_an_epidemic_invades_at_its_fixed_population():
    sirs = model(
        "S' = -be*S*I + 0.1*R + lap(S)", "I' = be*S*I - 2*I + lap(I)", "R' = 2*I - 0.1*R + lap(R)"
    )
    diagram = find_thresholds(sirs, "be", (1e-4, 0.01), near={"S": 999, "I": 1, "R": 0})
    assert found(diagram) == [("transcritical", 0.002)]
    assert diagram.thresholds[0].regimes == ("stable", "unstable")
    assert set(diagram.branches[0].regimes) == {"stable"}
    assert diagram.warnings == []


def test_a_total_follows_the_efficiency_that_is_varied():
    recycling = model("N' = -N*P + 0.5*P/e + lap(N)", "P' = e*N*P - 0.5*P + lap(P)")
    diagram = find_thresholds(recycling, "e", (0.01, 1), near={"N": 2, "P": 0.1})
    # Without P the total e N + P = 2 e + 0.1 is all in N, and P invades when e N = 0.5.
    assert found(diagram) == [("transcritical", 0.2)]
    assert diagram.totals == "e N + P = 2 e + 0.1"


def test_either_of_two_strategies_may_hold_the_whole_total():
    game = model("u' = u*v*(p - u) + lap(u)", "v' = -u*v*(p - u) + lap(v)")
    diagram = find_thresholds(game, "p", (-1, 3), near={"u": 1.5, "v": 0.5})
    assert found(diagram) == [("transcritical", 0), ("transcritical", 2)]
    assert [t.state for t in diagram.thresholds] == [
        {"u": 0, "v": 2},
        pytest.approx({"u": 2, "v": 0}),
    ]


def test_a_hopf_point_is_that_of_the_reduced_kinetics():
    """Without diffusion, a species may be replaced by the total minus the others."""
    uptake, grazing = "N*P/(1 + N)", "g*P*Z/(0.3 + P)"
    rates = [f"P' = {uptake} - 0.1*P - {grazing}", f"Z' = {grazing} - 0.2*Z"]
    closed = model(*rates, f"N' = -{uptake} + 0.1*P + 0.2*Z")
    reduced = model(*(rate.replace("N", "(3 - P - Z)") for rate in rates))
    held, plain = (
        next(t for t in find_thresholds(it, "g", (0.22, 1)).thresholds if t.kind == "hopf")
        for it in (closed, reduced)
    )
    assert (held.value, held.omega) == pytest.approx((plain.value, plain.omega), rel=1e-8)
    assert held.cycle.message == plain.cycle.message
    assert held.cycle.half_ranges["P"] == pytest.approx(plain.cycle.half_ranges["P"], rel=1e-6)


def test_a_band_may_open_at_a_finite_wavelength_beside_a_total():
    """Cells are conserved, and follow a signal that they relay through a second one."""
    relay = model(
        "n' = lap(n) - div(c*n*grad(s - r))", "s' = n - s + 0.1*lap(s)", "r' = n - r + 5*lap(r)"
    )
    diagram = find_thresholds(relay, "c", (0.1, 2), near={"n": 2})
    best = optimize.minimize_scalar(
        lambda q: 1 / (1 + 5 * q) - 1 / (1 + 0.1 * q), bounds=(0, 10), options={"xatol": 1e-10}
    )
    assert [("turing", -1 / (2 * best.fun))] == found(diagram)
    assert diagram.thresholds[0].k == pytest.approx(best.x**0.5, rel=1e-5)
    assert diagram.thresholds[0].prediction is None


def test_two_totals_are_held():
    binding = "(k*A*B - C)"
    diagram = find_thresholds(
        model(f"A' = -{binding} + lap(A)", f"B' = -{binding} + 2*lap(B)", f"C' = {binding}"),
        "k",
        (0.1, 10),
        near={"A": 2, "B": 3, "C": 0},
    )
    (branch,) = diagram.branches
    bound = np.array(branch.states["C"])
    assert bound == pytest.approx(np.array(branch.values) * (2 - bound) * (3 - bound))
    assert (set(branch.regimes), diagram.thresholds, diagram.warnings) == ({"stable"}, [], [])
