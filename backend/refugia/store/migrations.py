"""Brings a database's tables up to this version of Refugia."""

import importlib
import pkgutil
import threading

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, MetaData

from refugia import store
from refugia.errors import RefugiaError
from refugia.resources import ALEMBIC_DIR
from refugia.store.columns import metadata
from refugia.store.database import Database

_MIGRATION_LOCK = 0x72656675
# Alembic keeps the migration under way in global variables.
_ALEMBIC_IN_USE = threading.Lock()


def all_tables() -> MetaData:
    """Every table that a module of this package declares."""
    for module in pkgutil.iter_modules(store.__path__):
        importlib.import_module(f"{store.__name__}.{module.name}")
    return metadata


def _config(connection: Connection | None = None) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(ALEMBIC_DIR).replace("%", "%%"))
    return config


def revision_of(connection: Connection) -> str | None:
    """The last migration applied, or None in an empty database."""
    return MigrationContext.configure(connection).get_current_revision()


def known_revisions() -> list[str]:
    """The migrations of this version, newest first."""
    return [script.revision for script in ScriptDirectory.from_config(_config()).walk_revisions()]


def upgrade(connection: Connection, revision: str = "head") -> None:
    """Apply migrations inside the caller's transaction, so all of them or none."""
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_MIGRATION_LOCK})")
    if revision_of(connection) not in (None, *known_revisions()):
        raise RefugiaError("The database is from a newer Refugia. Upgrade this installation.")
    with _ALEMBIC_IN_USE:
        command.upgrade(_config(connection), revision)


def is_current(database: Database) -> bool:
    """Whether the tables are those of this version."""
    with database.read() as connection:
        return revision_of(connection) == known_revisions()[0]


def migrate(database: Database) -> None:
    """Create or upgrade the tables. It is safe to call at every start, from several hosts."""
    if database.file:
        database.file.parent.mkdir(parents=True, exist_ok=True)
    if not is_current(database):
        with database.write() as connection:
            upgrade(connection)
