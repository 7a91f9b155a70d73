"""Mends what failures leave behind: lost messages, silent workers and jobs that will not stop."""

import logging
import time

from refugia.errors import Cancelled
from refugia.jobs.runner import Runner, record_failure
from refugia.store.database import DatabaseUnavailable, StorageFull
from refugia.store.endings import purge_previews
from refugia.store.families import review_waiting_parents
from refugia.store.queue import reclaim_expired
from refugia.store.workers import announce
from refugia_worker.warm_up import WarmUp

ROUND_SECONDS = 1.0
_PURGE_SECONDS = 60
# A cancelled job may be compiling, which is worth finishing. One past a limit gets little time.
_SECONDS_TO_CANCEL, _SECONDS_TO_FAIL = 60, 3

logger = logging.getLogger(__name__)


def find_work(runner: Runner) -> None:
    """For ever run the jobs whose messages were lost, and warm up when there are none."""
    warm_up = WarmUp(runner.settings.warm_up)
    while True:
        runner.run_ready_jobs()
        with runner.busy:
            warmed = warm_up.step()
        time.sleep(0.01 if warmed else ROUND_SECONDS)


class Reconciler:
    """Every worker has one, so that there is no single process to lose."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._in_touch_since: float | None = time.monotonic()
        self._last_round = time.time()
        self._next_announcement = self._next_purge = 0.0

    def round(self) -> None:
        try:
            self._reconcile()
        except (DatabaseUnavailable, StorageFull) as error:
            if self._in_touch_since is not None:
                logger.warning("%s %s", error, getattr(error, "cause", ""))
            self._in_touch_since = None

    def is_stuck(self) -> bool:
        """Whether a job that was told to stop computes on, so that the process must end."""
        attempt = self._runner.attempt
        if attempt is None or attempt.halt is None:
            return False
        grace = _SECONDS_TO_CANCEL if isinstance(attempt.halt, Cancelled) else _SECONDS_TO_FAIL
        if time.monotonic() - attempt.halted_at < grace:
            return False
        record_failure(attempt.lease, attempt.halt)
        return self._runner.attempt is attempt

    def _reconcile(self) -> None:
        runner, settings, database = self._runner, self._runner.settings, self._runner.database
        lease_seconds = settings.lease_seconds
        if time.monotonic() >= self._next_announcement:
            announce(database, runner.name, runner.express, max(lease_seconds, 4 * ROUND_SECONDS))
            self._next_announcement = time.monotonic() + lease_seconds / 4
        review_waiting_parents(database)
        # After an outage, or a laptop's sleep, healthy workers need a moment to renew their leases.
        slept = time.time() - self._last_round > ROUND_SECONDS + lease_seconds
        if self._in_touch_since is None or slept:
            self._in_touch_since = time.monotonic()
        self._last_round = time.time()
        settled = time.monotonic() - self._in_touch_since >= lease_seconds / 4
        if settled and (count := reclaim_expired(database, settings.max_attempts)):
            logger.warning("Took back %d job(s) from workers that stopped answering.", count)
        if time.monotonic() >= self._next_purge:
            purge_previews(database, settings.preview_seconds)
            self._next_purge = time.monotonic() + _PURGE_SECONDS
