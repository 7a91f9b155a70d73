"""`refugia migrate`, `refugia backup` and `refugia restore`."""

from pathlib import Path
from typing import Annotated

import typer

from refugia.cli.options import DataDir, open_database
from refugia.errors import InputError, RefugiaError
from refugia.store.backup import RestoreMode, restore_backup, write_backup


def migrate(data_dir: DataDir = None) -> None:
    """Create or upgrade the database's tables. `refugia serve` does this too."""
    with open_database(data_dir) as database:
        print(f"The database {database.label} is up to date.")


def backup(
    file: Annotated[Path, typer.Argument(help="The new file to write.")], data_dir: DataDir = None
) -> None:
    """Copy the whole database into one file. The server can keep running."""
    with open_database(data_dir, must_exist=True) as database:
        try:
            count = write_backup(database, file)
        except OSError as error:
            raise RefugiaError(f"{file} cannot be written ({error.strerror}).") from None
        print(f"Saved {count:,} job(s) from {database.label} to {file}.")


def restore(
    file: Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="A backup.")],
    add: Annotated[
        bool, typer.Option("--add", help="Keep what is there, and add the jobs that it lacks.")
    ] = False,
    replace: Annotated[
        bool, typer.Option("--replace", help="Erase what is there, accounts included.")
    ] = False,
    data_dir: DataDir = None,
) -> None:
    """Load a backup into an empty database, SQLite or PostgreSQL. The server can keep running."""
    if add and replace:
        raise InputError("Pass --add or --replace, not both.")
    mode: RestoreMode = "add" if add else "replace" if replace else "into-empty"
    with open_database(data_dir) as database:
        count = restore_backup(database, file, mode)
        print(f"Restored {count:,} job(s) from {file} to {database.label}.")
