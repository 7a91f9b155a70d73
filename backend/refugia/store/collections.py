"""Named sets of results."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import delete, func, or_, select, update

from refugia.store.database import Database
from refugia.store.gallery import JobSet
from refugia.store.group_tables import collection_jobs, collections
from refugia.store.jobs import read_job
from refugia.store.tables import jobs


@dataclass(frozen=True)
class Collection:
    id: str
    owner_id: str | None
    name: str
    created_at: datetime


def jobs_in(collection_id: str) -> JobSet:
    return select(collection_jobs.c.job_id).where(collection_jobs.c.collection_id == collection_id)


def all_collections(database: Database) -> list[Collection]:
    found = [Collection(*row) for row in database.rows(select(collections))]
    return sorted(found, key=lambda collection: (collection.name.casefold(), collection.created_at))


def get_collection(database: Database, collection_id: str) -> Collection | None:
    found = database.rows(select(collections).where(collections.c.id == collection_id))
    return Collection(*found[0]) if found else None


def collection_sizes(database: Database, visible_to: str | None) -> dict[str, int]:
    """How many jobs each collection shows to a member. None sees private jobs too."""
    query = (
        select(collection_jobs.c.collection_id, func.count())
        .join_from(collection_jobs, jobs)
        .where(jobs.c.deleted_at.is_(None))
        .group_by(collection_jobs.c.collection_id)
    )
    if visible_to is not None:
        query = query.where(or_(~jobs.c.private, jobs.c.owner_id == visible_to))
    return {row[0]: row[1] for row in database.rows(query)}


def collections_holding(database: Database, job_id: str) -> set[str]:
    query = select(collection_jobs.c.collection_id).where(collection_jobs.c.job_id == job_id)
    return {row.collection_id for row in database.rows(query)}


def add_collection(database: Database, collection: Collection) -> Collection:
    """Add it unless its id is there, and return what is stored."""
    row = database.insert(collections).values(vars(collection))
    with database.write() as connection:
        connection.execute(row.on_conflict_do_nothing())
        stored = connection.execute(select(collections).filter_by(id=collection.id)).first()
    return collection if stored is None else Collection(*stored)


def rename_collection(database: Database, collection_id: str, name: str) -> None:
    database.change(update(collections).where(collections.c.id == collection_id).values(name=name))


def delete_collection(database: Database, collection_id: str) -> None:
    """Delete the collection. Its jobs stay."""
    database.change(delete(collections).where(collections.c.id == collection_id))


def collect(database: Database, collection_id: str, job_id: str) -> bool:
    """Put a job in a collection, and say whether both still exist."""
    held = select(collections.c.id).where(collections.c.id == collection_id).with_for_update()
    row = database.insert(collection_jobs).values(collection_id=collection_id, job_id=job_id)
    with database.write() as connection:
        if not (connection.scalar(held) and read_job(connection, job_id, lock=True)):
            return False
        connection.execute(row.on_conflict_do_nothing())
        return True


def uncollect(database: Database, collection_id: str, job_id: str) -> None:
    database.change(delete(collection_jobs).filter_by(collection_id=collection_id, job_id=job_id))
