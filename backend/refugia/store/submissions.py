"""Adds jobs, at most once for each idempotency key and within the member's allowance."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

from sqlalchemy import Connection, func, insert, select

from refugia.errors import InputError, LimitError
from refugia.limits import Limits
from refugia.store.columns import new_id, utc_now
from refugia.store.database import Database
from refugia.store.hashing import secret_hash
from refugia.store.jobs import Job, JobDetails, read_job, text_columns
from refugia.store.tables import idempotency_keys, job_parameters, job_requests, jobs

UNFINISHED_PHASES = ("ready", "leased", "waiting")


class Priority(IntEnum):
    """Lower goes first. The express lane takes nothing past `SHORT`."""

    PREVIEW = 0
    SHORT = 1
    LONG = 2
    CHILD = 3


class QueueFull(LimitError):
    """The member has as many unfinished jobs as one may have."""


@dataclass(frozen=True)
class NewJob:
    """A resolved request, packed, with what the gallery filters on."""

    kind: str
    request: bytes = field(repr=False)
    priority: Priority
    details: JobDetails = field(default_factory=JobDetails)
    model_id: str | None = None
    model_name: str | None = None
    parameters: Mapping[str, float] = field(default_factory=dict)
    child_key: str | None = None
    refusal: str | None = None
    """Why a child's request could not be resolved. Such a child is stored as failed."""


@dataclass(frozen=True)
class Idempotency:
    """Hashes of a member's key, and of the body that came with it."""

    key_hash: str
    body_hash: str

    @classmethod
    def of(cls, owner_id: str | None, key: str, body: str) -> "Idempotency":
        return cls(secret_hash(f"{owner_id or ''}\n{key}"), secret_hash(body))


def insert_job(connection: Connection, new: NewJob, parent_id: str | None = None) -> str:
    """Write a job's rows, and return its id."""
    details, job_id, now = new.details, new_id(), utc_now()
    state: dict[str, Any] = {"status": "queued", "phase": "ready"}
    if new.refusal is not None:
        state = {"status": "failed", "error": new.refusal, "finished_at": now}
    names = (new.kind, new.model_id, new.model_name)
    row = {
        "id": job_id,
        "kind": new.kind,
        "listed": parent_id is None and not details.preview,
        "private": details.private,
        "preview": details.preview,
        "owner_id": details.owner_id,
        "derived_from": details.derived_from,
        "model_id": new.model_id,
        "model_name": new.model_name,
        "parent_id": parent_id,
        "child_key": new.child_key,
        "priority": new.priority.value,
        "created_at": now,
        **state,
        **text_columns(details.title, details.notes, details.tags, *names),
    }
    number = connection.scalar(insert(jobs).returning(jobs.c.number), row)
    connection.execute(insert(job_requests), {"job_id": job_id, "request": new.request})
    if values := [{"job_number": number, "name": k, "value": v} for k, v in new.parameters.items()]:
        connection.execute(insert(job_parameters), values)
    return job_id


def _admit(
    connection: Connection, details: JobDetails, limits: Limits, idempotency: Idempotency | None
) -> Job | None:
    if idempotency is not None:
        known = select(idempotency_keys).where(idempotency_keys.c.key_hash == idempotency.key_hash)
        if earlier := connection.execute(known).first():
            if earlier.body_hash != idempotency.body_hash:
                raise InputError(
                    "This Idempotency-Key came with another request before. Use a new key.",
                    "Idempotency-Key",
                )
            return read_job(connection, earlier.job_id)
    unfinished = select(func.count()).where(
        jobs.c.phase.in_(UNFINISHED_PHASES),
        jobs.c.owner_id == details.owner_id,
        jobs.c.parent_id.is_(None),
    )
    if (count := connection.execute(unfinished).scalar_one()) >= limits.max_queued_jobs:
        raise QueueFull(
            f"You have {count:,} unfinished jobs, and the limit is {limits.max_queued_jobs:,}. "
            "Wait for one, cancel one, or raise REFUGIA_MAX_QUEUED_JOBS."
        )
    if details.derived_from is not None and not read_job(connection, details.derived_from, True):
        raise InputError("There is no job with this id. Leave the field out.", "derived_from")
    return None


def earlier_job(
    database: Database, details: JobDetails, limits: Limits, idempotency: Idempotency | None
) -> Job | None:
    """The job that this key made before. It also refuses early what `add_job` would refuse."""
    with database.read() as connection:
        return _admit(connection, details, limits, idempotency)


def add_job(
    database: Database, new: NewJob, limits: Limits, idempotency: Idempotency | None = None
) -> Job:
    """Commit a job, or return the one that the same key and body made before."""
    database.check_room(len(new.request))
    with database.write() as connection:
        if database.file is None:
            # One member's submissions take turns, as all writers do in SQLite.
            member = zlib.crc32((new.details.owner_id or "").encode())
            connection.execute(select(func.pg_advisory_xact_lock(member)))
        if earlier := _admit(connection, new.details, limits, idempotency):
            return earlier
        job_id = insert_job(connection, new)
        if idempotency is not None:
            connection.execute(insert(idempotency_keys).values(job_id=job_id, **vars(idempotency)))
        job = read_job(connection, job_id)
        assert job is not None
        return job
