"""The first promise: what a release stored opens in every later one, and means the same."""

import csv
import io
import json
import shutil
from contextlib import contextmanager

import numpy as np
import pytest
import scipy.io
import xarray
from defusedxml import ElementTree
from PIL import Image

from refugia.kinds.registry import resolve_request
from refugia.store.backup import restore_backup
from refugia.store.migrations import migrate
from tests.analysis.linear.sampled import sampled_peak
from tests.promises.releases import answer_of, losses
from tests.reference import field_error
from tests.web.sites import Site, ok, refused, submit, upload


@contextmanager
def opened(database_url, record):
    with Site(accounts=True).on(database_url) as site:
        migrate(site.database)
        site.admin = site.client(headers={"Authorization": record["admin"]})
        yield site


@pytest.fixture
def site(release, record, tmp_path):
    with opened(f"sqlite:///{shutil.copy(release / 'refugia.db', tmp_path)}", record) as site:
        yield site


def check_whole(site, record):
    answers = {path: answer_of(site.admin, path) for path in record["answers"]}
    assert losses(record["answers"], answers) == []
    assert ok(site.browser("owner", record["password"]).get("/account"))["admin"] is False
    ok(site.client().get(record["link"]))
    refused(site.member("newcomer").get(record["link"].partition("?")[0]), 404)


def jobs_of(record, **wanted):
    jobs = (record["answers"][url] for url in record["jobs"])
    return [job for job in jobs if wanted.items() <= job.items()]


def fields_of(client, url):
    return np.load(io.BytesIO(client.get(f"{url}/fields.npz").content))["fields"]


def test_the_database_gives_the_answers_that_it_gave(site, record):
    check_whole(site, record)


def test_the_backup_restores_to_the_same_answers(release, record, database_url):
    with opened(database_url, record) as site:
        assert restore_backup(site.database, release / "backup.db") == len(record["jobs"])
        check_whole(site, record)


def _rows(file):
    header, *rows = csv.reader(io.StringIO(file.read().decode("utf-8-sig")))
    return {len(row) for row in rows} <= {len(header)}


_READERS = {
    "npz": lambda file: np.load(file)["fields"].ndim == 4,
    "mat": lambda file: scipy.io.loadmat(file)["fields"].ndim == 4,
    "nc": lambda file: xarray.load_dataset(file).data_vars,
    "png": lambda file: Image.open(file).getbbox(),
    "gif": lambda file: Image.open(file).n_frames > 1,
    "svg": lambda file: ElementTree.parse(file).getroot().tag.endswith("svg"),
    "pdf": lambda file: file.read(5) == b"%PDF-",
    "csv": _rows,
    "json": json.load,
}


def test_every_download_is_still_offered_and_opens(site, record):
    drawn = set()
    for url, names in record["downloads"].items():
        offered = {item["name"] for item in ok(site.admin.get(f"{url}/downloads"))["items"]}
        assert set(names) <= offered
        job = record["answers"][url]
        for name in () if job["parent_id"] else names:
            # Drawing is slow, so each kind is drawn once, and each other image format once.
            if name.startswith(("figure.", "animation.")):
                picture = (name, job["kind"] if name.endswith(".svg") else None)
                if picture in drawn:
                    continue
                drawn.add(picture)
            answer = site.admin.get(f"{url}/{name}")
            assert answer.status_code == 200, (job["kind"], name, answer.text)
            read = _READERS.get(name.rpartition(".")[2], lambda file: file.read().decode())
            assert read(io.BytesIO(answer.content)), (job["kind"], name)


def test_every_stored_result_has_its_figure_as_data(site, record):
    for url in record["downloads"]:
        if "figure.svg" in record["downloads"][url]:
            assert any(
                panel["rows"] for panel in ok(site.admin.get(f"{url}/figure.json"))["panels"]
            )


def test_every_stored_request_resolves_to_itself_with_nothing_but_itself(record):
    for job in jobs_of(record):
        stored = {k: v for k, v in job["request"].items() if k != "refugia_version"}
        resolved = resolve_request(job["request"]).model_dump(mode="json")
        # Without its server, a saved model's id stands for nothing.
        if "model" in stored and resolved["model"]["id"] is None:
            stored["model"] = stored["model"] | {"id": None}
        assert losses(stored, resolved, job["kind"]) == []


def corrected_regimes(site, request, result):
    """1.0.0 also said `turing-hopf` of unstable nodes at which no stationary mode has a peak."""
    regimes = [list(row) for row in result["regimes"]]
    for row, column in np.argwhere(np.array(regimes) == "turing-hopf"):
        place = {request["x"]["name"]: result["x"][column], request["y"]["name"]: result["y"][row]}
        asked = {"model": request["model"], "parameters": request["parameters"] | place}
        point = ok(site.admin.post("/analysis", json=asked))
        chosen = point["equilibria"][point["selected"]]
        matrices = np.array(chosen["jacobian"]), np.array(chosen["diffusion"])
        if not sampled_peak(*matrices, np.geomspace(1e-3, 1e2, 2000)):
            regimes[row][column] = "hopf"
    return regimes


def test_stored_requests_run_again_and_give_the_same_science(site, record):
    (waiting,) = jobs_of(record, status="queued")
    before = jobs_of(record, status="succeeded", parent_id=None)
    again = [submit(site.admin, job["request"]) for job in before]
    site.work()
    assert ok(site.admin.get(waiting["url"]))["status"] == "succeeded"
    for job, url in zip(before, again, strict=True):
        old, new = record["answers"][f"{job['url']}/result"], ok(site.admin.get(f"{url}/result"))
        if job["kind"] == "simulation":
            fields = [fields_of(site.admin, each)[-1] for each in (url, job["url"])]
            assert field_error(*fields) <= 2e-3
        elif job["kind"] == "thresholds":
            values = [[each["value"] for each in result["thresholds"]] for result in (old, new)]
            assert values[0] and values[1] == pytest.approx(values[0], rel=1e-7)
        elif job["kind"] == "map":
            assert new["regimes"] == corrected_regimes(site, job["request"], old)


def test_the_model_file_means_what_it_did(site, release):
    model = ok(upload(site.admin, "/models/upload", (release / "model.toml").read_bytes()), 201)
    analysis = ok(site.admin.post("/analysis", json={"model": model["id"]}))
    (found,) = analysis["equilibria"]
    assert (found["state"], found["regime"]) == (pytest.approx({"u": 2, "v": 1.75}), "turing")
    assert model["species_meanings"]["u"] == "activator" and model["presets"] and model["citation"]
    refused(site.admin.post("/analysis", json={"model": model["id"], "parameters": {"b": 0}}), 422)


def test_the_study_file_runs_to_the_same_verdicts(site, release):
    study = ok(upload(site.admin, "/studies", (release / "study.toml").read_bytes()), 201)
    run = site.run(site.admin, {"kind": "study", "study": study["id"]})
    result = ok(site.admin.get(f"{run}/result"))
    assert [claim["verdict"] for claim in result["claims"]] == ["confirmed", "differs"]
    assert result["warnings"] == []
