"""Thresholds against the values of a separate implementation."""

import pytest

from refugia.analysis import find_thresholds
from refugia.models import load_model, parse_model
from tests.reference import MODELS, PAPERS


def assert_found(diagram, expected, tolerance):
    (found,) = [t for t in diagram.thresholds if t.positive and t.kind == expected["kind"]]
    assert found.value == pytest.approx(expected["value"], rel=tolerance)
    assert found.k == pytest.approx(expected.get("k", 0), rel=1e-7)
    assert found.omega == pytest.approx(expected.get("omega", 0), rel=1e-7)
    return found


@pytest.mark.parametrize("case", PAPERS["thresholds"], ids=lambda c: f"{c['vary']}={c['value']:.3}")
def test_thresholds_of_the_papers(case):
    model = load_model(case["model"])
    diagram = find_thresholds(model, case["vary"], case["range"], case["parameters"])
    assert_found(diagram, case, 1e-9)
    assert diagram.warnings == []


@pytest.mark.parametrize("case", MODELS, ids=lambda case: case["id"])
def test_thresholds_of_other_published_models(case):
    reference = case["recomputed"]
    vary, value = reference["threshold"]["parameter"], reference["threshold"]["value"]
    model = parse_model(case["equations"])
    diagram = find_thresholds(model, vary, (0.8 * value, 1.15 * value), case["parameters"])
    for name in {"threshold", "wave_threshold", "hopf_threshold"} & {*reference}:
        found = assert_found(diagram, reference[name], 1e-9)
        assert [*found.state.values()] == pytest.approx(reference[name]["equilibrium"], rel=1e-8)
        assert found.primary == (name == "threshold")
        for term, coefficient in reference.get("amplitude", {}).items():
            assert getattr(found.amplitude, term) == pytest.approx(coefficient, rel=1e-8)
    assert diagram.warnings == []


def test_zhaos_predator_peaks_at_an_intermediate_refuge():
    diagram = find_thresholds(load_model("group-defense-refuge"), "m", (0, 0.9))
    (peak,) = [
        e for e in diagram.extremes if e.species == "P" and diagram.branches[e.branch].positive
    ]
    assert peak.kind == "maximum"
    assert peak.value == pytest.approx(0.33406, abs=5e-6)
    assert peak.state["P"] == pytest.approx(0.63945, abs=5e-6)


def test_zhaos_printed_diffusion_gives_no_turing_point():
    diagram = find_thresholds(load_model("group-defense-refuge"), "m", (0, 0.9), {"d1": 0.08})
    assert [t for t in diagram.thresholds if t.positive] == []
    assert "no threshold" in diagram.summary
