"""Ending and cancelling jobs, the bin, and giving the space of deleted jobs back."""

from datetime import timedelta
from typing import Any

from sqlalchemy import ColumnElement, Connection, delete, select, update

from refugia.errors import InputError
from refugia.store.columns import utc_now
from refugia.store.database import Database
from refugia.store.families import lock_family, review_parent
from refugia.store.jobs import Job, family, read_job
from refugia.store.tables import checkpoints, frames, job_requests, job_results, jobs

NO_LEASE = {"lease": None, "lease_expires": None, "seconds_left": None}
_JOBS_AT_ONCE = 20


def _ended(status: str) -> dict[str, Any]:
    return {"status": status, "phase": None, "finished_at": utc_now(), **NO_LEASE}


def end_job(connection: Connection, job_id: str, status: str, **columns: Any) -> None:
    """End a job unless it has ended, and cancel its unfinished descendants. Lock them first."""
    unfinished = update(jobs).where(jobs.c.phase.is_not(None))
    ending = unfinished.where(jobs.c.id == job_id).values(**_ended(status), **columns)
    ended = connection.execute(ending.returning(jobs.c.parent_id)).first()
    if ended is None:
        return
    connection.execute(unfinished.where(jobs.c.id.in_(family(job_id))).values(_ended("cancelled")))
    connection.execute(delete(checkpoints).where(checkpoints.c.job_id.in_(family(job_id))))
    review_parent(connection, ended.parent_id)


def cancel_job(database: Database, job_id: str) -> Job | None:
    """Cancel a job and its children at once. Their workers lose their leases, and stop."""
    with database.write() as connection:
        lock_family(connection, job_id)
        end_job(connection, job_id, "cancelled")
        return read_job(connection, job_id)


def _set_binned(database: Database, job_id: str, binned: bool) -> Job | None:
    with database.write() as connection:
        job = read_job(connection, job_id, lock=True)
        if job is None or binned == (job.deleted_at is not None):
            return job
        if job.parent_id is not None:
            raise InputError("This job is part of another. Delete or restore that one.", "id")
        if binned:
            end_job(connection, job_id, "cancelled")
        whole = update(jobs).where(jobs.c.id.in_(family(job_id)))
        connection.execute(whole.values(deleted_at=utc_now() if binned else None))
        return read_job(connection, job_id)


def move_to_bin(database: Database, job_id: str) -> Job | None:
    """Put a job and its children in the bin, cancelling them if they are unfinished."""
    return _set_binned(database, job_id, True)


def restore_from_bin(database: Database, job_id: str) -> Job | None:
    return _set_binned(database, job_id, False)


def _erase(database: Database, *conditions: ColumnElement[bool]) -> int:
    chosen = select(jobs.c.number).where(jobs.c.parent_id.is_(None), *conditions)
    numbers = [row.number for row in database.rows(chosen)]
    erased = 0
    # Small transactions leave gaps for the workers' heartbeats.
    for start in range(0, len(numbers), _JOBS_AT_ONCE):
        batch = jobs.c.number.in_(numbers[start : start + _JOBS_AT_ONCE])
        erased += database.change(delete(jobs).where(batch, *conditions))
    return erased


def free_space(database: Database) -> None:
    database.shrink(frames, job_results, job_requests)


def empty_bin(database: Database, owner_id: str | None = None) -> int:
    """Erase one member's binned jobs, or everyone's, and say how many there were."""
    mine = [] if owner_id is None else [jobs.c.owner_id == owner_id]
    erased = _erase(database, jobs.c.deleted_at.is_not(None), *mine)
    if erased:
        free_space(database)
    return erased


def purge_previews(database: Database, older_than_seconds: float) -> int:
    """Erase old previews, ended or not. Later jobs reuse their space."""
    oldest = utc_now() - timedelta(seconds=older_than_seconds)
    return _erase(database, jobs.c.preview.is_(True), jobs.c.created_at < oldest)
