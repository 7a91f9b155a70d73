"""Jobs through REST: what is accepted, what is refused, and what comes back."""

import io
import json

import numpy as np
import pytest
from PIL import Image

from refugia.exports.formats import all_formats
from tests.support.jobs import small_simulation
from tests.web.sites import ADDRESS, id_of, ok, refused, submit, titles


def fields_of(client, job):
    return np.load(io.BytesIO(client.get(f"{job}/fields.npz").content), allow_pickle=False)


def test_a_job_is_accepted_with_no_broker_and_has_no_result_yet(client):
    answer = client.post("/jobs", json=small_simulation(title=" Spots ", tags=["a", "a"]))
    job = ok(answer, 202)
    assert ok(client.get(ADDRESS + answer.headers["location"])) == job
    assert (job["status"], job["title"], job["tags"]) == ("queued", "Spots", ["a"])
    assert job["request"]["parameters"]["d2"] == 40 and "title" not in job["request"]
    path = f"/jobs/{job['id']}"
    for part in ("result", "fields.npz"):
        assert "queued" in refused(client.get(f"{path}/{part}"), 409)["detail"]
    assert ok(client.get(f"{path}/downloads"))["items"] == []
    assert ok(client.get(f"{path}/frames"))["times"] == []
    refused(client.get(f"{path}/frames/-1"), 404)


def test_posting_the_resolved_request_repeats_the_field_bit_for_bit(laptop, client):
    unseeded = small_simulation(initial={"type": "perturbed-equilibrium"})
    first = laptop.run(client, unseeded)
    second = laptop.run(client, ok(client.get(first))["request"])
    assert np.array_equal(fields_of(client, first)["fields"], fields_of(client, second)["fields"])


def test_x_and_y_are_never_swapped_from_request_to_picture(laptop, client):
    ramp_in_x = np.broadcast_to(np.linspace(0.1, 0.2, 12), (2, 6, 12))
    request = small_simulation(
        grid={"nx": 12, "ny": 6, "dx": 2},
        t_end=0.01,
        snapshots=[0, 0.01],
        initial={"type": "array", "values": ramp_in_x.tolist()},
    )
    job = laptop.run(client, request)
    data = fields_of(client, job)
    assert data["fields"].shape == (2, 2, 6, 12)
    assert (data["x"][-1], data["y"][-1], list(data["species"])) == (23, 11, ["u", "v"])
    np.testing.assert_allclose(data["fields"][0], ramp_in_x, rtol=1e-6)

    frames = {"times": [0, 0.01], "species": ["u", "v"], "nx": 12, "ny": 6}
    assert ok(client.get(f"{job}/frames")) == frames
    raw = client.get(f"{job}/frames/-1")
    assert (raw.headers["x-shape"], raw.headers["x-time"]) == ("2,6,12", "0.01")
    assert raw.content == data["fields"][-1].astype("<f4").tobytes()
    refused(client.get(f"{job}/frames/2"), 404)

    picture = Image.open(io.BytesIO(client.get(f"{job}/thumbnail.png").content))
    brightness = np.asarray(picture.convert("L"), dtype=float)
    assert picture.width == 2 * picture.height
    assert brightness[:, -1].min() > brightness[:, 0].max()


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"kind": "simulate"}, "kind", "simulation"),
        ({"model": "bazykin"}, "model", "bazykin-refuge"),
        ({"parameters": {"mm": 1}}, "parameters.mm", "alpha"),
        ({"parameters": {"m": 1.2}}, "parameters.m", "below 1"),
        ({"solver": {"method": "euler", "dt": -1}}, "solver.dt", "0"),
        ({"solver": {"method": "euler", "dt": 0.1}}, "solver.dt", "0.006"),
        ({"initial": {"type": "array", "values": [[[1]]]}}, "initial.values", "2"),
        ({"model": "ratio-dependent-refuge", "parameters": {"d12": 100}}, "parameters", "posed"),
        ({"colour": "red"}, "colour", "no such field"),
        ({"tags": "one"}, "tags", "list"),
        ({"title": "x" * 201}, "title", "200"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_input_names_its_field_and_stores_nothing(client, changes, field, words):
    (error,) = refused(client.post("/jobs", json=small_simulation(**changes)), 422)["errors"]
    assert error["field"] == field and words in error["message"]
    assert titles(client) == []


def test_a_run_that_blows_up_fails_with_its_cause(laptop, client):
    request = small_simulation(
        model={"equations": "du/dt = u^2 + lap(u)"},
        initial={"type": "array", "values": np.ones((1, 24, 32)).tolist()},
    )
    job = submit(client, request)
    laptop.work()
    failed = ok(client.get(job))
    assert (failed["status"], failed["thumbnail_url"]) == ("failed", None)
    assert failed["error"] in refused(client.get(f"{job}/result"), 409)["detail"]


def test_a_cancelled_job_is_not_run_and_its_stream_ends(laptop, client):
    job = submit(client)
    assert ok(client.post(f"{job}/cancel"))["status"] == "cancelled"
    laptop.work()
    (message,) = client.get(f"{job}/events").text.split("\n\n")[:-1]
    assert json.loads(message.removeprefix("data: "))["status"] == "cancelled"


def test_an_idempotency_key_makes_one_job_for_each_member(group):
    ana, ben = group.member("ana"), group.member("ben")
    request = small_simulation(initial={"type": "perturbed-equilibrium"})
    key = {"Idempotency-Key": "figure-2"}
    ids = [ok(who.post("/jobs", json=request, headers=key))["id"] for who in (ana, ana, ben)]
    assert ids[0] == ids[1] != ids[2]
    other = ana.post("/jobs", json={**request, "title": "Other"}, headers=key)
    assert refused(other, 422)["errors"][0]["field"] == "Idempotency-Key"


def test_a_run_goes_on_from_the_end_of_another(laptop, client):
    first = laptop.run(client)
    start = {"type": "job", "job": id_of(first)}
    second = laptop.run(client, small_simulation(initial=start, snapshots=[0, 60]))
    before, after = fields_of(client, first)["fields"], fields_of(client, second)["fields"]
    np.testing.assert_allclose(after[0], before[-1], rtol=1e-6)
    unfinished = {"type": "job", "job": id_of(submit(client))}
    problem = refused(client.post("/jobs", json=small_simulation(initial=unfinished)), 422)
    assert "queued" in problem["detail"]


def test_a_job_offers_the_files_of_its_kind(laptop, client):
    axes = {"x": {"name": "m", "n": 5}, "y": {"name": "d2", "n": 4}}
    job = laptop.run(client, {"kind": "map", "model": "bazykin-refuge", **axes})
    assert np.shape(ok(client.get(f"{job}/result"))["regimes"]) == (4, 5)
    offered = {item["name"] for item in ok(client.get(f"{job}/downloads"))["items"]}
    assert "fields.npz" not in offered
    for name in all_formats().keys() - offered:
        assert name in refused(client.get(f"{job}/{name}"), 404)["detail"]
    refused(client.get(f"{job}/frames"), 404)


def test_the_children_of_a_sweep_are_ordinary_jobs(laptop, client):
    sweep = laptop.run(client, small_simulation(kind="sweep", seeds=[1, 2]))
    children = ok(client.get(f"{sweep}/children"))["items"]
    assert [(job["child_key"], job["parent_id"]) for job in children] == [
        ("point-0", id_of(sweep)),
        ("point-1", id_of(sweep)),
    ]
    alone = laptop.run(client, small_simulation(seed=2))
    assert np.array_equal(*(fields_of(client, j)["fields"] for j in (children[1]["url"], alone)))
