"""Celery alone, with no reconciler to cover for it, gets a job to a worker."""

import subprocess
import sys
from contextlib import closing

import psutil
import pytest
from celery.worker import request

from refugia.jobs.broker import GENERAL_QUEUE, WAKE_TASK, celery_app
from refugia.jobs.service import JobService
from refugia.settings import Settings
from refugia.store.database import Database
from refugia.store.jobs import get_job
from refugia_worker.tasks import quieten_outages
from tests.support.jobs import small_simulation
from tests.support.outside import Broker
from tests.support.processes import eventually

CONSUMER = """
from refugia.jobs.runner import Runner
from refugia.settings import Settings
from refugia.store.database import Database
from refugia_worker.tasks import consume

settings = Settings()
consume(Runner(settings, Database.of(settings), "alone", False), settings.broker_url)
"""


@pytest.mark.usefixtures("outside")
def test_a_message_wakes_a_worker_also_after_the_broker_is_restarted(migrated_sqlite, tmp_path):
    path = tmp_path / "refugia.db"
    path.write_bytes(migrated_sqlite.read_bytes())
    with Broker() as broker, closing(Database(path)) as database:
        settings = Settings(database_url=f"sqlite:///{path}", broker_url=broker.url)
        service = JobService(settings, database)
        consumer = subprocess.Popen([sys.executable, "-c", CONSUMER], env=settings.environment())

        def finish(job):
            eventually(lambda: get_job(database, job.id).status == "succeeded", "the job")

        try:
            finish(service.submit(small_simulation()))
            broker.kill()
            broker.start()
            finish(service.submit(small_simulation()))
            frozen = psutil.Process(broker.process.pid)
            frozen.suspend()
            assert not service.health().broker
            job = service.submit(small_simulation())
            frozen.resume()
            finish(job)
        finally:
            consumer.kill()
            consumer.wait()


@pytest.mark.usefixtures("outside")
def test_a_broker_that_dies_before_the_acknowledgement_does_not_hold_it_up(caplog):
    quieten_outages()
    with Broker() as broker, celery_app(broker.url) as app, app.connection_for_read() as connection:
        app.send_task(WAKE_TASK, queue=GENERAL_QUEUE, connection=connection)
        message = connection.default_channel.basic_get(GENERAL_QUEUE)
        broker.kill()
        message.ack_log_error(request.logger, connection.connection_errors)
        assert message.acknowledged and not caplog.records
        broker.start()
