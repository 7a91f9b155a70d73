"""How the service stands."""

from refugia.jobs.service import Health
from refugia.limits import Limits
from refugia.schema import Schema
from refugia.store.workers import MemberQueue, Worker, job_counts, live_workers, member_queues
from refugia.web.access import ADMIN_ONLY
from refugia.web.routing import api_router
from refugia.web.services import App

router = api_router("Service")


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
    return services.queue.health()


@router.get("/limits")
async def get_limits(services: App) -> Limits:
    """What one request may ask of this server."""
    return services.settings.limits


@router.get("/admin/status", dependencies=[ADMIN_ONLY])
def get_status(services: App) -> ServiceStatus:
    database = services.database
    jobs, binned_jobs = job_counts(database)
    return ServiceStatus(
        workers=live_workers(database),
        queues=member_queues(database),
        jobs=jobs,
        binned_jobs=binned_jobs,
        database_bytes=database.used_bytes(),
        free_bytes=database.free_bytes(),
        broker=services.queue.health().broker,
    )
