"""Which workers are alive, and the state of the queue, for health checks and admins."""

import os
import socket
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import and_, delete, func, select

from refugia.schema import Schema
from refugia.store.columns import Clock, utc_now
from refugia.store.database import Database
from refugia.store.group_tables import users
from refugia.store.submissions import UNFINISHED_PHASES
from refugia.store.tables import jobs, workers
from refugia.version import VERSION


@dataclass(frozen=True)
class Worker:
    """One process that runs jobs. An `express` one takes only short jobs."""

    name: str
    host: str
    pid: int
    express: bool
    version: str
    started_at: datetime
    job_id: str | None


class MemberQueue(Schema):
    """A member's unfinished jobs."""

    member: str | None
    queued: int
    running: int
    oldest_queued_at: datetime | None


def announce(database: Database, name: str, express: bool, for_seconds: float) -> None:
    """Record that this process is a worker, and counts as alive for a while."""
    row = database.insert(workers).values(
        name=name,
        host=socket.gethostname(),
        pid=os.getpid(),
        express=express,
        version=VERSION,
        started_at=utc_now(),
        expires=Clock() + for_seconds,
    )
    renewed = {"expires": row.excluded.expires}
    database.change(row.on_conflict_do_update(index_elements=["name"], set_=renewed))


def forget_worker(database: Database, name: str) -> None:
    """Remove this worker, and any that have long been silent."""
    gone = (workers.c.name == name) | (workers.c.expires < Clock() - 3600)
    database.change(delete(workers).where(gone))


def live_workers(database: Database) -> list[Worker]:
    holds = and_(jobs.c.phase == "leased", jobs.c.worker == workers.c.name)
    job_id = select(func.min(jobs.c.id)).where(holds).label("job_id")
    columns = [column for column in workers.c if column is not workers.c.expires]
    query = select(*columns, job_id).where(workers.c.expires > Clock()).order_by(workers.c.name)
    return [Worker(**row._asdict()) for row in database.rows(query)]


def member_queues(database: Database) -> list[MemberQueue]:
    """The counts include children."""
    queued = jobs.c.status == "queued"
    query = select(
        select(users.c.name).where(users.c.id == jobs.c.owner_id).label("member"),
        func.count().filter(queued).label("queued"),
        func.count().filter(~queued).label("running"),
        func.min(jobs.c.created_at).filter(queued).label("oldest_queued_at"),
    )
    query = query.where(jobs.c.phase.in_(UNFINISHED_PHASES)).group_by(jobs.c.owner_id)
    return [MemberQueue(**row._asdict()) for row in database.rows(query)]


def job_counts(database: Database) -> tuple[int, int]:
    """How many listed jobs are in the gallery, and how many in the bin."""
    binned = jobs.c.deleted_at.is_not(None)
    query = select(func.count().filter(~binned), func.count().filter(binned)).where(jobs.c.listed)
    ((kept, deleted),) = database.rows(query)
    return kept, deleted
