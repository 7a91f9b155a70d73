"""Parents and their children. A parent that waits holds no worker, so nothing can deadlock."""

from sqlalchemy import Connection, case, func, select, update

from refugia.store.columns import utc_now
from refugia.store.database import Database
from refugia.store.tables import jobs


def lock_family(connection: Connection, job_id: str) -> None:
    """Lock the job's oldest ancestor. Whatever changes several jobs of a family starts here."""
    while parent_id := connection.scalar(select(jobs.c.parent_id).where(jobs.c.id == job_id)):
        job_id = parent_id
    connection.execute(select(jobs.c.id).where(jobs.c.id == job_id).with_for_update(key_share=True))


def review_parent(connection: Connection, parent_id: str | None) -> None:
    """Update a waiting parent's progress, and queue it again once its children have ended."""
    if parent_id is None:
        return
    waiting = (jobs.c.id == parent_id, jobs.c.phase == "waiting")
    known = select(jobs.c.started_at, jobs.c.progress, jobs.c.parent_id)
    parent = connection.execute(known.where(*waiting)).first()
    if parent is None:
        return
    share = case((jobs.c.phase.is_(None), 1.0), else_=jobs.c.progress)
    tally = select(func.count(jobs.c.phase), func.coalesce(func.avg(share), 1.0))
    unfinished, done = connection.execute(tally.where(jobs.c.parent_id == parent_id)).one()
    elapsed = max((utc_now() - parent.started_at).total_seconds(), 0)
    review = update(jobs).values(
        phase="waiting" if unfinished else "ready",
        progress=max(parent.progress, 0.99 * done),
        seconds_left=elapsed * (1 - done) / done if done > 0.01 else None,
    )
    connection.execute(review.where(*waiting))
    review_parent(connection, parent.parent_id)  # A sweep may itself be part of a study.


def review_waiting_parents(database: Database) -> None:
    """Bring up to date the progress of the parents that have a child running."""
    running = select(jobs.c.parent_id).where(jobs.c.phase == "leased").distinct()
    parent_ids = [row.parent_id for row in database.rows(running)]
    for parent_id in filter(None, parent_ids):
        with database.write() as connection:
            lock_family(connection, parent_id)
            review_parent(connection, parent_id)
