import copy
import json
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import refugia
from refugia import library
from tests.support.results import MODEL, NAMES, REQUESTS, example, quietly

MODEL_FILE = """
format = 1
name = "Mine"
equations = "du/dt = growth*u*(1 - u/K) + lap(u)"
citation = { title = "Logistic growth", authors = ["Verhulst, P.-F."], year = 1838 }
parameters = [
    { name = "growth", default = 2, typical = [1, 3] },
    { name = "K", default = 5, minimum = 1, typical = [1, 9] },
]
"""


def test_the_public_names_are_documented():
    manual = (Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")
    assert refugia.__all__ == library.__all__
    for owner in (refugia.Model, refugia.Result, refugia.Client):
        assert not [it for it in vars(owner) if it[0] != "_" and f"`{it}" not in manual]
    assert not [name for name in refugia.__all__ if f"`{name}" not in manual]


def test_the_reference_values():
    analysis = example("analysis")
    chosen = analysis.equilibria[analysis.selected]
    assert (chosen.regime, chosen.k_max) == ("turing", pytest.approx(0.439, abs=5e-4))
    onset = refugia.thresholds(MODEL, vary="d2", range=(1, 40)).thresholds[0]
    assert onset.value == pytest.approx(6.92789, abs=1e-5)


def test_a_model_file_brings_its_defaults_ranges_and_source(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(MODEL_FILE)
    found = refugia.regime_map(path, x="growth", y=("K", 2, 4, 3)).to_xarray()
    np.testing.assert_allclose(found["growth"].sel(K=3), -np.linspace(1, 3, 100))
    assert found["growth"].dims == ("K", "growth_")
    end = refugia.trajectories(str(path), starts=np.array([[1]]), t_end=1)
    assert end.trajectories[0].states["u"][-1] == pytest.approx(5 / (1 + 4 * np.exp(-2)), rel=1e-5)
    assert b"verhulst1838" in end.read("references.bib")
    assert len(end.plot().axes) == 1
    with pytest.raises(refugia.InputError, match="at least 1"):
        refugia.trajectories(path, {"K": 0.5})


def test_a_saved_model_loads_again(tmp_path):
    model = refugia.catalog()[MODEL]
    model.save(tmp_path / "copy.toml")
    assert refugia.load_model(tmp_path / "copy.toml").parameters == model.parameters
    assert r"\frac{\partial u}{\partial t} &=" in model._repr_latex_()


def test_simulate_takes_a_seed_and_arrays():
    shared = {name: REQUESTS["plane"][name] for name in ("grid", "t_end", "snapshots")}
    fractions = []
    seeded = quietly(refugia.simulate, MODEL, seed=np.int64(1), progress=fractions.append, **shared)
    np.testing.assert_array_equal(seeded.fields, example("plane").fields)
    assert fractions == sorted(fractions) and fractions[-1] == 1
    habitat = np.arange(25 * 15).reshape(15, 25) > 30
    onward = quietly(refugia.simulate, MODEL, initial=seeded.fields[-1], mask=habitat, **shared)
    np.testing.assert_array_equal(onward.fields[0], seeded.fields[-1] * habitat)


def test_a_sweep_lies_along_its_parameters():
    shared = {"grid": {"nx": 20, "ny": 1, "dx": 1}, "t_end": 5}
    swept = quietly(refugia.sweep, MODEL, x=("m", np.array([0, 0.4])), seeds=[1, 2], **shared)
    alone = quietly(refugia.simulate, MODEL, {"m": 0.4}, seed=1, **shared)
    assert swept.to_xarray()["max_u"].sel(m=0.4, seed=1) == alone.history.max["u"][-1]
    assert len(swept.children) == 5 and len(swept.plot().axes[0].images) == 4


def test_warnings_are_issued_at_the_callers_line():
    with pytest.warns(refugia.RefugiaWarning) as issued:
        run = refugia.run({**REQUESTS["plane"], "grid": {"nx": 25, "ny": 15, "dx": 8}})
    assert [str(it.message) for it in issued] == [it.message for it in run.warnings]
    assert issued[0].filename == __file__
    assert "Warning:" in repr(run) and "Warning:" in run._repr_html_()


@pytest.mark.parametrize("case", NAMES)
def test_every_result_converts_prints_and_copies(case):
    result = example(case)
    dataset = result.to_xarray()
    assert dataset.data_vars and json.loads(dataset.attrs["request"]) == result.request
    assert all(variable.dtype != object for variable in dataset.variables.values())
    assert " ".join(result.summary.split()[:2]) in repr(result)
    assert copy.deepcopy(result).to_dict() == result.to_dict()


def test_a_masked_mean_counts_the_habitat_alone():
    run = example("masked")
    mean = run.to_xarray()["fields"].sel(species="u", time=40).mean()
    assert float(mean) == pytest.approx(run.history.mean["u"][-1], rel=1e-6)
    assert not np.isnan(run.fields).any()


def test_a_notebook_gets_a_picture_and_no_markup_of_the_users():
    assert "data:image/png;base64," in example("curves")._repr_html_()
    for case in ("curves", "study"):
        assert "&lt;b&gt;" in example(case)._repr_html_()
    assert example("map").plot(layer="growth")._repr_png_().startswith(b"\x89PNG")


def test_plot_draws_on_the_callers_axes():
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert example("plane").plot(left, species="v") is figure
    np.testing.assert_array_equal(left.images[0].get_array(), example("plane").fields[-1, 1])
    assert not right.has_data()


def test_save_goes_by_name_then_ending_and_loses_nothing(tmp_path):
    run = example("plane")
    for name, expected in (("a-spectrum.csv", "spectrum.csv"), ("b.CSV", "history.csv")):
        assert run.save(tmp_path / name)[0].read_bytes() == run.read(expected)
    (tmp_path / "kept.png").write_text("earlier")
    with pytest.raises(refugia.InputError):
        run.save(tmp_path / "kept.png", species="w")
    with pytest.raises(refugia.InputError, match=r"history\.csv"):
        run.save(tmp_path / "map.csv")
    assert (tmp_path / "kept.png").read_text() == "earlier" and len(list(tmp_path.iterdir())) == 3


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: refugia.analyze("bazykin"), "Did you mean"),
        (lambda: refugia.analyze("no/such.toml"), "cannot be read"),
        (lambda: refugia.analyze(3), "Give a model"),
        (lambda: refugia.analyze(MODEL, {"m": "half"}), "parameters.m"),
        (lambda: refugia.simulate(MODEL, m=0.2), "no such field"),
        (lambda: refugia.regime_map(MODEL, x="m"), "both x and y"),
        (lambda: refugia.regime_map(MODEL, x=("m", 1), y="d2"), "min, max"),
        (lambda: refugia.run([]), "A request is"),
        (lambda: refugia.run_study("guin"), "guin-2015"),
        (lambda: example("map").fields, "no fields"),
        (lambda: example("map").read("fields.npz"), "Choose from"),
    ],
)
def test_mistakes_are_explained(call, words):
    with pytest.raises(refugia.InputError, match=words):
        call()
