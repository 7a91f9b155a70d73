"""Wakes workers through Celery. A message carries no work: the database says what to run."""

import logging
import threading
from contextlib import suppress

import redis
from celery import Celery

WAKE_TASK = "refugia.wake"
GENERAL_QUEUE = "refugia.general"
EXPRESS_QUEUE = "refugia.express"
_TIMEOUT_SECONDS = 2

logger = logging.getLogger(__name__)


def celery_app(broker_url: str) -> Celery:
    """The Celery application, set so that no call hangs and no message is relied on."""
    app = Celery("refugia", set_as_current=False)
    app.conf.update(
        # Unlike `broker_url`, these two are not overridden by CELERY_BROKER_URL.
        broker_read_url=broker_url,
        broker_write_url=broker_url,
        broker_transport_options={
            "socket_timeout": _TIMEOUT_SECONDS + 3,
            "socket_connect_timeout": _TIMEOUT_SECONDS,
            "max_retries": 0,
            # An acknowledgement that meets a dead broker would leave the worker deaf for good.
            # Nothing needs redelivery, because the database holds the queue.
            "ack_emulation": False,
        },
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        task_publish_retry=False,
        task_ignore_result=True,
        task_acks_late=False,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
    )
    return app


def broker_is_up(broker_url: str) -> bool:
    url = broker_url.replace("redis+socket://", "unix://", 1)
    with suppress(redis.RedisError, OSError, ValueError):
        client = redis.Redis.from_url(url, socket_timeout=1, socket_connect_timeout=1, retry=None)
        with client:
            return bool(client.ping())
    return False


class Waker:
    """Publishes from a thread of its own, so that a frozen broker holds up no caller."""

    def __init__(self, broker_url: str | None) -> None:
        self._app = celery_app(broker_url) if broker_url else None
        self._due: set[str] = set()
        self._lock = threading.Lock()
        self._sending = False

    def wake(self, queue: str) -> None:
        """Wake one worker on a queue. If that fails, the reconciler finds the job."""
        with self._lock:
            if self._app is None:
                return
            self._due.add(queue)
            if not self._sending:
                self._sending = True
                threading.Thread(target=self._send_due, args=[self._app], daemon=True).start()

    def _send_due(self, app: Celery) -> None:
        while True:
            with self._lock:
                if not self._due:
                    self._sending = False
                    return
                queue = self._due.pop()
            try:
                with app.connection_for_write() as connection:
                    app.send_task(WAKE_TASK, queue=queue, connection=connection)
            except Exception as error:  # Each layer under Celery has errors of its own.
                logger.debug("The broker took no message: %s", error)
