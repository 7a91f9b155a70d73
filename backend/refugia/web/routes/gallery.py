"""The gallery: finding jobs, and starring them."""

import math
from datetime import datetime
from typing import Annotated

from fastapi import Query
from pydantic import Field

from refugia.errors import InputError, unknown_name
from refugia.kinds.contract import Status
from refugia.kinds.registry import job_kinds
from refugia.models import canonical_name
from refugia.patterns.classify import PATTERN_KINDS
from refugia.schema import Schema
from refugia.store.collections import jobs_in
from refugia.store.gallery import JobQuery, ParameterRange, Sort, search_jobs
from refugia.store.stars import set_star, starred_by
from refugia.store.users import all_users, user_named
from refugia.web.access import NO_PREVIEW, VisibleJob, Who
from refugia.web.job_views import JobSummary, summaries, summary
from refugia.web.routing import Items, api_router
from refugia.web.services import Db

router = api_router("Gallery")


class GalleryFilters(Schema):
    """Every filter that is given must hold."""

    q: str = Field(default="", max_length=500)
    """Words that must all occur in the title, notes, tags, kind or model's name."""
    model: str | None = None
    kind: str | None = None
    pattern: str | None = None
    """A `pattern.kind`."""
    author: str | None = None
    tag: list[str] = Field(default_factory=list)
    """Repeat it for jobs that have each."""
    status: list[Status] = Field(default_factory=list)
    """Repeat it for jobs that have any."""
    after: datetime | None = None
    """Made at or after this date or time. With no zone it is UTC."""
    before: datetime | None = None
    parameter: list[str] = Field(default_factory=list)
    """A range such as `m:0.1:0.3`, ends included. An end may be empty. Repeat it for several."""
    starred: bool = False
    """Only those that the caller has starred."""
    collection: str | None = None
    derived_from: str | None = None
    bin: bool = False
    """The bin in place of the gallery."""
    children: bool = False
    """Also the parts of sweeps and studies."""
    sort: Sort = "newest"
    cursor: str | None = None
    """The `next` of the page before."""
    limit: int = Field(default=50, ge=1, le=200)


class JobPage(Schema):
    """One page of the gallery."""

    items: list[JobSummary]
    next: str | None
    """The `cursor` of the next page, or null on the last."""


class Member(Schema):
    """A possible author."""

    name: str


def _parameter_range(text: str) -> ParameterRange:
    name, *ends = text.split(":")
    try:
        low, high = (float(end) if end.strip() else None for end in ends)
        readable = bool(name.strip()) and all(math.isfinite(end or 0) for end in (low, high))
    except ValueError:
        readable = False
    if not readable:
        raise InputError(f"Write '{text[:80]}' as name:low:high, such as m:0.1:0.3.", "parameter")
    if low is not None and high is not None and low > high:
        raise InputError(f"The range '{text[:80]}' is empty. Put the low end first.", "parameter")
    return ParameterRange(canonical_name(name.strip()), low, high)


def _check_names(filters: GalleryFilters) -> None:
    """A misspelt name would otherwise look like an empty gallery."""
    valid = {"kind": tuple(job_kinds()), "pattern": PATTERN_KINDS}
    for field, names in valid.items():
        if (given := getattr(filters, field)) not in (None, *names):
            raise unknown_name(field, given, names, field)


@router.get("/jobs")
def list_jobs(filters: Annotated[GalleryFilters, Query()], caller: Who, database: Db) -> JobPage:
    _check_names(filters)
    within = [starred_by(caller.member)] if filters.starred else []
    if filters.collection is not None:
        within.append(jobs_in(filters.collection))
    owner_id = caller.visible_to if filters.bin else None
    if filters.author is not None:
        author = user_named(database, filters.author)
        if author is None or owner_id not in (None, author.id):
            return JobPage(items=[], next=None)
        owner_id = author.id
    query = JobQuery(
        visible_to=caller.visible_to,
        text=filters.q,
        model_id=filters.model,
        kind=filters.kind,
        pattern_kind=filters.pattern,
        owner_id=owner_id,
        tags=filters.tag,
        statuses=filters.status,
        after=filters.after,
        before=filters.before,
        parameters=[_parameter_range(text) for text in filters.parameter],
        derived_from=filters.derived_from,
        within=within,
        in_bin=filters.bin,
        # A member can star or collect one point of a sweep.
        with_children=filters.children or bool(within),
        sort=filters.sort,
        cursor=filters.cursor,
        limit=filters.limit,
    )
    page = search_jobs(database, query)
    return JobPage(items=summaries(database, caller, page.items), next=page.next)


@router.get("/members")
def list_members(database: Db) -> Items[Member]:
    return Items(items=[Member(name=user.name) for user in all_users(database)])


@router.put("/jobs/{job_id}/star", dependencies=[NO_PREVIEW])
def star_job(job: VisibleJob, caller: Who, database: Db) -> JobSummary:
    return summary(database, caller, set_star(database, job.id, caller.member, True))


@router.delete("/jobs/{job_id}/star")
def unstar_job(job: VisibleJob, caller: Who, database: Db) -> JobSummary:
    return summary(database, caller, set_star(database, job.id, caller.member, False))
