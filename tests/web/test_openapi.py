"""Schemathesis sends every route what its schema allows, and what it does not. None may fail."""

import os
import shutil

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode

from refugia.kinds.registry import job_kinds
from tests.web.sites import ADDRESS, LOGISTIC, Site, id_of, ok

EXAMPLES = int(os.environ.get("SCHEMATHESIS_EXAMPLES", "6"))
"""For each route. Raise it for a longer search."""
SMALL = {"max_cells": 4096, "max_sweep_points": 8, "max_queued_jobs": 10_000}


@pytest.fixture(scope="module")
def fuzzed(migrated_sqlite, tmp_path_factory):
    """An admin's client, the document, and ids that exist, so that requests get past a 404."""
    path = shutil.copy(migrated_sqlite, tmp_path_factory.mktemp("fuzzed") / "web.db")
    with Site(accounts=True).on(f"sqlite:///{path}", limits=SMALL) as site:
        admin = site.member("admin", admin=True)
        known = {
            "job_id": id_of(site.run(admin)),
            "model_id": ok(admin.post("/models", json={"equations": LOGISTIC}))["id"],
            "collection_id": ok(admin.post("/collections", json={"name": "A"}))["id"],
            "user_id": site.member("other").user_id,
        }
        yield admin, ok(admin.get(f"{ADDRESS}/openapi.json")), known


def test_the_document_describes_every_kind_and_the_errors(fuzzed):
    _, document, _ = fuzzed
    schemathesis.openapi.from_dict(document).validate()
    submit = document["paths"]["/api/v1/jobs"]["post"]
    choices = submit["requestBody"]["content"]["application/json"]["schema"]["anyOf"]
    schemas = [document["components"]["schemas"][id_of(choice["$ref"])] for choice in choices]
    assert {schema["properties"]["kind"]["const"] for schema in schemas} == set(job_kinds())
    assert all("title" in schema["properties"] for schema in schemas)
    assert "application/problem+json" in submit["responses"]["4XX"]["content"]


def _examples_for(operation):
    if operation.path.endswith(("figure.svg", "figure.pdf")):
        # They are slow, and share their options and their drawing with figure.png.
        return max(EXAMPLES // 3, 1)
    return EXAMPLES * (3 if operation.label == "POST /api/v1/jobs" else 1)


def _send(client, case, known):
    case.path_parameters = {k: known.get(k, v) for k, v in (case.path_parameters or {}).items()}
    if isinstance(case.body, dict) and "model" in case.body and known:
        case.body["model"] = "bazykin-refuge"
    options = case.as_transport_kwargs(base_url=ADDRESS)
    headers = {k: v for k, v in options.pop("headers").items() if k.lower() != "authorization"}
    options.pop("cookies", None)
    if isinstance(options.get("data"), str | bytes):
        options["content"] = options.pop("data")
    return client.request(**options, headers={k: v.encode() for k, v in headers.items()})


@pytest.mark.parametrize("mode", GenerationMode)
def test_no_request_causes_a_server_error(fuzzed, mode, subtests):
    client, document, known = fuzzed
    operations = [
        found.ok() for found in schemathesis.openapi.from_dict(document).get_all_operations()
    ]
    # What deletes goes last, so that the others find something.
    for operation in sorted(operations, key=lambda operation: operation.method.lower() == "delete"):
        takes_input = operation.body or operation.query
        if mode is GenerationMode.NEGATIVE and not takes_input:
            continue

        @settings(
            max_examples=_examples_for(operation),
            derandomize=True,
            database=None,
            deadline=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        @given(operation.as_strategy(generation_mode=mode), st.sampled_from([known, known, {}]))
        def answers(case, ids):
            response = _send(client, case, ids)
            assert response.status_code < 500 and response.status_code != 303
            if response.is_error:
                assert response.json()["detail"]

        with subtests.test(operation.label):
            answers()
    ok(client.get("/account"))
