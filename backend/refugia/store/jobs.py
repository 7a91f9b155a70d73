"""Job records: reading them, and changing what their owners may change."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import Connection, Select, select, update

from refugia.errors import InputError
from refugia.store.database import Database
from refugia.store.tables import jobs

_TITLE_KEY_LENGTH = 40


@dataclass(frozen=True)
class JobDetails:
    """What a member says about a job. None of it changes the result."""

    title: str = ""
    notes: str = ""
    tags: Sequence[str] = ()
    private: bool = False
    preview: bool = False
    derived_from: str | None = None
    owner_id: str | None = None


@dataclass(frozen=True)
class Job:
    """A job without its request, result and frames."""

    id: str
    kind: str
    status: Literal["queued", "running", "succeeded", "failed", "cancelled"]
    progress: float
    seconds_left: float | None
    error: str | None
    title: str
    notes: str
    tags: list[str]
    model_id: str | None
    model_name: str | None
    pattern_kind: str | None
    owner_id: str | None
    private: bool
    preview: bool
    parent_id: str | None
    child_key: str | None
    derived_from: str | None
    stars: int
    frame_count: int
    attempts: int
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    deleted_at: datetime | None

    @property
    def ended(self) -> bool:
        return self.status not in ("queued", "running")


JOB_COLUMNS = [jobs.c[field.name] for field in fields(Job)]


def job_from(row: Sequence[Any]) -> Job:
    """The job in a row that starts with `JOB_COLUMNS`."""
    return Job(*row[: len(JOB_COLUMNS)])


def folded(text: str) -> str:
    """Text as searches compare it: without case, accents or runs of white space."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def text_columns(title: str, notes: str, tags: Sequence[str], *names: str | None) -> dict[str, Any]:
    """The member's texts, with the columns that make them and the `names` searchable."""
    words = folded(" ".join([title, notes, *tags, *filter(None, names)])).split()
    return {
        "title": title,
        "notes": notes,
        "tags": list(dict.fromkeys(tags)),
        "title_key": folded(title)[:_TITLE_KEY_LENGTH],
        "tag_text": "".join(f"\n{folded(tag)}\n" for tag in tags),
        "search_text": " ".join(dict.fromkeys(words)),
    }


def family(job_id: str) -> Select[Any]:
    """The ids of a job and of all its descendants."""
    tree = select(jobs.c.id).where(jobs.c.id == job_id).cte("family", recursive=True, nesting=True)
    child = jobs.alias("child")
    tree = tree.union_all(select(child.c.id).where(child.c.parent_id == tree.c.id))
    return select(tree.c.id)


def read_job(connection: Connection, job_id: str, lock: bool = False) -> Job | None:
    query = select(*JOB_COLUMNS).where(jobs.c.id == job_id)
    row = connection.execute(query.with_for_update(key_share=True) if lock else query).first()
    return None if row is None else job_from(row)


def get_job(database: Database, job_id: str) -> Job | None:
    """The job with this id, even if it is in the bin."""
    with database.read() as connection:
        return read_job(connection, job_id)


def children_of(database: Database, job_id: str) -> list[Job]:
    """A parent's children, in the order they were asked for."""
    query = select(*JOB_COLUMNS).where(jobs.c.parent_id == job_id).order_by(jobs.c.number)
    return [job_from(row) for row in database.rows(query)]


def edit_job(
    database: Database,
    job_id: str,
    *,
    title: str | None = None,
    notes: str | None = None,
    tags: Sequence[str] | None = None,
    private: bool | None = None,
) -> Job | None:
    """Change what is not None. Children follow their parent's visibility."""
    with database.write() as connection:
        job = read_job(connection, job_id, lock=True)
        if job is None:
            return None
        if private is not None and private != job.private:
            if job.parent_id is not None:
                raise InputError(
                    "This job is as visible as the job it is part of. Change that one.", "private"
                )
            whole = jobs.c.id.in_(family(job_id))
            connection.execute(update(jobs).where(whole).values(private=private))
        given: dict[str, Any] = {"title": title, "notes": notes, "tags": tags}
        job = replace(job, **{name: value for name, value in given.items() if value is not None})
        texts = text_columns(job.title, job.notes, job.tags, job.kind, job.model_id, job.model_name)
        connection.execute(update(jobs).where(jobs.c.id == job_id).values(texts))
        return read_job(connection, job_id)
