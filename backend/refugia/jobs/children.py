"""Queues the children of a sweep or a study, and collects what they found."""

import time
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial

from refugia.jobs.failures import patiently
from refugia.jobs.intake import new_child
from refugia.kinds.contract import Child, ChildOutcome
from refugia.kinds.request import Sources
from refugia.lazy import LazyMapping
from refugia.store.database import Database
from refugia.store.jobs import children_of
from refugia.store.leases import Lease
from refugia.store.outputs import request_of, result_of, thumbnail_of
from refugia.store.submissions import NewJob

_BATCH_SECONDS = 0.3
_KEPT_OUTCOMES = 8


def queue_children(
    lease: Lease, children: Sequence[Child], sources: Sources, queued: Callable[[], None]
) -> bool:
    """Add the children that an earlier attempt has not, and say whether all have ended.

    They go in small batches, each followed by `queued`, so other workers can start at once.
    """
    known = patiently(lambda: children_of(lease.database, lease.job.id))
    keys = {job.child_key for job in known}
    missing = [child for child in children if child.key not in keys]
    batch: list[NewJob] = []
    due = time.monotonic()
    for child in missing:
        batch.append(new_child(child, sources))
        if time.monotonic() >= due or child is missing[-1]:
            patiently(partial(lease.add_children, batch))
            queued()
            batch, due = [], time.monotonic() + _BATCH_SECONDS
    return not missing and all(job.ended for job in known)


def child_outcomes(database: Database, parent_id: str) -> Mapping[str, ChildOutcome]:
    """The ended children by key, in the order they were asked for.

    Each is read when it is looked at, because a thousand at once need not fit in memory.
    """
    children = patiently(lambda: children_of(database, parent_id))
    ended = {job.child_key: job for job in children if job.child_key and job.ended}

    @lru_cache(_KEPT_OUTCOMES)
    def read(key: str) -> ChildOutcome:
        job = ended[key]
        return ChildOutcome(
            key,
            job.status,
            request_of(database, job.id) or {},
            result_of(database, job.id),
            job.error,
            job.id,
            thumbnail_of(database, job.id),
        )

    return LazyMapping(ended.keys, lambda key: patiently(partial(read, key)))
