"""A stored job in the form that the exports take, loaded no further than they look."""

from refugia.kinds.finished import FinishedJob
from refugia.lazy import LazyMapping
from refugia.store.database import Database
from refugia.store.jobs import Job, children_of
from refugia.store.outputs import StoredFrames, request_of, result_of, thumbnail_of
from refugia.web.access import existing


def finished_job(database: Database, job: Job) -> FinishedJob:
    frames = StoredFrames(database, job.id)
    children = {child.child_key or child.id: child for child in children_of(database, job.id)}
    return FinishedJob(
        request=existing(request_of(database, job.id), "job"),
        result=result_of(database, job.id),
        error=job.error or ("It was cancelled." if job.status == "cancelled" else None),
        times=frames.times,
        frames=frames,
        thumbnail=thumbnail_of(database, job.id),
        children=LazyMapping(children.keys, lambda key: finished_job(database, children[key])),
    )
