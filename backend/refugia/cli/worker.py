"""`refugia worker`: run jobs for a server. On another host it needs only the two URLs."""

import signal
import socket
import sys
import time
from contextlib import closing
from typing import Annotated

import typer

from refugia.cli.options import DataDir, check_exists, naming_outages
from refugia.cli.supervisor import running_workers, until_stopped
from refugia.errors import InputError, RefugiaError
from refugia.settings import load_settings
from refugia.store.database import Database, DatabaseUnavailable
from refugia.store.migrations import is_current
from refugia.store.workers import live_workers


def _await_database(database: Database) -> None:
    """Hosts start in any order, so a worker waits, and says once what for."""
    told = None
    while True:
        try:
            if is_current(database):
                return
            obstacle = "its tables are not those of this version; run 'refugia migrate'"
        except DatabaseUnavailable as error:
            obstacle = error.cause
        if obstacle != told:
            print(f"Waiting for the database {database.label} ({obstacle}).", file=sys.stderr)
            told = obstacle
        time.sleep(1)


def _check_health(database: Database) -> None:
    with naming_outages(database):
        alive = live_workers(database) if is_current(database) else []
    if socket.gethostname() not in {worker.host for worker in alive}:
        raise RefugiaError("No worker is alive on this host.")


def worker(
    workers: Annotated[
        int | None, typer.Option(min=1, help="Long jobs at once.  [default: one a core]")
    ] = None,
    data_dir: DataDir = None,
    check: Annotated[
        bool, typer.Option("--check", help="Start nothing; fail unless a worker is alive here.")
    ] = False,
) -> None:
    """Run jobs for the server at REFUGIA_DATABASE_URL and REFUGIA_BROKER_URL."""
    settings = load_settings(workers=workers, data_dir=data_dir)
    if settings.workers == 0:
        raise InputError("REFUGIA_WORKERS is 0, so give --workers a number.", "workers")
    with until_stopped(), closing(Database.of(settings)) as database:
        check_exists(database)
        if check:
            return _check_health(database)
        _await_database(database)
        with running_workers(settings, database) as count:
            print(f"Running {count} worker(s) for {database.label}.", flush=True)
            while True:
                signal.pause()
