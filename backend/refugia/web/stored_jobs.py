"""A stored job in the form that the exports take, loaded no further than they look."""

from collections.abc import Iterator, Mapping

from refugia.kinds.finished import FinishedJob
from refugia.store.database import Database
from refugia.store.jobs import Job, children_of
from refugia.store.outputs import StoredFrames, request_of, result_of, thumbnail_of
from refugia.web.access import existing


class _StoredChildren(Mapping[str, FinishedJob]):
    def __init__(self, database: Database, parent_id: str) -> None:
        self._database = database
        self._jobs = {job.child_key or job.id: job for job in children_of(database, parent_id)}

    def __getitem__(self, key: str) -> FinishedJob:
        return finished_job(self._database, self._jobs[key])

    def __iter__(self) -> Iterator[str]:
        return iter(self._jobs)

    def __len__(self) -> int:
        return len(self._jobs)


def finished_job(database: Database, job: Job) -> FinishedJob:
    frames = StoredFrames(database, job.id)
    return FinishedJob(
        request=existing(request_of(database, job.id), "job"),
        result=result_of(database, job.id),
        error=job.error or ("It was cancelled." if job.status == "cancelled" else None),
        times=frames.times,
        frames=frames,
        thumbnail=thumbnail_of(database, job.id),
        children=_StoredChildren(database, job.id),
    )
