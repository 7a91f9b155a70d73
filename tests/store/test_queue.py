"""Leases, fair turns and families, on both databases."""

import random
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from refugia.errors import InputError
from refugia.limits import Limits
from refugia.store.endings import cancel_job
from refugia.store.families import review_waiting_parents
from refugia.store.jobs import children_of, edit_job, get_job
from refugia.store.leases import LeaseLost
from refugia.store.outputs import frame_times, result_of
from refugia.store.queue import reclaim_expired, reclaim_from
from refugia.store.submissions import Idempotency, Priority, QueueFull, add_job
from refugia.store.workers import announce, live_workers, member_queues
from tests.support.records import LIMITS, add, add_sweep, children, claim, finish, frame, record


def drain(database):
    order = []
    while lease := claim(database):
        order.append(lease.job)
        finish(lease)
    return order


def at_once(count, action):
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(action, range(count)))


def test_racing_workers_run_each_job_once(database):
    ids = [add(database, owner_id=f"member{n % 3}").id for n in range(24)]
    taken = [job.id for jobs in at_once(6, lambda _: drain(database)) for job in jobs]
    assert sorted(taken) == sorted(ids)


def test_a_worker_whose_lease_ran_out_can_write_nothing(database):
    job = add(database)
    old = claim(database, seconds=-1)
    assert reclaim_expired(database, 5) == 1
    assert get_job(database, job.id).status == "queued"
    new = claim(database)
    assert reclaim_expired(database, 5) == 0
    for write in (
        lambda: old.renew(0.5),
        lambda: old.add_frames([frame(0)]),
        lambda: old.save_checkpoint(b"state", 1),
        lambda: old.add_children(children(1)),
        lambda: old.wait_for_children(Priority.SHORT),
        lambda: old.fail("no"),
        lambda: finish(old),
        old.release,
    ):
        with pytest.raises(LeaseLost):
            write()
    assert get_job(database, job.id) == new.job
    assert (frame_times(database, job.id), new.checkpoint()) == ([], None)
    finish(new)
    with pytest.raises(LeaseLost):
        finish(new)
    assert (get_job(database, job.id).attempts, result_of(database, job.id)) == (2, {"answer": 42})


def test_a_job_is_given_up_only_if_it_makes_no_headway(database):
    job = add(database)
    for _ in range(4):
        claim(database).save_checkpoint(b"state", 1)
        reclaim_from(database, "worker", "was killed", 3)
    for _ in range(4):
        claim(database).release()
    for expected in ("queued", "failed"):
        claim(database)
        reclaim_from(database, "worker", "was killed", 3)
        assert get_job(database, job.id).status == expected
    assert "3 times in a row" in get_job(database, job.id).error
    assert "was killed" in get_job(database, job.id).error


def test_a_new_attempt_replaces_the_frames_after_its_checkpoint(database):
    job, lease = add(database), claim(database)
    lease.add_frames([frame(position) for position in range(4)])
    lease.add_frames([frame(1)])
    assert frame_times(database, job.id) == [0, 10]
    assert get_job(database, job.id).frame_count == 2


def test_members_take_turns_and_short_jobs_go_first(database):
    add_sweep(database, 4, owner_id="a")
    for owner in "bbbc":
        add(database, owner_id=owner)
    short = add(database, Priority.SHORT, owner_id="b")
    order = drain(database)
    assert "".join(job.owner_id for job in order) == "bcabababaa"
    assert order[0].id == short.id


def test_the_member_with_fewer_workers_is_next(database):
    for owner in "aabb":
        add(database, owner_id=owner)
    assert claim(database).job.owner_id == "a"
    assert [job.owner_id for job in drain(database)] == ["b", "b", "a"]


def test_the_express_lane_takes_only_short_jobs(database):
    add_sweep(database, 3)
    add(database, Priority.LONG)
    assert claim(database, express=True) is None
    short, preview = add(database, Priority.SHORT), add(database, Priority.PREVIEW, preview=True)
    assert [claim(database, express=True).job.id for _ in "12"] == [preview.id, short.id]


def test_a_small_sweep_does_not_wait_for_a_large_one(database):
    add_sweep(database, 6)
    small = add_sweep(database, 2)
    assert [job.parent_id or job.id for job in drain(database)[:3]] == [small.id] * 3


def test_a_parent_wakes_when_its_last_child_ends_in_any_way(database):
    parent = add_sweep(database, 4)
    first, second, third, fourth = (claim(database) for _ in range(4))
    finish(first)
    second.fail("It blew up.")
    third.renew(0.5)
    review_waiting_parents(database)
    assert get_job(database, parent.id).progress == pytest.approx(2.5 / 4, abs=0.01)
    cancel_job(database, fourth.job.id)
    assert claim(database) is None
    reclaim_from(database, "worker", "died", 1)
    assert claim(database).job.id == parent.id
    statuses = [job.status for job in children_of(database, parent.id)]
    assert statuses == ["succeeded", "failed", "failed", "cancelled"]


def test_a_study_follows_the_progress_of_a_sweep_inside_it(database):
    study = add_sweep(database, 1)
    sweep = claim(database)
    sweep.add_children(children(2))
    sweep.wait_for_children(Priority.SHORT)
    finish(claim(database))
    claim(database).renew(0.5)
    review_waiting_parents(database)
    assert get_job(database, study.id).progress == pytest.approx(0.75, abs=0.02)


def test_children_that_end_together_wake_their_parent_once(database):
    for _ in range(3):
        parent = add_sweep(database, 6)
        at_once(6, lambda _: finish(claim(database)))
        assert [job.id for job in drain(database)] == [parent.id]


def test_children_are_added_once_and_follow_their_parent(database):
    parent, lease = add(database, owner_id="a"), claim(database)
    lease.add_children(children(2))
    edit_job(database, parent.id, private=True)
    lease.add_children(children(3))
    found = [(job.child_key, job.owner_id, job.private) for job in children_of(database, parent.id)]
    assert found == [(f"p{n}", "a", True) for n in range(3)]


def test_cancelling_races_with_workers_and_leaves_nothing_unfinished(database):
    def act(parent, index):
        if index == 0:
            cancel_job(database, parent.id)
        elif lease := claim(database):
            with suppress(LeaseLost):
                lease.add_children(children(2))
                lease.wait_for_children(Priority.SHORT)

    for seed in range(4):
        parent, roles = add_sweep(database, 8), random.Random(seed).sample(range(6), 6)
        at_once(6, lambda n, parent=parent, roles=roles: act(parent, roles[n]))
        assert get_job(database, parent.id).status == "cancelled"
        assert member_queues(database) == []


def test_cancelling_an_ended_job_changes_nothing(database):
    job = add(database)
    drain(database)
    before = get_job(database, job.id)
    assert cancel_job(database, job.id) == before


def test_one_key_makes_one_job_however_the_requests_race(database):
    def post(owner, body):
        return add_job(database, record(owner_id=owner), LIMITS, Idempotency.of(owner, "k", body))

    ids = {job.id for job in at_once(6, lambda _: post("a", "body"))}
    assert len(ids) == 1
    assert post("b", "body").id not in ids
    with pytest.raises(InputError, match="another request"):
        post("a", "other body")


def test_the_limit_on_queued_jobs_is_per_member_and_counts_a_sweep_once(database):
    limits = Limits(max_queued_jobs=2)
    add_sweep(database, 5, owner_id="a")
    add_job(database, record(owner_id="a"), limits)
    with pytest.raises(QueueFull, match="REFUGIA_MAX_QUEUED_JOBS"):
        add_job(database, record(owner_id="a"), limits)
    assert add_job(database, record(owner_id="b"), limits).status == "queued"


def test_workers_are_listed_with_their_jobs_until_they_fall_silent(database):
    announce(database, "worker", False, 600)
    announce(database, "silent", False, -1)
    job = add(database)
    claim(database)
    assert [(w.name, w.job_id) for w in live_workers(database)] == [("worker", job.id)]
