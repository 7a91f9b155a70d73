"""One job: reading it, relabelling it, cancelling it, and the bin."""

from typing import Annotated

from fastapi import Query

from refugia.schema import Schema
from refugia.store import endings
from refugia.store.jobs import children_of, edit_job
from refugia.web.access import NO_PREVIEW, OwnJob, VisibleJob, Who
from refugia.web.job_views import (
    JobSummary,
    JobWithRequest,
    Notes,
    Tags,
    Title,
    summaries,
    with_request,
)
from refugia.web.problems import Refusal
from refugia.web.routing import Items, api_router
from refugia.web.services import Db

router = api_router("Jobs")


class JobChanges(Schema):
    """What is left out stays as it is."""

    title: Title | None = None
    notes: Notes | None = None
    tags: Tags | None = None
    private: bool | None = None


class WhoseBin(Schema):
    everyone: bool = False
    """For admins: also the jobs of other members, and those made with accounts off."""


class Erased(Schema):
    """What emptying the bin did."""

    erased: int


@router.get("/jobs/{job_id}")
def get_job(job: VisibleJob, caller: Who, database: Db) -> JobWithRequest:
    return with_request(database, caller, job)


@router.patch("/jobs/{job_id}", dependencies=[NO_PREVIEW])
def change_job(job: OwnJob, changes: JobChanges, caller: Who, database: Db) -> JobWithRequest:
    return with_request(database, caller, edit_job(database, job.id, **changes.model_dump()))


@router.get("/jobs/{job_id}/children")
def list_children(job: VisibleJob, caller: Who, database: Db) -> Items[JobSummary]:
    """The jobs that a sweep, a refinement or a study is made of."""
    return Items(items=summaries(database, caller, children_of(database, job.id)))


@router.post("/jobs/{job_id}/cancel")
def cancel_job(job: OwnJob, caller: Who, database: Db) -> JobWithRequest:
    """Stop a job and its children. One that has ended stays as it is."""
    return with_request(database, caller, endings.cancel_job(database, job.id))


@router.delete("/jobs/{job_id}")
def delete_job(job: OwnJob, caller: Who, database: Db) -> JobWithRequest:
    """Put a job in the bin, and cancel it if it is unfinished."""
    return with_request(database, caller, endings.move_to_bin(database, job.id))


@router.post("/jobs/{job_id}/restore")
def restore_job(job: OwnJob, caller: Who, database: Db) -> JobWithRequest:
    """Take a job out of the bin."""
    return with_request(database, caller, endings.restore_from_bin(database, job.id))


@router.delete("/bin")
def empty_bin(whose: Annotated[WhoseBin, Query()], caller: Who, database: Db) -> Erased:
    """Erase the caller's jobs in the bin for good, and free their space."""
    if whose.everyone and not caller.is_admin:
        raise Refusal(403, "Only an admin may empty everyone's bin. Leave out 'everyone'.")
    return Erased(erased=endings.empty_bin(database, None if whose.everyone else caller.owner_id))
