"""The catalog, saved models and uploaded files through REST."""

import io

import numpy as np
import pytest
from PIL import Image

from tests.support.jobs import small_simulation
from tests.web.sites import LOGISTIC, ok, refused, submit, upload


def capacity(client, model):
    answer = ok(client.post("/analysis", json={"model": model}))
    return answer["equilibria"][answer["selected"]]["state"]["u"]


def test_a_catalog_model_is_typeset_and_cannot_be_changed(client):
    listed = {item["id"]: item for item in ok(client.get("/models"))["items"]}
    assert listed["bazykin-refuge"]["builtin"] and not listed["bazykin-refuge"]["can_edit"]
    model = ok(client.get("/models/bazykin-refuge"))
    assert model["species"] == ["u", "v"] and "<math" in model["typeset"]["equations"][0]["mathml"]
    refused(client.put("/models/bazykin-refuge", json={"equations": LOGISTIC}), 403)
    refused(client.delete("/models/bazykin-refuge"), 403)
    assert "bazykin-refuge" in refused(client.get("/models/bazykin"), 404)["detail"]


@pytest.mark.parametrize("path", ["/models/parse", "/models", "/analysis", "/jobs"])
def test_a_mistake_in_equations_has_its_place(client, path):
    text = {"equations": "a = 1\ndu/dt = a - frob(u)"}
    bodies = {"/analysis": {"model": text}, "/jobs": {"kind": "simulation", "model": text}}
    (error,) = refused(client.post(path, json=bodies.get(path, text)), 422)["errors"]
    assert error["field"] == ("model.equations" if path in bodies else "equations")
    assert (error["line"], error["column"]) == (2, 13)
    assert all(item["builtin"] for item in ok(client.get("/models"))["items"])


def test_changing_or_deleting_a_model_changes_no_result(group):
    ana = group.member("ana")
    saved = ok(ana.post("/models", json={"name": "Logistic", "equations": LOGISTIC}), 201)
    path = f"/models/{saved['id']}"
    assert (saved["author"], capacity(ana, saved["id"])) == ("ana", pytest.approx(2))
    job = submit(ana, small_simulation(model=saved["id"]))
    request = ok(ana.get(job))["request"]

    ok(ana.put(path, json={"name": "Larger", "equations": LOGISTIC.replace("u/K", "u/(5*K)")}))
    assert capacity(ana, saved["id"]) == pytest.approx(10)
    assert capacity(ana, request["model"]) == pytest.approx(2)
    ok(ana.delete(path), 204)
    refused(ana.get(path), 404)

    group.work()
    final = np.frombuffer(ana.get(f"{job}/frames/-1").content, "<f4")
    np.testing.assert_allclose(final, 2, rtol=1e-4)
    assert ok(ana.get(f"{job}/model"))["equations"] == saved["equations"]


@pytest.mark.parametrize(
    "job",
    [
        small_simulation(),
        small_simulation(kind="sweep", x={"name": "K", "values": [2, 3]}),
        {"kind": "trajectory"},
        {"kind": "thresholds", "vary": "K", "range": [1, 2]},
        {"kind": "map", "x": {"name": "K", "n": 3}, "y": {"name": "r", "n": 3}},
    ],
    ids=lambda job: job["kind"],
)
def test_values_saved_beside_the_equations_outlive_the_model(laptop, client, job):
    body = {"equations": LOGISTIC.splitlines()[0], "parameters": {"K": 3, "r": 1, "d": 0.1}}
    model_id = ok(client.post("/models", json=body))["id"]
    assert capacity(client, model_id) == pytest.approx(3)
    request = ok(client.get(submit(client, job, model=model_id)))["request"]
    ok(client.delete(f"/models/{model_id}"))
    laptop.run(client, request)
    everything = ok(client.get("/jobs", params={"children": True}))["items"]
    assert {each["error"] for each in everything} == {None}


def test_a_copy_and_an_upload_keep_everything_but_the_id(client):
    original = ok(client.get("/models/group-defense-refuge"))
    file = client.get("/models/group-defense-refuge/model.toml").content
    assert file.startswith(b"format = 1")
    uploaded = ok(upload(client, "/models/upload", file), 201)
    copied = ok(client.post("/models/group-defense-refuge/copy"), 201)
    assert len({model["id"] for model in (original, uploaded, copied)}) == 3
    for model in (uploaded, copied):
        assert ok(client.get(f"/models/{model['id']}")) == model and not model["builtin"]
        for part in ("equations", "parameters", "citation", "presets"):
            assert model[part] == original[part]


@pytest.mark.parametrize("content", [b"", b"\xff\x00\xfe", b"name = ", b'format = 2\nname = "A"'])
def test_a_broken_model_file_is_refused(client, content):
    assert refused(upload(client, "/models/upload", content), 422)["errors"]


def test_the_builder_s_equations_can_be_analysed(client):
    built = ok(client.post("/models/build", json={"response": "ivlev", "refuge": "proportion"}))
    assert "exp" in built["equations"]
    answer = ok(client.post("/analysis", json={"model": {"equations": built["equations"]}}))
    assert answer["species"] == built["species"]


def test_a_field_file_is_read_with_the_options_sent(client):
    text = "0,5;1;2\r\n3;4;5,25\r\n".encode("utf-16")
    rows = [[0.5, 1, 2], [3, 4, 5.25]]
    for first_row, expected in (("bottom", rows), ("top", rows[::-1])):
        read = ok(upload(client, "/files/field", text, "u.csv", first_row=first_row))
        assert read["values"] == [expected]
    problem = refused(upload(client, "/files/field", text, "u.csv", first_row="left"), 422)
    assert problem["errors"][0]["field"] == "first_row"
    refused(upload(client, "/files/field", "1,2,3\n4,5\n6,7,8", "u.csv"), 422)


def test_a_mask_picture_is_the_right_way_up(client):
    picture, file = Image.new("L", (3, 2)), io.BytesIO()
    picture.putpixel((0, 0), 255)
    picture.save(file, "PNG")
    bottom, top = ok(upload(client, "/files/mask", file.getvalue(), "mask.png"))["values"]
    assert top[0] != top[1] and bottom == [top[1]] * 3


def test_a_table_s_headers_are_matched_to_the_parameters(client):
    text = "α\t D2 \n0.3\t10\n0.2\t20\n"
    read = ok(upload(client, "/files/table", text, "points.txt", names=["alpha", "d2"]))
    assert read["values"] == [{"alpha": 0.3, "d2": 10}, {"alpha": 0.2, "d2": 20}]
