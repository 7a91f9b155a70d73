"""What a worker writes about the job it holds. Every write first checks that it still holds it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from sqlalchemy import Connection, delete, insert, select, update

from refugia.errors import Cancelled
from refugia.store.columns import Clock
from refugia.store.database import Database
from refugia.store.endings import NO_LEASE, end_job
from refugia.store.families import lock_family, review_parent
from refugia.store.jobs import Job
from refugia.store.submissions import NewJob, Priority, insert_job
from refugia.store.tables import checkpoints, frames, job_results, jobs


class LeaseLost(Cancelled):
    """The job was cancelled, or given to another worker."""


@dataclass(frozen=True)
class PackedFrame:
    position: int
    time: float
    field: bytes = field(repr=False)


@dataclass(frozen=True)
class Lease:
    """One worker's hold on one job. Each method is a transaction, and safe to repeat."""

    database: Database
    job: Job
    token: str
    seconds: float

    def _renew(self, connection: Connection, **values: Any) -> None:
        held = update(jobs).where(jobs.c.id == self.job.id, jobs.c.lease == self.token)
        renewed = held.values({"lease_expires": Clock() + self.seconds, **values})
        if not connection.execute(renewed).rowcount:
            raise LeaseLost("This worker no longer holds the job.")

    @contextmanager
    def _with_family(self, **values: Any) -> Iterator[Connection]:
        with self.database.write() as connection:
            lock_family(connection, self.job.id)
            self._renew(connection, **values)
            yield connection

    def renew(self, progress: float | None = None, seconds_left: float | None = None) -> None:
        told = {} if progress is None else {"progress": progress, "seconds_left": seconds_left}
        with self.database.write() as connection:
            self._renew(connection, **told)

    def add_frames(self, new: Sequence[PackedFrame]) -> None:
        """Store frames that are in order, in place of any that an earlier attempt left there on."""
        self.database.check_room(sum(len(frame.field) for frame in new))
        stale = (frames.c.job_id == self.job.id, frames.c.position >= new[0].position)
        with self.database.write() as connection:
            self._renew(connection, frame_count=new[-1].position + 1)
            connection.execute(delete(frames).where(*stale))
            connection.execute(insert(frames), [{"job_id": self.job.id, **vars(f)} for f in new])

    def save_checkpoint(self, state: bytes, seconds_run: float) -> None:
        """A job that gets this far is making headway, so its lost workers are forgiven."""
        self.database.check_room(len(state))
        row = {"job_id": self.job.id, "state": state, "seconds_run": seconds_run}
        with self.database.write() as connection:
            self._renew(connection, setbacks=0)
            connection.execute(delete(checkpoints).where(checkpoints.c.job_id == self.job.id))
            connection.execute(insert(checkpoints), row)

    def checkpoint(self) -> tuple[bytes, float] | None:
        """The last saved state, and how long the job had run by then."""
        saved = select(checkpoints).where(checkpoints.c.job_id == self.job.id)
        found = self.database.rows(saved)
        return (found[0].state, found[0].seconds_run) if found else None

    def add_children(self, children: Sequence[NewJob]) -> None:
        """Queue the children whose keys are new. They share the parent's owner and visibility."""
        self.database.check_room(sum(len(child.request) for child in children))
        keys = select(jobs.c.child_key).where(jobs.c.parent_id == self.job.id)
        shared = select(jobs.c.owner_id, jobs.c.private, jobs.c.preview)
        with self._with_family() as connection:
            known = set(connection.scalars(keys))
            parent = connection.execute(shared.where(jobs.c.id == self.job.id)).one()
            for child in children:
                if child.child_key not in known:
                    details = replace(child.details, **parent._asdict())
                    insert_job(connection, replace(child, details=details), self.job.id)

    def wait_for_children(self, then: Priority) -> None:
        """Give the worker back. The job is queued again when its last child ends."""
        waiting = {"phase": "waiting", "priority": then.value, **NO_LEASE}
        with self._with_family(attempts=jobs.c.attempts - 1, setbacks=0, **waiting) as connection:
            review_parent(connection, self.job.id)

    def release(self, priority: Priority | None = None) -> None:
        """Put the job back in the queue, as a worker does that is asked to stop."""
        moved = {} if priority is None else {"priority": priority.value}
        with self.database.write() as connection:
            self._renew(connection, phase="ready", status="queued", **moved, **NO_LEASE)

    def succeed(self, result: bytes, thumbnail: bytes | None, pattern_kind: str | None) -> None:
        self.database.check_room(len(result) + len(thumbnail or b""))
        row = {"job_id": self.job.id, "result": result, "thumbnail": thumbnail}
        with self._with_family() as connection:
            connection.execute(insert(job_results), row)
            end_job(connection, self.job.id, "succeeded", progress=1.0, pattern_kind=pattern_kind)

    def fail(self, error: str, keep_frames: bool = True) -> None:
        with self._with_family(**({} if keep_frames else {"frame_count": 0})) as connection:
            if not keep_frames:
                connection.execute(delete(frames).where(frames.c.job_id == self.job.id))
            end_job(connection, self.job.id, "failed", error=error)
