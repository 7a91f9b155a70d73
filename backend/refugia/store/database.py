"""The handle on the database: transactions, and plain errors when it is down or full."""

import shutil
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, Row, Table, create_engine, event, exc, make_url
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.sql import Executable

from refugia.errors import InputError, RefugiaError
from refugia.settings import Settings

_WAIT_SECONDS = 15
_POOL = {"pool_size": 10, "max_overflow": 30, "pool_timeout": _WAIT_SECONDS}
_SQLITE_OUTAGES = {
    sqlite3.SQLITE_BUSY,
    sqlite3.SQLITE_LOCKED,
    sqlite3.SQLITE_CANTOPEN,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_READONLY,
    sqlite3.SQLITE_PROTOCOL,
    sqlite3.SQLITE_NOTADB,
    sqlite3.SQLITE_CORRUPT,
}
_PAGES_AT_ONCE = 4096
_POSTGRESQL_DISK_FULL = "53100"


class DatabaseUnavailable(RefugiaError):
    """The database cannot be used just now. Trying again later may work."""

    def __init__(self, cause: str = "") -> None:
        super().__init__("The database is not available. Try again in a moment.")
        self.cause = cause
        """The driver's own words, which are for the operator and not for a web page."""


class StorageFull(RefugiaError):
    """There is no room for what was to be written. What was stored before is unharmed."""

    def __init__(self) -> None:
        super().__init__("The database's disk is full. Empty the bin or free some space.")


def _plain_error(error: exc.DBAPIError) -> RefugiaError | None:
    cause = " ".join(str(error.orig).split())
    if isinstance(error.orig, sqlite3.Error):
        code = getattr(error.orig, "sqlite_errorcode", 0) & 0xFF
        if code == sqlite3.SQLITE_FULL:
            return StorageFull()
        return DatabaseUnavailable(cause) if code in _SQLITE_OUTAGES else None
    if getattr(error.orig, "sqlstate", None) == _POSTGRESQL_DISK_FULL:
        return StorageFull()
    lost = error.connection_invalidated or isinstance(error, exc.OperationalError)
    return DatabaseUnavailable(cause) if lost else None


def _prepare_sqlite(connection: sqlite3.Connection, record: object) -> None:
    connection.isolation_level = None  # Transactions are begun by `Database`, not by the driver.
    if connection.execute("PRAGMA journal_mode").fetchone() != ("wal",):
        connection.execute("PRAGMA auto_vacuum = INCREMENTAL")
        connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA foreign_keys = ON")
    # Some builds overwrite what is deleted, through the log, so freeing space would need as much.
    connection.execute("PRAGMA secure_delete = FAST")
    connection.execute(f"PRAGMA journal_size_limit = {32 * 2**20}")


def _prepare_postgresql(connection: Any, record: object) -> None:
    # A paused or cut-off worker must not hold its rows for ever.
    connection.execute(f"SET idle_in_transaction_session_timeout = '{_WAIT_SECONDS}s'")
    connection.execute(f"SET lock_timeout = '{2 * _WAIT_SECONDS}s'")
    connection.commit()


def _parse(address: str | Path) -> URL:
    if isinstance(address, Path):
        return URL.create("sqlite", database=str(address))
    try:
        url = make_url(address)
    except (exc.ArgumentError, ValueError):
        url = URL.create("unknown")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.drivername == "sqlite" and url.database and url.database != ":memory:":
        return url.set(database=str(Path(url.database).absolute()))
    raise InputError(
        "REFUGIA_DATABASE_URL cannot be used. Give postgresql://user:password@host/name "
        "or sqlite:////path/to/file.",
        "REFUGIA_DATABASE_URL",
    )


def _engine(url: URL) -> Engine:
    if url.drivername == "sqlite":
        engine = create_engine(url, connect_args={"timeout": _WAIT_SECONDS}, **_POOL)
        event.listen(engine, "connect", _prepare_sqlite)
        return engine
    defaults = {"connect_timeout": 3, "keepalives_idle": 10, "tcp_user_timeout": 30_000}
    options: dict[str, Any] = {k: v for k, v in defaults.items() if k not in url.query}
    # A plan made for one filter value can be very slow for another, so none is kept.
    options["prepare_threshold"] = None
    engine = create_engine(url, connect_args=options, pool_pre_ping=True, **_POOL)
    event.listen(engine, "connect", _prepare_postgresql)
    return engine


def _size(path: str | Path) -> int:
    with suppress(FileNotFoundError):
        return Path(path).stat().st_size
    return 0


class Database:
    """A SQLite file or a PostgreSQL server. It connects when first used, and is thread-safe."""

    def __init__(self, address: str | Path, disk_reserve_bytes: int = 0) -> None:
        url = _parse(address)
        self.file = Path(str(url.database)) if url.drivername == "sqlite" else None
        """The SQLite file, or None for PostgreSQL."""
        self.label = str(self.file or url.set(drivername="postgresql", query={}))
        """The address without its password."""
        self._engine = _engine(url)
        self._reserve = disk_reserve_bytes

    @classmethod
    def of(cls, settings: Settings) -> "Database":
        return cls(settings.database_address, settings.disk_reserve_bytes)

    @contextmanager
    def _connect(self, sqlite_begin: str | None, **options: Any) -> Iterator[Connection]:
        try:
            with self._engine.connect() as connection:
                if self.file is None:
                    connection.execution_options(**options)
                with connection.begin():
                    if self.file and sqlite_begin:
                        connection.exec_driver_sql(sqlite_begin)
                    yield connection
        except exc.TimeoutError as error:
            raise DatabaseUnavailable("Every connection is in use.") from error
        except exc.DBAPIError as error:
            if plain := _plain_error(error):
                raise plain from error
            raise

    def read(self) -> AbstractContextManager[Connection]:
        """A connection for queries that change nothing."""
        return self._connect(None, isolation_level="AUTOCOMMIT")

    def write(self) -> AbstractContextManager[Connection]:
        """A transaction, committed when the block ends without an error."""
        # SQLite does not wait for a lock that is asked for in the middle of a transaction.
        return self._connect("BEGIN IMMEDIATE")

    def rows(self, query: Executable) -> Sequence[Row[*tuple[Any, ...]]]:
        """All that one query finds."""
        with self.read() as connection:
            return connection.execute(query).all()

    def change(self, statement: Executable) -> int:
        """Commit one statement, and say how many rows it touched."""
        with self.write() as connection:
            return connection.execute(statement).rowcount

    @contextmanager
    def snapshot(self) -> Iterator[Connection]:
        """A view of one instant, for as long as is needed, which holds up no writer."""
        with self._connect("BEGIN", isolation_level="REPEATABLE READ") as connection:
            if self.file is None:
                connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = 0")
            yield connection

    def insert(self, table: Table) -> sqlite.Insert | postgresql.Insert:
        """An INSERT that has `on_conflict_do_nothing` and `on_conflict_do_update`."""
        return sqlite.insert(table) if self.file else postgresql.insert(table)

    def free_bytes(self) -> int | None:
        """Free space on the database's disk. PostgreSQL does not tell."""
        return shutil.disk_usage(self.file.parent).free if self.file else None

    def used_bytes(self) -> int:
        if self.file:
            return _size(self.file) + _size(f"{self.file}-wal")
        with self.read() as connection:
            size = connection.exec_driver_sql("SELECT pg_database_size(current_database())")
            return int(size.scalar_one())

    def shrink(self, *tables: Table) -> None:
        """Give back the space of deleted rows. PostgreSQL reuses it, and shrinks where it can."""
        if self.file is None:
            names = ", ".join(table.name for table in tables)
            with self.read() as connection:
                connection.exec_driver_sql(f"VACUUM (SKIP_LOCKED) {names}")
            return
        # What cannot be done just now is done the next time.
        with suppress(sqlite3.OperationalError), closing(sqlite3.connect(self.file)) as driver:
            driver.execute("PRAGMA secure_delete = FAST")
            free_pages = driver.execute("PRAGMA freelist_count").fetchone()[0]
            for _ in range(0, free_pages, _PAGES_AT_ONCE):
                # Only a script runs this pragma to its end.
                driver.executescript(f"PRAGMA incremental_vacuum({_PAGES_AT_ONCE})")
            # Writers wait while this waits for readers, and a backup reads for a long time.
            driver.execute("PRAGMA busy_timeout = 500")
            driver.execute("PRAGMA wal_checkpoint(TRUNCATE)")

    def check_room(self, size: int) -> None:
        """Refuse a write of `size` bytes that would eat into the reserve."""
        free = self.free_bytes()
        # The bytes go to the log first, and then to the main file.
        if free is not None and free - _size(f"{self.file}-wal") - 2 * size < self._reserve:
            raise StorageFull

    def close(self) -> None:
        self._engine.dispose()
