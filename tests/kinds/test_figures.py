"""Each kind's figure as data holds the numbers of its result."""

import base64
import json

import numpy as np
import pytest

import refugia
from refugia.kinds.registry import result_kinds
from tests.support.results import MODEL, NAMES, REQUESTS, example, quietly


def panels(result, **options):
    return json.loads(result.read("figure.json", **options))["panels"]


def marks(result, mark_type, **options):
    row = panels(result, **options)[0]["rows"][0]
    return [mark for mark in row["marks"] if mark["type"] == mark_type]


def cells(mark):
    values = np.frombuffer(base64.b64decode(mark["values"]), "<f4")
    return values.reshape(len(mark["y"]), len(mark["x"]))


def test_there_is_an_example_of_every_kind():
    assert {example(name).kind for name in NAMES} == result_kinds().keys()


@pytest.mark.parametrize("case", NAMES)
def test_every_view_is_data_that_can_be_printed(case):
    result = example(case)
    assert all(panel["description"] for panel in panels(result))
    for view in result_kinds()[result.kind].views:
        assert panels(result, view=view)[0]["rows"]
        assert result.read("figure.svg", view=view, panel=0).startswith(b"<?xml")


def test_a_branch_changes_its_meaning_at_the_threshold():
    diagram = example("thresholds")
    stable, turing = [line for line in marks(diagram, "line") if not line["faint"]]
    assert (stable["meaning"], turing["meaning"]) == ("stable", "turing")
    assert stable["x"][-1] == turing["x"][0] == pytest.approx(diagram.thresholds[0].value)


def test_a_maps_cells_are_its_regimes_or_the_chosen_layer():
    result = example("map")
    (regions,) = marks(result, "regions")
    assert np.array(regions["meanings"])[cells(regions).astype(int)].tolist() == result.regimes
    for layer in ("growth", "wavelength", "equilibrium_count"):
        (image,) = marks(result, "image", layer=layer)
        expected = np.array(getattr(result, layer), dtype=float)
        np.testing.assert_allclose(cells(image), expected, rtol=1e-6)
        assert (image["x"], image["y"]) == (result.x, result.y)


def test_a_field_lies_on_its_cells_and_has_gaps_outside_the_habitat():
    run = example("masked")
    (image,) = marks(run, "image", species="v", frame=1)
    x, y = np.meshgrid(image["x"], image["y"])
    np.testing.assert_allclose(cells(image), np.where(x + y > 8, run.fields[1, 1], np.nan), 1e-6)


def test_a_sweeps_plane_shows_the_chosen_seed():
    axes = {"x": {"name": "m", "values": [0, 0.1]}, "y": {"name": "d2", "values": [5, 40]}}
    sweep = quietly(refugia.run, REQUESTS["seeds"] | axes)
    first = marks(sweep, "image", view="fields", seed=4)[0]
    np.testing.assert_allclose(cells(first), sweep.children["point-1"].fields[-1, 0], rtol=1e-6)
    with pytest.raises(refugia.InputError, match="Choose from: 3, 4"):
        sweep.plot(seed=5)


def test_a_studys_panel_can_be_any_kind_and_any_of_its_views():
    settings = {name: REQUESTS["plane"][name] for name in ("grid", "t_end", "initial")}
    jobs = {
        "many": {"kind": "sweep", "x": {"name": "d2", "values": [2, 40]}},
        "finer": {"kind": "refinement"},
        "one": {"kind": "simulation"},
    }
    shown = [
        {"job": "many", "species": "v", "annotations": [{"x": 20, "y": 0.434, "text": "Here"}]},
        {"job": "finer"},
        {"job": "one", "view": "history"},
    ]
    figure = {"label": "1", "caption": "", "panels": shown}
    study = {"title": "All", "model": MODEL, "simulation": settings, "jobs": jobs}
    result = quietly(refugia.run, {"kind": "study", "study": study | {"figures": [figure]}})
    line, field, history = panels(result)
    assert [row["y"]["label"] for row in line["rows"]] == [{"symbol": "v"}]
    assert line["rows"][0]["marks"][-1]["words"] == "Here"
    assert cells(field["rows"][0]["marks"][0]).shape == (30, 50)
    assert history["rows"][0]["marks"][1]["y"] == result.children["one"].history.mean["u"]
    assert result.read("report.html").count(b"data:image/png") == 3


@pytest.mark.parametrize(
    ("case", "options", "words"),
    [
        ("plane", {"view": "spectra"}, "Did you mean 'spectrum'"),
        ("map", {"view": "plane"}, "has no views"),
        ("thresholds", {"panel": 2}, "no panel 2. Choose from 0 to 1"),
        ("study", {"figure": 1}, "no figure 1. Choose from 0 to 0"),
    ],
)
def test_a_choice_that_does_not_exist_is_explained(case, options, words):
    with pytest.raises(refugia.InputError, match=words):
        example(case).read("figure.json", **options)
