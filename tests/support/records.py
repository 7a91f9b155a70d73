"""Job records for the tests of the store, which need no science."""

import numpy as np

from refugia.limits import Limits
from refugia.store.jobs import JobDetails
from refugia.store.leases import PackedFrame
from refugia.store.packing import pack_field, pack_json
from refugia.store.queue import claim_job
from refugia.store.submissions import NewJob, Priority, add_job

LIMITS = Limits()


def record(priority=Priority.LONG, kind="simulation", model_id=None, parameters=None, **details):
    request = pack_json({"kind": kind})
    return NewJob(kind, request, priority, JobDetails(**details), model_id, None, parameters or {})


def add(database, *arguments, **options):
    return add_job(database, record(*arguments, **options), LIMITS)


def claim(database, worker="worker", express=False, seconds=600):
    return claim_job(database, worker, express, seconds)


def children(count):
    request = pack_json({"kind": "simulation"})
    return [NewJob("simulation", request, Priority.CHILD, child_key=f"p{n}") for n in range(count)]


def add_sweep(database, count, **details):
    """A parent that waits for its children. Nothing else may be ahead of it in the queue."""
    parent = add(database, Priority.PREVIEW, "sweep", **details)
    lease = claim(database, express=True)
    assert lease.job.id == parent.id
    lease.add_children(children(count))
    lease.wait_for_children(Priority.SHORT)
    return parent


def noise(seed, side=8):
    return np.random.default_rng(seed).random((2, side, side + 1))


def frame(position, side=8):
    return PackedFrame(position, 10.0 * position, pack_field(noise(position, side)))


def finish(lease, pattern_kind=None):
    lease.succeed(pack_json({"answer": 42}), b"picture", pattern_kind)


def add_finished(database, pattern_kind=None, frames=0, side=8, **options):
    job, lease = add(database, **options), claim(database)
    if frames:
        lease.add_frames([frame(position, side) for position in range(frames)])
    finish(lease, pattern_kind)
    return job
