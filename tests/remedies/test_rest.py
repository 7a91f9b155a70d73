"""The advice of the REST service."""

import errno
import io
import json
import os
import subprocess
from tempfile import SpooledTemporaryFile

import numpy as np
import pytest
from scipy.io import loadmat
from sqlalchemy import update

import refugia
from refugia.jobs import attempt
from refugia.limits import Limits
from refugia.settings import Settings
from refugia.store import database as store
from refugia.store import queue, throttle
from refugia.store.group_tables import login_attempts
from refugia.web import downloads, routing
from tests.remedies.advice import follows, follows_each
from tests.remedies.logistic import REQUEST, at
from tests.support.records import claim
from tests.web.conftest import client, laptop, light_hashing, sqlite_group
from tests.web.sites import PASSWORD, id_of, ok, submit

__all__ = ["client", "laptop", "light_hashing", "sqlite_group"]

NOT_ADVICE = {"Copy of {}": "the name of a copied model"}
JSON = {"Content-Type": "application/json"}
POINT = json.dumps({"model": {"equations": "du/dt = u*(K - u)"}, "parameters": {"K": 3}})
SWEEP = REQUEST | {"kind": "sweep", "x": {"name": "r", "values": [1, 2]}}


def detail(response):
    assert response.is_error
    return response.json()["detail"]


def assert_answered(response):
    assert ok(response)["equilibria"][-1]["state"] == {"u": 3}


def assert_logistic(client, path, index=-1, time=2):
    assert np.frombuffer(client.get(f"{path}/frames/{index}").content, "<f4") == at(time)


@follows_each(
    "wrong, headers",
    [
        ("The text holds {} (U+{}). Remove it.", POINT.replace("du/", "\\u0000du/"), JSON),
        ("not NaN, infinity or one past 1e308.", POINT.replace("3", "NaN"), JSON),
        ("The field '{}' is given twice. Keep one.", POINT.replace("3", '3, "K": 3'), JSON),
        ("The body is not valid JSON ({}: {}). Mend it.", POINT[:-1], JSON),
        ("Send it in that encoding.", POINT.replace("du/", "# é\\ndu/").encode("cp1252"), JSON),
        ("thousands of digits. Give a shorter one.", POINT.replace("3", "3" * 5000), JSON),
        ("Send a JSON object as the body.", json.dumps([POINT]), JSON),
        ("Send the body with the header 'Content-Type: {}'.", POINT, {}),
        ("Send less.", POINT + " " * routing.SMALL_BODY_BYTES, JSON),
    ],
)
def test_a_mended_body_is_analysed(advice, client, wrong, headers):
    advice.said(detail(client.post("/analysis", content=wrong, headers=headers)))
    assert_answered(client.post("/analysis", content=POINT, headers=JSON))


@follows_each(
    "wrong",
    [
        ("Send a JSON object with 'kind' and 'model'.", [REQUEST]),
        ("There is no job with this id. Leave the field out.", REQUEST | {"derived_from": "abc"}),
    ],
)
def test_a_mended_submission_runs(advice, laptop, client, wrong):
    advice.said(detail(client.post("/jobs", json=wrong)))
    assert_logistic(client, laptop.run(client, REQUEST))


@follows("This route takes no query parameters. Remove '{}'.")
def test_a_route_answers_without_its_query(advice, client):
    query = {"format": "json"}
    (name,) = advice.said(detail(client.get("/models/brusselator", params=query)))
    del query[name]
    assert ok(client.get("/models/brusselator", params=query))["species"] == ["u", "v"]


@follows("Send less, or raise REFUGIA_MAX_BODY_BYTES.")
def test_a_larger_limit_lets_a_body_in(advice, laptop, client):
    with laptop.configured(limits=Limits(max_body_bytes=100)):
        advice.said(detail(laptop.client().post("/jobs", json=REQUEST)))
    with laptop.configured(limits=Limits(max_body_bytes=1000)):
        assert_logistic(laptop.client(), laptop.run(laptop.client(), REQUEST))


@follows("came with another request before. Use a new key.")
def test_a_new_key_makes_a_new_job(advice, laptop, client):
    def post(request, key):
        return client.post("/jobs", json=request, headers={"Idempotency-Key": key})

    ok(post(REQUEST | {"parameters": {"r": 5}}, "first"))
    advice.said(detail(post(REQUEST, "first")))
    job = ok(post(REQUEST, "second"))
    laptop.work()
    assert_logistic(client, f"/jobs/{job['id']}")


@follows("Wait for one, cancel one, or raise REFUGIA_MAX_QUEUED_JOBS.")
@pytest.mark.parametrize("way", ["wait", "cancel", "raise"])
def test_each_way_makes_room_in_the_queue(advice, laptop, way):
    with laptop.configured(limits=Limits(max_queued_jobs=1)):
        first = submit(client := laptop.client(), REQUEST)
        advice.said(detail(client.post("/jobs", json=REQUEST)))
        if way == "wait":
            laptop.work()
        elif way == "cancel":
            ok(client.post(f"{first}/cancel"))
    with laptop.configured(limits=Limits(max_queued_jobs=1 + (way == "raise"))):
        assert_logistic(laptop.client(), laptop.run(laptop.client(), REQUEST))


@follows("Give the id of a simulation that has succeeded.")
def test_a_finished_simulation_is_continued(advice, laptop, client):
    onward = REQUEST | {"initial": {"type": "job", "job": id_of(submit(client, REQUEST))}}
    advice.said(detail(client.post("/jobs", json=onward)))
    laptop.work()
    assert_logistic(client, laptop.run(client, onward), time=4)


@follows("The job has {} frames so far, counted from 0. Pick one.")
def test_the_last_of_the_counted_frames_exists(advice, laptop, client):
    path = laptop.run(client, REQUEST)
    (count,) = advice.said(detail(client.get(f"{path}/frames/9")))
    assert_logistic(client, path, int(count) - 1)


@follows("job has no frames. Ask for its result.")
def test_a_job_without_frames_has_a_result(advice, laptop, client):
    path = laptop.run(client, {"kind": "trajectory", "model": REQUEST["model"]})
    advice.said(detail(client.get(f"{path}/frames")))
    assert ok(client.get(f"{path}/result"))["equilibria"][-1]["state"] == {"u": 1}


@follows("Copy it and change the copy.")
def test_a_copy_of_the_catalogs_model_can_be_changed(advice, client):
    file = {"equations": "du/dt = u*(3 - u)"}
    advice.said(detail(client.put("/models/brusselator", json=file)))
    copy = ok(client.post("/models/brusselator/copy"))["id"]
    ok(client.put(f"/models/{copy}", json=file))
    assert_answered(client.post("/analysis", json={"model": copy}))


@follows_each(
    "wrong, mended",
    [
        ("as name:low:high, such as m:0.1:0.3.", {"parameter": "r=1"}, {"parameter": "r:0.5:2"}),
        ("is empty. Put the low end first.", {"parameter": "r:2:0.5"}, {"parameter": "r:0.5:2"}),
        ("Start again without it.", {"parameter": "r::2", "cursor": "x"}, {"parameter": "r::2"}),
    ],
)
def test_a_mended_filter_finds_the_job(advice, client, wrong, mended):
    wanted = submit(client, REQUEST)
    submit(client, REQUEST | {"parameters": {"r": 5}})
    advice.said(detail(client.get("/jobs", params=wrong)))
    assert [job["id"] for job in ok(client.get("/jobs", params=mended))["items"]] == [id_of(wanted)]


@follows_each(
    "method, body, field",
    [
        ("Delete or restore that one.", "DELETE", None, "deleted_at"),
        ("is part of. Change that one.", "PATCH", {"private": True}, "private"),
    ],
)
def test_a_part_changes_with_its_whole(advice, laptop, client, method, body, field):
    whole = laptop.run(client, SWEEP)
    part = f"/jobs/{ok(client.get(f'{whole}/children'))['items'][0]['id']}"
    advice.said(detail(client.request(method, part, json=body)))
    ok(client.request(method, whole, json=body))
    assert ok(client.get(part))[field]


@follows("Use the address that it printed, or add the name to REFUGIA_ALLOWED_HOSTS.")
def test_an_allowed_name_is_answered(advice, laptop):
    def ask():
        return laptop.client().post("/analysis", content=POINT, headers=JSON | {"Host": "lab"})

    advice.said(detail(ask()))
    with laptop.configured(allowed_hosts="lab"):
        assert_answered(ask())


@follows("behind a proxy, set REFUGIA_PUBLIC_URL.")
def test_the_public_address_is_the_servers_own(advice, laptop):
    def ask():
        headers = JSON | {"Origin": "https://lab.example"}
        return laptop.client().post("/analysis", content=POINT, headers=headers)

    advice.said(detail(ask()))
    with laptop.configured(public_url="https://lab.example"):
        assert_answered(ask())


@follows("The database is not available. Try again in a moment.")
def test_a_request_succeeds_once_the_database_is_back(advice, laptop, client, monkeypatch):
    def down(*arguments, **options):
        raise store.DatabaseUnavailable

    with monkeypatch.context() as outage:
        outage.setattr(store.Database, "_connect", down)
        advice.said(detail(client.post("/jobs", json=REQUEST)))
    assert_logistic(client, laptop.run(client, REQUEST))


@follows("Ask for fewer frames, or point TMPDIR at a larger disk.")
def test_fewer_frames_fit_the_temporary_folder(advice, laptop, client, monkeypatch):
    class SmallDisk(SpooledTemporaryFile):
        def write(self, data):
            if self.tell() + len(data) > 40_000:
                raise OSError(errno.ENOSPC, "No space left on device")
            return super().write(data)

    path = laptop.run(client, REQUEST | {"grid": {"nx": 64, "ny": 64, "dx": 1}})
    monkeypatch.setattr(downloads, "SpooledTemporaryFile", SmallDisk)
    advice.said(detail(client.get(f"{path}/fields.mat")))
    assert loadmat(io.BytesIO(client.get(f"{path}/fields.mat?frame=-1").content))["fields"] == at(2)


def failure(site, client, request):
    path = submit(client, request)
    site.work()
    return ok(client.get(path))["error"]


@follows("seconds. Ask for less, or raise REFUGIA_MAX_RUN_SECONDS.")
def test_a_longer_limit_lets_a_run_end(advice, laptop, monkeypatch):
    # Each frame seems to take an hour, and the limits are looked at after each.
    def add_frame(self, index, time, values, add=attempt.Attempt.add_frame):
        add(self, index, time, values)
        monkeypatch.setattr(self, "_seconds_run", lambda: 3600.0 * index)
        self._check_limits()

    monkeypatch.setattr(attempt.Attempt, "add_frame", add_frame)
    with laptop.configured(limits=Limits(max_run_seconds=5000)):
        advice.said(failure(laptop, laptop.client(), REQUEST))
    with laptop.configured(limits=Limits(max_run_seconds=8000)):
        assert_logistic(laptop.client(), laptop.run(laptop.client(), REQUEST))


@follows("The worker ran out of memory. Ask for a smaller grid or fewer frames.")
def test_a_smaller_grid_fits_the_workers_memory(advice, laptop, client, monkeypatch):
    def add_frame(self, index, time, values, add=attempt.Attempt.add_frame):
        if values.size > 8:
            raise MemoryError
        add(self, index, time, values)

    monkeypatch.setattr(attempt.Attempt, "add_frame", add_frame)
    advice.said(failure(laptop, client, REQUEST | {"grid": {"nx": 16, "ny": 1, "dx": 1}}))
    assert_logistic(client, laptop.run(client, REQUEST))


@follows("If it ran out of memory, ask for a smaller grid.")
def test_a_smaller_job_runs_after_one_that_killed_its_workers(advice, laptop, client):
    path = submit(client, REQUEST | {"grid": {"nx": 2000, "ny": 2000, "dx": 1}})
    claim(laptop.database, "doomed")
    queue.reclaim_from(laptop.database, "doomed", "was killed", 1)
    advice.said(ok(client.get(path))["error"])
    assert_logistic(client, laptop.run(client, REQUEST))


@follows("Accounts are off. Start the server with REFUGIA_ACCOUNTS=on.")
def test_with_accounts_on_there_is_an_account(advice, laptop, monkeypatch):
    advice.said(detail(laptop.client().get("/account")))
    monkeypatch.setenv("REFUGIA_ACCOUNTS", "on")
    with laptop.configured(accounts=Settings().accounts):
        assert ok(laptop.member("ada").get("/account"))["name"] == "ada"


@follows("Log in, or send a valid token as 'Authorization: Bearer TOKEN'.")
def test_both_ways_let_a_member_in(advice, sqlite_group):
    advice.said(detail(sqlite_group.client().post("/analysis", content=POINT, headers=JSON)))
    for member in (sqlite_group.member("ada", password=PASSWORD), sqlite_group.browser("ada")):
        assert_answered(member.post("/analysis", content=POINT, headers=JSON))


def log_in(site, password):
    return site.client().post("/session", json={"name": "ada", "password": password})


@follows("Try again, or ask an admin to reset it.")
def test_a_reset_lets_a_member_in_again(advice, sqlite_group):
    ada, admin = sqlite_group.member("ada", password=PASSWORD), sqlite_group.member("root", True)
    advice.said(detail(log_in(sqlite_group, "forgotten")))
    token = ok(admin.post(f"/admin/users/{ada.user_id}/reset"))["token"]
    ok(sqlite_group.client().post("/join", json={"token": token, "password": "a new password"}))
    assert ok(log_in(sqlite_group, "a new password"))["user"]["name"] == "ada"


@follows("There were too many wrong passwords. Try again in {} min.")
def test_a_member_gets_in_after_the_stated_wait(advice, sqlite_group):
    sqlite_group.member("ada", password=PASSWORD)
    for _ in range(throttle.MOST_FOR_NAME_AND_ADDRESS):
        log_in(sqlite_group, "forgotten")
    (minutes,) = advice.said(detail(log_in(sqlite_group, PASSWORD)))
    earlier = login_attempts.c.made - 60 * int(minutes)
    sqlite_group.database.change(update(login_attempts).values(made=earlier))
    assert ok(log_in(sqlite_group, PASSWORD))["user"]["name"] == "ada"


@follows(
    "That is not your present password. Type it again.", "Choose a password of {} to {} characters."
)
def test_a_password_is_changed(advice, sqlite_group):
    def change(current, password):
        return ada.put("/account/password", json={"current": current, "password": password})

    ada = sqlite_group.member("ada", password=PASSWORD)
    advice.said(detail(change("forgotten", "short")))
    shortest, _ = advice.said(detail(change(PASSWORD, "short")))
    ok(change(PASSWORD, "x" * int(shortest)))
    assert ok(log_in(sqlite_group, "x" * int(shortest)))["user"]["name"] == "ada"


@follows("Choose a name of 1 to {} visible characters.", "is taken. Choose another.")
def test_an_invitation_survives_a_name_that_does_not_do(advice, sqlite_group):
    def join(name):
        body = {"token": token, "name": name, "password": PASSWORD}
        return sqlite_group.client().post("/join", json=body)

    token = ok(sqlite_group.member("root", True).post("/admin/invitations", json={}))["token"]
    (longest,) = advice.said(detail(join(" ")))
    advice.said(detail(join("root")))
    assert ok(join("a" * int(longest)))["user"]["name"] == "a" * int(longest)


@follows("does not open this result any more. Ask for a new one.")
def test_a_new_link_opens_the_result(advice, sqlite_group):
    ada, guest = sqlite_group.member("ada"), sqlite_group.client()
    path = submit(ada, REQUEST)
    old = ok(ada.post(f"{path}/shares"))
    ok(ada.delete(f"{path}/shares/{old['id']}"))
    advice.said(detail(guest.get(path, params={"share": old["token"]})))
    new = ok(ada.post(f"{path}/shares"))
    assert ok(guest.get(path, params={"share": new["token"]}))["id"] == id_of(path)


@follows("Only an admin may empty everyone's bin. Leave out 'everyone'.")
def test_a_member_empties_their_own_bin(advice, sqlite_group):
    ada = sqlite_group.member("ada")
    ok(ada.delete(submit(ada, REQUEST)))
    advice.said(detail(ada.delete("/bin", params={"everyone": True})))
    assert ok(ada.delete("/bin")) == {"erased": 1}


@follows(
    "Give the server's address, with http:// or https:// first.",
    "That is not an API token. Copy it again.",
    "If the server has accounts, set REFUGIA_TOKEN to an API token.",
)
def test_a_client_and_a_script_reach_a_server_with_accounts(advice, sqlite_group):
    ada = sqlite_group.member("ada")
    token = ada.headers["Authorization"].removeprefix("Bearer ")
    with sqlite_group.listening() as url:
        advice.refused(refugia.Client, url.removeprefix("http://"), token)
        advice.refused(refugia.Client, url, f"{token[:9]}…")
        remote = refugia.Client(url, token)
        job_id = remote.submit(REQUEST)
        sqlite_group.work()
        advice.said(script := remote.wait(job_id).read("repeat.sh").decode())
        environment = os.environ | {"REFUGIA_TOKEN": token}
        answer = subprocess.check_output(["sh"], input=script, text=True, env=environment)
    sqlite_group.work()
    assert_logistic(ada, f"/jobs/{json.loads(answer)['id']}")
