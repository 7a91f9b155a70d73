"""Lists of equilibria against exact solutions and against scans of one variable."""

import itertools

import numpy as np
import pytest
from scipy.optimize import brentq

from refugia.analysis import analyze
from refugia.analysis.equilibria import find_equilibria
from refugia.analysis.equilibria.search import search
from refugia.analysis.kinetics import kinetics_of
from refugia.errors import InputError
from refugia.models import load_model, parse_model


def model_of(**rates):
    return parse_model("\n".join(f"d{u}/dt = {f} + lap({u})" for u, f in rates.items()))


def solve(model, **parameters):
    return find_equilibria(model, model.parameter_vector(parameters))


def positive(found):
    return [state for state in found.states if state.all()]


def assert_states(states, expected, rel=1e-9):
    assert [list(state) for state in states] == [pytest.approx(e, rel=rel, abs=0) for e in expected]


def scanned_roots(function, low, high):
    grid = np.geomspace(low, high, 40_001)
    values = function(grid)
    changes = np.flatnonzero(values[:-1] * values[1:] < 0)
    return [brentq(function, grid[i], grid[i + 1], xtol=1e-300) for i in changes]


KLAUSMEIER = model_of(u="v*u^2 - m*u", v="r - v - v*u^2")


@pytest.mark.parametrize(("rain", "count"), [(1 + 1e-15, 2), (1, 1), (1 - 1e-15, 0)])
def test_a_fold_is_resolved_to_the_last_digit(rain, count):
    found = solve(KLAUSMEIER, m=0.5, r=rain)
    assert found.box is None
    assert all(found.isolated)
    assert_states(positive(found), [[1, 0.5]] * count, rel=1e-7)


@pytest.mark.parametrize("gap", [1e-2, 1e-6, 1e-11])
def test_the_search_finds_a_close_pair(gap):
    found = solve(model_of(u="a - u*exp(1 - u)", v="u - v"), a=1 - gap)
    low, high = (
        brentq(lambda u: np.log(u) + 1 - u - np.log(1 - gap), 1, end, xtol=1e-15)
        for end in (0.1, 3)
    )
    assert found.box is not None
    assert_states(found.states, [[low, low], [high, high]])


@pytest.mark.parametrize(("factor", "proven"), [("1", True), ("(2 + tanh(u))", False)])
def test_states_of_very_different_sizes(factor, proven):
    found = solve(model_of(u=f"u*(u - 0.0001)*(1000 - u)*{factor}", v="0.1 - u*v"))
    assert (found.box is None) == proven
    assert_states(found.states, [[1e-4, 1e3], [1e3, 1e-4]])


def test_ivlev():
    found = solve(model_of(u="u*(1 - u) - v*(1 - exp(-2*u))", v="v*(1 - exp(-2*u)) - 0.4*v"))
    prey = -np.log(0.6) / 2
    assert_states(found.states, [[0, 0], [1, 0], [prey, prey * (1 - prey) / 0.4]])
    assert found.box == (1e-9, 1e9)


def test_a_square_root_is_still_proven():
    found = solve(model_of(u="u*(1 - u) - v*sqrt(u)", v="v*sqrt(u) - 0.7*v"))
    assert found.box is None
    assert_states(found.states, [[0, 0], [1, 0], [0.49, 0.7 * 0.51]])


@pytest.mark.parametrize(("hill", "proven"), [(4, True), (4.5, True), (4.37, False)])
def test_a_hill_exponent(hill, proven):
    found = solve(model_of(u="0.05 + u^h/(0.5^h + u^h) - u"), h=hill)
    roots = scanned_roots(lambda u: 0.05 + u**hill / (0.5**hill + u**hill) - u, 1e-3, 10)
    assert len(roots) == 3
    assert (found.box is None) == proven
    assert_states(found.states, [[root] for root in roots])


def test_a_function_that_vanishes_on_its_own():
    assert_states(solve(model_of(u="-u*log(u/3)")).states, [[0], [3]])
    result = analyze(model_of(u="(1 + u)*sin(u)"))
    assert [e.state["u"] for e in result.equilibria[:3]] == pytest.approx([0, np.pi, 2 * np.pi])
    assert "too many" in result.completeness.message


def test_a_triple_root_is_listed_once():
    assert_states(solve(model_of(u="exp(u)*(2.7 - u)^3")).states, [[2.7]], rel=1e-6)


def test_rounding_at_a_kink_makes_no_equilibrium():
    eaten = "v*max(u - 0.05, 0)/(max(u - 0.05, 0) + 0.5*v)"
    assert not positive(solve(model_of(u=f"-{eaten}", v=f"0.6*{eaten} - 0.3*v")))


def test_a_pole_is_no_equilibrium():
    assert_states(solve(model_of(u="u*(u - 2)/(u - 1)")).states, [[0], [2]])
    assert_states(solve(model_of(u="(u - v)/(u + v - 2)", v="1 - v")).states, [])


def test_equilibria_that_share_a_coordinate():
    found = solve(model_of(u="4*u - u^2 - v^2 + 4*v - 7", v="(u - 2)^2 - 2*(v - 2)^2"))
    a, b = np.sqrt(2 / 3), np.sqrt(1 / 3)
    assert found.box is None
    assert_states(found.states, [[2 + i * a, 2 + j * b] for i in (-1, 1) for j in (-1, 1)])


@pytest.mark.parametrize("size", [1, 3, 6])
def test_lotka_volterra_against_linear_algebra(size):
    matrix = np.random.default_rng(size).uniform(0, 0.9, (size, size)).round(3) + np.eye(size)
    losses = [" + ".join(f"{a}*u{j}" for j, a in enumerate(row)) for row in matrix]
    found = solve(model_of(**{f"u{i}": f"u{i}*(1 - ({loss}))" for i, loss in enumerate(losses)}))
    expected = []
    for face in map(np.array, itertools.product((False, True), repeat=size)):
        state = np.zeros(size)
        state[face] = np.linalg.solve(matrix[np.ix_(face, face)], np.ones(face.sum()))
        expected += [state] * bool((state >= 0).all())
    assert found.box is None
    assert_states(sorted(map(list, found.states)), sorted(map(list, expected)))


@pytest.mark.parametrize("seed", range(25))
def test_a_transcendental_model_against_a_scan(seed):
    model = model_of(u="u*(1 - u/K) - c*v*u^h/(1 + u^h)", v="v*(1 - v/(e + 1 - exp(-u)))")
    rng = np.random.default_rng(seed)
    K, c, h, e = 10 ** rng.uniform(0.5, 3), rng.uniform(1, 3), rng.uniform(1.5, 4), rng.random()
    roots = scanned_roots(
        lambda u: 1 - u / K - c * (e + 1 - np.exp(-u)) * u ** (h - 1) / (1 + u**h), 1e-6, 2e3
    )
    expected = [[u, e + 1 - np.exp(-u)] for u in roots]
    assert_states(positive(solve(model, K=K, c=c, h=h, e=e)), expected)


@pytest.mark.parametrize(
    "name", ["bazykin-refuge", "ratio-dependent-refuge", "group-defense-refuge"]
)
def test_the_search_and_the_proof_agree(name):
    model, rng = load_model(name), np.random.default_rng(1)
    for _ in range(12):
        vector = model.parameter_vector() * rng.uniform(0.3, 2, len(model.parameters))
        proven = find_equilibria(model, vector)
        faces = list(itertools.product((False, True), repeat=2))
        searched = [list(state) for state, _ in search(kinetics_of(model), vector, faces)]
        assert proven.box is None
        assert_states(sorted(searched), sorted(map(list, proven.states)))


def test_a_conserved_total_picks_the_point_of_the_line():
    model = model_of(u="v - u^2", v="2*(u^2 - v)")
    result = analyze(model, near={"u": 1, "v": 6})
    (found,) = result.equilibria
    assert found.state == pytest.approx({"u": 2, "v": 4})
    assert not found.isolated
    assert found.regime == "stable"
    assert "u + 0.5 v = 4" in result.completeness.message
    assert [warning.code for warning in result.warnings] == ["line-of-equilibria"]


def test_a_line_with_no_conserved_total():
    found = solve(model_of(u="u*(1 - u - v)", v="2*v*(1 - u - v)"))
    assert found.box is not None
    assert found.isolated[0]
    assert not found.isolated[-1]
    assert len(positive(found)) == 1
    assert found.states[-1].sum() == pytest.approx(1)


def test_a_line_on_the_boundary():
    result = analyze(model_of(S="-S*J", J="S*J - 0.5*J"), near={"S": 0.3})
    assert result.equilibria[-1].state == pytest.approx({"S": 0.3, "J": 0})
    assert not result.equilibria[-1].isolated


def test_hard_algebra_falls_back_to_the_search():
    model = model_of(u="(1 + u + v)^20 - 3*u^17*v^9 - 5", v="(u - 2*v)^15 + u*v - 1")
    found = solve(model)
    assert found.box is not None
    assert positive(found)
    for u, v in positive(found):
        assert (1 + u + v) ** 20 == pytest.approx(3 * u**17 * v**9 + 5, rel=1e-9)
        assert (u - 2 * v) ** 15 == pytest.approx(1 - u * v, rel=1e-9)


def test_no_equilibrium_is_an_answer():
    result = analyze(model_of(u="1 + u"))
    assert (result.equilibria, result.selected) == ([], None)
    assert result.verdict.startswith("There is no non-negative equilibrium")
    result = analyze(load_model("ratio-dependent-refuge"), {"M": 0.05})
    assert result.verdict.startswith("There is no positive equilibrium")


def test_parameters_on_a_pole_are_named_as_the_cause():
    with pytest.raises(InputError, match="divide by zero"):
        analyze(model_of(u="u*(1 - u/K)"), {"K": 0})


def test_the_default_is_stable_and_has_most_prey_and_another_can_be_chosen():
    model = model_of(u="(u - 1)*(u - 2)*(u - 3)*(u - 4)*(5 - u)")
    assert analyze(model).selected == 4
    assert analyze(model_of(u="(u - 1)*(u - 2)")).selected == 0
    assert "u = 2 is unstable" in analyze(model, equilibrium=1).verdict
    with pytest.raises(InputError, match="Give 0 to 4"):
        analyze(model, equilibrium=5)
