"""The application in the test's own process, on a real database."""

import shutil

import pytest

from tests.web.sites import Site


@pytest.fixture
def sqlite_url(migrated_sqlite, tmp_path):
    return f"sqlite:///{shutil.copy(migrated_sqlite, tmp_path / 'web.db')}"


@pytest.fixture(scope="session")
def _laptop():
    return Site(accounts=False)


@pytest.fixture(scope="session")
def _group():
    return Site(accounts=True)


@pytest.fixture
def laptop(_laptop, sqlite_url):
    """Accounts off, on SQLite."""
    with _laptop.on(sqlite_url) as site:
        yield site


@pytest.fixture
def client(laptop):
    return laptop.client()


@pytest.fixture
def group(_group, database_url):
    """Accounts on, on each database."""
    with _group.on(database_url) as site:
        yield site


@pytest.fixture
def sqlite_group(_group, sqlite_url):
    """Accounts on, for what does not depend on the database."""
    with _group.on(sqlite_url) as site:
        yield site
