"""Maps of signed species and of conserved totals, and what a map says of the states it hides."""

import numpy as np
import pytest

from refugia.analysis import analyze, compute_map
from refugia.models import parse_model
from tests.analysis.maps.test_maps import BRUSSELATOR, CASES, axis, codes, curves

PLANKTON = (
    "dP/dt = r*P*(1-P/108) - 0.7*Z*P^2/(5.7^2+P^2) + 0.04*lap(P)\n"
    "dZ/dt = 0.05*0.7*Z*P^2/(5.7^2+P^2) - mu*Z + Dz*lap(Z)\nDz = 0.04\nr = 0.3"
)
BARRIO = (
    "u_t = 6*D*lap(u) + A*u + v - 2*u*v - 3.5*A*u*v^2\n"
    "v_t = 6*lap(v) - A*u - 0.91*v + 2*u*v + 3.5*A*u*v^2"
)
NERVE = (
    "v_t = v - v^3/3 - w + I0 + lap(v)\nw_t = ep*(v + 0.7 - b*w) + d*lap(w)\nep=0.08\nb=0.8\nd=0"
)
PITCHFORK = "u_t = r*u - u^3/s^2 - v + lap(u)\nv_t = 3*(u - 0.6*v) + d*lap(v)\ns = 1"
FLOW = "(b*(0.067 + g*a^2/(1 + a^2)) - a)"
PINNING = f"a_t = D*lap(a) + {FLOW}\nb_t = 10*lap(b) - {FLOW}"
NUTRIENT = (
    "N_t = -a*N*P/(1 + N) + 0.1*P + m*Z + 0.5*Z*P/(1 + P) + 20*lap(N)\n"
    "P_t = a*N*P/(1 + N) - 0.1*P - Z*P/(1 + P) + 0.1*lap(P)\n"
    "Z_t = 0.5*Z*P/(1 + P) - m*Z + lap(Z)"
)
YIELD = "N_t = -N*P + m*P/e + lap(N)\nP_t = e*N*P - m*P + lap(P)"
ALLEE = "u_t = 3*u*(1-u)*(u-A) - (1+2*v)*u*v + 30*lap(u)\nv_t = (1+2*v)*u*v - m*v + lap(v)"
HIDDEN = "u_t = lap(u) + u - v - 0.02*u^3\nv_t = D*lap(v) + 1.75*v*(v+2)*(v-5) + b*u - 0.02*v^3"
PATTERNED = ("turing", "wave", "turing-hopf")


def shares(result):
    return {(tuple(it.absent), it.regime): it.share for it in result.other_states}


def test_equal_diffusion_has_no_turing_mode_and_no_turing_curve():
    result = compute_map(parse_model(PLANKTON), axis("mu", 0.01, 0.035), axis("r", 0.1, 1))
    assert set(result.fractions) == {"stable", "hopf", "none"}
    assert {curve.kind for curve in result.curves} == {"hopf", "existence"}
    assert result.points == [] and result.summary.startswith("No cell has a Turing")


@pytest.mark.parametrize(
    "text, x, y",
    [
        (PLANKTON, axis("mu", 0.015, 0.034, 24), axis("Dz", 0.01, 40, 24, True)),
        (
            PLANKTON + "\nw_t = P - w + lap(w)",
            axis("mu", 0.015, 0.034, 12),
            axis("Dz", 0.01, 40, 12, True),
        ),
        (NERVE + "\nI0 = 1", axis("I0", 0.03, 2, 20), axis("d", 0.1, 100, 20, True)),
    ],
)
def test_a_curve_crosses_a_line_of_the_grid_exactly_where_the_regime_changes(text, x, y):
    result = compute_map(parse_model(text).with_signed("I0" in text), x, y)
    regimes, points = np.array(result.regimes), np.hstack([[it.x, it.y] for it in result.curves])
    assert {"hopf", "turing-hopf"} <= set(result.fractions)
    for cells, along, across, (moving, still) in (
        (regimes, result.x, result.y, points),
        (regimes.T, result.y, result.x, points[::-1]),
    ):
        for row, value in zip(cells, across, strict=True):
            crossed = set(np.searchsorted(along, moving[still == value]) - 1)
            assert crossed == set(np.flatnonzero(row[1:] != row[:-1]))


def test_a_crossover_parts_turing_patterns_from_waves_where_both_grow():
    case = CASES["extended-brusselator"]
    model = parse_model(case["equations"])
    result = compute_map(model, axis("b", 2.3, 3.6, 22), axis("Dw", 0.3, 3, 20), case["parameters"])
    b, diffusion = np.hstack(curves(result, "crossover"))[:, 0]
    sides = [
        analyze(model, case["parameters"] | {"b": b * side, "Dw": diffusion})
        for side in (1 - 1e-5, 1 + 1e-5)
    ]
    assert {it.equilibria[it.selected].regime for it in sides} == {"turing", "wave"}


def test_the_origins_turing_instability_is_mapped_or_named():
    axes = axis("D", 0.1, 1, 20), axis("A", 0.8, 0.905, 20)
    d, a = np.meshgrid(np.linspace(0.1, 1, 20), np.linspace(0.8, 0.905, 20))
    turing = (a - 0.91 * d > 0) & ((a - 0.91 * d) ** 2 > 4 * d * 0.09 * a)
    signed = compute_map(parse_model(BARRIO).with_signed(True), *axes)
    assert (np.array(signed.regimes) == np.where(turing, "turing", "stable")).all()
    assert signed.warnings == [] and "positive" not in signed.summary
    plain = compute_map(parse_model(BARRIO), *axes)
    assert shares(plain) == {(("u", "v"), "turing"): pytest.approx(turing.mean())}
    assert codes(plain) == ["signed-states", "no-positive-equilibrium"]
    assert "Try other" not in plain.warnings[1].message
    assert "No cell" not in signed.summary + plain.summary


def test_the_growth_and_wavelength_at_the_origin():
    model = parse_model(BARRIO).with_signed(True)
    result = compute_map(model, axis("D", 0.45, 1, 2), axis("A", 0.899, 0.9, 2))
    assert result.growth[0][0] == pytest.approx(0.06621, abs=1e-5)
    assert 2 * np.pi / result.wavelength[0][0] == pytest.approx(0.2699, abs=1e-4)


@pytest.mark.parametrize("size", [1e-7, 1, 1e6])
def test_a_pitchfork_in_any_units(size):
    model = parse_model(PITCHFORK).with_signed(True)
    result = compute_map(model, axis("r", 0.1, 3, 31), axis("d", 1, 40, 25), {"s": size})
    expected = np.where(np.array(result.x) > 1 / 0.6, 3, 1)
    assert (np.array(result.equilibrium_count) == expected).all()
    ((r, _),) = curves(result, "fold")
    assert r == pytest.approx(1 / 0.6, rel=1e-5) and not curves(result, "existence")


def test_a_cell_on_the_pitchfork_itself_has_its_equilibrium():
    model = parse_model("u_t = r*u - b*u^3 + lap(u)").with_signed(True)
    result = compute_map(model, axis("r", -1, 1, 41), axis("b", 1, 2, 30))
    assert result.fractions == {"stable": 1}


def test_a_turing_hopf_point_has_its_negative_state():
    model = parse_model(NERVE).with_signed(True)
    result = compute_map(model, axis("I0", 0, 0.8), axis("d", 0.1, 100, log=True))
    (point,) = result.points
    assert (point.x, point.state["v"]) == pytest.approx((0.331281, -(0.936**0.5)), abs=1e-6)


def test_a_total_whose_weight_follows_an_axis():
    result = compute_map(parse_model(YIELD), axis("e", 0.1, 1), axis("m", 0.5, 3), near={"N": 2})
    ((e, m),) = curves(result, "existence")
    assert m == pytest.approx(2 * e + 1, rel=1e-7)
    assert result.totals == "e N + P = 2 e + 1" and result.warnings == []


def test_a_turing_hopf_point_beside_two_totals():
    held = "\np_t = q - p + lap(p)\nq_t = p - q + 2*lap(q)\nm_t = 0"
    result = compute_map(parse_model(BRUSSELATOR + held), axis("a", 1, 2, 5), axis("b", 2.1, 4, 5))
    (point,) = result.points
    expected = (4 / 3, 25 / 9, np.sqrt(2 / 3), 4 / 3)
    assert (point.x, point.y, point.k, point.omega) == pytest.approx(expected, rel=1e-6)


def test_a_turing_hopf_point_of_the_longest_waves():
    cycle = "\nu_t = 1 - (B + 1)*u + u^2*v + lap(u)\nv_t = B*u - u^2*v + lap(v)\nD = 0.1"
    axes = axis("g", 0.5, 1.1, 5), axis("B", 1.1, 3, 5)
    (point,) = compute_map(parse_model(PINNING + cycle), *axes, near={"a": 0.4, "b": 2}).points
    assert (point.x, point.y, point.k, point.omega) == pytest.approx((0.927922, 2, 0, 1), abs=2e-6)


def test_extinction_is_named_where_it_is_stable_beside_coexistence():
    result = compute_map(parse_model(ALLEE), axis("A", -0.3, 0.4, 150), axis("m", 0.3, 1.2, 140))
    stable = (np.array(result.x) > 0) & (np.array(result.equilibrium_count) > 0)
    assert shares(result)[("u", "v"), "stable"] == pytest.approx(stable.mean(), abs=0.01)
    assert "Extinction of every species is stable" in result.summary


def test_a_ratio_dependent_extinction_is_named_though_it_has_no_jacobian():
    model = parse_model("u_t = u*(1 - u) - a*u*v/(u + v)\nv_t = u*v/(u + v) - d*v")
    result = compute_map(model, axis("a", 0.52, 3, 8), axis("d", 0.2, 0.9, 8))
    a, d = np.meshgrid(result.x, result.y)
    # Where predators far outnumber prey, the prey then fall faster than the predators do.
    doomed = (a > 1 + d) & (np.array(result.equilibrium_count) > 0)
    assert shares(result) == {(("u", "v"), "stable"): pytest.approx(doomed.mean())}


def by_point_analysis(model, result, near):
    """Checks each cell, and returns the shares of the notable states that it does not show."""
    others = {}
    for j, i in np.ndindex(len(result.y), len(result.x)):
        point = analyze(model, {result.x_name: result.x[i], result.y_name: result.y[j]}, near=near)
        count = sum(it.positive for it in point.equilibria)
        shown = point.equilibria[point.selected] if count else None
        assert result.equilibrium_count[j][i] == count, (i, j)
        assert result.regimes[j][i] == (shown.regime if shown else "none"), (i, j)
        if shown:
            assert result.growth[j][i] == pytest.approx(shown.growth_max, rel=1e-6, abs=1e-12)
            assert result.wavelength[j][i] == pytest.approx(shown.wavelength)
        for it in point.equilibria:
            stable = count and it.regime == "stable" and not it.marginal
            if it is not shown and (stable or it.regime in PATTERNED):
                absent = (name for name, u in it.state.items() if not (u or name in model.signed))
                others.setdefault((tuple(absent), "stable" if stable else "turing"), set()).add(
                    (i, j)
                )
    return {key: len(cells) / np.size(result.regimes) for key, cells in others.items()}


@pytest.mark.parametrize(
    "text, signed, near, x, y",
    [
        (NERVE.replace("d=0", "d=9"), True, None, ("I0", -1, 2), ("b", 0.3, 3)),
        (PITCHFORK, True, None, ("r", 0.1, 3), ("d", 1, 40)),
        (HIDDEN, False, None, ("b", 17, 25), ("D", 5, 60)),
        (HIDDEN, True, None, ("b", 17, 25), ("D", 5, 60)),
        (ALLEE, False, None, ("A", -0.3, 0.4), ("m", 0.3, 1.2)),
        (PINNING, False, {"a": 0.4, "b": 2}, ("g", 0.5, 3), ("D", 0.05, 12)),
        (NUTRIENT, False, {"N": 5}, ("a", 0.05, 2), ("m", 0.05, 0.47)),
        (
            "n_t = n*(r + T - n) + lap(n)\nT_t = c - n - T + 5*lap(T)",
            ["T"],
            None,
            ("r", -1, 2),
            ("c", -2, 1.1),
        ),
    ],
)
def test_cells_and_other_states_agree_with_point_analysis(text, signed, near, x, y):
    model = parse_model(text).with_signed(signed)
    result = compute_map(model, axis(*x, 9), axis(*y, 6), near=near)
    assert shares(result) == pytest.approx(by_point_analysis(model, result, near))
