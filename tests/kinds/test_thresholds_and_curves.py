"""`signed` and `near` reach the jobs, their figures and their texts."""

import pytest

import refugia
from tests.analysis.bifurcation.systems import fitzhugh_nagumo, wave_pinning

pytestmark = pytest.mark.filterwarnings("ignore::refugia.RefugiaWarning")


def curve(system, x, formula, **fields):
    request = {"kind": "curves", "model": {"equations": system.equations}, "x": x}
    return refugia.run(request | {"curves": [{"formula": formula}]} | fields)


def test_a_diagram_shows_its_negative_states():
    result = refugia.thresholds(fitzhugh_nagumo().equations, vary="I0", range=(0, 2), signed=True)
    assert result.plot().axes[0].get_ylim()[0] < -1.199
    assert b"non-negative" not in result.read("methods.txt")


def test_the_methods_name_the_total():
    result = refugia.thresholds(wave_pinning().equations, vary="g", range=(1, 2), near={"b": 1.4})
    assert b"a + b = 2.4" in result.read("methods.txt")


def test_a_curve_is_drawn_at_the_total_of_near():
    axis = {"name": "g", "min": 0.5, "max": 1.5, "n": 11}
    fields = {"parameters": {"g": 1}, "near": {"b": 1.4}}
    result = curve(wave_pinning(), axis, "10*J11 + 0.1*J22", **fields)
    assert result.curves[0].zeros == pytest.approx([0.927922, 1.162744], abs=1e-6)


def test_a_curve_runs_through_negative_states_only_if_signed():
    axis, fields = {"name": "I0", "min": 0, "max": 2, "n": 6}, {"parameters": {"I0": 1}}
    signed = curve(fitzhugh_nagumo(), axis, "trace", signed=True, **fields)
    assert signed.curves[0].zeros == pytest.approx([0.331281, 1.418719], abs=1e-6)
    plain = curve(fitzhugh_nagumo(), axis, "trace", **fields)
    assert "signed-states" in [warning.code for warning in plain.warnings]
