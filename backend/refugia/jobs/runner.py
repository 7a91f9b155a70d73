"""Takes jobs from the queue and sees each to an end, whatever goes wrong in it."""

import logging
import threading
import time
from contextlib import suppress

from refugia.jobs.attempt import Attempt
from refugia.jobs.broker import GENERAL_QUEUE, Waker
from refugia.jobs.children import queue_children
from refugia.jobs.failures import explain, patiently
from refugia.jobs.intake import priority_of
from refugia.kinds.registry import job_kind, read_request
from refugia.kinds.request import Sources
from refugia.settings import Settings
from refugia.store.database import Database, DatabaseUnavailable, StorageFull
from refugia.store.endings import free_space
from refugia.store.leases import Lease, LeaseLost
from refugia.store.outputs import request_of
from refugia.store.packing import pack_json
from refugia.store.queue import claim_job, has_ready_job

logger = logging.getLogger(__name__)


def record_failure(lease: Lease, error: Exception) -> None:
    """Fail a job, unless it is no longer this worker's. On a full disk, wait until that fits."""
    reason, full = explain(error), isinstance(error, StorageFull)
    with suppress(LeaseLost):
        while True:
            try:
                patiently(lambda: lease.fail(reason, keep_frames=not full))
                break
            except StorageFull:
                patiently(lambda: free_space(lease.database))
                time.sleep(1)
    if full:
        patiently(lambda: free_space(lease.database))


class Runner:
    """Runs one job at a time. An `express` one leaves long jobs and children to others."""

    def __init__(self, settings: Settings, database: Database, name: str, express: bool) -> None:
        self.settings, self.database = settings, database
        self.name, self.express = name, express
        self.busy = threading.Lock()
        """Held by whichever thread is computing."""
        self.attempt: Attempt | None = None
        self._stopping = False
        self._waker = Waker(settings.broker_url)

    def run_ready_jobs(self) -> None:
        """Run jobs until none is ready, or the database hands out no more."""
        with self.busy, suppress(DatabaseUnavailable, StorageFull):
            while not self._stopping and self.run_next_job():
                pass

    def run_next_job(self) -> bool:
        """Run the job whose turn it is, and say whether there was one."""
        lease = claim_job(self.database, self.name, self.express, self.settings.lease_seconds)
        if lease is None:
            return False
        self.attempt = attempt = Attempt(lease, self.settings, self.express)
        try:
            with attempt.heartbeat():
                self._wake_another()
                self._compute(attempt)
        except LeaseLost:
            logger.info("Job %s was cancelled or taken over.", lease.job.id)
        except Exception as error:
            record_failure(lease, error)
        finally:
            self.attempt = None
        return True

    def stop(self) -> None:
        """Take no more jobs, and hand back the one under way."""
        self._stopping = True
        if (attempt := self.attempt) is not None:
            with suppress(LeaseLost, DatabaseUnavailable, StorageFull):
                attempt.lease.release()

    def _wake_another(self) -> None:
        with suppress(DatabaseUnavailable):
            if has_ready_job(self.database):
                self._waker.wake(GENERAL_QUEUE)

    def _compute(self, attempt: Attempt) -> None:
        lease = attempt.lease
        stored = patiently(lambda: request_of(self.database, lease.job.id))
        request = read_request(stored or {})
        kind = job_kind(request.kind)
        if kind.children is not None:
            sources = Sources(self.settings.limits)

            def queued() -> None:
                attempt.flush()
                self._wake_another()

            if not queue_children(lease, kind.children(request), sources, queued):
                priority = priority_of(request, lease.job.preview)
                patiently(lambda: lease.wait_for_children(priority))
                return
        outcome = kind.run(request, attempt)
        result = pack_json(outcome.result.model_dump(mode="json"))
        attempt.flush()
        patiently(lambda: lease.succeed(result, outcome.thumbnail, outcome.pattern_kind))
