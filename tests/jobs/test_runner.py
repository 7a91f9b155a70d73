"""Real jobs through the workers' code, in this process, on both databases."""

import dataclasses
import threading
import time
import weakref
from contextlib import closing

import numpy as np
import pytest
from sqlalchemy import event

from refugia.errors import ComputationError
from refugia.jobs import attempt as attempt_module
from refugia.jobs import runner as runner_module
from refugia.jobs.attempt import Attempt
from refugia.jobs.children import child_outcomes
from refugia.jobs.local import run_locally
from refugia.jobs.runner import Runner
from refugia.jobs.service import JobService
from refugia.kinds.contract import Child
from refugia.kinds.registry import job_kind
from refugia.limits import Limits
from refugia.settings import Settings, usable_cores
from refugia.store.database import Database, StorageFull
from refugia.store.endings import cancel_job
from refugia.store.jobs import children_of, get_job
from refugia.store.outputs import StoredFrames, frame_times, request_of, result_of, thumbnail_of
from refugia.store.workers import announce
from refugia_worker.warm_up import WarmUp
from tests.support.jobs import slow_simulation, small_simulation
from tests.support.processes import eventually
from tests.support.records import add, add_sweep, claim, finish


class Lab:
    def __init__(self, database, **settings):
        self.database, self.settings = database, Settings(**settings)
        self.submit = JobService(self.settings, database).submit
        self.runner = Runner(self.settings, database, "test", express=False)

    def run(self, request):
        job = self.submit(request)
        self.runner.run_ready_jobs()
        return get_job(self.database, job.id)


@pytest.fixture
def lab(database):
    return Lab(database)


@pytest.fixture
def change_kind(monkeypatch):
    def change(name, **parts):
        changed = dataclasses.replace(job_kind(name), **parts)
        monkeypatch.setattr(
            runner_module, "job_kind", lambda asked: changed if asked == name else job_kind(asked)
        )

    return change


def for_ever(request, context):
    while True:
        context.progress(0.5)
        time.sleep(0.01)


def test_a_job_stores_what_a_direct_run_gives(lab, database):
    job = lab.run(small_simulation())
    direct, frames = run_locally(request_of(database, job.id)), StoredFrames(database, job.id)
    assert (job.status, job.progress, job.frame_count) == ("succeeded", 1, len(direct.frames))
    assert (job.model_id, job.pattern_kind) == ("bazykin-refuge", direct.result["pattern"]["kind"])
    assert frames.times == direct.times
    np.testing.assert_array_equal(frames[:], direct.frames)
    assert thumbnail_of(database, job.id) == direct.thumbnail


def test_one_worker_is_enough_for_a_sweep_with_a_bad_point(lab, database, change_kind):
    points = job_kind("sweep").children

    def spoil_one(request):
        first, second, *rest = points(request)
        return [first, Child(second.key, "", {**second.request, "t_end": -1}), *rest]

    change_kind("sweep", children=spoil_one)
    sweep = lab.run(small_simulation(kind="sweep", seeds=[1, 2, 3]))
    assert (sweep.status, sweep.attempts) == ("succeeded", 1), sweep.error
    found = result_of(database, sweep.id)["points"]
    assert [point["status"] for point in found] == ["succeeded", "failed", "succeeded"]
    assert [point["job_id"] for point in found] == [c.id for c in children_of(database, sweep.id)]
    assert "t_end" in found[1]["error"]


def test_progress_and_frames_show_while_it_runs_and_cancel_stops_it(lab, database, change_kind):
    def run(request, context):
        context.progress(0.1)
        context.add_frame(0, 0.0, np.ones((2, 3, 4)))
        for_ever(request, context)

    change_kind("simulation", run=run)
    job = lab.submit(small_simulation())
    worker = threading.Thread(target=lab.runner.run_ready_jobs, daemon=True)
    worker.start()
    eventually(lambda: get_job(database, job.id).frame_count, "a frame")
    running = get_job(database, job.id)
    assert (running.status, running.progress) == ("running", 0.5) and running.seconds_left > 0
    cancel_job(database, job.id)
    worker.join()
    assert get_job(database, job.id).status == "cancelled"


@pytest.mark.parametrize("request_data", [small_simulation(), slow_simulation(20_000)])
def test_a_resumed_run_repeats_no_work_and_gives_the_same_bits(database, monkeypatch, request_data):
    lab = Lab(database, checkpoint_seconds=1e-9)
    job, reported, progress = lab.submit(request_data), [], Attempt.progress

    def stop_once_past_half(attempt, fraction):
        reported.append(fraction)
        if fraction > 0.5 and attempt.lease.job.attempts == 1:
            attempt.lease.release()
        progress(attempt, fraction)

    def due_near_half(attempt):
        return attempt.lease.job.attempts == 1 and reported[-1] > 0.45

    monkeypatch.setattr(Attempt, "progress", stop_once_past_half)
    monkeypatch.setattr(Attempt, "checkpoint_due", due_near_half)
    lab.runner.run_next_job()
    reported.clear()
    lab.runner.run_next_job()
    assert get_job(database, job.id).attempts == 2
    assert min(reported) > 0.45
    direct = run_locally(request_of(database, job.id))
    np.testing.assert_array_equal(StoredFrames(database, job.id)[:], direct.frames)


def test_a_job_that_outstays_the_express_lane_moves_on(database, monkeypatch):
    monkeypatch.setattr(attempt_module, "_LONGEST_EXPRESS_SECONDS", 0)
    lab = Lab(database, checkpoint_seconds=1e-9)
    job = lab.submit(small_simulation())
    Runner(lab.settings, database, "express", express=True).run_ready_jobs()
    assert (get_job(database, job.id).status, claim(database, express=True)) == ("queued", None)
    Lab(database).runner.run_ready_jobs()
    job = get_job(database, job.id)
    assert (job.status, job.attempts) == ("succeeded", 2)


def test_any_error_fails_the_job_with_a_reason_and_spares_the_worker(lab, change_kind):
    for error, reason in [
        (ComputationError("It blew up at t = 3."), "It blew up at t = 3."),
        (MemoryError(), "out of memory"),
        (KeyError("bug"), "KeyError"),
    ]:

        def run(request, context, error=error):
            raise error

        change_kind("simulation", run=run)
        job = lab.run(small_simulation())
        assert job.status == "failed" and reason in job.error


def test_the_limits_on_time_and_memory_stop_a_running_job(database, change_kind):
    def hoard(request, context):
        for_ever(np.ones(2**24), context)

    for name, value, run in [
        ("max_run_seconds", 0.1, for_ever),
        ("max_memory_bytes", 2**26, hoard),
    ]:
        change_kind("simulation", run=run)
        job = Lab(database, limits=Limits(**{name: value})).run(small_simulation())
        assert job.status == "failed" and f"REFUGIA_{name.upper()}" in job.error


def test_a_job_may_use_the_cores_that_others_leave(lab, database):
    spare = []
    for name in ("first", "second"):
        announce(database, name, False, 600)
        add(database)
        attempt = Attempt(claim(database, name), lab.settings)
        with attempt.heartbeat():
            spare.append(attempt.spare_threads())
    assert spare == [usable_cores() - 1, max(usable_cores() - 2, 0)]


def test_a_full_disk_fails_the_job_and_harms_nothing(migrated_sqlite, tmp_path):
    path = tmp_path / "refugia.db"
    path.write_bytes(migrated_sqlite.read_bytes())
    with closing(Database(path)) as database:
        earlier = Lab(database).run(small_simulation())
        frames = StoredFrames(database, earlier.id)[:]
    with closing(Database(path)) as database:
        # Past this many pages SQLite gives the same error as on a full disk.
        cap = f"PRAGMA max_page_count = {path.stat().st_size // 4096 + 25}"
        event.listen(database._engine, "connect", lambda connection, _: connection.execute(cap))
        job = Lab(database).run(small_simulation(snapshots=list(range(1, 61))))
        assert job.status == "failed" and "disk is full" in job.error
        assert (job.frame_count, frame_times(database, job.id)) == (0, [])
        np.testing.assert_array_equal(StoredFrames(database, earlier.id)[:], frames)
        assert Lab(database).run(small_simulation()).status == "succeeded"
    with closing(Database(path, disk_reserve_bytes=2**60)) as database, pytest.raises(StorageFull):
        Lab(database).submit(small_simulation())


def test_a_repeated_submission_draws_no_second_seed(lab):
    request = {key: value for key, value in small_simulation().items() if key != "initial"}
    assert len({lab.submit(request, idempotency_key="once").id for _ in "12"}) == 1


def test_every_warm_up_job_runs(caplog):
    warm_up = WarmUp(wanted=True)
    for _ in range(4):
        eventually(warm_up.step, "a turn to compile")
    assert not warm_up.step()
    assert caplog.text == ""


def test_a_parent_holds_only_a_few_of_its_children_at_a_time(database):
    parent = add_sweep(database, 20)
    for _ in range(20):
        finish(claim(database))
    outcomes = child_outcomes(database, parent.id)
    assert list(outcomes) == [f"p{n}" for n in range(20)] and outcomes.get("map") is None
    assert all(outcome.result == {"answer": 42} for outcome in outcomes.values())
    held = [weakref.ref(outcome) for outcome in outcomes.values()]
    assert sum(each() is not None for each in held) < 10
