"""The queue as the web server sees it: submitting jobs, and asking how things stand."""

import json
from collections.abc import Mapping
from typing import Any

from refugia.jobs.broker import EXPRESS_QUEUE, GENERAL_QUEUE, Waker, broker_is_up
from refugia.jobs.intake import new_job
from refugia.kinds.registry import resolve_request
from refugia.kinds.request import Sources
from refugia.schema import Schema
from refugia.settings import Settings
from refugia.store.database import Database, DatabaseUnavailable
from refugia.store.jobs import Job, JobDetails
from refugia.store.submissions import Idempotency, Priority, add_job, earlier_job
from refugia.store.workers import live_workers
from refugia.version import VERSION


class Health(Schema):
    """Whether each part of the service answers."""

    database: bool
    broker: bool
    workers: int
    version: str


class JobService:
    """Accepts jobs. It needs the database, and goes on without the broker."""

    def __init__(self, settings: Settings, database: Database) -> None:
        self._settings = settings
        self._database = database
        self._waker = Waker(settings.broker_url)

    def submit(
        self,
        request: Mapping[str, Any],
        details: JobDetails | None = None,
        sources: Sources | None = None,
        idempotency_key: str | None = None,
    ) -> Job:
        """Resolve a request, commit its job and wake a worker.

        The same key with the same request and details returns the first job again.
        """
        details, limits = details or JobDetails(), self._settings.limits
        idempotency = None
        if idempotency_key is not None:
            # The request as sent, because resolving it again may draw another seed.
            body = json.dumps([request, vars(details)], sort_keys=True)
            idempotency = Idempotency.of(details.owner_id, idempotency_key, body)
        if earlier := earlier_job(self._database, details, limits, idempotency):
            return earlier
        new = new_job(resolve_request(request, sources or Sources(limits)), details)
        job = add_job(self._database, new, limits, idempotency)
        self._waker.wake(GENERAL_QUEUE)
        if new.priority <= Priority.SHORT:
            self._waker.wake(EXPRESS_QUEUE)
        return job

    def health(self) -> Health:
        """It answers within a few seconds and raises nothing, whatever is down.

        `workers` counts those that take any job.
        """
        url = self._settings.broker_url
        broker = url is not None and broker_is_up(url)
        try:
            workers = sum(not worker.express for worker in live_workers(self._database))
        except DatabaseUnavailable:
            return Health(database=False, broker=broker, workers=0, version=VERSION)
        return Health(database=True, broker=broker, workers=workers, version=VERSION)
