"""Search, pages and the bin, on both databases."""

import shutil
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest
from sqlalchemy import func, select, update

from refugia.errors import InputError
from refugia.store import gallery, tables
from refugia.store.database import Database
from refugia.store.endings import (
    empty_bin,
    free_space,
    move_to_bin,
    purge_previews,
    restore_from_bin,
)
from refugia.store.gallery import JobQuery, ParameterRange, search_jobs
from refugia.store.jobs import children_of, edit_job, get_job
from refugia.store.outputs import frame_of, result_of
from tests.support.records import add, add_finished, add_sweep, noise


def titles(database, **query):
    return "".join(job.title[0] for job in search_jobs(database, JobQuery(**query)).items)


@pytest.mark.parametrize("few", [0, 1000], ids=["tested job by job", "listed outright"])
def test_each_filter(database, monkeypatch, few):
    monkeypatch.setattr(gallery, "_FEW_MATCHES", few)
    add_finished(
        database, "spots", title="A Räuber", tags=["Lake Erie"], model_id="x", parameters={"m": 0.1}
    )
    second = add_finished(
        database, "holes", title="B", notes="100% sure", owner_id="b", parameters={"m": 0.2, "d": 4}
    )
    add_finished(database, title="C\0", tags=["lake"], kind="map", owner_id="c", private=True)
    add(database, title="D", derived_from=second.id, parameters={"m": 0.3, "d": 9})
    add(database, title="Preview", preview=True)
    for query, expected in [
        ({}, "DCBA"),
        ({"visible_to": "b"}, "DBA"),
        ({"visible_to": "c"}, "DCBA"),
        ({"text": "RAUBER erie"}, "A"),
        ({"text": "rauber sure"}, ""),
        ({"text": "%"}, "B"),
        ({"text": "_"}, ""),
        ({"text": "\0"}, "C"),
        ({"tags": ["Lake"]}, "C"),
        ({"model_id": "x"}, "A"),
        ({"kind": "map"}, "C"),
        ({"pattern_kind": "holes"}, "B"),
        ({"owner_id": "b"}, "B"),
        ({"statuses": ["queued", "running"]}, "D"),
        ({"after": second.created_at}, "DCB"),
        ({"before": second.created_at}, "A"),
        ({"derived_from": second.id}, "D"),
        ({"parameters": [ParameterRange("m", 0.1, 0.2)]}, "BA"),
        ({"parameters": [ParameterRange("m", 0.2), ParameterRange("d", None, 5)]}, "B"),
    ]:
        assert titles(database, **query) == expected, query
        assert titles(database, sort="title", **query) == expected[::-1], query
    edit_job(database, second.id, notes="doubtful")
    assert (titles(database, text="sure"), titles(database, text="doubt")) == ("", "B")


def test_pages_neither_repeat_nor_skip_while_jobs_arrive(database):
    jobs = [add(database, title=title) for title in "bAbcaBb"]
    with database.write() as connection:
        connection.execute(update(tables.jobs).values(stars=tables.jobs.c.number % 2))
    for sort, expected in {
        "newest": [6, 5, 4, 3, 2, 1, 0],
        "oldest": [0, 1, 2, 3, 4, 5, 6],
        "title": [1, 4, 0, 2, 5, 6, 3],
        "stars": [6, 4, 2, 0, 5, 3, 1],
    }.items():
        query, seen = JobQuery(sort=sort, limit=3), []
        while True:
            page = search_jobs(database, query)
            seen += [job.id for job in page.items if job.title != "late"]
            if page.next is None:
                break
            add(database, title="late")
            query = replace(query, cursor=page.next)
        assert seen == [jobs[index].id for index in expected], sort
    for cursor in ("nonsense", "é", "W10=", query.cursor):
        with pytest.raises(InputError, match="cursor"):
            search_jobs(database, JobQuery(cursor=cursor))


def test_the_bin_holds_a_whole_family_and_gives_it_back(database):
    kept = add_finished(database, title="Kept", frames=1)
    sweep = add_sweep(database, 2, title="Sweep")
    with pytest.raises(InputError, match="part of another"):
        move_to_bin(database, children_of(database, sweep.id)[0].id)
    for job in (kept, sweep):
        move_to_bin(database, job.id)
    assert (titles(database, with_children=True), titles(database, in_bin=True)) == ("", "SK")
    assert {job.status for job in children_of(database, sweep.id)} == {"cancelled"}
    assert restore_from_bin(database, kept.id).status == "succeeded"
    assert empty_bin(database) == 1
    assert (titles(database), children_of(database, sweep.id)) == ("K", [])
    assert (frame_of(database, kept.id, 0) == noise(0)).all()


def test_emptying_the_bin_frees_the_space_of_that_member_alone(database):
    theirs = add_finished(database, owner_id="b")
    mine = add_finished(database, owner_id="a", frames=8, side=256)
    later = add_finished(database, derived_from=mine.id)
    for job in (mine, theirs):
        move_to_bin(database, job.id)
    before = database.used_bytes()
    assert empty_bin(database, "a") == 1
    assert before - database.used_bytes() > 6 * noise(0, 256).nbytes
    assert result_of(database, theirs.id) and get_job(database, later.id).derived_from is None
    with database.read() as connection:
        assert connection.scalar(select(func.count()).select_from(tables.frames)) == 0


def test_deleting_needs_little_room_of_its_own(migrated_sqlite, tmp_path):
    path = Path(shutil.copy(migrated_sqlite, tmp_path))
    with closing(Database(path)) as database:
        add_finished(database, frames=4, side=256, preview=True)
        free_space(database)
        before = database.used_bytes()
        assert purge_previews(database, 0) == 1
        assert database.used_bytes() - before < before / 10


def test_only_old_previews_are_purged(database):
    kept, preview = add(database), add(database, preview=True)
    assert purge_previews(database, 3600) == 0
    assert purge_previews(database, 0) == 1
    assert get_job(database, kept.id) and not get_job(database, preview.id)
