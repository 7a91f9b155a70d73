"""The reference values, asked of a real server with its broker and workers."""

import io
import json

import numpy as np
import pytest

from tests.reference import FIELD_NAMES, MODELS, PAPERS, field_error, load_field
from tests.support.jobs import slow_simulation
from tests.web.sites import ok


def selected(server, model, parameters):
    answer = ok(server.client.post("/analysis", json={"model": model, "parameters": parameters}))
    return answer["equilibria"][answer["selected"]]


def result_of(server, request):
    return ok(server.client.get(f"/jobs/{server.run(request)['id']}/result"))


def test_the_papers_points(server):
    for point in PAPERS["points"]:
        found = selected(server, point["model"], point["parameters"])
        assert found["regime"] == point["regime"], point
        np.testing.assert_allclose(list(found["state"].values()), point["state"], rtol=1e-8)
        np.testing.assert_allclose(found["jacobian"], point["jacobian"], rtol=1e-8, atol=1e-12)
        if point["regime"] == "turing":
            np.testing.assert_allclose(found["bands"], point["bands"], rtol=1e-7)


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model["id"])
def test_other_published_models_given_as_equations(server, model):
    found = selected(server, {"equations": model["equations"]}, model["parameters"])
    expected = model["recomputed"]
    assert found["regime"] == expected["regime"]
    np.testing.assert_allclose(list(found["state"].values()), expected["equilibrium"], rtol=1e-8)


def test_dispersion_curves_cross_zero_at_the_threshold(server):
    request = {"model": "bazykin-refuge", "vary": "d2", "values": [6.9, 6.95]}
    below, above = ok(server.client.post("/analysis/dispersions", json=request))["curves"]
    assert max(below["growth"]) < 0 < max(above["growth"])


def test_a_threshold(server):
    known = PAPERS["thresholds"][0]
    request = {name: known[name] for name in ("model", "parameters", "vary", "range")}
    (found,) = result_of(server, {"kind": "thresholds", **request})["thresholds"]
    assert (found["kind"], found["value"]) == (known["kind"], pytest.approx(known["value"], 1e-8))


def test_a_map_changes_regime_at_that_threshold(server):
    axes = {
        "x": {"name": "d2", "min": 6, "max": 8, "n": 5},
        "y": {"name": "m", "min": 0, "max": 0.2, "n": 2},
    }
    result = result_of(server, {"kind": "map", "model": "bazykin-refuge", **axes})
    assert result["regimes"] == [["turing"] * 5, ["stable"] * 2 + ["turing"] * 3]


@pytest.mark.parametrize("name", FIELD_NAMES)
def test_the_downloaded_field_matches(server, name):
    request, initial, final = load_field(name)
    start = {"type": "array", "values": initial.tolist()}
    job = server.run({**request, "kind": "simulation", "initial": start})
    download = server.client.get(f"/jobs/{job['id']}/fields.npz").raise_for_status()
    with np.load(io.BytesIO(download.content)) as data:
        assert data["times"][-1] == request["t_end"]
        assert field_error(data["fields"][-1], final) <= 2e-3


def test_events_follow_a_running_job_until_it_is_cancelled(server):
    job = f"/jobs/{server.submit(slow_simulation(steps=10**8))['id']}"
    seen = []
    with server.client.stream("GET", f"{job}/events") as stream:
        assert stream.headers["content-type"].startswith("text/event-stream")
        for line in stream.iter_lines():
            if line.startswith("data: "):
                seen.append(json.loads(line.removeprefix("data: ")))
                if seen[-1]["progress"] > 0:
                    ok(server.client.post(f"{job}/cancel"))
    assert [event["status"] for event in seen[-2:]] == ["running", "cancelled"]
    progress = [event["progress"] for event in seen]
    assert progress == sorted(progress) and progress[-1] < 1
