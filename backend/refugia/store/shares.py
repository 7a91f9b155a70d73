"""Links that show one result to an outsider."""

from datetime import datetime

from sqlalchemy import delete, insert, select

from refugia.schema import Schema
from refugia.store.columns import new_id, utc_now
from refugia.store.database import Database
from refugia.store.group_tables import shares
from refugia.store.hashing import new_secret, secret_hash
from refugia.store.jobs import read_job


class Share(Schema):
    """A link that has not been revoked."""

    id: str
    created_at: datetime


def share_job(database: Database, job_id: str) -> tuple[Share, str] | None:
    """A new link and its secret, or None if the job is gone."""
    share, secret = Share(id=new_id(), created_at=utc_now()), new_secret()
    row = insert(shares).values(**vars(share), job_id=job_id, secret_hash=secret_hash(secret))
    with database.write() as connection:
        if read_job(connection, job_id, lock=True) is None:
            return None
        connection.execute(row)
    return share, secret


def shares_of(database: Database, job_id: str) -> list[Share]:
    query = select(shares.c.id, shares.c.created_at).where(shares.c.job_id == job_id)
    return [Share(**row._asdict()) for row in database.rows(query.order_by(shares.c.created_at))]


def revoke_share(database: Database, job_id: str, share_id: str) -> bool:
    chosen = delete(shares).where(shares.c.id == share_id, shares.c.job_id == job_id)
    return bool(database.change(chosen))


def share_opens(database: Database, secret: str, job_id: str) -> bool:
    """Whether the link is for this job, or for a sweep or study that the job is part of."""
    query = select(shares.c.job_id).where(shares.c.secret_hash == secret_hash(secret))
    with database.read() as connection:
        shared_id = connection.scalar(query)
        job = read_job(connection, job_id) if shared_id else None
        while job is not None and job.id != shared_id:
            job = read_job(connection, job.parent_id) if job.parent_id else None
    return job is not None and job.deleted_at is None
