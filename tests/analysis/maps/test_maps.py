"""Maps against curves known in closed form, reference thresholds and point analysis."""

import numpy as np
import pytest

from refugia.analysis import analyze, compute_map
from refugia.errors import Cancelled, InputError
from refugia.models import load_model, parse_model
from tests.reference import MODELS, PAPERS

BRUSSELATOR = "du/dt = a - (b + 1)*u + u^2*v + lap(u)\ndv/dt = b*u - u^2*v + D*lap(v)\nD = 4"
CASES = {case["id"]: case for case in MODELS}
CUSP = "du/dt = a + b*(u - 5) - (u - 5)^3 + lap(u)"
IVLEV = (
    "du/dt = u*(1 - u) - v*(1 - exp(-a*u)) + 0.02*lap(u)\n"
    "dv/dt = v*(1 - exp(-a*u)) - m*v - 0.6*v^2 + lap(v)"
)


def axis(name, low, high, n=30, log=False):
    return {"name": name, "min": low, "max": high, "n": n, "log": log}


def curves(result, kind):
    return [np.array([curve.x, curve.y]) for curve in result.curves if curve.kind == kind]


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("n", [7, 90])
@pytest.mark.parametrize("extra", ["", "\ndw/dt = u - w + lap(w)"])
def test_the_brusselators_curves_and_turing_hopf_point(log, n, extra):
    model = parse_model(BRUSSELATOR + extra)
    result = compute_map(model, axis("a", 0.3, 3, n, log), axis("b", 1.1, 8, n, log))
    ((a, b),) = curves(result, "hopf")
    assert b == pytest.approx(1 + a**2, rel=1e-9)
    ((a, b),) = curves(result, "turing")
    assert b == pytest.approx((1 + a / 2) ** 2, rel=1e-9)
    # Past this curve the larger root of the unstable node falls from k = 0 on, and has no peak.
    ((a, b),) = curves(result, "crossover")
    larger = (b - 1 - a**2 + np.sqrt((b - 1 - a**2) ** 2 - 4 * a**2)) / 2
    assert larger == pytest.approx((4 * (b - 1) - a**2) / 5, rel=1e-5)
    assert len(result.curves) == 3
    (point,) = result.points
    expected = (4 / 3, 25 / 9, np.sqrt(2 / 3), 4 / 3)
    assert (point.x, point.y, point.k, point.omega) == pytest.approx(expected, rel=1e-8)
    assert result.x == pytest.approx((np.geomspace if log else np.linspace)(0.3, 3, n))


@pytest.mark.parametrize(
    "threshold", PAPERS["thresholds"], ids=lambda t: f"{t['vary']}{t['value']}"
)
def test_the_curves_pass_through_the_papers_thresholds(threshold):
    model = load_model(threshold["model"])
    other = model.parameters[1]
    y = axis(other.name, other.default, 1.01 * other.default, 2)
    result = compute_map(
        model, axis(threshold["vary"], *threshold["range"]), y, threshold["parameters"]
    )
    x, y = np.concatenate(curves(result, threshold["kind"]), axis=1)
    assert x[y == other.default] == pytest.approx([threshold["value"]], rel=1e-9)


def test_three_species_have_turing_wave_and_hopf_curves():
    case = CASES["extended-brusselator"]
    model = parse_model(case["equations"])
    result = compute_map(model, axis("b", 2.5, 3.5, 3), axis("a", 1.08, 1.1, 2), case["parameters"])
    for name in ("threshold", "wave_threshold", "hopf_threshold"):
        expected = case["recomputed"][name]
        ((x, y),) = curves(result, expected["kind"])
        assert x[y == 1.08] == pytest.approx([expected["value"]], rel=1e-8)


def test_rounding_draws_no_curve_where_a_species_vanishes():
    case = CASES["extended-brusselator"]
    model = parse_model(case["equations"])
    result = compute_map(model, axis("a", -1, 1, 2), axis("Dw", 0.5, 1, 9), case["parameters"])
    ((supply, _),) = curves(result, "existence")
    assert supply == pytest.approx(0, abs=1e-6)
    assert not curves(result, "fold")


def test_a_fold_bounds_the_region_of_coexistence():
    case = CASES["klausmeier"]
    model = parse_model(case["equations"])
    result = compute_map(model, axis("m", 0.2, 1, 41), axis("mu", 0.5, 2.5, 51), case["parameters"])
    ((m, rain),) = curves(result, "fold")
    assert rain == pytest.approx(2 * m, rel=1e-8)
    gap = np.array(result.y)[:, None] - 2 * np.array(result.x)
    counts = np.array(result.equilibrium_count)
    assert (counts[gap > 1e-9] == 2).all()
    assert (counts[gap < -1e-9] == 0).all()
    assert not curves(result, "existence")
    assert "coexisting-equilibria" in codes(result)
    assert "coexist" in result.summary


def test_a_cusp_has_three_equilibria_right_to_its_tip():
    result = compute_map(parse_model(CUSP), axis("a", -3.1, 3, 120), axis("b", -1, 2, 110))
    a, b = np.meshgrid(result.x, result.y)
    assert (np.array(result.equilibrium_count) == np.where(4 * b**3 > 27 * a**2, 3, 1)).all()
    assert {curve.kind for curve in result.curves} == {"fold"}
    a, b = np.concatenate(curves(result, "fold"), axis=1)
    assert 4 * b**3 == pytest.approx(27 * a**2, rel=1e-7)


def test_coexistence_ends_where_the_species_vanish():
    result = compute_map(load_model("ratio-dependent-refuge"), axis("M", 0, 0.5), axis("b", 1.5, 3))
    ((refuge, capture),) = curves(result, "existence")
    assert (1 - refuge) * (capture - 0.6 / 0.7) == pytest.approx(1, rel=1e-8)


@pytest.mark.parametrize(
    ("model", "x", "y"),
    [
        ("bazykin-refuge", axis("alpha", 0.01, 2, 60, True), axis("gamma", 0, 0.9, 50)),
        ("ratio-dependent-refuge", axis("M", 0, 0.6, 61), axis("d12", 0, 12, 25)),
        ("group-defense-refuge", axis("b", 0.05, 0.4, 70), axis("s", 0.1, 0.7, 70)),
        (IVLEV, axis("a", 0.5, 20, 40, True), axis("m", 0.01, 0.8, 40)),
        (CASES["keller-segel"]["equations"] + "\nD = 1", axis("a", 0.01, 1), axis("c", 0, 9)),
    ],
    ids=["guin", "sambath", "zhao", "ivlev", "taxis"],
)
def test_cells_agree_with_point_analysis(model, x, y):
    model = parse_model(model) if "=" in model else load_model(model)
    result, rng = compute_map(model, x, y), np.random.default_rng(0)
    regimes = np.array(result.regimes)
    assert len(result.fractions) > 1
    for regime in result.fractions:
        for j, i in rng.permutation(np.argwhere(regimes == regime))[:12]:
            values = {x["name"]: result.x[i], y["name"]: result.y[j]}
            if regime == "undefined":
                with pytest.raises(InputError):
                    analyze(model, values)
                continue
            point = analyze(model, values)
            chosen = point.equilibria[point.selected]
            assert sum(e.positive for e in point.equilibria) == result.equilibrium_count[j][i]
            assert regime == (chosen.regime if chosen.positive else "none")
            if chosen.positive:
                assert result.growth[j][i] == pytest.approx(chosen.growth_max, rel=1e-7)
                assert result.wavelength[j][i] == pytest.approx(chosen.wavelength)


def test_six_species():
    sources = ["u", "w1", "w2", "w3"]
    tail = "".join(f"\ndw{i}/dt = {s} - w{i} + lap(w{i})" for i, s in enumerate(sources, 1))
    result = compute_map(parse_model(BRUSSELATOR + tail), axis("a", 0.5, 3, 9), axis("b", 1, 8, 9))
    ((a, b),) = curves(result, "turing")
    assert b == pytest.approx((1 + a / 2) ** 2, rel=1e-8)
    assert result.points[0].x == pytest.approx(4 / 3, rel=1e-8)


def test_a_range_across_a_pole_is_answered_in_words():
    model = parse_model("du/dt = u*(r - u/(K - 1)) + lap(u)")
    result = compute_map(model, axis("K", 0, 2, 5), axis("r", 1, 2, 3))
    assert result.regimes[0] == ["none", "none", "undefined", "stable", "stable"]
    assert (result.curves, codes(result)) == ([], ["pole"])


def test_a_rate_of_zero_is_undefined_and_no_fold():
    model = parse_model("du/dt = u*(K - u - v) + lap(u)\ndv/dt = s*v*(1 - v/u) + lap(v)")
    result = compute_map(model, axis("s", 0, 1, 3), axis("K", 1, 2, 3))
    assert result.regimes[0] == ["undefined", "stable", "stable"]
    assert result.curves == []


def test_invalid_values_are_undefined():
    result = compute_map(load_model("bazykin-refuge"), axis("m", 0, 1.5, 4), axis("d2", 30, 40, 2))
    assert result.regimes[0] == ["turing", "stable", "undefined", "undefined"]
    assert codes(result) == ["outside-valid-range"]


def test_no_positive_equilibrium_is_answered_in_words():
    result = compute_map(load_model("bazykin-refuge"), axis("gamma", 2, 3), axis("m", 0, 0.5))
    assert result.fractions == {"none": 1}
    assert codes(result) == ["no-positive-equilibrium"]


def test_a_conserved_total_is_held():
    exchange = "(v*(k + g*u^2/(1 + u^2)) - u)"
    model = parse_model(f"du/dt = {exchange} + 0.1*lap(u)\ndv/dt = -{exchange} + 10*lap(v)")
    result = compute_map(model, axis("k", 0.02, 0.3, 6), axis("g", 0.5, 3, 6))
    assert "u + v = 2" in result.warnings[0].message
    assert "turing" in result.fractions
    for j, i in np.ndindex(6, 6):
        point = analyze(model, {"k": result.x[i], "g": result.y[j]})
        assert result.regimes[j][i] == point.equilibria[point.selected].regime


def test_another_line_of_equilibria_is_not_called_absent():
    model = parse_model("du/dt = u*(K - u - v) + lap(u)\ndv/dt = r*v*(K - u - v) + lap(v)")
    result = compute_map(model, axis("K", 1, 2, 4), axis("r", 1, 2, 4))
    assert (result.fractions, codes(result)) == ({"undefined": 1}, ["line-of-equilibria"])


def test_a_centre_is_not_passed_off_as_stable():
    model = parse_model("du/dt = a*u - u*v + lap(u)\ndv/dt = u*v - b*v + 9*lap(v)")
    assert codes(compute_map(model, axis("a", 1, 2), axis("b", 1, 2))) == ["marginal"]


def test_a_sliver_between_a_fold_and_an_extinction_is_found():
    model = parse_model(
        "du/dt = u*(1 - u) - u*v/(b + u^2) + lap(u)\ndv/dt = u*v/(b + u^2) - d*v + lap(v)"
    )
    result = compute_map(model, axis("b", 0.01, 9, 83, True), axis("d", 0.03, 9, 79, True))
    b, d = np.meshgrid(result.x, result.y)
    gap = np.emath.sqrt(1 - 4 * b * d * d)
    expected = sum((gap.imag == 0) & (1 + sign * gap.real < 2 * d) for sign in (-1, 1))
    assert (np.array(result.equilibrium_count) == expected).all()
    b, d = np.concatenate(curves(result, "fold"), axis=1)
    assert 4 * b * d * d == pytest.approx(1, rel=1e-7)
    b, d = np.concatenate(curves(result, "existence"), axis=1)
    assert d * (1 + b) == pytest.approx(1, rel=1e-7)


def test_a_map_can_be_cancelled():
    def progress(fraction):
        if fraction > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        compute_map(parse_model(BRUSSELATOR), axis("a", 1, 2), axis("b", 1, 5), progress=progress)
