import json
import os
import re
import socket
import subprocess

import numpy as np
import pytest

import refugia
from tests.support.results import MODEL, REQUESTS, example, quietly
from tests.web.sites import Site


@pytest.fixture(scope="module")
def client(server):
    return refugia.Client(server.url)


def curl(script, **environment):
    answer = subprocess.run(["sh"], input=script, capture_output=True, env=os.environ | environment)
    return json.loads(answer.stdout)


def test_a_server_gives_the_local_result_and_curl_repeats_it(server, client):
    job_id = client.submit({**REQUESTS["plane"], "title": "From Python"})
    assert server.job(job_id)["title"] == "From Python"
    remote = quietly(client.wait, job_id)
    np.testing.assert_array_equal(remote.fields, example("plane").fields, strict=True)
    script = server.client.get(f"/jobs/{job_id}/repeat.sh").content
    assert f"curl -sS {server.url}/api/v1/jobs ".encode() in script
    again = curl(script)
    assert quietly(client.wait, again["id"]).fields.tobytes() == remote.fields.tobytes()

    offered = server.client.get(f"/jobs/{job_id}/downloads").json()["items"]
    assert [item["name"] for item in offered] == remote.files
    for name in remote.files:
        assert server.client.get(f"/jobs/{job_id}/{name}?dpi=72").status_code == 200, name
    drawn = server.client.get(f"/jobs/{job_id}/figure.svg?species=v&frame=0&frame=-1").content
    assert drawn == example("plane").read("figure.svg", species="v", frame=[0, -1])
    assert server.client.get(f"/jobs/{job_id}/figure.png?frame=9").status_code == 422


def test_children_come_from_the_server(server, client):
    job_id = client.submit(REQUESTS["seeds"])
    remote, local = quietly(client.wait, job_id), example("seeds")
    np.testing.assert_array_equal(
        remote.children["point-1"].fields, local.children["point-1"].fields
    )
    assert server.client.get(f"/jobs/{job_id}/methods.txt").content == local.read("methods.txt")
    assert server.client.get(f"/jobs/{job_id}/figure.svg").content == local.read("figure.svg")


def test_a_model_object_is_sent_with_its_defaults(client):
    request = {**REQUESTS["trajectory"], "model": refugia.load_model(MODEL)}
    result = client.run(request | {"parameters": {"α": np.float32(0.25)}})
    assert result.request["parameters"] == refugia.load_model(MODEL).parameters | {"alpha": 0.25}


def test_a_saved_model_keeps_its_source(server, client):
    citation = {"title": "Logistic growth", "authors": ["Verhulst, P.-F."], "year": 1838}
    body = {"name": "Cited", "equations": "du/dt = u*(1 - u) + lap(u)", "citation": citation}
    saved = server.client.post("/models", json=body).json()["id"]
    job = server.run({"kind": "trajectory", "model": saved, "t_end": 1})
    assert "verhulst1838" in server.client.get(f"/jobs/{job['id']}/references.bib").text


def test_refusals_keep_their_words_and_field(client):
    with pytest.raises(refugia.InputError, match="below 1") as refusal:
        client.submit({**REQUESTS["plane"], "parameters": {"m": 2}})
    assert refusal.value.field == "parameters.m"
    with pytest.raises(refugia.RefugiaError, match="no such job"):
        client.wait("nothing")
    # A port that is held, and not listened on, refuses every connection.
    with socket.socket() as held, pytest.raises(refugia.RefugiaError, match="does not answer"):
        held.bind(("127.0.0.1", 0))
        refugia.Client(f"http://127.0.0.1:{held.getsockname()[1]}").submit(REQUESTS["map"])


def test_tokens_timeouts_and_cancelling(sqlite_url):
    with Site(accounts=True).on(sqlite_url) as site, site.listening() as url:
        token = site.member("ana").headers["Authorization"].split()[-1]
        with pytest.raises(refugia.RefugiaError, match=r"[Ll]og in|token"):
            refugia.Client(url, "wrong").submit(REQUESTS["map"])
        script = example("curves").read("repeat.sh")
        script, count = re.subn(rb"http://[0-9.:]+", url.encode(), script)
        assert count == 1
        job = curl(script, REFUGIA_TOKEN=token)
        assert job["request"] == example("curves").request
        client = refugia.Client(url, token)
        with pytest.raises(TimeoutError, match="still queued"):
            client.wait(job["id"], timeout=0.1)
        client.cancel(job["id"])
        with pytest.raises(refugia.ComputationError, match="cancelled"):
            client.wait(job["id"])
        assert token not in repr(client)
