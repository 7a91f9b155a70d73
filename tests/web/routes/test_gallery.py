"""The gallery through REST, on both databases."""

from datetime import UTC, datetime, timedelta

import pytest

from tests.support.jobs import small_simulation
from tests.web.sites import LOGISTIC, STUDY, id_of, ok, refused, submit, titles


def test_each_filter_finds_its_results(group):
    ana, ben = group.member("ana"), group.member("ben")
    first = group.run(ana, title="Café spots", tags=["draft", "fig 1"], parameters={"m": 0.1})
    submit(ben, title="B", notes="100% refuge", tags=["draft"], derived_from=id_of(first))
    submit(ben, {"kind": "trajectory", "model": "group-defense-refuge"}, title="C")
    submit(ana, preview=True)
    pattern = ok(ana.get(first))["pattern_kind"]
    tomorrow = (datetime.now(UTC) + timedelta(days=1)).date().isoformat()
    cases = [
        ({}, ["C", "B", "Café spots"]),
        ({"q": "SPOTS cafe"}, ["Café spots"]),
        ({"q": "0%"}, ["B"]),
        ({"model": "group-defense-refuge"}, ["C"]),
        ({"kind": "simulation", "sort": "oldest"}, ["Café spots", "B"]),
        ({"pattern": pattern}, ["Café spots"]),
        ({"author": "Ben"}, ["C", "B"]),
        ({"author": "nobody"}, []),
        ({"tag": ["draft", "fig 1"]}, ["Café spots"]),
        ({"status": ["queued", "failed"]}, ["C", "B"]),
        ({"after": tomorrow}, []),
        ({"before": tomorrow, "sort": "title"}, ["B", "C", "Café spots"]),
        ({"parameter": "m:0.11:"}, ["C", "B"]),
        ({"parameter": ["m:0.1:0.12", "α::0.3"]}, ["Café spots"]),
        ({"derived_from": id_of(first)}, ["B"]),
    ]
    assert [(filters, titles(ana, **filters)) for filters, _ in cases] == cases


def test_the_cursor_visits_every_result_once_while_more_arrive(client):
    for number in range(5):
        submit(client, title=str(number))
    seen, cursor = [], {}
    while True:
        page = ok(client.get("/jobs", params={"limit": 2, **cursor}))
        seen += [job["title"] for job in page["items"]]
        submit(client, title="newer")
        if page["next"] is None:
            break
        cursor = {"cursor": page["next"]}
    assert seen == list("43210")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("parameter", text) for text in ("m", "m:1", "m:a:b", "m:nan:1", "m:2:1", ":1:2")),
        ("kind", "simulaton"),
        ("pattern", "spot"),
        ("q", "many words " * 7),
        *((name, ["m:0:1"] * 13) for name in ("tag", "parameter")),
        ("limit", "100000"),
        ("cursor", "made-up"),
        ("after", "yesterday"),
        ("sort", "best"),
    ],
)
def test_a_bad_filter_is_named(client, name, value):
    assert refused(client.get("/jobs", params={name: value}), 422)["errors"][0]["field"] == name


def test_changed_labels_are_searched_and_the_rest_stays(client):
    job = submit(client, title="Before", tags=["kept"])
    changed = ok(client.patch(job, json={"title": "After"}))
    assert (changed["title"], changed["tags"]) == ("After", ["kept"])
    assert (titles(client, q="after"), titles(client, q="before")) == (["After"], [])


def test_each_member_has_one_star_to_give(group):
    ana, ben = group.member("ana"), group.member("ben")
    liked, _ = submit(ana, title="Liked"), submit(ana, title="Plain")
    assert [ok(who.put(f"{liked}/star"))["stars"] for who in (ana, ana, ben)] == [1, 1, 2]
    assert [ok(ana.delete(f"{liked}/star"))["stars"] for _ in range(2)] == [1, 1]
    assert [ok(who.get(liked))["starred"] for who in (ana, ben)] == [False, True]
    assert (titles(ana, starred=True), titles(ben, starred=True)) == ([], ["Liked"])
    assert titles(ana, sort="stars") == ["Liked", "Plain"]


def test_comments_keep_their_order_and_their_authors(group):
    ana, ben = group.member("ana"), group.member("ben")
    comments = f"{submit(ana)}/comments"
    first = ok(ben.post(comments, json={"text": "Is <b>this</b> converged?"}), 201)
    ok(ana.post(comments, json={"text": "Yes."}))
    refused(ana.post(comments, json={"text": "  "}), 422)
    listed = [(c["author"], c["text"], c["can_edit"]) for c in ok(ben.get(comments))["items"]]
    assert listed == [("ben", "Is <b>this</b> converged?", True), ("ana", "Yes.", False)]
    ok(ben.delete(f"{comments}/{first['id']}"), 204)
    assert len(ok(ana.get(comments))["items"]) == 1


def test_a_collection_holds_results_and_deleting_it_keeps_them(group):
    ana, ben = group.member("ana"), group.member("ben")
    inside, outside = submit(ben, title="In"), submit(ben, title="Out")
    collection_id = ok(ana.post("/collections", json={"name": "Draft"}), 201)["id"]
    collection = f"/collections/{collection_id}"
    for job in (inside, inside, outside):
        ok(ana.put(collection + job), 204)
    ok(ana.delete(collection + outside), 204)
    ok(ana.patch(collection, json={"name": "Figure 2"}))
    (seen,) = ok(ben.get("/collections", params={"job": id_of(inside)}))["items"]
    assert (seen["name"], seen["count"], seen["has_job"]) == ("Figure 2", 1, True)
    assert titles(ben, collection=collection_id) == ["In"]
    ok(ana.delete(collection), 204)
    assert titles(ben) == ["Out", "In"]


def test_a_retry_with_the_same_key_adds_nothing_and_undoes_nothing(group):
    ana, ben = group.member("ana"), group.member("ben")
    comments, key = f"{submit(ana)}/comments", {"Idempotency-Key": "once"}
    model_file = ana.get("/models/brusselator/model.toml").content
    posts = {
        comments: {"json": {"text": "Converged?"}},
        "/collections": {"json": {"name": "Draft"}},
        "/studies": {"files": {"file": STUDY.encode()}},
        "/models/upload": {"files": {"file": model_file}},
        "/models/brusselator/copy": {},
        "/models": {"json": {"equations": LOGISTIC}},
    }
    for path, body in posts.items():
        first, again, bens = (
            ok(who.post(path, headers=key, **body), 201) for who in (ana, ana, ben)
        )
        unkeyed = ok(ana.post(path, **body))
        assert first == again and len({first["id"], bens["id"], unkeyed["id"]}) == 3, path
    assert len(ok(ana.get(comments))["items"]) == len(ok(ana.get("/collections"))["items"]) == 3
    changed = ok(ana.put(f"/models/{first['id']}", json={"name": "B", "equations": LOGISTIC}))
    assert ok(ana.post("/models", headers=key, **posts["/models"])) == changed


def test_a_preview_takes_nothing_that_would_be_erased_with_it(sqlite_group):
    ana = sqlite_group.member("ana")
    preview = submit(ana, preview=True)
    collection = ok(ana.post("/collections", json={"name": "Draft"}))["id"]
    for answer in (
        ana.put(f"{preview}/star"),
        ana.post(f"{preview}/comments", json={"text": "Keep this one"}),
        ana.post(f"{preview}/shares"),
        ana.patch(preview, json={"notes": "Keep this one"}),
        ana.put(f"/collections/{collection}{preview}"),
    ):
        assert "ordinary job" in refused(answer, 409)["detail"]
    assert ok(ana.post(f"{preview}/cancel"))["status"] == "cancelled"


def test_the_bin_can_be_undone_until_its_owner_empties_it(group):
    ana, ben = group.member("ana"), group.member("ben")
    job, bens = group.run(ana, title="Mine"), submit(ben, title="His")
    fields = ana.get(f"{job}/fields.npz").content
    ok(ben.put(f"{job}/star"))
    ok(ben.post(f"{job}/comments", json={"text": "Keep it"}))
    ok(ana.post(f"{job}/shares"))
    assert ok(ana.delete(job))["deleted_at"]
    assert ok(ben.delete(bens))["status"] == "cancelled"
    assert (titles(ana), titles(ana, bin=True)) == ([], ["Mine"])
    assert titles(ana, bin=True, author="ben") == []
    refused(ben.get(job), 404)

    ok(ana.post(f"{job}/restore"))
    assert ben.get(f"{job}/fields.npz").content == fields

    ok(ana.delete(job))
    refused(ana.delete("/bin", params={"everyone": True}), 403)
    assert ok(ana.delete("/bin")) == {"erased": 1}
    refused(ana.get(job), 404)
    assert titles(ben, bin=True) == ["His"]
    admin = group.member("root", admin=True)
    assert ok(admin.delete("/bin", params={"everyone": True})) == {"erased": 1}


def test_a_sweep_is_one_entry_unless_its_children_are_asked_for(laptop, client):
    laptop.run(client, small_simulation(kind="sweep", seeds=[1, 2]))
    assert (len(titles(client)), len(titles(client, children=True))) == (1, 3)
