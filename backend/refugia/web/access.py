"""The dependencies by which routes get only what their caller may see or change."""

from typing import Annotated, TypeVar

from fastapi import Depends
from starlette.requests import Request

from refugia.store.database import Database
from refugia.store.jobs import Job, get_job
from refugia.store.users import User
from refugia.web.callers import Caller
from refugia.web.problems import Refusal, not_found
from refugia.web.services import Db

_Thing = TypeVar("_Thing")


async def _caller(request: Request) -> Caller:
    caller: Caller = request.state.caller
    return caller


Who = Annotated[Caller, Depends(_caller)]


def existing(thing: _Thing | None, what: str) -> _Thing:
    """The thing, or a 404."""
    if thing is None:
        raise not_found(what)
    return thing


def check_may_change(caller: Caller, owner_id: str | None, what: str) -> None:
    if not caller.may_change(owner_id):
        raise Refusal(403, f"Only its owner or an admin may change this {what}. Ask one of them.")


def job_for_member(database: Database, caller: Caller, job_id: str) -> Job | None:
    """The job, if membership shows it."""
    job = get_job(database, job_id)
    return job if job is not None and caller.may_see(job) else None


def visible_job(job_id: str, caller: Who, database: Db) -> Job:
    """The job that the path names."""
    if caller.share_token:
        return existing(get_job(database, job_id), "job")
    return existing(job_for_member(database, caller, job_id), "job")


VisibleJob = Annotated[Job, Depends(visible_job)]


async def _own_job(job: VisibleJob, caller: Who) -> Job:
    check_may_change(caller, job.owner_id, "job")
    return job


async def succeeded_job(job: VisibleJob) -> Job:
    if job.status == "failed":
        raise Refusal(409, f"The job failed, so it has no result. {job.error}")
    if job.status != "succeeded":
        remedy = "Post its request again." if job.ended else "Wait until it has succeeded."
        raise Refusal(409, f"The job is {job.status}, so it has no result. {remedy}")
    return job


async def _lasting_job(job: VisibleJob) -> None:
    if job.preview:
        raise Refusal(
            409,
            "A preview is soon erased, with all that is added to it. Post its request as an "
            "ordinary job.",
        )


async def _accounts_on(caller: Who) -> None:
    if not caller.accounts:
        raise Refusal(404, "Accounts are off. Start the server with REFUGIA_ACCOUNTS=on.")


async def _admin_only(caller: Who) -> None:
    if not caller.is_admin:
        raise Refusal(403, "This is for admins. Ask one of them.")


NO_PREVIEW = Depends(_lasting_job)
"""For routes that add to a job what a member expects to find again."""
ACCOUNTS_ON = Depends(_accounts_on)
ADMIN_ONLY = Depends(_admin_only)


async def _user(caller: Who, _: Annotated[None, ACCOUNTS_ON]) -> User:
    return existing(caller.user, "member")


OwnJob = Annotated[Job, Depends(_own_job)]
SucceededJob = Annotated[Job, Depends(succeeded_job)]
Me = Annotated[User, Depends(_user)]
