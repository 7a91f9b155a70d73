"""Named collections. The group sees each, and its owner or an admin changes it."""

from collections.abc import Container, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Annotated

from fastapi import Depends, Query
from pydantic import StringConstraints

from refugia.schema import Schema
from refugia.store import collections
from refugia.store.columns import utc_now
from refugia.store.database import Database
from refugia.store.users import names_of
from refugia.web.access import (
    NO_PREVIEW,
    VisibleJob,
    Who,
    check_may_change,
    existing,
    job_for_member,
)
from refugia.web.callers import Caller
from refugia.web.problems import not_found
from refugia.web.retries import IdFor
from refugia.web.routing import Items, api_router
from refugia.web.services import Db

router = api_router("Gallery")


class CollectionName(Schema):
    """What a collection is called."""

    name: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]


class CollectionFilters(Schema):
    job: str | None = None
    """The job that `has_job` is about."""


class Collection(Schema):
    """A named set of jobs, listed by `GET /jobs?collection=`."""

    id: str
    name: str
    author: str | None
    count: int
    """How many of its jobs the caller can see."""
    has_job: bool
    can_edit: bool
    created_at: datetime


def _own_collection(collection_id: str, caller: Who, database: Db) -> collections.Collection:
    collection = existing(collections.get_collection(database, collection_id), "collection")
    check_may_change(caller, collection.owner_id, "collection")
    return collection


OwnCollection = Annotated[collections.Collection, Depends(_own_collection)]


def _shown(
    database: Database,
    caller: Caller,
    stored: Sequence[collections.Collection],
    holding: Container[str] = (),
) -> list[Collection]:
    authors = names_of(database, (collection.owner_id for collection in stored))
    sizes = collections.collection_sizes(database, caller.visible_to)
    return [
        Collection(
            id=collection.id,
            name=collection.name,
            author=authors.get(collection.owner_id),
            count=sizes.get(collection.id, 0),
            has_job=collection.id in holding,
            can_edit=caller.may_change(collection.owner_id),
            created_at=collection.created_at,
        )
        for collection in stored
    ]


@router.get("/collections")
def list_collections(
    filters: Annotated[CollectionFilters, Query()], caller: Who, database: Db
) -> Items[Collection]:
    job = job_for_member(database, caller, filters.job) if filters.job else None
    holding = collections.collections_holding(database, job.id) if job else ()
    return Items(items=_shown(database, caller, collections.all_collections(database), holding))


@router.post("/collections", status_code=201)
def add_collection(body: CollectionName, caller: Who, database: Db, id_for: IdFor) -> Collection:
    new = collections.Collection(id_for(body.name), caller.owner_id, body.name, utc_now())
    return _shown(database, caller, [collections.add_collection(database, new)])[0]


@router.patch("/collections/{collection_id}")
def rename_collection(
    collection: OwnCollection, body: CollectionName, caller: Who, database: Db
) -> Collection:
    collections.rename_collection(database, collection.id, body.name)
    return _shown(database, caller, [replace(collection, name=body.name)])[0]


@router.delete("/collections/{collection_id}", status_code=204)
def delete_collection(collection: OwnCollection, database: Db) -> None:
    """Delete the collection. Its jobs stay."""
    collections.delete_collection(database, collection.id)


@router.put(
    "/collections/{collection_id}/jobs/{job_id}", status_code=204, dependencies=[NO_PREVIEW]
)
def add_to_collection(collection: OwnCollection, job: VisibleJob, database: Db) -> None:
    if not collections.collect(database, collection.id, job.id):
        raise not_found("collection or job")


@router.delete("/collections/{collection_id}/jobs/{job_id}", status_code=204)
def remove_from_collection(collection: OwnCollection, job_id: str, database: Db) -> None:
    collections.uncollect(database, collection.id, job_id)
