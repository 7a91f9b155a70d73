"""Every change of regime along a branch has its threshold, and nothing else has one."""

from itertools import pairwise

import numpy as np
import pytest

from refugia.analysis import find_thresholds
from tests.analysis.bifurcation.systems import brusselator, model


def changes(branch):
    pairs = zip(branch.values[1:], pairwise(branch.regimes), strict=True)
    return [value for value, (before, after) in pairs if before != after]


def listed(diagram):
    return sorted(it.value for it in [*diagram.thresholds, *diagram.crossovers])


def plankton(dz):
    grazing = "0.7*Z*P^2/(5.7^2 + P^2)"
    return model(
        f"dP/dt = 0.3*P*(1 - P/108) - {grazing} + 0.04*lap(P)",
        f"dZ/dt = 0.05*{grazing} - mu*Z + {dz}*lap(Z)",
    )


def test_equal_diffusion_is_hopf_throughout():
    diagram = find_thresholds(plankton(0.04), "mu", (0.001, 0.04))
    assert [t.kind for t in diagram.thresholds] == ["hopf", "hopf", "transcritical"]
    assert set(diagram.branches[0].regimes) == {"stable", "hopf"}
    assert sorted(changes(diagram.branches[0])) == pytest.approx([0.018538, 0.034605], abs=1e-6)


@pytest.mark.parametrize("spread", [0.05, 0.3, 1, 1.2, 2, 8])
def test_each_change_of_the_brusselator_is_listed(spread):
    diagram = find_thresholds(brusselator(), "b", (1, 40), {"a": 1.5, "D": spread})
    assert changes(diagram.branches[0]) == listed(diagram)


def test_a_trough_that_touches_zero_is_no_turing_point():
    """At a node with a slow inhibitor, the lower root has a dip that reaches zero."""
    diagram = find_thresholds(brusselator(), "b", (1, 40), {"a": 1.5, "D": 0.3})
    assert [t.kind for t in diagram.thresholds] == ["hopf"]


def test_a_peak_that_slides_into_the_uniform_mode_is_a_crossover():
    diagram = find_thresholds(brusselator(), "b", (1, 40), {"a": 0.5, "D": 8})
    (crossover,) = diagram.crossovers
    assert crossover.regimes == ("turing-hopf", "hopf")
    assert crossover.description in diagram.summary

    def rise(b):
        jacobian = np.array([[b - 1, 0.25], [-b, -0.25]])
        tops = [np.linalg.eigvals(jacobian - q * np.diag([1, 8])).real.max() for q in (0, 1e-6)]
        return tops[1] - tops[0]

    assert rise(crossover.value * 0.9999) > 0 > rise(crossover.value * 1.0001)


def test_a_crossover_is_where_a_wave_and_a_stationary_mode_grow_equally_fast():
    extended = model(
        "du/dt = 1.02 - (2 + b)*u + u^2*v + w + 0.01*lap(u)",
        "dv/dt = b*u - u^2*v + 0.1*lap(v)",
        "dw/dt = u - w + lap(w)",
    )
    diagram = find_thresholds(extended, "b", (2.5, 3.2))
    assert set(changes(diagram.branches[0])) <= set(listed(diagram))
    (crossover,) = diagram.crossovers
    b, squares = crossover.value, np.geomspace(0.01, 200, 20000)
    jacobian = np.array([[b - 2, 1.02**2, 1], [-b, -(1.02**2), 0], [1, 0, -1]])
    roots = np.linalg.eigvals(jacobian - np.multiply.outer(squares, np.diag([0.01, 0.1, 1])))
    waves, stationary = roots[roots.imag != 0].real.max(), roots[roots.imag == 0].real.max()
    assert waves == pytest.approx(stationary, abs=1e-6)
    assert waves > 0
