"""Point analysis against the values of a separate implementation."""

import pytest

from refugia.analysis import analyze
from refugia.models import load_model, parse_model
from tests.reference import MODELS, PAPERS


@pytest.mark.parametrize("point", PAPERS["points"], ids=lambda p: f"{p['model']}{p['parameters']}")
def test_the_papers_points(point):
    result = analyze(load_model(point["model"]), point["parameters"])
    found = result.equilibria[result.selected]
    assert result.completeness.method == "proven"
    assert list(found.state.values()) == pytest.approx(point["state"], rel=1e-10)
    for row, expected in zip(found.jacobian, point["jacobian"], strict=True):
        assert row == pytest.approx(expected, rel=1e-10)
    assert found.trace == pytest.approx(point["trace"], rel=1e-10)
    assert found.determinant == pytest.approx(point["determinant"], rel=1e-10)
    assert found.regime == point["regime"]
    assert all(condition.holds for condition in result.conditions) == (found.regime == "turing")
    if "bands" in point:
        assert found.bands == [pytest.approx(tuple(band), rel=1e-9) for band in point["bands"]]
        assert found.k_max == pytest.approx(point["k_max"], rel=1e-6)
        assert found.growth_max == pytest.approx(point["growth_max"], rel=1e-9)
        assert max(result.dispersion.growth) == pytest.approx(point["growth_max"], rel=1e-9)


@pytest.mark.parametrize("case", MODELS, ids=lambda case: case["id"])
def test_other_published_models(case):
    result = analyze(parse_model(case["equations"]), case["parameters"])
    expected, found = case["recomputed"], result.equilibria[result.selected]
    positive = [list(each.state.values()) for each in result.equilibria if each.positive]
    assert result.completeness.method == "proven"
    assert positive == [pytest.approx(state, rel=1e-9) for state in expected["equilibria"]]
    assert list(found.state.values()) == pytest.approx(expected["equilibrium"], rel=1e-9)
    assert found.regime == expected["regime"]
    assert found.k_max == pytest.approx(expected["k_max"], rel=1e-6)
    assert found.growth_max == pytest.approx(expected["growth_max"], rel=1e-8)


def test_guins_three_equilibria():
    states = [list(e.state.values()) for e in analyze(load_model("bazykin-refuge")).equilibria]
    assert states == [[0, 0], [1, 0], pytest.approx([0.116566824, 0.434266441])]


def test_the_origin_of_the_ratio_dependent_model_is_singular():
    result = analyze(load_model("ratio-dependent-refuge"), equilibrium=0)
    origin = result.equilibria[0]
    assert origin.state == {"U": 0, "V": 0}
    assert (origin.jacobian, origin.regime, origin.stability) == (None, None, "singular")
    assert "singular-equilibrium" in [warning.code for warning in result.warnings]
