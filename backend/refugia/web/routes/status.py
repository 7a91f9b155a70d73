"""How the service stands."""

from datetime import datetime

from refugia.limits import Limits
from refugia.schema import Schema
from refugia.store.users import names_of
from refugia.store.workers import Worker
from refugia.version import VERSION
from refugia.web.access import ADMIN_ONLY
from refugia.web.routing import api_router
from refugia.web.services import App

router = api_router("Service")


class Health(Schema):
    """Whether each part of the service answers."""

    database: bool
    broker: bool
    workers: int
    version: str


class MemberQueue(Schema):
    """A member's unfinished jobs."""

    member: str | None
    queued: int
    running: int
    oldest_queued_at: datetime | None


class ServiceStatus(Schema):
    """The workers, the queue and the use of the disk."""

    workers: list[Worker]
    queues: list[MemberQueue]
    jobs: int
    binned_jobs: int
    database_bytes: int
    free_bytes: int | None
    """Null on PostgreSQL, which does not tell."""
    broker: bool


@router.get("/health")
def get_health(services: App) -> Health:
    """Open to all. It is 200 whenever the web server is up, so read the fields."""
    return Health(**vars(services.queue.health()), version=VERSION)


@router.get("/limits")
async def get_limits(services: App) -> Limits:
    """What one request may ask of this server."""
    return services.settings.limits


@router.get("/admin/status", dependencies=[ADMIN_ONLY])
def get_status(services: App) -> ServiceStatus:
    status = services.queue.status()
    names = names_of(services.database, (queue.owner_id for queue in status.queues))
    return ServiceStatus(
        workers=status.workers,
        queues=[
            MemberQueue(
                member=names.get(queue.owner_id),
                queued=queue.queued,
                running=queue.running,
                oldest_queued_at=queue.oldest_queued_at,
            )
            for queue in status.queues
        ],
        jobs=status.jobs,
        binned_jobs=status.binned_jobs,
        database_bytes=status.database_bytes,
        free_bytes=status.free_bytes,
        broker=services.queue.health().broker,
    )
