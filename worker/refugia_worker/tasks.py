"""The Celery worker, with its one task: run whatever the database says is ready."""

import logging
import time

from refugia.jobs.broker import EXPRESS_QUEUE, GENERAL_QUEUE, WAKE_TASK, celery_app
from refugia.jobs.runner import Runner

logger = logging.getLogger(__name__)


def quieten_outages() -> None:
    """Celery logs a traceback for each call that a lost broker fails. The health check tells."""
    for library in ("celery.worker.consumer", "kombu"):
        logging.getLogger(library).setLevel(logging.CRITICAL)


def consume(runner: Runner, broker_url: str) -> None:
    """Serve the runner's queue for ever. The solo pool keeps compiled kernels between jobs."""
    queue = EXPRESS_QUEUE if runner.express else GENERAL_QUEUE
    app = celery_app(broker_url)
    app.set_current()

    def wake() -> None:
        runner.run_ready_jobs()

    app.task(wake, name=WAKE_TASK, shared=False)
    while True:
        worker = app.WorkController(
            hostname=runner.name,
            queues=[queue],
            pool="solo",
            concurrency=1,
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
        )
        worker.start()
        logger.warning("The connection to the broker ended. Connecting again.")
        time.sleep(5)
