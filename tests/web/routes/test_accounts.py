"""Logging in, tokens, invitations and share links."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from urllib.parse import parse_qs, urlsplit

import httpx
import pytest
from sqlalchemy import select, update

from refugia.store import throttle
from refugia.store.columns import utc_now
from refugia.store.group_tables import credentials, invitations, login_attempts, shares, users
from refugia.store.users import add_user
from tests.support.jobs import small_simulation
from tests.web.sites import ADDRESS, PASSWORD, id_of, ok, refused, submit, titles


def log_in(client, name="ana", password=PASSWORD):
    return client.post("/session", json={"name": name, "password": password})


def change_rows(site, table, **values):
    with site.database.write() as connection:
        connection.execute(update(table).values(**values))


def test_a_session_begins_with_a_safe_cookie_and_ends_on_the_server(group):
    add_user(group.database, "Ana", password=PASSWORD)
    browser = group.client()
    answer = log_in(browser, " ANA ")
    assert {"HttpOnly", "SameSite=lax"} <= set(answer.headers["set-cookie"].split("; "))
    assert ok(browser.get("/account"))["name"] == "Ana"
    csrf = ok(answer)["csrf_token"]
    assert f'content="{csrf}"' in browser.get(f"{ADDRESS}/").text

    copied = group.client(cookies=dict(browser.cookies))
    ok(copied.get("/account"))
    ok(browser.delete("/session", headers={"X-CSRF-Token": csrf}), 204)
    refused(copied.get("/account"), 401)


def test_the_cookie_is_secure_behind_https(sqlite_group):
    add_user(sqlite_group.database, "ana", password=PASSWORD)
    with sqlite_group.configured(public_url="https://refugia.example.org") as site:
        assert "Secure" in log_in(site.client()).headers["set-cookie"].split("; ")


def test_a_session_expires(group):
    add_user(group.database, "ana", password=PASSWORD)
    browser = group.browser("ana")
    change_rows(group, credentials, expires_at=utc_now() - timedelta(seconds=1))
    refused(browser.get("/account"), 401)


def test_a_browser_s_change_needs_its_own_csrf_token(sqlite_group):
    add_user(sqlite_group.database, "ana", password=PASSWORD)
    browser, other = sqlite_group.browser("ana"), sqlite_group.browser("ana")
    for wrong in ("", other.headers["X-CSRF-Token"]):
        answer = browser.post("/collections", json={"name": "A"}, headers={"X-CSRF-Token": wrong})
        assert "CSRF" in refused(answer, 403)["detail"]
    ok(browser.post("/collections", json={"name": "A"}), 201)


def test_a_wrong_name_and_a_wrong_password_get_the_same_answer(sqlite_group):
    add_user(sqlite_group.database, "ana", password=PASSWORD)
    add_user(sqlite_group.database, "no password")
    client = sqlite_group.client()
    attempts = [("ana", "wrong"), ("nobody", PASSWORD), ("no password", "")]
    assert len({refused(log_in(client, *attempt), 401)["detail"] for attempt in attempts}) == 1


def test_wrong_passwords_are_throttled_for_a_while_and_only_where_they_came_from(group):
    add_user(group.database, "ana", password=PASSWORD)
    client = group.client()
    for _ in range(throttle.MOST_FOR_NAME_AND_ADDRESS - 1):
        throttle.begin_attempt(group.database, "ana", "testclient")
    refused(log_in(client, password="wrong"), 401)
    answer = log_in(client, "ANA")
    refused(answer, 429)
    assert 0 < int(answer.headers["retry-after"]) <= throttle.WINDOW_SECONDS
    ok(log_in(group.client(client=("127.0.0.2", 1))))
    change_rows(group, login_attempts, made=login_attempts.c.made - throttle.WINDOW_SECONDS - 1)
    ok(log_in(client))


@pytest.mark.parametrize("varied", ["name", "address"])
def test_changing_the_name_or_the_address_does_not_escape_the_throttle(sqlite_group, varied):
    def attempt(number):
        who = {"name": "ana", "address": "here", varied: str(number)}
        throttle.begin_attempt(sqlite_group.database, **who)

    for number in range(throttle.MOST_FOR_ADDRESS if varied == "name" else throttle.MOST_FOR_NAME):
        attempt(number)
    with pytest.raises(throttle.Throttled):
        attempt(-1)


def test_no_secret_is_stored(sqlite_group, full_hashing):
    site = sqlite_group
    admin = site.member("ana", admin=True, password=PASSWORD)
    secrets = [
        PASSWORD,
        site.browser("ana").cookies["refugia_session"],
        ok(admin.post("/account/tokens", json={}))["token"].removeprefix("refugia_"),
        ok(admin.post("/admin/invitations"))["token"],
        ok(admin.post(f"{submit(admin)}/shares"))["token"],
    ]
    with site.database.read() as connection:
        tables = (users, credentials, invitations, shares)
        stored = str([connection.execute(select(table)).all() for table in tables])
    assert "$argon2id$v=19$m=65536,t=3," in stored
    assert not [secret for secret in secrets if secret in stored]


def test_a_token_works_until_it_is_revoked(group):
    ana = group.member("ana")
    token = ok(ana.post("/account/tokens", json={"name": "cluster"}), 201)
    script = group.client(headers={"Authorization": f"Bearer {token['token']}"})
    ok(script.get("/jobs"))
    listed = ok(ana.get("/account/tokens"))["items"][-1]
    assert listed["name"] == "cluster" and listed["last_used_at"] and "token" not in listed
    refused(group.client(cookies={"refugia_session": token["token"]}).get("/jobs"), 401)
    ok(ana.delete(f"/account/tokens/{token['id']}"), 204)
    assert script.get("/jobs").headers["www-authenticate"] == "Bearer"


def test_an_invitation_admits_one_member_and_survives_a_refused_form(group):
    admin = group.member("root", admin=True)
    link = urlsplit(ok(admin.post("/admin/invitations"), 201)["url"])
    assert (link.path, link.query) == ("/join", "")
    form = {"token": parse_qs(link.fragment)["token"][0], "name": "ana", "password": PASSWORD}
    browser = group.client()
    for field, value in (("name", "ROOT"), ("name", " "), ("name", "a\u202eb"), ("password", "x")):
        problem = refused(browser.post("/join", json={**form, field: value}), 422)
        assert problem["errors"][0]["field"] == field
    assert ok(browser.post("/join", json=form))["user"]["admin"] is False
    assert ok(browser.get("/account"))["name"] == "ana"
    refused(group.client().post("/join", json={**form, "name": "ben"}), 422)
    assert ok(admin.get("/admin/invitations"))["items"] == []


@pytest.mark.parametrize("end", ["withdrawn", "expired", "maker demoted"])
def test_an_invitation_can_lapse(sqlite_group, end):
    admin, chief = sqlite_group.member("root", admin=True), sqlite_group.member("chief", admin=True)
    invitation = ok(admin.post("/admin/invitations", json={"admin": True}))
    if end == "withdrawn":
        ok(admin.delete(f"/admin/invitations/{invitation['id']}"), 204)
    elif end == "expired":
        change_rows(sqlite_group, invitations, expires_at=utc_now())
    else:
        ok(chief.patch(f"/admin/users/{admin.user_id}", json={"admin": False}))
    form = {"token": invitation["token"], "name": "ana", "password": PASSWORD}
    problem = refused(sqlite_group.client().post("/join", json=form), 422)
    assert problem["errors"][0]["field"] == "token"


def test_a_reset_ends_every_old_way_in(group):
    admin, script = group.member("root", admin=True), group.member("ana", password=PASSWORD)
    browser = group.browser("ana")
    link = ok(admin.post(f"/admin/users/{script.user_id}/reset"))
    for answer in (script.get("/jobs"), browser.get("/jobs"), log_in(group.client())):
        refused(answer, 401)
    form = {"token": link["token"], "password": "labyrinths and holes"}
    assert ok(group.client().post("/join", json=form))["user"]["id"] == script.user_id
    ok(log_in(group.client(), password=form["password"]))


def test_a_new_password_logs_out_other_browsers(sqlite_group):
    add_user(sqlite_group.database, "ana", password=PASSWORD)
    here, there = sqlite_group.browser("ana"), sqlite_group.browser("ana")
    change = {"current": PASSWORD, "password": "caf\u00e9 au lait spots"}
    refused(here.put("/account/password", json={**change, "current": "wrong"}), 422)
    ok(here.put("/account/password", json=change), 204)
    ok(here.get("/account"))
    refused(there.get("/account"), 401)
    ok(log_in(there, password="cafe\u0301 au lait spots"))


def test_a_disabled_member_is_shut_out_and_their_results_stay(sqlite_group):
    site = sqlite_group
    admin, ana = site.member("root", admin=True), site.member("ana", password=PASSWORD)
    job = submit(ana)
    ok(admin.patch(f"/admin/users/{ana.user_id}", json={"disabled": True}))
    refused(log_in(site.client()), 401)
    assert ok(admin.get(job))["author"] == "ana"
    ok(admin.patch(f"/admin/users/{ana.user_id}", json={"disabled": False}))
    ok(log_in(site.client()))
    for change in ({"disabled": True}, {"admin": False}):
        refused(admin.patch(f"/admin/users/{admin.user_id}", json=change), 422)


def test_results_from_before_accounts_are_kept_for_the_group(sqlite_group):
    with sqlite_group.configured(accounts=False) as site:
        job = submit(site.client(), title="Old")
    ana, admin = sqlite_group.member("ana"), sqlite_group.member("root", admin=True)
    assert titles(ana) == ["Old"]
    refused(ana.delete(job), 403)
    ok(ana.delete("/bin"))
    ok(admin.patch(job, json={"title": "Renamed"}))


def test_a_private_result_leaks_through_no_other_request(group):
    ana, ben = group.member("ana"), group.member("ben")
    job = group.run(ana, title="Secret", private=True)
    collection = ok(ana.post("/collections", json={"name": "Mine"}))["id"]
    ok(ana.put(f"/collections/{collection}{job}"))
    for filters in ({}, {"q": "secret"}, {"author": "ana"}, {"collection": collection}):
        assert (titles(ana, **filters), titles(ben, **filters)) == (["Secret"], [])
    (seen,) = ok(ben.get("/collections", params={"job": id_of(job)}))["items"]
    assert (seen["count"], seen["has_job"]) == (0, False)
    for borrowed in ({"derived_from": id_of(job)}, {"initial": {"type": "job", "job": id_of(job)}}):
        answer = ben.post("/jobs", json=small_simulation(**borrowed))
        assert "no job" in refused(answer, 422)["detail"].replace("such ", "")
        submit(ana, small_simulation(**borrowed))


def test_what_is_made_from_a_private_result_is_private_unless_it_says_otherwise(sqlite_group):
    ana, ben = sqlite_group.member("ana"), sqlite_group.member("ben")
    secret = id_of(sqlite_group.run(ana, private=True))
    going_on = small_simulation(initial={"type": "job", "job": secret})
    resolved = ok(ana.get(submit(ana, going_on)))["request"]
    submit(ana, resolved)
    submit(ana, going_on, kind="sweep", x={"name": "m", "values": [0.1, 0.2]})
    submit(ana, derived_from=secret)
    assert (len(titles(ana)), titles(ben, children=True)) == (5, [])

    shown = submit(ana, going_on, derived_from=secret, private=False, title="Shown")
    submit(ana, derived_from=id_of(shown), title="Next")
    assert titles(ben) == ["Next", "Shown"]
    submit(ben, resolved, title="The id of a hidden job changes nothing")
    assert len(titles(ana, author="ben")) == 1


def test_making_a_sweep_private_hides_the_parts_that_others_have_found(sqlite_group):
    ana, ben = sqlite_group.member("ana"), sqlite_group.member("ben")
    sweep = sqlite_group.run(ana, small_simulation(kind="sweep", seeds=[1, 2]))
    child = ok(ben.get(f"{sweep}/children"))["items"][0]["url"]
    collection = ok(ben.post("/collections", json={"name": "Found"}))["id"]
    ok(ben.put(f"{child}/star"))
    ok(ben.put(f"/collections/{collection}{child}"))
    ok(ana.patch(sweep, json={"private": True}))
    for filters in ({"children": True}, {"starred": True}, {"collection": collection}):
        assert titles(ben, **filters) == []
    refused(ben.get(f"{child}/fields.npz"), 404)
    refused(ana.patch(child, json={"private": False}), 422)


def test_a_link_to_a_sweep_opens_its_children_until_it_is_binned(group):
    ana = group.member("ana")
    sweep = group.run(ana, small_simulation(kind="sweep", seeds=[1, 2]), private=True)
    link = ok(ana.post(f"{sweep}/shares"))
    assert link["url"] == f"{ADDRESS}{sweep}?share={link['token']}"
    outsider = group.client()
    outsider.params = {"share": link["token"]}
    child = "/jobs/" + ok(outsider.get(f"{sweep}/children"))["items"][0]["id"]
    ok(outsider.get(f"{child}/result"))
    refused(group.member("ben").get(child), 404)
    # A link to a part does not open the whole.
    part = {"share": ok(ana.post(f"{child}/shares"))["token"]}
    refused(group.client().get(sweep, params=part), 404)
    ok(ana.delete(sweep))
    refused(outsider.get(child), 404)


def test_a_stranger_is_sent_to_log_in_and_back_to_this_site_only(sqlite_group):
    for path, back in (("/gallery?tag=a", "/gallery?tag=a"), ("//example.org", "/example.org")):
        location = sqlite_group.client().get(ADDRESS + path).headers["location"]
        assert parse_qs(urlsplit(location).query) == {"next": [back]}


def test_with_accounts_off_their_routes_say_so(client):
    for answer in (log_in(client), client.get("/account"), client.get("/admin/users")):
        assert "REFUGIA_ACCOUNTS" in refused(answer, 404)["detail"]
    ok(client.get("/admin/status"))


def test_requests_that_race_use_an_invitation_once_and_give_one_star(group):
    admin = group.member("root", admin=True)
    job, token = submit(admin), ok(admin.post("/admin/invitations"))["token"]

    def join(name):
        form = {"token": token, "name": name, "password": PASSWORD}
        return group.client().post("/join", json=form).status_code

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(join, "ab")) == [200, 422]
        assert set(pool.map(lambda _: ok(admin.put(f"{job}/star"))["stars"], range(6))) == {1}


def test_revoking_a_link_ends_its_open_stream(sqlite_group):
    ana = sqlite_group.member("ana")
    job = submit(ana)
    link = ok(ana.post(f"{job}/shares"))
    with sqlite_group.listening() as address:
        events = f"{address}/api/v1{job}/events?share={link['token']}"
        with httpx.stream("GET", events, timeout=60, trust_env=False) as stream:
            lines = stream.iter_lines()
            assert '"queued"' in next(lines)
            ok(ana.delete(f"{job}/shares/{link['id']}"))
            assert not any(lines)
