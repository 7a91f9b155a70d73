import io

import numpy as np
import pytest
from PIL import Image

from refugia.errors import InputError, LimitError
from refugia.jobs.local import run_locally
from refugia.kinds.registry import resolve_request
from tests.reference import PAPERS

SMALL = {
    "kind": "sweep",
    "model": "bazykin-refuge",
    "grid": {"nx": 48, "ny": 40, "dx": 0.5},
    "t_end": 400,
}


@pytest.fixture(scope="module")
def plane():
    x = {"name": "d2", "values": [2, 40]}
    return run_locally({**SMALL, "x": x, "y": {"name": "d1", "min": 0.1, "max": 0.3, "n": 3}})


def test_a_grid_has_a_point_for_each_pair_with_x_changing_fastest(plane):
    pairs = [tuple(point["parameters"].values()) for point in plane.result["points"]]
    assert pairs == [(2, 0.1), (40, 0.1), (2, 0.2), (40, 0.2), (2, 0.3), (40, 0.3)]
    assert sum(plane.result["counts"].values()) == 6


def test_patterns_form_where_the_map_behind_them_is_turing(plane):
    atlas = plane.result["map"]
    for point in plane.result["points"]:
        column = np.abs(np.array(atlas["x"]) - point["parameters"]["d2"]).argmin()
        row = np.abs(np.array(atlas["y"]) - point["parameters"]["d1"]).argmin()
        assert atlas["regimes"][row][column] == point["regime"]
        assert (point["pattern_kind"] == "uniform") == (point["regime"] == "stable")
    assert {point["regime"] for point in plane.result["points"]} == {"stable", "turing"}


def test_a_point_is_the_simulation_that_one_would_ask_for_alone(plane):
    alone = {**SMALL, "kind": "simulation", "parameters": {"d2": 40, "d1": 0.2}, "snapshots": []}
    job = run_locally({**alone, "initial": plane.request["initial"]})
    np.testing.assert_array_equal(job.frames[-1], plane.children["point-3"].frames[-1])
    assert plane.result["points"][3]["maxima"]["u"] == pytest.approx(job.frames[-1][0].max())


def test_resolving_again_changes_nothing(plane):
    assert resolve_request(plane.request).model_dump(mode="json") == plane.request


def test_the_thumbnail_tiles_the_points(plane):
    picture = np.asarray(Image.open(io.BytesIO(plane.thumbnail)))
    assert picture.shape[:2] == (240, 160)
    flat, patterned = picture[170:230, 10:70], picture[170:230, 90:150]
    assert flat.std(axis=(0, 1)).max() < 1 < 20 < patterned.std(axis=(0, 1)).max()


def test_a_line_shows_the_threshold_between_its_points():
    result = run_locally({**SMALL, "t_end": 1, "x": {"name": "d2", "values": [2, 40]}}).result
    expected = next(
        each["value"]
        for each in PAPERS["thresholds"]
        if (each["model"], each["vary"], each["kind"]) == ("bazykin-refuge", "d2", "turing")
    )
    assert result["thresholds"] == [{"kind": "turing", "value": pytest.approx(expected)}]


def test_each_seed_gives_another_start():
    job = run_locally({**SMALL, "t_end": 1, "seeds": [4, 5]})
    first, second = job.children.values()
    assert [point["seed"] for point in job.result["points"]] == [4, 5]
    assert second.request["initial"]["seed"] == 5
    assert not np.array_equal(first.frames[-1], second.frames[-1])


def test_one_failed_point_does_not_fail_the_sweep():
    request = {
        "kind": "sweep",
        "model": {"equations": "du/dt = a*u^2 + lap(u)"},
        "points": [{"a": 1}, {"a": -1}],
        "initial": {"type": "formula", "values": {"u": 1}},
        "grid": {"nx": 8, "dx": 1},
        "t_end": 3,
    }
    result = run_locally(request).result
    blown, decayed = result["points"]
    assert (blown["status"], decayed["status"]) == ("failed", "succeeded")
    assert decayed["means"]["u"] == pytest.approx(1 / 4, rel=1e-3)
    assert result["warnings"][0]["code"] == "failed-points"
    assert blown["error"] in result["warnings"][0]["message"]


@pytest.mark.parametrize(
    ("extra", "field", "words"),
    [
        ({}, "x", "what varies"),
        ({"y": {"name": "m"}}, "x", "x before y"),
        ({"x": {"name": "mm"}}, "x.name", "Did you mean 'm'"),
        ({"x": {"name": "m"}, "y": {"name": "m"}}, "y.name", "both m"),
        ({"x": {"name": "m", "min": 0.5, "max": 0.1}}, "x.min", "below max"),
        ({"x": {"name": "m", "min": 0.5, "max": 3}}, "x.max", "not valid"),
        ({"x": {"name": "m", "min": 0, "max": 0.5, "log": True}}, "x.min", "above 0"),
        ({"x": {"name": "m", "values": [0.1], "n": 3}}, "x.values", "either"),
        ({"x": {"name": "m"}, "points": [{"m": 0.1}]}, "points", "either"),
        ({"points": [{"m": 0.1, "d2": 9}, {"m": 0.2}]}, "points.1", "no value for d2"),
        ({"seeds": [1, 1]}, "seeds", "twice"),
        ({"seeds": [1, 2], "initial": {"amplitude": 0}}, "seeds", "Nothing is random"),
        ({"seeds": [1, 2], "snapshots": [900]}, "snapshots", "after the end"),
    ],
)
def test_a_mistake_is_refused_at_its_field(extra, field, words):
    with pytest.raises(InputError, match=words) as refusal:
        resolve_request({**SMALL, **extra})
    assert refusal.value.field == field


def test_too_many_points_name_the_limit():
    axes = {"x": {"name": "m", "n": 10**6}, "y": {"name": "d2", "n": 10**6}}
    with pytest.raises(LimitError, match="REFUGIA_MAX_SWEEP_POINTS"):
        resolve_request({**SMALL, **axes})
