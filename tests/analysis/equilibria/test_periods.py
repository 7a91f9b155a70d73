"""Periodic kinetics list one period of their equilibria."""

import numpy as np
import pytest

import refugia

PENDULUM = "u' = w + lap(u)\nw' = a - sin(c*u) - 0.2*w + lap(w)\na = 0\nc = 1"


def first_species(result):
    return [each.state["u"] for each in result.equilibria]


@pytest.mark.parametrize("c", [1, 1e-3, 250])
def test_a_pendulum_hangs_or_stands_in_any_units(c):
    result = refugia.analyze(PENDULUM, {"c": c}, signed=True)
    assert first_species(result) == pytest.approx([0, np.pi / c])
    assert result.selected == 0
    assert f"repeat when u changes by {2 * np.pi / c:.6g}" in result.verdict


@pytest.mark.parametrize(
    ("rate", "signed", "roots"),
    [
        ("sin(u)", True, [0, np.pi]),
        ("0.3 - sin(u)", False, [np.arcsin(0.3), np.pi - np.arcsin(0.3)]),
        ("0.5 - cos(u)^2", True, [-np.pi / 4, np.pi / 4]),
        ("sin(2*u)*(2 + cos(3*u))", True, np.pi * np.array([-0.5, 0, 0.5, 1])),
        ("sin(u) - u/2", True, [-1.89549427, 0, 1.89549427]),
    ],
)
def test_one_period_is_listed_unless_the_rate_does_not_repeat(rate, signed, roots):
    result = refugia.analyze(f"u' = {rate} + lap(u)", signed=signed)
    assert first_species(result) == pytest.approx(roots)
    assert ("repeat" in result.completeness.message) == ("u/2" not in rate)


def test_a_branch_ends_with_its_period():
    result = refugia.thresholds(PENDULUM, vary="a", range=(-1.5, 1.5), signed=True)
    assert [it.kind for it in result.thresholds] == ["fold", "fold"]
    assert [it.value for it in result.thresholds] == pytest.approx([-1, 1])
    assert [list(it.ends) for it in result.branches] == [["period", "period"]]
    assert "only one period is listed" in result.summary
