"""Real databases and a real server. Each is imported and started only for a test that asks.

A test that needs a browser, a server or PostgreSQL gets the mark `outside` from its fixtures.
`./run test quick` runs all the others.
"""

import gc
import os
import shutil
from collections import defaultdict
from contextlib import closing
from pathlib import Path

import pytest

# The test processes fill the cores, and a library's idle threads would spin on them.
for _name in ("OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "OMP_NUM_THREADS"):
    os.environ.setdefault(_name, "1")

_LONGEST_GROUPS = ("frontend", "kinds", "simulation", "analysis", "server", "web", "models")
_SHARE_EXAMPLES = ("figures", "exports", "library", "cli")
_STARTERS = (
    "tests.support.server.Command.start",
    "tests.support.outside.Postgres.__init__",
    "tests.support.outside.Broker.start",
)


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """What the tests import stays for good, so the garbage collector need never walk it."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.set_threshold(50_000)
        gc.enable()


def _on_postgres(item):
    # A fixture that serves both databases asks for `postgres` only once it runs.
    parameters = item.callspec.params.values() if hasattr(item, "callspec") else ()
    names = [value for value in parameters if isinstance(value, str)]
    return "postgresql" in names or "postgres" in item.fixturenames


def _needs_outside(item):
    return "outside" in item.fixturenames or _on_postgres(item)


def _group_of(item):
    """Tests of one group run in one process, where they share servers, kernels and results."""
    folder = item.path.relative_to(Path(__file__).parent).parts[0]
    if folder == "frontend" or not _needs_outside(item):
        return "kinds" if folder in _SHARE_EXAMPLES else folder
    if "server" in item.fixturenames:
        return "server"
    return "postgres" if _on_postgres(item) else item.name


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    groups = defaultdict(list)
    for item in items:
        if _needs_outside(item):
            item.add_marker("outside")
        group = _group_of(item)
        item.add_marker(pytest.mark.xdist_group(group))
        groups[group].append(item)
    # With the long groups started first, the short ones even out the processes' ends.
    order = [*_LONGEST_GROUPS, *groups]
    items[:] = [item for group in order for item in groups.pop(group, ())]


def _refuse_to_start(*arguments, **options):
    pytest.fail('A test that starts a server needs @pytest.mark.usefixtures("outside").')


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    """Fails a test that would start a server in the quick run."""
    with pytest.MonkeyPatch.context() as patch:
        if not _needs_outside(item):
            for starter in _STARTERS:
                patch.setattr(starter, _refuse_to_start)
        return (yield)


@pytest.fixture(scope="session")
def outside():
    """Allows a test or a fixture to start a browser, a server, a broker or PostgreSQL."""


def _migrate(url):
    from refugia.store.database import Database
    from refugia.store.migrations import migrate

    with closing(Database(url)) as database:
        migrate(database)


@pytest.fixture(scope="session")
def postgres(outside):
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
def server(outside, tmp_path_factory):
    """`refugia serve` with accounts off, shared by the tests: it may hold their jobs."""
    from tests.support.server import Server

    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running
