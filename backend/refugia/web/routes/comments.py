"""Comments on a result."""

from collections.abc import Sequence
from datetime import datetime
from typing import Annotated

from pydantic import StringConstraints

from refugia.schema import Schema
from refugia.store import comments
from refugia.store.columns import utc_now
from refugia.store.database import Database
from refugia.store.users import names_of
from refugia.web.access import NO_PREVIEW, VisibleJob, Who, check_may_change, existing
from refugia.web.callers import Caller
from refugia.web.retries import IdFor
from refugia.web.routing import Items, api_router
from refugia.web.services import Db

router = api_router("Gallery")


class NewComment(Schema):
    """Plain text."""

    text: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=10_000)]


class Comment(Schema):
    """What a member wrote under a result."""

    id: str
    author: str | None
    text: str
    created_at: datetime
    can_edit: bool


def _shown(database: Database, caller: Caller, stored: Sequence[comments.Comment]) -> list[Comment]:
    authors = names_of(database, (comment.owner_id for comment in stored))
    return [
        Comment(
            id=comment.id,
            author=authors.get(comment.owner_id),
            text=comment.text,
            created_at=comment.created_at,
            can_edit=caller.may_change(comment.owner_id),
        )
        for comment in stored
    ]


@router.get("/jobs/{job_id}/comments")
def list_comments(job: VisibleJob, caller: Who, database: Db) -> Items[Comment]:
    return Items(items=_shown(database, caller, comments.comments_on(database, job.id)))


@router.post("/jobs/{job_id}/comments", status_code=201, dependencies=[NO_PREVIEW])
def add_comment(
    job: VisibleJob, body: NewComment, caller: Who, database: Db, id_for: IdFor
) -> Comment:
    new = comments.Comment(id_for(body.text), caller.owner_id, body.text, utc_now())
    comment = comments.add_comment(database, job.id, new)
    return _shown(database, caller, [existing(comment, "job")])[0]


@router.delete("/jobs/{job_id}/comments/{comment_id}", status_code=204)
def delete_comment(job: VisibleJob, comment_id: str, caller: Who, database: Db) -> None:
    by_id = {comment.id: comment for comment in comments.comments_on(database, job.id)}
    check_may_change(caller, existing(by_id.get(comment_id), "comment").owner_id, "comment")
    comments.delete_comment(database, comment_id)
