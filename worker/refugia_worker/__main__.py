"""One worker process, as the supervisor starts it: `python -m refugia_worker NAME LANE`.

It stops when its standard input closes, so it cannot outlive a supervisor that is killed.
"""

import faulthandler
import gc
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from refugia.errors import RefugiaError
from refugia.jobs.runner import Runner
from refugia.kinds.registry import job_kinds
from refugia.settings import load_settings
from refugia.store.database import Database
from refugia.store.workers import forget_worker
from refugia_worker.reconciler import ROUND_SECONDS, Reconciler, find_work
from refugia_worker.tasks import consume, quieten_outages

_FROZEN_SECONDS = 600
_SECONDS_TO_LEAVE = 3

logger = logging.getLogger("refugia_worker")


def _reconcile(runner: Runner) -> None:
    reconciler = Reconciler(runner)
    while not reconciler.is_stuck():
        # This timer needs no interpreter lock, so it ends even a process that has seized up.
        faulthandler.dump_traceback_later(_FROZEN_SECONDS, exit=True)
        reconciler.round()
        time.sleep(ROUND_SECONDS)
    logger.warning("A job did not stop when told to, so its worker starts afresh.")


def _await_end_of_input() -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass


def _leave(runner: Runner) -> None:
    runner.stop()
    with suppress(RefugiaError):
        forget_worker(runner.database, runner.name)


def main(name: str, lane: str) -> None:
    logging.basicConfig(format=f"%(asctime)s worker {name}: %(message)s", level=logging.WARNING)
    quieten_outages()
    settings = load_settings()
    runner = Runner(settings, Database.of(settings), name, lane == "express")
    # What is loaded now stays for good, so the collector need never walk it.
    gc.disable()
    job_kinds()
    gc.freeze()
    gc.enable()
    ending = threading.Event()

    def keep_running(part: Callable[[], None]) -> None:
        def run() -> None:
            try:
                part()
            except Exception:
                logger.exception("The worker failed.")
            finally:
                ending.set()

        threading.Thread(target=run, daemon=True).start()

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        keep_running(_await_end_of_input)
        keep_running(lambda: _reconcile(runner))
        keep_running(lambda: find_work(runner))
        if broker_url := settings.broker_url:
            keep_running(lambda: consume(runner, broker_url))
        ending.wait()
    leaving = threading.Thread(target=_leave, args=[runner], daemon=True)
    leaving.start()
    leaving.join(_SECONDS_TO_LEAVE)
    # A compiled kernel may still be running, and the interpreter must not be torn down under it.
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
