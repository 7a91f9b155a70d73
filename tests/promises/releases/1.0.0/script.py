"""A user's script for Refugia 1.0.0: `python script.py SERVER`. It must run unchanged for ever."""

import io
import json
import math
import subprocess
import sys
import warnings
from pathlib import Path

import httpx
import numpy as np

import refugia

SERVER = sys.argv[1]
MODEL_FILE = Path(__file__).with_name("model.toml")
STUDY_FILE = Path(__file__).with_name("study.toml")
# The Brusselator with a = 2 and d = 8 forms patterns from b = (1 + a/sqrt(d))^2.
TURING_B = (1 + 2 / math.sqrt(8)) ** 2
REQUEST = {
    "kind": "simulation",
    "model": "bazykin-refuge",
    "parameters": {"m": 0.2},
    "grid": {"nx": 32, "ny": 24, "dx": 1},
    "boundary": "zero-flux",
    "t_end": 60,
    "snapshots": [20, 60],
    "initial": {"type": "perturbed-equilibrium", "amplitude": 0.01, "seed": 1},
    "solver": {"method": "auto"},
}


def check_thresholds(found):
    (turing,) = (each for each in found if each["kind"] == "turing")
    assert math.isclose(turing["value"], TURING_B, rel_tol=1e-7)
    assert math.isclose(turing["k"] ** 2, 2 / math.sqrt(8), rel_tol=1e-5)


def by_rest(api):
    def get(path, **query):
        return api.get(path, params=query).raise_for_status()

    def finish(response):
        assert response.status_code == 202, response.text
        job = f"/jobs/{response.json()['id']}"
        assert response.headers["Location"].endswith(job)
        last = [line for line in get(f"{job}/events").iter_lines() if line.startswith("data:")][-1]
        assert json.loads(last.removeprefix("data:"))["status"] == "succeeded"
        return job, get(f"{job}/result").json()

    assert get("/health").json()["database"]
    assert "ratio-dependent-refuge" in [model["id"] for model in get("/models").json()["items"]]
    assert get("/studies/guin-2015").json()["claims"]
    analysis = api.post("/analysis", json={"model": "bazykin-refuge"}).json()
    selected = analysis["equilibria"][analysis["selected"]]
    assert (selected["regime"], round(selected["state"]["u"], 4)) == ("turing", 0.1166)

    labelled = {**REQUEST, "title": "From a script", "tags": ["script-1.0.0"]}
    job, result = finish(api.post("/jobs", json=labelled, headers={"Idempotency-Key": "1.0.0"}))
    assert result["pattern"]["kind"] and result["solver"]["steps"] > 0
    data = np.load(io.BytesIO(get(f"{job}/fields.npz").content))
    assert data["fields"].shape == (2, 2, 24, 32) and list(data["times"]) == [20, 60]
    assert list(data["species"]) == ["u", "v"] and (data["x"][0], data["y"][-1]) == (0.5, 23.5)
    page = get("/jobs", tag="script-1.0.0", parameter="m:0.1:0.3").json()
    assert ([item["title"] for item in page["items"]], page["next"]) == (["From a script"], None)
    again, _ = finish(api.post("/jobs", json=get(job).json()["request"]))
    assert get(f"{again}/frames/-1").content == get(f"{job}/frames/-1").content

    model = api.post("/models/upload", files={"file": MODEL_FILE.read_bytes()}).json()["id"]
    line = {"kind": "thresholds", "model": model, "vary": "b", "range": [2, 4]}
    check_thresholds(finish(api.post("/jobs", json=line))[1]["thresholds"])
    api.delete(f"/models/{model}").raise_for_status()

    refusal = api.post("/jobs", json={**REQUEST, "parameters": {"m": 1.2}})
    assert (refusal.status_code, refusal.json()["errors"][0]["field"]) == (422, "parameters.m")
    return data["fields"]


def by_python(fields):
    model = refugia.load_model(MODEL_FILE)
    assert (model.species, model.parameters["b"]) == (("u", "v"), 3.5)
    assert "bazykin-refuge" in refugia.catalog()
    analysis = refugia.analyze(model, {"b": 2})
    assert analysis.equilibria[analysis.selected].regime == "stable"
    check_thresholds(refugia.thresholds(model, vary="b", range=(2, 4)).to_dict()["thresholds"])
    plane = refugia.regime_map(model, x=("b", 2, 4, 2), y=("d", 1, 8, 2))
    assert plane.regimes == [["stable", "stable"], ["stable", "turing"]]
    assert refugia.trajectories(model, starts=[[1, 1]], t_end=5).trajectories

    settings = {name: REQUEST[name] for name in ("grid", "t_end", "snapshots")}
    run = refugia.simulate("bazykin-refuge", {"m": 0.2}, seed=1, **settings)
    assert np.array_equal(run.fields, fields)
    assert np.array_equal(refugia.run(run.request).fields, fields)
    assert np.array_equal(refugia.Client(SERVER).run(REQUEST, timeout=200).fields, fields)
    assert run.to_xarray().sizes["x"] == 32
    assert run.save("run.mat") == [Path("run.mat")]
    assert len(refugia.sweep("bazykin-refuge", seeds=[1, 2], **settings).points) == 2
    verdicts = [claim.verdict for claim in refugia.run_study(STUDY_FILE).claims]
    assert verdicts == ["confirmed", "differs"]
    try:
        refugia.analyze("bazykin-refuge", {"m": 1.2})
    except refugia.InputError as error:
        assert error.field == "parameters.m"
    else:
        raise AssertionError("A refuge larger than the population was accepted.")


def by_shell(fields):
    def shell(line, *more, exit_code=0):
        done = subprocess.run(["refugia", *line.split(), *more], capture_output=True, text=True)
        assert done.returncode == exit_code, done.stderr
        return json.loads(done.stdout) if "--json" in line else done.stderr

    assert "bazykin-refuge" in [model["id"] for model in shell("models --json")["items"]]
    assert "1.2" in shell("analyze bazykin-refuge --parameter m=1.2", exit_code=2)
    check_thresholds(shell("thresholds --vary b --range 2 4 --json", MODEL_FILE)["thresholds"])
    plane = shell("map --x b:2:4:2 --y d:1:8:2 --json", MODEL_FILE)
    assert plane["regimes"][1] == ["stable", "turing"]
    shell(
        "simulate bazykin-refuge -p m=0.2 --nx 32 --ny 24 --dx 1 --t-end 60 --snapshot 20 "
        "--seed 1 --method auto --out run.npz"
    )
    assert np.array_equal(np.load("run.npz")["fields"], fields)


warnings.simplefilter("ignore", refugia.RefugiaWarning)
with httpx.Client(base_url=f"{SERVER}/api/v1", timeout=200) as client:
    served = by_rest(client)
print("REST")
by_python(served)
print("Python")
by_shell(served)
print("shell")
