"""What members write under a result."""

from dataclasses import dataclass, fields
from datetime import datetime

from sqlalchemy import delete, select

from refugia.store.database import Database
from refugia.store.group_tables import comments
from refugia.store.jobs import read_job


@dataclass(frozen=True)
class Comment:
    id: str
    owner_id: str | None
    text: str
    created_at: datetime


_COLUMNS = [comments.c[field.name] for field in fields(Comment)]


def comments_on(database: Database, job_id: str) -> list[Comment]:
    """A job's comments, oldest first."""
    query = select(*_COLUMNS).where(comments.c.job_id == job_id).order_by(comments.c.created_at)
    return [Comment(*row) for row in database.rows(query)]


def add_comment(database: Database, job_id: str, comment: Comment) -> Comment | None:
    """Add it unless its id is there. Returns what is stored, or None if the job is gone."""
    row = database.insert(comments).values(**vars(comment), job_id=job_id)
    with database.write() as connection:
        if read_job(connection, job_id, lock=True) is None:
            return None
        connection.execute(row.on_conflict_do_nothing())
        return Comment(*connection.execute(select(*_COLUMNS).filter_by(id=comment.id)).one())


def delete_comment(database: Database, comment_id: str) -> None:
    database.change(delete(comments).where(comments.c.id == comment_id))
