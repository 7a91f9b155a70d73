"""The application in the test's own process, on a real database."""

import pytest
from argon2 import PasswordHasher

from refugia.store import hashing
from tests.web.sites import Site


@pytest.fixture(autouse=True)
def light_hashing(request, monkeypatch):
    """Argon2 at its least cost, except for a test that asks for `full_hashing`."""
    if "full_hashing" not in request.fixturenames:
        monkeypatch.setattr(hashing, "_HASHER", PasswordHasher(1, 8, 1))


@pytest.fixture
def full_hashing():
    """Passwords are hashed as they are on a server."""


@pytest.fixture
def laptop(sqlite_url):
    """Accounts off, on SQLite."""
    with Site(accounts=False).on(sqlite_url) as site:
        yield site


@pytest.fixture
def client(laptop):
    return laptop.client()


@pytest.fixture
def group(database_url):
    """Accounts on, on each database."""
    with Site(accounts=True).on(database_url) as site:
        yield site


@pytest.fixture
def sqlite_group(sqlite_url):
    """Accounts on, for what does not depend on the database."""
    with Site(accounts=True).on(sqlite_url) as site:
        yield site
