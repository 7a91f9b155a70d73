"""`refugia serve`: the web server, with the broker and the workers that it needs."""

import errno
import gc
import logging
import socket
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import Annotated

import typer
from filelock import FileLock, Timeout

from refugia.cli.options import DataDir, naming_outages, prepare_folder
from refugia.cli.supervisor import private_broker, running_workers, until_stopped
from refugia.errors import InputError, RefugiaError
from refugia.settings import Settings, load_settings
from refugia.store.database import Database
from refugia.store.migrations import migrate


@contextmanager
def _sole_server(database: Database) -> Iterator[None]:
    """Hold a SQLite folder. The system drops the lock when the process ends, however it ends."""
    with ExitStack() as stack:
        if database.file is not None:
            try:
                stack.enter_context(FileLock(f"{database.file}.lock", timeout=0))
            except Timeout:
                raise RefugiaError(
                    f"Another Refugia server is already using the data folder "
                    f"{database.file.parent}, so stop it or choose another with --data-dir."
                ) from None
        yield


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=1024)
    except (OSError, TypeError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            problem = f"Port {port} is already in use, so choose another with --port."
        else:
            reason = (getattr(error, "strerror", None) or str(error)).split(" (while")[0]
            problem = f"Cannot listen on {host}:{port} ({reason}), so check --host and --port."
        raise RefugiaError(problem) from None
    # Connections inherit this. Without it, each small answer waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _address(settings: Settings) -> str:
    host = "localhost" if settings.host in ("0.0.0.0", "::") else settings.host
    return settings.public_url or f"http://{f'[{host}]' if ':' in host else host}:{settings.port}"


def _worth_logging(record: logging.LogRecord) -> bool:
    """Stopping cuts off the event streams of open pages, which is no error."""
    cause = record.exc_info[1] if record.exc_info else ""
    return "timeout graceful shutdown exceeded" not in f"{record.msg} {cause}"


def _run_web_server(settings: Settings, listener: socket.socket, database: Database) -> None:
    # These take seconds to import, which the workers meanwhile spend on their own start.
    gc.disable()
    import uvicorn

    from refugia.web.app import create_app

    config = uvicorn.Config(
        create_app(settings),
        log_level="warning",
        access_log=False,
        server_header=False,
        timeout_graceful_shutdown=2,
    )
    logging.getLogger("uvicorn.error").addFilter(_worth_logging)
    # What has been loaded stays for good, so the collector need never pause a request to walk it.
    gc.freeze()
    gc.enable()
    print(f"Refugia is running at {_address(settings)}", flush=True)
    print(f"Results are kept in {database.label}. Ctrl-C stops the server.", flush=True)
    uvicorn.Server(config).run([listener])


def serve(
    host: Annotated[
        str | None, typer.Option(help="The address to listen on.  [default: 127.0.0.1]")
    ] = None,
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="0 picks a free port.  [default: 8000]")
    ] = None,
    data_dir: DataDir = None,
    workers: Annotated[
        int | None,
        typer.Option(min=0, help="Long jobs at once; 0 starts no worker.  [default: one a core]"),
    ] = None,
    open_without_accounts: Annotated[
        bool,
        typer.Option(
            "--open-without-accounts", help="Let anyone who can reach --host use the server."
        ),
    ] = False,
) -> None:
    """Start the web server, with a broker and workers."""
    settings = load_settings(
        host=host,
        port=port,
        data_dir=data_dir,
        workers=workers,
        open_without_accounts=open_without_accounts or None,
    )
    if not (settings.is_loopback or settings.accounts or settings.open_without_accounts):
        raise InputError(
            f"Anyone who can reach {settings.host} could read and delete every result, so set "
            "REFUGIA_ACCOUNTS=on, or pass --open-without-accounts if that is what you want.",
            "host",
        )
    with until_stopped(), ExitStack() as stack:
        database = stack.enter_context(closing(Database.of(settings)))
        prepare_folder(database)
        stack.enter_context(_sole_server(database))
        listener = stack.enter_context(_listen(settings.host, settings.port))
        with naming_outages(database):
            migrate(database)
        broker_url = settings.broker_url or stack.enter_context(private_broker())
        found = {"broker_url": broker_url, "port": listener.getsockname()[1]}
        settings = settings.model_copy(update=found)
        stack.enter_context(running_workers(settings, database))
        _run_web_server(settings, listener, database)
