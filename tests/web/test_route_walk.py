"""Every route of the application, tried in every role. A new route fails until it is listed."""

import shutil
from types import SimpleNamespace

import pytest
from fastapi.routing import iter_route_contexts
from starlette.routing import Mount

from refugia.exports.formats import all_formats
from refugia.store.users import add_user, edit_user
from tests.web.sites import ADDRESS, LOGISTIC, STUDY, Site, id_of, ok, submit, upload

# Who gets in, from the most people to the fewest.
ANYONE, READERS, SEERS, MEMBERS, OWNER, ADMIN = range(6)
"""READERS may see the job or hold its link. SEERS may see the job, as members."""

V1 = "/api/v1"
JOB = V1 + "/jobs/{job_id}"
RULES = {
    ANYONE: [
        f"GET {V1}/health",
        f"POST {V1}/session",
        f"POST {V1}/join",
        "GET /login",
        "GET /join",
        "GET /favicon.ico",
        "GET /static/plotly.min.js",
        "GET /static/icon.svg",
        "GET /static/js/registry.js",
        "GET /static/swagger/swagger-ui.css",
    ],
    READERS: [
        "GET /jobs/{job_id}",
        f"GET {JOB}",
        *(f"GET {JOB}/{part}" for part in ("events", "result", "children", "model", "frames")),
        *(f"GET {JOB}/{part}" for part in ("frames/{index}", "thumbnail.png", "downloads")),
        *(f"GET {JOB}/{name}" for name in all_formats()),
    ],
    SEERS: [f"PUT {JOB}/star", f"DELETE {JOB}/star", f"GET {JOB}/comments", f"POST {JOB}/comments"],
    MEMBERS: [
        *(f"GET /{page}" for page in ("", "editor", "gallery", "compare", "studies", "account")),
        "GET /docs",
        "GET /openapi.json",
        *(f"GET {V1}/{name}" for name in ("limits", "jobs", "members", "collections")),
        *(f"POST {V1}/{name}" for name in ("analysis", "analysis/dispersions", "jobs")),
        *(f"POST {V1}/analysis/{name}figure.{{suffix}}" for name in ("", "dispersions/")),
        *(f"POST {V1}/files/{name}" for name in ("field", "mask", "table")),
        *(f"POST {V1}/models{end}" for end in ("", "/parse", "/build", "/upload")),
        *(f"GET {V1}/models{end}" for end in ("", "/{model_id}", "/{model_id}/model.toml")),
        *(f"GET {V1}/studies{end}" for end in ("", "/{study_id}", "/{study_id}/study.toml")),
        f"POST {V1}/models/{{model_id}}/copy",
        f"POST {V1}/studies",
        f"POST {V1}/studies/{{study_id}}/runs",
        f"POST {V1}/collections",
        f"GET {V1}/account",
        f"GET {V1}/account/tokens",
        f"POST {V1}/account/tokens",
        f"PUT {V1}/account/password",
        f"DELETE {V1}/session",
        f"DELETE {V1}/bin",
    ],
    OWNER: [
        f"PATCH {JOB}",
        f"POST {JOB}/cancel",
        f"GET {JOB}/shares",
        f"POST {JOB}/shares",
        f"DELETE {JOB}/shares/{{share_id}}",
        f"DELETE {JOB}/comments/{{comment_id}}",
        f"PATCH {V1}/collections/{{collection_id}}",
        f"PUT {V1}/collections/{{collection_id}}/jobs/{{job_id}}",
        f"DELETE {V1}/collections/{{collection_id}}/jobs/{{job_id}}",
        f"DELETE {V1}/collections/{{collection_id}}",
        f"PUT {V1}/models/{{model_id}}",
        f"DELETE {V1}/models/{{model_id}}",
        f"DELETE {V1}/studies/{{study_id}}",
        f"DELETE {V1}/account/tokens/{{token_id}}",
        f"DELETE {JOB}",
        f"POST {JOB}/restore",
    ],
    ADMIN: [
        "GET /admin",
        *(f"GET {V1}/admin/{name}" for name in ("status", "users", "invitations")),
        f"POST {V1}/admin/invitations",
        f"DELETE {V1}/admin/invitations/{{invitation_id}}",
        f"PATCH {V1}/admin/users/{{user_id}}",
        f"POST {V1}/admin/users/{{user_id}}/reset",
    ],
}
MOUNTS = {"/static": "icon.svg", "/static/swagger": "swagger-ui.css"}

ROLES = {
    # name: (the rules it passes on a job of the group, on a private job)
    "stranger": ({ANYONE},) * 2,
    "wrong token": ({ANYONE},) * 2,
    "disabled": ({ANYONE},) * 2,
    "link to another job": ({ANYONE},) * 2,
    "revoked link": ({ANYONE},) * 2,
    "link": ({ANYONE, READERS},) * 2,
    "member": ({ANYONE, READERS, SEERS, MEMBERS}, {ANYONE, MEMBERS}),
    "member with link": ({ANYONE, READERS, SEERS, MEMBERS}, {ANYONE, READERS, MEMBERS}),
    "owner": ({ANYONE, READERS, SEERS, MEMBERS, OWNER},) * 2,
    "admin": ({ANYONE, READERS, SEERS, MEMBERS, OWNER, ADMIN},) * 2,
}


def test_every_route_has_a_rule(laptop):
    found = set()
    for route in iter_route_contexts(laptop.app.routes):
        if isinstance(route.original_route, Mount):
            found.add(f"GET {route.path}/{MOUNTS[route.path]}")
        else:
            found.update(f"{method} {route.path}" for method in route.methods - {"HEAD"})
    assert sorted(found) == sorted(route for routes in RULES.values() for route in routes)


def _owned_things(site, owner, admin, private):
    job = site.run(owner, private=private)
    share = ok(owner.post(f"{job}/shares"))
    return SimpleNamespace(
        job_id=id_of(job),
        index=0,
        suffix="pdf",
        link=share["token"],
        share_id=share["id"],
        comment_id=ok(owner.post(f"{job}/comments", json={"text": "Mine"}))["id"],
        collection_id=ok(owner.post("/collections", json={"name": "Mine"}))["id"],
        model_id=ok(owner.post("/models", json={"equations": LOGISTIC}))["id"],
        study_id=ok(upload(owner, "/studies", STUDY))["id"],
        token_id=ok(owner.post("/account/tokens", json={}))["id"],
        invitation_id=ok(admin.post("/admin/invitations"))["id"],
        user_id=add_user(site.database, "newcomer").id,
        headers=(owner.headers, admin.headers),
    )


@pytest.fixture(scope="module", params=[False, True], ids=["group's job", "private job"])
def furnished(request, migrated_sqlite, tmp_path_factory):
    """A database that each role gets a copy of, whether its job is private, and what it holds."""
    path = shutil.copy(migrated_sqlite, tmp_path_factory.mktemp("furnished") / "web.db")
    with Site(accounts=True).on(f"sqlite:///{path}") as site:
        owner, admin = site.member("owner"), site.member("admin", admin=True)
        return path, request.param, _owned_things(site, owner, admin, request.param)


def _client_in_role(role, site, things):
    owner, admin = (site.client(headers=headers) for headers in things.headers)
    if role in ("owner", "admin"):
        return owner if role == "owner" else admin
    is_member = role in ("member", "member with link", "disabled")
    client = site.member("other") if is_member else site.client()
    if role == "disabled":
        edit_user(site.database, client.user_id, disabled=True)
    elif role == "wrong token":
        client.headers["Authorization"] = owner.headers["Authorization"][:-1]
    elif role == "link to another job":
        client.params = {"share": ok(owner.post(f"{submit(owner)}/shares"))["token"]}
    elif "link" in role:
        client.params = {"share": things.link}
        if role == "revoked link":
            ok(owner.delete(f"/jobs/{things.job_id}/shares/{things.share_id}"))
    return client


def _gets_in(client, route, things):
    method, path = route.split()
    address = ADDRESS + path.format(**vars(things))
    # A body or an option that is refused has passed the access rules, and costs no work.
    is_file = path.rpartition("/")[2] in all_formats()
    query = {**client.params, **({"no-such-option": 1} if is_file else {})}
    body = {"json": {"no-such-field": 1}} if method in ("POST", "PUT", "PATCH") else {}
    response = client.request(method, address, params=query, **body)
    assert response.status_code < 500, route
    if response.status_code == 303:
        assert response.headers["location"].startswith("/login?next=")
    return response.status_code not in (303, 401, 403, 404)


@pytest.mark.parametrize("role", ROLES)
def test_each_role_gets_exactly_its_routes(furnished, tmp_path, role):
    path, private, things = furnished
    expected = {
        route: rule in ROLES[role][private] for rule, routes in RULES.items() for route in routes
    }
    # Not even an admin reaches into another member's tokens.
    expected[f"DELETE {V1}/account/tokens/{{token_id}}"] = role == "owner"
    if private:
        expected = {route: gets_in for route, gets_in in expected.items() if "{job_id}" in route}
    with Site(accounts=True).on(f"sqlite:///{shutil.copy(path, tmp_path)}") as site:
        client = _client_in_role(role, site, things)
        assert {route: _gets_in(client, route, things) for route in expected} == expected


def test_a_route_added_with_no_rule_is_closed_to_strangers(sqlite_group):
    for path in (f"{V1}/not-yet-written", f"{V1}/health/", f"{V1}/health%0A", "/staticky"):
        assert sqlite_group.client().get(ADDRESS + path).status_code in (303, 401)
