"""The amplitude equations against a formula, and against the simulated equations themselves."""

from functools import cache

import numpy as np
import pytest

from refugia.analysis import find_thresholds
from refugia.models import load_model
from tests.analysis.bifurcation.cell import Cell
from tests.analysis.bifurcation.systems import brusselator, model

CASES = {
    "brusselator": (brusselator, "b", (3, 4.5), {"a": 2, "D": 4.05}),
    "nonlinear-diffusion": (
        lambda: model(
            "du/dt = 2 - (b + 1)*u + u^2*v + div((0.9 + 0.05*u)*grad(u) + 0.01*u*v*grad(v))",
            "dv/dt = b*u - u^2*v + lap((4 + 0.2*u + 0.02*u^2)*v)",
        ),
        "b",
        (3, 4.9),
        {},
    ),
    "chemotaxis": (
        lambda: model(
            "du/dt = u*(1 - u) + lap(u) + div((-c*u/(1 + u^2))*grad(v))",
            "dv/dt = u - 0.1*v + lap(v)",
        ),
        "c",
        (3, 4),
        {},
    ),
    "cross-diffusion": (lambda: load_model("ratio-dependent-refuge"), "M", (0.2, 0.5), {}),
    "three-species": (
        lambda: model(
            "du/dt = 1.08 - (2 + b)*u + u^2*v + w + 0.01*lap(u)",
            "dv/dt = b*u - u^2*v + 0.1*lap(v)",
            "dw/dt = u - w + lap(w)",
        ),
        "b",
        (2.9, 3.1),
        {},
    ),
}


@cache
def cell_of(name):
    build, vary, span, fixed = CASES[name]
    system = build()
    diagram = find_thresholds(system, vary, span, fixed)
    (onset,) = [t for t in diagram.thresholds if t.kind == "turing"]
    return Cell(system, vary, fixed, onset)


@pytest.mark.parametrize("name", ["brusselator", "nonlinear-diffusion", "cross-diffusion"])
def test_simulated_stripes_close_in_on_the_predicted_amplitude(name):
    cell, gaps = cell_of(name), []
    for share in (0.02, 0.01):
        predicted = share * cell.rest[0]
        growth = -cell.amplitude.cubic_self * predicted**2
        gaps.append(abs(cell.run("stripes", predicted, growth, 10 / growth)[0] / predicted - 1))
    assert gaps[1] < min(0.005, gaps[0] / 3)


def test_simulated_hexagons_close_in_on_the_predicted_amplitude():
    cell, gaps = cell_of("brusselator"), []
    quadratic = cell.amplitude.quadratic
    cubic = -(cell.amplitude.cubic_self + 2 * cell.amplitude.cubic_cross)
    for growth in (4e-3, 1e-3, 2.5e-4):
        predicted = np.roots([-cubic, quadratic, growth]).real
        predicted = predicted[predicted * quadratic > 0][0]
        gaps.append(abs(cell.run("hexagons", predicted, growth, 10 / growth)[0] / predicted - 1))
    assert gaps[2] < gaps[1] < gaps[0]
    assert gaps[2] < 0.03


@pytest.mark.parametrize("name", CASES)
def test_small_hexagons_drift_at_the_predicted_rate(name):
    """At onset dA/dt = quadratic A^2 + (cubic_self + 2 cubic_cross) A^3."""
    cell = cell_of(name)
    starts = 1e-3 * cell.rest[0] * np.array([-1, -0.5, 0.5, 1])
    sizes, rates = np.transpose([cell.run("hexagons", start, 0, 400) for start in starts])
    quadratic, cubic, *_ = np.polynomial.polynomial.polyfit(sizes, rates / sizes**2, 3)
    expected = cell.amplitude.cubic_self + 2 * cell.amplitude.cubic_cross
    assert quadratic == pytest.approx(cell.amplitude.quadratic, rel=1e-3)
    assert cubic == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("name", CASES)
def test_small_stripes_drift_at_the_predicted_rate(name):
    cell = cell_of(name)
    size, rate = cell.run("stripes", 1e-3 * cell.rest[0], 0, 400)
    assert rate / size**3 == pytest.approx(cell.amplitude.cubic_self, rel=0.01)


def test_the_brusselator_where_its_quadratic_term_vanishes():
    (onset,) = find_thresholds(brusselator(), "b", (3, 4.5), {"a": 2, "D": 4}).thresholds
    amplitude = onset.amplitude
    found = amplitude.linear, amplitude.quadratic, amplitude.cubic_self, amplitude.cubic_cross
    assert found == pytest.approx([2 / 3, 0, -1, -2], abs=1e-9)
    assert [r.pattern for r in onset.prediction.stable_ranges] == ["stripes"]


def is_stable(amplitude, growth, pattern):
    """Whether the pattern survives in the amplitude equations, by their eigenvalues."""
    q, own, cross = amplitude.quadratic, amplitude.cubic_self, amplitude.cubic_cross
    if pattern == "stripes":
        states = [np.array([a, 0, 0]) for a in np.roots([own, 0, growth])]
    else:
        sign = 1 if pattern == "spots" else -1
        states = [
            np.full(3, a) for a in np.roots([own + 2 * cross, q, growth]) if a.real * sign > 0
        ]
    for a in (state.real for state in states if np.isreal(state).all()):
        matrix = q * a[[[0, 2, 1], [2, 0, 0], [1, 0, 0]]] + 2 * cross * np.outer(a, a)
        np.fill_diagonal(matrix, growth + 3 * own * a**2 + cross * (a @ a - a**2))
        # The sum of the three phases relaxes only where the quadratic term feeds the hexagon.
        if np.linalg.eigvalsh(matrix).max() < 0 and q * a.prod() >= 0:
            return True
    return False


@pytest.mark.parametrize("name", ["brusselator", "cross-diffusion"])
def test_the_ranges_are_where_the_amplitude_equations_are_stable(name):
    onset = cell_of(name).onset
    assert "near onset only" in onset.prediction.message
    ranges = {stable.pattern: stable for stable in onset.prediction.stable_ranges}
    low, high = onset.prediction.trusted_range
    edges = [end for r in ranges.values() for end in (r.low, r.high)]
    values = [onset.value + (e - onset.value) * f for e in edges for f in (0.99, 1.01)]
    for value in (value for value in values if low < value < high):
        growth = onset.amplitude.linear * (value - onset.value)
        for pattern in ("spots", "stripes", "holes"):
            stable = ranges.get(pattern)
            inside = bool(stable) and stable.low < value < stable.high
            assert inside == is_stable(onset.amplitude, growth, pattern)


def test_the_prediction_is_withheld_where_the_cubic_terms_do_not_saturate():
    (onset,) = find_thresholds(load_model("group-defense-refuge"), "m", (0, 0.12)).thresholds
    assert not onset.prediction.supercritical
    assert onset.prediction.stable_ranges is None
    assert "do not saturate" in onset.prediction.message


def test_no_predicted_range_has_an_impossible_edge():
    diagram = find_thresholds(load_model("group-defense-refuge"), "m", (0, 0.9))
    ranges = [
        r for t in diagram.thresholds if t.prediction for r in t.prediction.stable_ranges or ()
    ]
    assert ranges
    assert all(0 <= edge < 1 for r in ranges for edge in (r.low, r.high))
