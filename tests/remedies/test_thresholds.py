"""The advice of the thresholds and curves jobs."""

import json
import math

import numpy as np
import pytest

import refugia
from refugia.analysis import find_thresholds
from refugia.models import load_model
from tests.analysis.bifurcation.cell import Cell
from tests.analysis.bifurcation.systems import fitzhugh_nagumo, wave_pinning
from tests.remedies.advice import follows, follows_each

pytestmark = pytest.mark.filterwarnings("ignore::refugia.RefugiaWarning")
INVASION = "du/dt = u*(p - 0.5 - u) + lap(u)"


def values(diagram):
    return [threshold.value for threshold in diagram.thresholds]


@follows_each(
    "wrong, mended",
    [
        ("Give the range as two different values, the lower first.", (2, 0), (0, 2)),
        ("Give a range of a size between 1e-30 and 1e30", (0, 1e40), (0, 1e29)),
        ("agree to seven digits. Widen it.", (0.5, 0.5 + 1e-9), (0.49999, 0.50001)),
    ],
)
def test_a_mended_range_finds_the_invasion(advice, wrong, mended):
    advice.refused(refugia.thresholds, INVASION, vary="p", range=wrong)
    assert values(refugia.thresholds(INVASION, vary="p", range=mended)) == pytest.approx([0.5])


@follows("Give the range of {}, such as [0, 1].")
def test_the_range_that_is_offered_finds_the_invasion(advice):
    (name,) = advice.refused(refugia.thresholds, INVASION, vary="p")
    span = json.loads(advice.message[advice.message.index("[") : -1])
    assert values(refugia.thresholds(INVASION, vary=name, range=span)) == pytest.approx([0.5])


@follows("Try another range, or other parameters.")
def test_another_range_holds_the_population(advice):
    advice.said(refugia.thresholds(INVASION, vary="p", range=(0, 0.4)).summary)
    assert "from 0.5 to 2" in refugia.thresholds(INVASION, vary="p", range=(0, 2)).summary


@follows("Set near to a state with the total that you mean.")
def test_near_gives_the_thresholds_at_the_total_that_was_meant(advice):
    request = {"vary": "g", "range": (0.5, 3)}
    advice.warned(refugia.thresholds(wave_pinning().equations, **request))
    diagram = refugia.thresholds(wave_pinning().equations, **request, near={"a": 1.2, "b": 1.2})
    assert values(diagram) == pytest.approx([0.927922, 1.162744], abs=1e-6)
    assert diagram.warnings == []


@follows("Give {} between 1e-12 and 1e12, or 0.")
@pytest.mark.parametrize(("wrong", "mended"), [(-1, 0), (1e-20, 1e-12)])
def test_a_mended_near_is_held(advice, wrong, mended):
    request = {"vary": "g", "range": (0.5, 3)}
    advice.refused(
        refugia.thresholds, wave_pinning().equations, **request, near={"a": wrong, "b": 2.4}
    )
    diagram = refugia.thresholds(wave_pinning().equations, **request, near={"a": mended, "b": 2.4})
    assert values(diagram) == pytest.approx([0.927922, 1.162744], abs=1e-6)


@follows("Give one of them as near, and a point analysis lists it.")
def test_a_point_of_a_line_is_analysed(advice):
    epidemic = "S' = -be*S*I + lap(S)\nI' = be*S*I - I + lap(I)\nbe = 1"
    advice.warned(refugia.thresholds(epidemic, vary="be", range=(0.1, 3)))
    point = refugia.analyze(epidemic, near={"S": 3, "I": 0})
    chosen = point.equilibria[-1]
    assert (chosen.state["S"], chosen.state["I"], chosen.growth_max) == pytest.approx((3, 0, 2))


def test_the_species_that_are_named_bring_back_the_lost_hopf_point():
    request = {"vary": "I0", "range": (0, 2)}
    (warning,) = refugia.thresholds(fitzhugh_nagumo().equations, **request).warnings
    signed = json.loads(warning.message[warning.message.index("[") : -1])
    diagram = refugia.thresholds(fitzhugh_nagumo().equations, **request, signed=signed)
    hopf = [it.value for it in diagram.thresholds if it.kind == "hopf"]
    assert hopf == pytest.approx([0.331281, 1.418719], abs=1e-6)


@follows("so take the ranges as a rough guide.")
def test_strong_hexagons_are_still_found_in_their_range(advice):
    zhao = load_model("group-defense-refuge")
    (onset,) = find_thresholds(zhao, "m", (0.2, 0.9)).thresholds
    advice.said(onset.prediction.message)
    (holes,) = onset.prediction.stable_ranges
    assert Cell(zhao, "m", {}, onset).outcome("holes", (holes.low + holes.high) / 2) == "holes"


def test_a_simulation_shows_what_forms_where_a_conserved_total_withholds_the_prediction():
    diagram = refugia.thresholds(
        wave_pinning().equations, vary="g", range=(0.5, 3), near={"b": 1.4}
    )
    assert "Simulate to see what forms." in diagram.thresholds[0].description
    run = refugia.simulate(
        wave_pinning().equations,
        {"g": np.mean(values(diagram))},
        t_end=500,
        grid={"nx": 128, "ny": 1, "dx": 0.1},
        initial={"type": "formula", "values": {"a": "0.45 + 0.01*cos(pi*x/Lx)", "b": 1.95}},
    )
    a, b = run.fields[-1]
    assert np.ptp(a) > 0.5
    assert (a + b).mean() == pytest.approx(2.4, rel=1e-4)


def test_a_point_on_each_side_of_a_jump_has_its_own_stability():
    corner = "u' = p - u\nv' = (v - 1)*(u - 1)/abs(u - 1)\np = 2"
    (warning,) = refugia.thresholds(corner, vary="p", range=(0.5, 2.1)).warnings
    assert "at p = 1 with" in warning.message
    assert "Analyse a point on each side." in warning.message
    regimes = [refugia.analyze(corner, {"p": p}).equilibria[-1].regime for p in (0.9, 1.1)]
    assert regimes == ["stable", "unstable"]


def test_a_trajectory_shows_the_closed_orbits_of_a_centre():
    volterra = "u' = u*(p - v)\nv' = v*(u - 1)\np = 1"
    assert "Run a trajectory" in refugia.thresholds(volterra, vary="p", range=(1, 2)).summary
    (orbit,) = refugia.trajectories(volterra, starts=[[2, 1]], t_end=50).trajectories
    u, v = (np.array(orbit.states[name]) for name in "uv")
    assert u + v - np.log(u * v) == pytest.approx(3 - math.log(2), rel=1e-6)


def growth(x, **curve):
    request = {"kind": "curves", "model": {"equations": f"{INVASION}\np = 1"}, "x": x}
    return refugia.run(request | {"curves": [{"formula": "u", **curve}]}).curves[0].y


@follows("{} is on the axis. Remove it here.")
def test_a_curve_without_its_own_value_follows_the_axis(advice):
    axis = {"name": "p", "min": 1, "max": 2, "n": 2}
    assert advice.refused(growth, axis, parameters={"p": 3}) == ("p",)
    assert growth(axis) == pytest.approx([0.5, 1.5])


@follows("Make 'max' larger than 'min'.")
def test_a_curve_runs_from_min_to_max(advice):
    advice.refused(growth, {"name": "p", "min": 2, "max": 1, "n": 2})
    assert growth({"name": "p", "min": 1, "max": 2, "n": 2}) == pytest.approx([0.5, 1.5])
