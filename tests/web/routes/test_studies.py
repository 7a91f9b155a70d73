"""Studies through REST."""

import pytest

from tests.web.sites import STUDY, ok, refused, titles, upload


def test_the_papers_are_listed_and_cannot_be_deleted(client):
    listed = {study["id"] for study in ok(client.get("/studies"))["items"] if study["builtin"]}
    assert listed == {"guin-2015", "sambath-2013", "zhao-2013"}
    assert len(ok(client.get("/studies/zhao-2013"))["claims"]) >= 10
    refused(client.delete("/studies/zhao-2013"), 403)
    assert "zhao-2013" in refused(client.post("/studies/zhao/runs"), 404)["detail"]


def test_a_paper_s_run_is_a_job_that_a_retry_does_not_double(client):
    key = {"Idempotency-Key": "once"}
    first, again = (ok(client.post("/studies/zhao-2013/runs", headers=key), 202) for _ in range(2))
    assert (first["kind"], first["id"]) == ("study", again["id"])
    assert titles(client) == [ok(client.get("/studies/zhao-2013"))["title"]]


@pytest.mark.parametrize(("printed", "verdict"), [("0.1166", "confirmed"), ("0.1266", "differs")])
def test_an_uploaded_study_is_run_even_if_it_is_deleted_meanwhile(laptop, client, printed, verdict):
    text = STUDY.replace("0.1166", printed)
    uploaded = ok(upload(client, "/studies", text), 201)
    study = f"/studies/{uploaded['id']}"
    assert ok(client.get(study)) == uploaded
    assert client.get(f"{study}/study.toml").text == text
    job = ok(client.post(f"{study}/runs", json={"tags": ["draft"]}), 202)
    assert (job["title"], job["tags"]) == ("A manuscript", ["draft"])
    ok(client.delete(study), 204)
    assert ok(client.get(f"{job['url']}/model"))["id"] == "bazykin-refuge"
    laptop.work()
    (claim,) = ok(client.get(f"{job['url']}/result"))["claims"]
    assert (claim["verdict"], claim["computed"]) == (verdict, pytest.approx(0.11656682393))


def test_a_mistake_in_a_study_has_its_line_and_nothing_is_kept(client):
    answer = upload(client, "/studies", STUDY.replace('formula = "u"', 'formula = "w"'))
    assert refused(answer, 422)["errors"][0]["line"] == 10
    assert all(study["builtin"] for study in ok(client.get("/studies"))["items"])
