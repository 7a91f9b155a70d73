"""Real databases and a real server. Each is imported and started only for a test that asks."""

import shutil
from contextlib import closing

import pytest


def _migrate(url):
    from refugia.store.database import Database
    from refugia.store.migrations import migrate

    with closing(Database(url)) as database:
        migrate(database)


@pytest.fixture(scope="session")
def postgres():
    """A PostgreSQL server, whose database `migrated` is the template of the tests' own."""
    from tests.support.outside import Postgres

    with Postgres() as running:
        _migrate(running.create_database("migrated"))
        yield running


@pytest.fixture(scope="session")
def migrated_sqlite(tmp_path_factory):
    path = tmp_path_factory.mktemp("template") / "refugia.db"
    _migrate(path)
    return path


@pytest.fixture
def sqlite_url(migrated_sqlite, tmp_path):
    return f"sqlite:///{shutil.copy(migrated_sqlite, tmp_path / 'refugia.db')}"


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request):
    """The URL of an empty, migrated database of each sort."""
    if request.param == "postgresql":
        return request.getfixturevalue("postgres").create_database(template="migrated")
    return request.getfixturevalue("sqlite_url")


@pytest.fixture
def database(database_url):
    from refugia.store.database import Database

    with closing(Database(database_url)) as opened:
        yield opened


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """`refugia serve` with accounts off, shared by the tests: it may hold their jobs."""
    from tests.support.server import Server

    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running
