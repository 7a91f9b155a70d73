"""Backups from either database into either."""

import random
import sqlite3
import threading
from contextlib import closing

import pytest
from sqlalchemy import select

from refugia.errors import InputError
from refugia.store.backup import restore_backup, write_backup
from refugia.store.database import Database
from refugia.store.gallery import JobQuery, ParameterRange, search_jobs
from refugia.store.jobs import children_of, get_job
from refugia.store.migrations import all_tables, known_revisions, migrate, upgrade
from refugia.store.outputs import frame_of, frame_times, result_of
from refugia.store.submissions import Priority
from tests.support.records import add, add_finished, add_sweep, children, claim, noise


def contents(database):
    kept = (t for t in all_tables().sorted_tables if t.name not in ("turns", "workers"))
    with database.read() as connection:
        return {t.name: connection.execute(select(t).order_by(*t.primary_key)).all() for t in kept}


@pytest.fixture(params=["sqlite", "postgresql"], ids="to {}".format)
def target(request, tmp_path):
    address = tmp_path / "target.db"
    if request.param == "postgresql":
        address = request.getfixturevalue("postgres").create_database(template="migrated")
    with closing(Database(address)) as database:
        migrate(database)
        yield database


def test_everything_survives_and_work_goes_on(database, target, tmp_path):
    first = add_finished(database, frames=2, title="Ünï 🐟", tags=["a"], parameters={"m": 0.1})
    add_finished(database, derived_from=first.id, private=True, owner_id="a")
    add_sweep(database, 2)
    path = tmp_path / "odd name?#%.backup"
    assert write_backup(database, path) == restore_backup(target, path) == 5
    assert contents(target) == contents(database)
    assert path.stat().st_mode & 0o077 == 0
    assert [file.name for file in tmp_path.glob("*backup*")] == [path.name]
    assert search_jobs(target, JobQuery()).items[-1].id == first.id
    assert add(target).id == claim(target).job.id


def test_a_database_in_use_is_added_to_or_replaced_only_when_asked(database, tmp_path):
    path = tmp_path / "backup"
    with closing(Database(tmp_path / "laptop.db")) as laptop:
        migrate(laptop)
        saved = add_finished(laptop, frames=2, parameters={"m": 0.1})
        running = add(laptop)
        claim(laptop)
        write_backup(laptop, path)
    own = add_finished(database, parameters={"m": 0.5})
    with pytest.raises(InputError, match="not empty"):
        restore_backup(database, path)
    assert [restore_backup(database, path, "add") for _ in "12"] == [2, 0]
    found = search_jobs(database, JobQuery(parameters=[ParameterRange("m", 0, 0.2)])).items
    assert [job.id for job in found] == [saved.id]
    assert (frame_of(database, saved.id, 1) == noise(1)).all() and result_of(database, own.id)
    assert restore_backup(database, path, "replace") == 2
    assert get_job(database, own.id) is None
    assert claim(database).job.id == running.id


def test_a_sweep_that_ran_in_both_places_does_not_get_its_parts_twice(database, tmp_path):
    def run_sweep(place):
        lease = claim(place)
        lease.add_children(children(2))
        lease.wait_for_children(Priority.SHORT)
        return children_of(place, sweep.id)

    with closing(Database(tmp_path / "laptop.db")) as laptop:
        migrate(laptop)
        sweep = add(laptop, kind="sweep")
        write_backup(laptop, tmp_path / "early")
        copy = add(laptop, derived_from=run_sweep(laptop)[0].id)
        write_backup(laptop, tmp_path / "late")
    restore_backup(database, tmp_path / "early", "add")
    own = run_sweep(database)
    assert restore_backup(database, tmp_path / "late", "add") == 1
    assert children_of(database, sweep.id) == own
    assert get_job(database, copy.id).derived_from is None


def test_a_backup_made_during_writes_is_of_one_instant(database, tmp_path):
    add_finished(database, frames=2)
    done = threading.Event()

    def write():
        while not done.wait(0.005):
            add_finished(database, frames=2)

    writer = threading.Thread(target=write)
    writer.start()
    try:
        write_backup(database, tmp_path / "backup")
    finally:
        done.set()
        writer.join()
    with closing(Database(tmp_path / "backup")) as copy:
        jobs = search_jobs(copy, JobQuery(limit=10_000)).items
        assert jobs
        for job in jobs:
            assert len(frame_times(copy, job.id)) == job.frame_count
            assert (result_of(copy, job.id) is not None) == (job.status == "succeeded")


def test_a_backup_with_older_tables_is_upgraded_on_the_way(database, tmp_path):
    path = tmp_path / "old"
    with closing(Database(path)) as old:
        with old.write() as connection:
            upgrade(connection, known_revisions()[-1])
        job = add_finished(old)
    before = path.read_bytes()
    assert restore_backup(database, path) == 1
    assert result_of(database, job.id) == {"answer": 42}
    assert path.read_bytes() == before


def test_a_bad_backup_changes_nothing(database, tmp_path):
    add_finished(database, frames=4, side=64)
    good, bad = tmp_path / "good", tmp_path / "bad"
    write_backup(database, good)
    whole, before = good.read_bytes(), contents(database)
    with pytest.raises(InputError, match="exists already"):
        write_backup(database, good)
    # A changed byte inside a frame leaves the file's structure sound.
    inside_frame = whole.index(before["frames"][2].field[5000:5016])
    flipped = bytearray(whole)
    flipped[inside_frame] ^= 1
    for damaged in (b"", b"text", whole[:-8192], random.Random(1).randbytes(9000), flipped):
        bad.write_bytes(damaged)
        with pytest.raises(InputError, match="damaged"):
            restore_backup(database, bad, "replace")
    with closing(sqlite3.connect(good)) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = 'future'")
    with pytest.raises(InputError, match="newer Refugia"):
        restore_backup(database, good, "replace")
    assert contents(database) == before
