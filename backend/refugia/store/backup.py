"""Backups. One is a SQLite file with the same tables, whichever database it was made from."""

import sqlite3
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any, Literal

from sqlalchemy import (
    Connection,
    LargeBinary,
    Table,
    create_engine,
    delete,
    exc,
    func,
    insert,
    literal,
    select,
    update,
)
from zstandard import ZstdError, decompress

from refugia.errors import InputError
from refugia.store import tables
from refugia.store.database import Database
from refugia.store.endings import NO_LEASE
from refugia.store.migrations import all_tables, known_revisions, migrate, revision_of
from refugia.store.packing import unpack_field
from refugia.store.tables import job_parameters, jobs

RestoreMode = Literal["into-empty", "add", "replace"]

_BATCH_BYTES = 16 * 2**20
_BATCH_ROWS = 1000
_JOB_PARTS = (tables.job_requests, tables.job_results, tables.frames, tables.checkpoints)


def _kept_tables() -> list[Table]:
    """Every table worth keeping, each after those that it refers to."""
    passing = (tables.workers, tables.turns)
    return [table for table in all_tables().sorted_tables if table not in passing]


def _rows(source: Connection, table: Table, *conditions: Any) -> Iterator[dict[str, Any]]:
    # In the order of their keys, jobs come after their parents and after those they came from.
    query = select(table).where(*conditions).order_by(*table.primary_key)
    bulky = any(isinstance(column.type, LargeBinary) for column in table.c)
    with source.execute(query.execution_options(yield_per=8 if bulky else _BATCH_ROWS)) as rows:
        yield from map(dict, rows.mappings())


def _insert_all(target: Connection, table: Table, rows: Iterable[dict[str, Any]]) -> None:
    batch: list[dict[str, Any]] = []
    size = 0
    for row in rows:
        batch.append(row)
        size += sum(len(value) for value in row.values() if isinstance(value, bytes))
        if size >= _BATCH_BYTES or len(batch) >= _BATCH_ROWS:
            target.execute(insert(table), batch)
            batch, size = [], 0
    if batch:
        target.execute(insert(table), batch)


def _copy_everything(source: Connection, target: Connection) -> int:
    for table in _kept_tables():
        _insert_all(target, table, _rows(source, table))
        serial = table.autoincrement_column
        if serial is not None and target.dialect.name == "postgresql":
            sequence = func.pg_get_serial_sequence(table.name, serial.name)
            target.execute(select(func.setval(sequence, func.coalesce(func.max(serial), 1))))
    # No worker holds a job in the copy.
    unheld = {"phase": "ready", "status": "queued", **NO_LEASE}
    target.execute(update(jobs).where(jobs.c.phase == "leased").values(unheld))
    return target.execute(select(func.count()).select_from(jobs)).scalar_one()


def _add_missing_jobs(source: Connection, target: Connection) -> int:
    present, left_out, added = set(target.scalars(select(jobs.c.id))), set(), 0
    for job in _rows(source, jobs):
        if job["id"] in present:
            continue
        # A sweep that is here already has parts of its own, and may since have been made private.
        if job["parent_id"] in present or job["parent_id"] in left_out:
            left_out.add(job["id"])
            continue
        if job["derived_from"] in left_out:
            job["derived_from"] = None
        old_number = job.pop("number")
        number = target.scalar(insert(jobs).returning(jobs.c.number), {**job, "stars": 0})
        parameters = _rows(source, job_parameters, job_parameters.c.job_number == old_number)
        _insert_all(target, job_parameters, ({**row, "job_number": number} for row in parameters))
        for table in _JOB_PARTS:
            _insert_all(target, table, _rows(source, table, table.c.job_id == job["id"]))
        added += 1
    return added


def write_backup(database: Database, path: Path) -> int:
    """Copy one instant of the database into a new file, and say how many jobs it holds."""
    if path.exists():
        raise InputError(f"{path} exists already. Name a new file.", "file")
    # The file gets its name only once it is whole.
    with tempfile.TemporaryDirectory(prefix=".backup-", dir=path.parent) as folder:
        draft = Path(folder) / "draft"
        draft.touch(mode=0o600)
        with closing(Database(draft)) as copy:
            migrate(copy)
            with copy.read() as connection:
                # With no log, the file stands alone and can be read from a read-only disk.
                connection.exec_driver_sql("PRAGMA journal_mode = DELETE")
            with database.snapshot() as source, copy.write() as target:
                count = _copy_everything(source, target)
        draft.replace(path)
    return count


def _damaged(path: Path) -> InputError:
    return InputError(f"{path} is not a Refugia backup, or it is damaged.", "file")


def _checksums_hold(source: Connection) -> bool:
    """SQLite checks only a file's structure. Requests, results and frames carry checksums."""
    packed = (
        (tables.job_requests.c.request, decompress),
        (tables.job_results.c.result, decompress),
        (tables.frames.c.field, unpack_field),
    )
    try:
        for column, unpack in packed:
            for value in source.scalars(select(column).execution_options(yield_per=8)):
                unpack(value)
    except (ZstdError, exc.DBAPIError, ValueError, TypeError, KeyError):
        return False
    return True


@contextmanager
def _opened(path: Path) -> Iterator[Connection]:
    """A backup with today's tables. The file itself is never changed."""

    def connect() -> sqlite3.Connection:
        return sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True)

    engine = create_engine("sqlite://", creator=connect)
    with ExitStack() as stack:
        stack.callback(engine.dispose)
        try:
            source = stack.enter_context(engine.connect())
            source.exec_driver_sql("BEGIN")
            sound = source.exec_driver_sql("PRAGMA integrity_check(1)").scalar() == "ok"
            revision = revision_of(source) if sound else None
        except (exc.DBAPIError, UnicodeError):
            revision = None
        if revision is None:
            raise _damaged(path)
        if revision not in known_revisions():
            raise InputError(f"{path} is from a newer Refugia. Upgrade this installation.", "file")
        if revision != known_revisions()[0]:
            staged = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "upgraded"
            with closing(connect()) as old, closing(sqlite3.connect(staged)) as new:
                old.backup(new)
            upgraded = stack.enter_context(closing(Database(staged)))
            migrate(upgraded)
            source = stack.enter_context(upgraded.snapshot())
        if not _checksums_hold(source):
            raise _damaged(path)
        yield source


def restore_backup(database: Database, path: Path, mode: RestoreMode = "into-empty") -> int:
    """Load a backup in one transaction, so all of it or none, and say how many jobs came in."""
    if database.file is not None and database.file.exists() and database.file.samefile(path):
        raise InputError(f"{path} is the database itself. Name a backup.", "file")
    kept = _kept_tables()
    with _opened(path) as source, database.write() as target:
        if database.file is None:
            target.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = 0")
        if mode == "add":
            return _add_missing_jobs(source, target)
        if database.file is None:
            names = ", ".join(f'"{table.name}"' for table in kept)
            target.exec_driver_sql(f"LOCK TABLE {names} IN EXCLUSIVE MODE")
        for table in reversed(kept):
            if mode == "replace":
                target.execute(delete(table))
            elif target.scalar(select(literal(1)).select_from(table).limit(1)):
                raise InputError(
                    f"The database {database.label} is not empty. Pass --add to bring in the "
                    "jobs that it lacks, or --replace to erase everything in it first."
                )
        return _copy_everything(source, target)
