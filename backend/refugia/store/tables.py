"""The tables of jobs, of what they produce, and of the workers that run them."""

from sqlalchemy import (
    JSON,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    Table,
    false,
)

from refugia.store.columns import Moment, PlainText, Serial, metadata


def job_key() -> Column[str]:
    """A `job_id` column, part of the primary key, whose row goes when the job goes."""
    return Column("job_id", PlainText, ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)


# The gallery scans this table, so its rows stay small, and what it filters on comes first.
jobs = Table(
    "jobs",
    metadata,
    Column("number", Serial, primary_key=True),
    Column("listed", Boolean, nullable=False),
    Column("private", Boolean, nullable=False),
    Column("deleted_at", Moment),
    Column("owner_id", PlainText),
    Column("kind", PlainText, nullable=False),
    Column("status", PlainText, nullable=False),
    Column("model_id", PlainText),
    Column("pattern_kind", PlainText),
    Column("stars", Integer, nullable=False, default=0),
    Column("created_at", Moment, nullable=False),
    Column("title_key", PlainText, nullable=False),
    Column("tag_text", PlainText, nullable=False),
    Column("search_text", PlainText, nullable=False),
    Column("id", PlainText, nullable=False, unique=True),
    Column("preview", Boolean, nullable=False),
    Column("parent_id", PlainText, ForeignKey("jobs.id", ondelete="CASCADE"), index=True),
    Column("child_key", PlainText),
    Column("derived_from", PlainText, ForeignKey("jobs.id", ondelete="SET NULL"), index=True),
    Column("progress", Double, nullable=False, default=0.0),
    Column("seconds_left", Double),
    Column("frame_count", Integer, nullable=False, default=0),
    Column("started_at", Moment),
    Column("finished_at", Moment),
    # "ready" for a worker, "leased" to one, or "waiting" for children. An ended job has none.
    Column("phase", PlainText),
    Column("priority", Integer, nullable=False),
    Column("attempts", Integer, nullable=False, default=0),
    # Workers lost since the last checkpoint.
    Column("setbacks", Integer, nullable=False, default=0),
    Column("worker", PlainText),
    Column("lease", PlainText),
    Column("lease_expires", Double),
    Column("model_name", PlainText),
    Column("title", PlainText, nullable=False),
    Column("tags", JSON, nullable=False),
    Column("error", PlainText),
    Column("notes", PlainText, nullable=False),
)
Index("ix_jobs_queue", jobs.c.phase, jobs.c.owner_id, jobs.c.priority, jobs.c.parent_id)
Index("ix_jobs_preview", jobs.c.preview, jobs.c.created_at)
# One index for each of the gallery's sorts. It holds the filters too, so no row need be read.
_FILTERED = (
    "listed",
    "preview",
    "deleted_at",
    "private",
    "owner_id",
    "kind",
    "status",
    "model_id",
    "pattern_kind",
    "created_at",
)
Index("ix_jobs_by_age", *(jobs.c[name] for name in ("number", *_FILTERED)))
Index("ix_jobs_by_title", *(jobs.c[name] for name in ("title_key", "number", *_FILTERED)))
Index("ix_jobs_by_stars", *(jobs.c[name] for name in ("stars", "number", *_FILTERED)))
# A narrow copy of the texts for SQLite to scan. PostgreSQL's entries are too short, so it has none.
Index("ix_jobs_texts", jobs.c.tag_text, jobs.c.search_text, postgresql_where=false())

job_parameters = Table(
    "job_parameters",
    metadata,
    Column("job_number", Serial, ForeignKey("jobs.number", ondelete="CASCADE"), primary_key=True),
    Column("name", PlainText, primary_key=True),
    Column("value", Double, nullable=False),
    Index("ix_job_parameters_range", "name", "value", "job_number"),
    sqlite_with_rowid=False,
)

job_requests = Table(
    "job_requests", metadata, job_key(), Column("request", LargeBinary, nullable=False)
)

job_results = Table(
    "job_results",
    metadata,
    job_key(),
    Column("thumbnail", LargeBinary),
    Column("result", LargeBinary, nullable=False),
)

frames = Table(
    "frames",
    metadata,
    job_key(),
    Column("position", Integer, primary_key=True),
    Column("time", Double, nullable=False),
    Column("field", LargeBinary, nullable=False),
)

checkpoints = Table(
    "checkpoints",
    metadata,
    job_key(),
    Column("seconds_run", Double, nullable=False),
    Column("state", LargeBinary, nullable=False),
)

idempotency_keys = Table(
    "idempotency_keys",
    metadata,
    Column("key_hash", PlainText, primary_key=True),
    Column("body_hash", PlainText, nullable=False),
    Column(
        "job_id", PlainText, ForeignKey("jobs.id", ondelete="CASCADE"), nullable=False, index=True
    ),
)

# The turn on which each member last got a worker. With accounts off, the one member is "".
turns = Table(
    "turns",
    metadata,
    Column("member", PlainText, primary_key=True),
    Column("served", Double, nullable=False),
)

workers = Table(
    "workers",
    metadata,
    Column("name", PlainText, primary_key=True),
    Column("host", PlainText, nullable=False),
    Column("pid", Integer, nullable=False),
    Column("express", Boolean, nullable=False),
    Column("version", PlainText, nullable=False),
    Column("started_at", Moment, nullable=False),
    Column("expires", Double, nullable=False),
)
