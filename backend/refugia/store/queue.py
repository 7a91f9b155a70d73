"""Hands out ready jobs in fair turns, and takes back those whose workers are gone."""

from collections import Counter
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, func, literal, select, update

from refugia.store.columns import Clock, Moment, new_id, utc_now
from refugia.store.database import Database
from refugia.store.endings import NO_LEASE, end_job
from refugia.store.families import lock_family
from refugia.store.jobs import JOB_COLUMNS, job_from
from refugia.store.leases import Lease
from refugia.store.submissions import Priority
from refugia.store.tables import jobs, turns, workers


def _ready(express: bool) -> list[ColumnElement[bool]]:
    lane = [jobs.c.priority <= Priority.SHORT.value] if express else []
    return [jobs.c.phase == "ready", *lane]


def has_ready_job(database: Database, express: bool = False) -> bool:
    return bool(database.rows(select(jobs.c.number).where(*_ready(express)).limit(1)))


def _next_in_turn(connection: Connection, express: bool) -> int | None:
    """The number of the job to run next.

    The turn goes to the member who holds the fewest workers, then to the one served longest ago.
    Of that member's jobs the short ones go first, and a small sweep goes before a large one.
    """
    line = (jobs.c.owner_id, jobs.c.priority, jobs.c.parent_id)
    heads = select(*line, func.count().label("length"), func.min(jobs.c.number).label("head"))
    lines = connection.execute(heads.where(*_ready(express)).group_by(*line)).all()
    if not lines:
        return None
    held = Counter(connection.scalars(select(jobs.c.owner_id).where(jobs.c.phase == "leased")))
    served = {turn.member: turn.served for turn in connection.execute(select(turns))}

    def place(row: Row[*tuple[Any, ...]]) -> tuple[float, ...]:
        last_turn = served.get(row.owner_id or "", 0.0)
        return held[row.owner_id], last_turn, row.priority, row.length, row.head

    return int(min(lines, key=place).head)


def claim_job(database: Database, worker: str, express: bool, seconds: float) -> Lease | None:
    """Lease the next job to a worker, if one is ready."""
    while has_ready_job(database, express):
        token = new_id()
        claim = update(jobs).values(
            phase="leased",
            status="running",
            worker=worker,
            lease=token,
            lease_expires=Clock() + seconds,
            attempts=jobs.c.attempts + 1,
            started_at=func.coalesce(jobs.c.started_at, literal(utc_now(), Moment)),
        )
        with database.write() as connection:
            chosen = jobs.c.number == _next_in_turn(connection, express)
            claim = claim.where(chosen, jobs.c.phase == "ready")
            row = connection.execute(claim.returning(*JOB_COLUMNS)).first()
            if row is None:
                continue  # Another worker was quicker.
            # Turns are counted, because two could fall within one tick of a clock.
            latest = select(func.coalesce(func.max(turns.c.served), 0.0) + 1).scalar_subquery()
            turn = database.insert(turns).values(member=row.owner_id or "", served=latest)
            taken = {"served": turn.excluded.served}
            connection.execute(turn.on_conflict_do_update(index_elements=["member"], set_=taken))
        return Lease(database, job_from(row), token, seconds)
    return None


def _take_back(database: Database, lost: ColumnElement[bool], cause: str, attempts: int) -> int:
    orphans = select(jobs.c.id, jobs.c.setbacks).where(jobs.c.phase == "leased", lost)
    job_ids = [row.id for row in database.rows(orphans)]
    for job_id in job_ids:
        with database.write() as connection:
            lock_family(connection, job_id)
            still_lost = orphans.where(jobs.c.id == job_id).with_for_update(key_share=True)
            if (orphan := connection.execute(still_lost).first()) is None:
                continue
            setbacks = orphan.setbacks + 1
            if setbacks < attempts:
                again = {"phase": "ready", "status": "queued", "setbacks": setbacks, **NO_LEASE}
                connection.execute(update(jobs).where(jobs.c.id == job_id).values(again))
                continue
            error = (
                f"This job lost its worker {setbacks} times in a row, so it was given up. "
                f"The last worker {cause}. If it ran out of memory, ask for a smaller grid."
            )
            end_job(connection, job_id, "failed", error=error)
    return len(job_ids)


def reclaim_expired(database: Database, max_attempts: int) -> int:
    """Queue again the jobs whose leases have run out, or fail them after too many attempts."""
    return _take_back(database, jobs.c.lease_expires < Clock(), "stopped answering", max_attempts)


def reclaim_from(database: Database, worker: str, cause: str, max_attempts: int) -> int:
    """The same for a worker known to be dead. `cause` completes "The last worker ..."."""
    return _take_back(database, jobs.c.worker == worker, cause, max_attempts)


def jobs_running_on(database: Database, host: str) -> int:
    names = select(workers.c.name).where(workers.c.host == host, workers.c.expires > Clock())
    count = select(func.count()).where(jobs.c.phase == "leased", jobs.c.worker.in_(names))
    with database.read() as connection:
        return connection.execute(count).scalar_one()
