"""What every request passes: Host and Origin, bounded and readable bodies, plain failures."""

import errno
import json
from email.message import Message

import pytest

from refugia.web.downloads import spooled_download
from refugia.web.problems import Refusal
from tests.support.jobs import small_simulation
from tests.web.sites import ADDRESS, ok, refused, submit

JSON = {"Content-Type": "application/json"}
MARKUP = '</title><script>alert("1")</script>\r\nSet-Cookie: a=b; ../é'


@pytest.mark.parametrize(
    ("settings", "host", "accepted"),
    [
        ({}, "localhost:8000", True),
        ({}, "[::1]:8000", True),
        ({}, "127.0.0.1:9000", True),
        ({}, "example.org", False),
        ({}, "localhost.example.org", False),
        ({}, "127.0.0.1.example.org:8000", False),
        ({}, "[", False),
        ({}, "", False),
        ({}, "192.0.2.7:8000", False),
        ({"host": "0.0.0.0"}, "192.0.2.7:8000", True),
        ({"host": "0.0.0.0"}, "example.org", False),
        ({"allowed_hosts": ["lab.example.org"]}, "LAB.example.org:8000", True),
        ({"accounts": True}, "lab.example.org", True),
        ({"accounts": True, "public_url": "https://lab.example.org"}, "lab.example.org", True),
        ({"accounts": True, "public_url": "https://lab.example.org"}, "example.org", False),
    ],
)
def test_the_host_header_must_name_this_server(laptop, settings, host, accepted):
    with laptop.configured(**settings) as site:
        answer = site.client().get("/health", headers={"Host": host})
    assert answer.status_code == (200 if accepted else 403)


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://example.org"},
        {"Origin": "http://127.0.0.1:8001"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"},
        {"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "empty"},
    ],
)
def test_another_site_can_neither_submit_nor_read(client, headers):
    refused(client.post("/jobs", json=small_simulation(), headers=headers), 403)
    refused(client.get("/jobs", headers=headers), 403)
    assert ok(client.get("/jobs"))["items"] == []


def test_own_pages_and_links_from_elsewhere_work(client):
    ok(client.post("/collections", json={"name": "A"}, headers={"Origin": ADDRESS}))
    link = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
    assert client.get(f"{ADDRESS}/", headers=link).status_code == 200


@pytest.mark.parametrize("path", ["/", "/docs", "/missing", "/api/v1/jobs", "/static/icon.svg"])
def test_every_answer_has_the_strict_policy(client, path):
    answer = client.get(ADDRESS + path)
    policy = dict(
        rule.split(" ", 1) for rule in answer.headers["content-security-policy"].split("; ")
    )
    assert policy["default-src"] == "'self'" and "script-src" not in policy
    assert policy["frame-ancestors"] == "'none'"
    assert answer.headers["x-content-type-options"] == "nosniff"
    assert "<script>" not in answer.text and 'src="http' not in answer.text


def test_users_text_stays_text(laptop, client):
    job = laptop.run(client, title=MARKUP, notes=MARKUP)
    assert ok(client.get(job))["title"] == MARKUP
    page = client.get(ADDRESS + job)
    assert page.status_code == 200 and "<script>alert" not in page.text
    header = Message()
    header["Content-Disposition"] = client.get(f"{job}/fields.npz").headers["content-disposition"]
    assert header.get_filename().startswith("title-script-alert-1-script-set-cookie-a-b-e-")


@pytest.mark.parametrize(
    ("body", "field", "words"),
    [
        ('{"kind": "simulation",', "", "line 1, column 23"),
        ('{"kind": "map", "kind": "map"}', "kind", "twice"),
        ('{"parameters": {"m": NaN}}', "parameters.m", "finite"),
        ('{"t_end": 1e999}', "t_end", "finite"),
        ('{"initial": {"values": [[1, -Infinity]]}}', "initial.values.0.1", "finite"),
        ('{"title": "a\\u0000"}', "title", "NUL"),
        ('{"title": "\\ud800"}', "title", "surrogate"),
        ("[" * 100_000, "", "nested"),
        ("9" * 5000, "", "digits"),
        (b'{"title": "\xe9"}', "", "UTF-8"),
        ("[]", "", "JSON object"),
        ("{}", "kind", "simulation"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_an_unreadable_body_is_refused_with_its_cause(client, body, field, words):
    problem = refused(client.post("/jobs", content=body, headers=JSON), 422)
    assert words in problem["detail"]
    assert "".join(error["field"] for error in problem["errors"]) == field


def test_json_sent_as_a_form_is_told_the_header_to_add(client):
    headers = {"Content-Type": "application/x-www-form-urlencoded"}
    answer = client.post("/jobs", content=json.dumps(small_simulation()), headers=headers)
    assert "application/json" in refused(answer, 415)["detail"]


def test_a_large_body_is_refused_whether_or_not_it_declares_its_length(laptop):
    body = json.dumps(small_simulation(notes="x" * 3000)).encode()
    with laptop.configured(limits={"max_body_bytes": 2000}) as site:
        for content in (body, iter([body[:1500], body[1500:]])):
            answer = site.client().post("/jobs", content=content, headers=JSON)
            assert "REFUGIA_MAX_BODY_BYTES" in refused(answer, 413)["detail"]
        refused(site.client().post("/files/field", files={"file": ("a.csv", body)}), 413)
    refused(laptop.client().post("/analysis", json={"model": "x" * 2**20}), 413)


def test_other_limits_are_named(laptop):
    with laptop.configured(limits={"max_queued_jobs": 1, "max_cells": 1000}) as site:
        client = site.client()
        assert ok(client.get("/limits"))["max_cells"] == 1000
        large = client.post("/jobs", json=small_simulation(grid={"nx": 40, "ny": 40, "dx": 1}))
        assert "REFUGIA_MAX_CELLS" in refused(large, 422)["detail"]
        submit(client)
        second = client.post("/jobs", json=small_simulation())
        assert "REFUGIA_MAX_QUEUED_JOBS" in refused(second, 429)["detail"]


@pytest.mark.parametrize("path", ["/jobs", "/models"])
def test_an_unknown_query_parameter_is_an_error(client, path):
    assert refused(client.get(path, params={"tagg": "a"}), 422)["errors"][0]["field"] == "tagg"


def test_unknown_addresses_and_methods_get_problem_documents(client):
    assert "/docs" in refused(client.get("/nothing"), 404)["detail"]
    refused(client.put("/health"), 405)
    assert "text/html" in client.get(f"{ADDRESS}/jobs/nothing").headers["content-type"]


@pytest.mark.parametrize("accounts", [False, True])
def test_with_the_database_down_the_answer_is_503(laptop, tmp_path, accounts):
    with laptop.on(f"sqlite:///{tmp_path}/gone/refugia.db", accounts=accounts) as site:
        client = site.client(headers={"Authorization": "Bearer any"})
        assert ok(client.get("/health"))["database"] is False
        answer = client.post("/jobs", json=small_simulation())
        assert str(tmp_path) not in refused(answer, 503)["detail"]
        assert answer.headers["retry-after"]
        assert client.get(f"{ADDRESS}/jobs/any").status_code == 503


def test_an_unforeseen_fault_is_a_plain_500(laptop, tmp_path):
    with laptop.on(f"sqlite:///{tmp_path}/no-tables.db") as site:
        answer = site.client(raise_server_exceptions=False).get("/jobs")
    assert "SELECT" not in refused(answer, 500)["detail"]
    assert "content-security-policy" in answer.headers


def test_a_full_disk_is_a_507(laptop):
    with laptop.configured(disk_reserve_bytes=2**62) as site:
        refused(site.client().post("/jobs", json=small_simulation()), 507)
        ok(site.client().get("/jobs"))


def test_a_download_with_no_room_to_be_written_is_a_507():
    def write(file):
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(Refusal, match=r"507.*TMPDIR"):
        spooled_download(write, "Spots", ".npz", "application/zip")
