"""A job as the REST interface shows it, and what a member may say about one."""

from collections.abc import Sequence
from datetime import datetime
from typing import Annotated, Any

from pydantic import Field, StringConstraints

from refugia.kinds.contract import Status
from refugia.schema import Schema
from refugia.store.database import Database
from refugia.store.jobs import Job
from refugia.store.outputs import request_of
from refugia.store.stars import starred_among
from refugia.store.users import names_of
from refugia.web.access import existing
from refugia.web.callers import Caller
from refugia.web.routing import API

Title = Annotated[str, StringConstraints(strip_whitespace=True, max_length=200)]
Notes = Annotated[str, StringConstraints(max_length=20_000)]
Tag = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=50)]
Tags = Annotated[list[Tag], Field(max_length=20)]


class JobLabels(Schema):
    """What a member says about a job. None of it changes the result."""

    title: Title = ""
    notes: Notes = ""
    tags: Tags = Field(default_factory=list)
    private: bool | None = None
    """Whether only its owner and admins may see it. By default only a job that is made from a
    private one is."""


class JobSummary(Schema):
    """A job without its request."""

    id: str
    kind: str
    status: Status
    progress: float
    """From 0 to 1."""
    seconds_left: float | None
    error: str | None
    """Why it failed."""
    title: str
    notes: str
    tags: list[str]
    private: bool
    preview: bool
    author: str | None
    """Null for a job that was made with accounts off."""
    model_id: str | None
    model_name: str | None
    pattern_kind: str | None
    parent_id: str | None
    """The sweep, refinement or study that it is part of."""
    child_key: str | None
    """Its place in that parent."""
    derived_from: str | None
    stars: int
    starred: bool
    """Whether one of the stars is the caller's."""
    can_edit: bool
    frame_count: int
    attempts: int
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    deleted_at: datetime | None
    """When it was put in the bin."""
    url: str
    """The path of its page, which never changes."""
    thumbnail_url: str | None


class JobWithRequest(JobSummary):
    """A job."""

    request: dict[str, Any]
    """With every choice written out. Posting it again repeats the job."""


def summaries(database: Database, caller: Caller, jobs: Sequence[Job]) -> list[JobSummary]:
    authors = names_of(database, (job.owner_id for job in jobs))
    with_stars = [job.id for job in jobs if job.stars and caller.is_member]
    starred = starred_among(database, caller.member, with_stars) if with_stars else set()
    return [
        JobSummary(
            **{name: value for name, value in vars(job).items() if name in JobSummary.model_fields},
            author=authors.get(job.owner_id),
            starred=job.id in starred,
            can_edit=caller.may_change(job.owner_id),
            url=f"/jobs/{job.id}",
            thumbnail_url=(
                f"{API}/jobs/{job.id}/thumbnail.png" if job.status == "succeeded" else None
            ),
        )
        for job in jobs
    ]


def summary(database: Database, caller: Caller, job: Job | None) -> JobSummary:
    """One job. It is None if it was erased a moment ago."""
    return summaries(database, caller, [existing(job, "job")])[0]


def with_request(database: Database, caller: Caller, job: Job | None) -> JobWithRequest:
    shown = summary(database, caller, job)
    return JobWithRequest(**vars(shown), request=existing(request_of(database, shown.id), "job"))
