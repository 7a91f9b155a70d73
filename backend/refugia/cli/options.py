"""What the commands that use the database share."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Annotated

import typer

from refugia.errors import InputError, RefugiaError
from refugia.settings import load_settings
from refugia.store.database import Database, DatabaseUnavailable
from refugia.store.migrations import migrate

# SQLite's limit is 512 bytes, and it names its own files by adding to the database's name.
_LONGEST_SQLITE_PATH = 500

DataDir = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="The folder of the SQLite database.  [env: REFUGIA_DATA_DIR]"),
]


def prepare_folder(database: Database) -> None:
    """Make the folder of a SQLite file, or say why it cannot be used."""
    if database.file is None:
        return
    folder = database.file.parent
    try:
        if len(os.fsencode(os.path.realpath(database.file))) > _LONGEST_SQLITE_PATH:
            raise OSError(0, f"SQLite takes paths of up to {_LONGEST_SQLITE_PATH} bytes")
        if folder.exists() and not folder.is_dir():
            raise OSError(0, "it is a file")
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        probe = folder / f".writable-{os.getpid()}"
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise RefugiaError(
            f"The data folder {folder} cannot be written to ({error.strerror}), "
            "so choose another with --data-dir."
        ) from None


def check_exists(database: Database) -> None:
    """Refuse a SQLite file that is not there, where a new and empty one would hide a mistake."""
    if database.file is not None and not database.file.is_file():
        raise InputError(
            f"There is no database at {database.file}, so give the server's --data-dir or set "
            "REFUGIA_DATABASE_URL."
        )


@contextmanager
def naming_outages(database: Database) -> Iterator[None]:
    """Tell the operator which database is down, and why."""
    try:
        yield
    except DatabaseUnavailable as error:
        raise RefugiaError(
            f"The database {database.label} cannot be used ({error.cause})."
        ) from None


@contextmanager
def open_database(data_dir: Path | None, must_exist: bool = False) -> Iterator[Database]:
    """The database of the settings, with its tables up to date."""
    with closing(Database.of(load_settings(data_dir=data_dir))) as database:
        if must_exist:
            check_exists(database)
        prepare_folder(database)
        with naming_outages(database):
            migrate(database)
            yield database
