"""Each built-in model is documented, and its presets show what they say."""

import numpy as np
import pytest

from refugia.analysis import analyze
from refugia.jobs.local import run_locally
from refugia.models import catalog, describe_model, expression_latex, load_model
from tests.models.same import seeded_point, values_of
from tests.reference import MODELS

PRESETS = {
    f"{model_id}-{index}": (model_id, preset)
    for model_id, file in catalog().items()
    for index, preset in enumerate(file.presets)
}


@pytest.mark.parametrize("model_id", catalog())
def test_each_model_is_documented(model_id):
    model = describe_model(catalog()[model_id])
    assert model.id == model_id
    assert model.description and model.presets and model.map_axes
    assert model.citation.authors and model.citation.year and model.citation.journal
    assert list(model.species_meanings) == model.species
    assert model.notes == model.missing == []
    for parameter in model.parameters:
        assert parameter.meaning
        assert parameter.typical[0] <= parameter.default <= parameter.typical[1]
        assert all(map(parameter.allows, parameter.typical))


@pytest.mark.parametrize(("model_id", "preset"), PRESETS.values(), ids=PRESETS)
def test_a_preset_shows_what_it_says(model_id, preset):
    initial = {"type": "perturbed-equilibrium", **preset.simulation.get("initial", {}), "seed": 1}
    request = {"kind": "simulation", "model": model_id, "parameters": preset.parameters}
    result = run_locally({**request, **preset.simulation, "initial": initial}, cores=1).result
    assert result["pattern"]["kind"] in preset.expect.patterns
    assert "negative-density" not in [warning["code"] for warning in result["warnings"]]
    if preset.expect.regime:
        assert result["regime"] == preset.expect.regime


def guin_scaling(p):
    scaled = {
        "alpha": p("c") / p("k"),
        "epsilon": p("b") / p("r"),
        "gamma": p("d") / p("r"),
        "delta": p("h") * p("k") * p("b") / (p("a") * p("r")),
        "m": p("m"),
        "d1": p("D1") / p("r"),
        "d2": p("D2") / p("r"),
    }
    return scaled, [p("k"), p("k") * p("b") / p("a")], p("r")


def sambath_scaling(p):
    scaled = {
        "b": p("A") / (p("k") * p("R")),
        "d": p("D") / p("R"),
        "e": p("B") * p("k"),
        "M": p("M"),
        "d11": p("D11") / p("R"),
        "d12": p("D12") / (p("k") * p("R")),
        "d21": p("D21") * p("k") / p("R"),
        "d22": p("D22") / p("R"),
    }
    return scaled, [p("K"), p("K") / p("k")], p("R")


@pytest.mark.parametrize(
    ("model_id", "scaling"),
    [("bazykin-refuge", guin_scaling), ("ratio-dependent-refuge", sambath_scaling)],
)
def test_a_dimensional_form_agrees_with_its_scaled_form(model_id, scaling):
    scaled, dimensional = load_model(model_id), load_model(f"{model_id}-dimensional")
    defaults = dimensional.resolve_parameters()
    assert scaling(defaults.get)[0] == pytest.approx(scaled.resolve_parameters())
    for point in map(seeded_point, range(10)):
        parameters, units, rate = scaling(point)
        states = np.array([point("u"), point("v")]) / units
        given = parameters | dict(zip(scaled.species, states, strict=True))
        factors = rate * np.array([*units, *np.divide.outer(units, units).ravel()])
        expected = factors * values_of(scaled, given.get)
        np.testing.assert_allclose(values_of(dimensional, point), expected, rtol=1e-10)


@pytest.mark.parametrize(
    ("model_id", "reference_id", "parameters"),
    [
        ("rosenzweig-macarthur", "garvie-holling2", {}),
        ("keller-segel", "keller-segel", {"c": 4, "a": 0.1}),
        ("klausmeier", "klausmeier", {"m": 0.5, "a": 1.002, "d": 7.2}),
        ("brusselator", "brusselator-amplitude", {"a": 2, "b": 3.7, "d2": (2 / 0.9) ** 2}),
    ],
)
def test_models_agree_with_other_implementations(model_id, reference_id, parameters):
    reference = next(it["recomputed"] for it in MODELS if it["id"] == reference_id)
    analysis = analyze(load_model(model_id), parameters)
    chosen = analysis.equilibria[analysis.selected]
    assert list(chosen.state.values()) == pytest.approx(reference["equilibrium"], rel=1e-8)
    assert chosen.growth_max == pytest.approx(reference["growth_max"], rel=1e-6)


def test_derived_expressions_are_typeset_in_the_models_names():
    model = load_model("rosenzweig-macarthur")
    slope = model.reactions[1].diff(model.state_symbols[1])
    assert expression_latex(model, slope) == r"\frac{\beta u}{\alpha + u} - \gamma"
