"""Members' stars. A member is a user's id, or "" with accounts off."""

from collections.abc import Sequence

from sqlalchemy import delete, select, update

from refugia.store.database import Database
from refugia.store.gallery import JobSet
from refugia.store.group_tables import stars
from refugia.store.jobs import Job, read_job
from refugia.store.tables import jobs


def starred_by(member: str) -> JobSet:
    return select(stars.c.job_id).where(stars.c.member == member)


def starred_among(database: Database, member: str, job_ids: Sequence[str]) -> set[str]:
    with database.read() as connection:
        return set(connection.scalars(starred_by(member).where(stars.c.job_id.in_(job_ids))))


def set_star(database: Database, job_id: str, member: str, starred: bool) -> Job | None:
    """Give or take back a star. Doing so twice changes nothing."""
    give = database.insert(stars).values(job_id=job_id, member=member).on_conflict_do_nothing()
    take = delete(stars).where(stars.c.job_id == job_id, stars.c.member == member)
    with database.write() as connection:
        if read_job(connection, job_id, lock=True) is None:
            return None
        if connection.execute((give if starred else take).returning(stars.c.job_id)).all():
            count = jobs.c.stars + (1 if starred else -1)
            connection.execute(update(jobs).where(jobs.c.id == job_id).values(stars=count))
        return read_job(connection, job_id)
