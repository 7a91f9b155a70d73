"""Links that show one result, read-only, to someone with no account."""

from starlette.requests import Request

from refugia.store.shares import Share, revoke_share, share_job, shares_of
from refugia.web.access import ACCOUNTS_ON, NO_PREVIEW, OwnJob, existing
from refugia.web.problems import not_found
from refugia.web.routing import Items, api_router
from refugia.web.services import Db, site_address

router = api_router("Accounts", ACCOUNTS_ON)


class NewShare(Share):
    """A link with its secret, which is shown only this once."""

    token: str
    """Added as `?share=`, it opens the job's own routes for reading."""
    url: str


@router.get("/jobs/{job_id}/shares")
def list_shares(job: OwnJob, database: Db) -> Items[Share]:
    return Items(items=shares_of(database, job.id))


@router.post("/jobs/{job_id}/shares", status_code=201, dependencies=[NO_PREVIEW])
def add_share(request: Request, job: OwnJob, database: Db) -> NewShare:
    share, token = existing(share_job(database, job.id), "job")
    url = f"{site_address(request)}/jobs/{job.id}?share={token}"
    return NewShare(**vars(share), token=token, url=url)


@router.delete("/jobs/{job_id}/shares/{share_id}", status_code=204)
def delete_share(job: OwnJob, share_id: str, database: Db) -> None:
    if not revoke_share(database, job.id, share_id):
        raise not_found("link")
