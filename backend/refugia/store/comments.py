"""What members write under a result."""

from dataclasses import dataclass, fields
from datetime import datetime

from sqlalchemy import delete, insert, select

from refugia.store.columns import new_id, utc_now
from refugia.store.database import Database
from refugia.store.group_tables import comments
from refugia.store.jobs import read_job


@dataclass(frozen=True)
class Comment:
    id: str
    owner_id: str | None
    text: str
    created_at: datetime


def comments_on(database: Database, job_id: str) -> list[Comment]:
    """A job's comments, oldest first."""
    columns = [comments.c[field.name] for field in fields(Comment)]
    query = select(*columns).where(comments.c.job_id == job_id).order_by(comments.c.created_at)
    with database.read() as connection:
        return [Comment(*row) for row in connection.execute(query)]


def add_comment(database: Database, job_id: str, owner_id: str | None, text: str) -> Comment | None:
    """The new comment, or None if the job is gone."""
    comment = Comment(new_id(), owner_id, text, utc_now())
    with database.write() as connection:
        if read_job(connection, job_id, lock=True) is None:
            return None
        connection.execute(insert(comments).values(**vars(comment), job_id=job_id))
    return comment


def delete_comment(database: Database, comment_id: str) -> None:
    with database.write() as connection:
        connection.execute(delete(comments).where(comments.c.id == comment_id))
