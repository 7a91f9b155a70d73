"""The advice about maps."""

import json

import numpy as np
import pytest

import refugia
from tests.remedies.advice import follows, follows_each

BRUSSELATOR = "du/dt = a - (b + 1)*u + u^2*v + lap(u)\ndv/dt = b*u - u^2*v + lap(v)"
A, B = ("a", 0.5, 2, 6), ("b", 1, 6, 6)


def hopf_curve(result):
    (curve,) = (curve for curve in result.curves if curve.kind == "hopf")
    return np.array([curve.x, curve.y])


def logarithmic(low):
    return {"name": "a", "min": low, "max": 2, "n": 6, "log": True}


@follows_each(
    "x, y, mended",
    [
        ("Give the range of {} as 'min' and 'max'.", "a", B, A),
        ("A logarithmic axis cannot start at {}. Give", logarithmic(0), B, logarithmic(0.1)),
        ("Keep the range within ±{}.", ("a", 0.5, 1e200), B, A),
        ("values. Make 'max' larger than 'min'.", ("a", 2, 0.5), B, A),
        ("Both axes vary {}. Choose two different parameters.", B, B, A),
        ("as a name, (name, min, max) or (name, min, max, n).", ("a", 2), B, A),
        ("Give both x and y, from the parameters {}.", None, B, A),
    ],
)
def test_a_mended_axis_gives_the_hopf_curve(advice, x, y, mended):
    advice.refused(refugia.regime_map, BRUSSELATOR, x=x, y=y)
    a, b = hopf_curve(refugia.regime_map(BRUSSELATOR, x=mended, y=y))
    assert b == pytest.approx(1 + a**2)


@follows("Try other ranges or parameters.")
def test_another_range_has_an_equilibrium(advice):
    model = "du/dt = u*(r - m - u) + lap(u)"
    advice.warned(refugia.regime_map(model, x=("r", 0, 1, 4), y=("m", 2, 3, 4)))
    assert refugia.regime_map(model, x=("r", 4, 5, 4), y=("m", 2, 3, 4)).fractions == {"stable": 1}


def test_single_points_answer_where_a_map_has_no_equilibrium_to_follow():
    model = "du/dt = u*(K - u - v) + lap(u)\ndv/dt = r*v*(K - u - v) + lap(v)"
    with pytest.warns(refugia.RefugiaWarning, match="Analyse single points"):
        refugia.regime_map(model, x=("K", 1, 3, 4), y=("r", 1, 2, 4))
    with pytest.warns(refugia.RefugiaWarning):
        point = refugia.analyze(model, {"K": 3, "r": 2})
    assert sum(dict(point.equilibria[point.selected].state).values()) == pytest.approx(3)


@pytest.mark.filterwarnings("ignore::refugia.RefugiaWarning")
def test_a_single_point_counts_the_equilibria_that_are_too_many_for_a_map():
    model = "du/dt = sin(a*u) - u/b + lap(u)"
    result = refugia.regime_map(model, x=("a", 1, 1.01, 2), y=("b", 60, 61, 2))
    assert any("Analyse single points" in caution.message for caution in result.warnings)
    u = np.linspace(0.01, 61, 100_000)
    crossings = np.count_nonzero(np.diff(np.sign(np.sin(u) - u / 60)))
    assert (
        sum(it.positive for it in refugia.analyze(model, {"a": 1, "b": 60}).equilibria) == crossings
    )


@pytest.mark.filterwarnings("ignore::refugia.RefugiaWarning")
def test_trajectories_decide_a_marginal_cell():
    model = "du/dt = a*u - u*v\ndv/dt = u*v - b*v"
    (caution,) = refugia.regime_map(model, x=("a", 1, 2, 3), y=("b", 1, 2, 3)).warnings
    assert "Follow trajectories" in caution.message
    (orbit,) = refugia.trajectories(model, {"a": 1, "b": 1}, starts=[[1.01, 1]]).trajectories
    assert "closed orbit of period 6.283" in orbit.message


@follows("Set near to a state that has yours.")
def test_near_gives_the_thresholds_at_its_total(advice):
    exchange = "(b*(k + g*a^2/(1 + a^2)) - a)"
    model = f"a_t = 0.1*lap(a) + {exchange}\nb_t = 10*lap(b) - {exchange}"
    axes = {"x": ("g", 0.5, 3, 40), "y": ("k", 0.067, 0.068, 2)}
    advice.warned(refugia.regime_map(model, **axes))
    result = refugia.regime_map(model, **axes, near={"a": 0.4, "b": 2})
    onsets = sorted(
        x for it in result.curves for x, y in zip(it.x, it.y, strict=True) if y == 0.067
    )
    assert onsets == pytest.approx([0.927922, 1.162744], abs=1e-6)
    assert result.warnings == []


@follows("set signed to {}.")
def test_the_signs_that_a_map_advises_give_both_hopf_curves(advice):
    model = "dv/dt = v - v^3/3 - w + I0 + lap(v)\ndw/dt = ep*(v + 0.7 - 0.8*w)"
    axes = {"x": ("I0", 0, 2, 20), "y": ("ep", 0.08, 0.09, 2)}
    (signed,) = advice.warned(refugia.regime_map(model, **axes))
    result = refugia.regime_map(model, **axes, signed=json.loads(signed))
    onsets = [min(zip(it.y, it.x, strict=True))[1] for it in result.curves if it.kind == "hopf"]
    assert sorted(onsets) == pytest.approx([0.331281, 1.418719], abs=1e-6)
