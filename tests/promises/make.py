"""Records what this version promises: `python -m tests.promises.make`.

It writes `releases/VERSION`. Run it for a release, and never for a version that is out already.
"""

import gzip
import json
import shutil
import tempfile
from pathlib import Path

from refugia.kinds.registry import job_kinds
from refugia.store.backup import write_backup
from refugia.store.migrations import migrate
from refugia.version import VERSION
from tests.promises.names import public_names
from tests.promises.releases import FOLDER, answer_of
from tests.support.jobs import small_simulation
from tests.web.sites import ADDRESS, PASSWORD, Site, id_of, ok, submit, upload

MODEL = {
    "name": "Brusselator with a free supply",
    "description": "Its equilibrium is (a, b/a).",
    "equations": "du/dt = a - (b + 1)*u + u^2*v + lap(u)\ndv/dt = b*u - u^2*v + d*lap(v)\nd = 8",
    "map_axes": ["a", "b"],
    "species": {"u": "activator", "v": "substrate"},
    "parameters": [
        {"name": "a", "meaning": "supply", "default": 2, "minimum": 0, "typical": [1, 4]},
        {"name": "b", "default": 3.5, "minimum": 0, "maximum": 100, "exclusive_minimum": True},
    ],
    "presets": [{"title": "Calm", "parameters": {"b": 1}, "simulation": {"t_end": 5}}],
    "citation": {"title": "A manuscript", "authors": ["The Refugia project"], "year": 2026},
}

STUDY = """\
format = 1
title = "A manuscript"
model = "bazykin-refuge"
parameters = { m = 0.2 }
choices = ["The seed is 1."]

[simulation]
grid = { nx = 12, ny = 8, dx = 1 }
initial = { type = "perturbed-equilibrium", seed = 1 }

[jobs.snapshot]
kind = "simulation"
t_end = 20
snapshots = [20]

[jobs.along-d2]
kind = "thresholds"
vary = "d2"
range = [5, 10]

[[figures]]
label = "1"
caption = "The prey at t = 20."
panels = [{ job = "snapshot", species = "u" }]

[[claims]]
id = "prey"
place = "Section 2"
statement = "The prey's equilibrium."
printed = 0.1166
formula = "u"

[[claims]]
id = "threshold"
place = "Section 3"
statement = "Patterns form above this value of d2."
printed = 8.50
job = "along-d2"
read = "thresholds[kind=turing].value"
"""


def _tiny(**changes):
    small = {"grid": {"nx": 12, "ny": 8, "dx": 1}, "t_end": 20, "snapshots": [10, 20]}
    return small_simulation(**small | changes)


def _requests(first_id, model_id, study_id):
    """Every kind, with every method and every sort of start."""
    paper = {"model": "bazykin-refuge"}
    return [
        _tiny(initial={"type": "job", "job": first_id}, derived_from=first_id, boundary="periodic"),
        _tiny(
            parameters={"m": "0.1 + 0.005*x"},
            mask="x + y > 3",
            initial={"type": "formula", "values": {"u": "0.1 + 0.01*cos(x)"}},
        ),
        _tiny(noise={"type": "multiplicative", "strength": 0.01, "seed": 2}),
        _tiny(kind="sweep", x={"name": "d2", "values": [5, 40]}),
        _tiny(kind="refinement"),
        {"kind": "map", "model": model_id, "x": {"name": "a", "n": 6}, "y": {"name": "b", "n": 5}},
        {"kind": "thresholds", **paper, "vary": "d2", "range": [5, 10]},
        {"kind": "trajectory", **paper, "starts": [[0.2, 0.4]], "t_end": 10},
        {
            "kind": "curves",
            **paper,
            "x": {"name": "k", "min": 0, "max": 1.5, "n": 12},
            "curves": [{"formula": "growth"}],
        },
        {"kind": "study", "study": study_id},
    ]


def _furnish(site, owner, admin):
    """Fill the database. Returns the files, a share link, and the paths of what is not a job."""
    model = f"/models/{ok(owner.post('/models', json=MODEL))['id']}"
    study = f"/studies/{ok(upload(owner, '/studies', STUDY))['id']}"
    first = site.run(owner, _tiny(), title="Spots, α = 0.3", notes="Two\nlines", tags=["draft"])
    for request in _requests(id_of(first), id_of(model), id_of(study)):
        site.run(owner, request)
    private = site.run(owner, _tiny(seed=2), private=True)
    ok(owner.delete(site.run(owner, _tiny(seed=3))))
    ok(owner.post(f"{submit(owner, _tiny(seed=4))}/cancel"))
    ones = {"type": "formula", "values": {"u": 1}}
    submit(owner, _tiny(model={"equations": "du/dt = u^2 + lap(u)"}, initial=ones))
    site.work()
    submit(owner, _tiny(seed=5))

    ok(admin.put(f"{first}/star"))
    ok(admin.post(f"{first}/comments", json={"text": "Is this converged?"}))
    collection = ok(owner.post("/collections", json={"name": "Figure 1"}))["id"]
    ok(owner.put(f"/collections/{collection}{first}"))
    link = f"{private}/result?share={ok(owner.post(f'{private}/shares'))['token']}"
    files = {"model.toml": f"{model}/model.toml", "study.toml": f"{study}/study.toml"}
    filters = ["starred=true", "tag=draft", "q=spots", "parameter=d2:4:6&children=true"]
    lists = [f"/jobs?{each}" for each in (*filters, f"collection={collection}")]
    paths = [f"{first}/comments", "/collections", "/admin/users", files["study.toml"], *lists]
    return files, link, paths, model


def _record(admin, paths, model):
    """The answers that later versions must still give."""
    lists = ["/jobs?children=true&limit=200", "/jobs?bin=true"]
    jobs = [job for path in lists for job in answer_of(admin, path)["items"]]
    assert {job["kind"] for job in jobs if job["status"] == "succeeded"} == set(job_kinds())
    paths, downloads = [*paths, *lists], {}
    for job in jobs:
        url = job["url"]
        paths += [url, f"{url}/children", *(f"{url}/frames/{n}" for n in range(job["frame_count"]))]
        if job["status"] == "succeeded":
            paths += [f"{url}/result", f"{url}/thumbnail.png"]
            downloads[url] = [item["name"] for item in ok(admin.get(f"{url}/downloads"))["items"]]
    answers = {path: answer_of(admin, path) for path in paths}
    # How a model is typeset and remarked on may improve.
    saved = answer_of(admin, model)
    answers[model] = {key: saved[key] for key in ("id", "author", "species_meanings", *MODEL)}
    return {"answers": answers, "jobs": [job["url"] for job in jobs], "downloads": downloads}


def _make(folder):
    with Site(accounts=True).on(f"sqlite:///{folder / 'refugia.db'}") as site:
        migrate(site.database)
        owner, admin = site.member("owner", password=PASSWORD), site.member("admin", admin=True)
        files, link, paths, model = _furnish(site, owner, admin)
        for name, path in files.items():
            (folder / name).write_bytes(owner.get(path).raise_for_status().content)
        record = _record(admin, paths, model)
        record |= {"link": link, "password": PASSWORD, "admin": admin.headers["Authorization"]}
        write_backup(site.database, folder / "backup.db")
        described = {"openapi": ok(admin.get(f"{ADDRESS}/openapi.json")), "names": public_names()}
    (folder / "record.json.gz").write_bytes(gzip.compress(json.dumps(record).encode(), mtime=0))
    for name, document in described.items():
        (folder / f"{name}.json").write_text(json.dumps(document, indent=1) + "\n")


def main():
    release = FOLDER / VERSION
    with tempfile.TemporaryDirectory() as draft:
        _make(Path(draft))
        release.mkdir(parents=True, exist_ok=True)
        for file in Path(draft).iterdir():
            shutil.copyfile(file, release / file.name)
    print(f"Wrote {release}.")


if __name__ == "__main__":
    main()
