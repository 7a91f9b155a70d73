"""Migrations, outages, and the stored form of arrays."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from refugia.errors import InputError, RefugiaError
from refugia.store.database import Database, DatabaseUnavailable
from refugia.store.jobs import get_job
from refugia.store.migrations import all_tables, is_current, migrate
from refugia.store.packing import pack_arrays, pack_field, unpack_arrays, unpack_field
from tests.support.processes import free_port


def test_the_migrations_make_exactly_the_declared_tables(database):
    with database.read() as connection:
        context = MigrationContext.configure(connection, opts={"compare_server_default": True})
        assert compare_metadata(context, all_tables()) == []


def test_several_hosts_may_migrate_at_once(postgres):
    with closing(Database(postgres.create_database())) as database:
        with ThreadPoolExecutor(3) as pool:
            list(pool.map(migrate, [database] * 3))
        assert is_current(database)


def test_a_database_from_a_newer_version_is_left_alone(database):
    with database.write() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = 'future'")
    with pytest.raises(RefugiaError, match="newer Refugia"):
        migrate(database)


def test_an_outage_is_named_and_the_password_is_not():
    with closing(Database(f"postgresql://me:secret@127.0.0.1:{free_port()}/none")) as database:
        with pytest.raises(DatabaseUnavailable) as raised:
            get_job(database, "any")
        assert "secret" not in database.label + raised.value.cause


@pytest.mark.parametrize("url", ["nonsense", "mysql://localhost/x", "sqlite://"])
def test_an_unusable_url_is_refused(url):
    with pytest.raises(InputError, match="REFUGIA_DATABASE_URL"):
        Database(url)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_arrays_come_back_bit_for_bit(dtype):
    values = np.random.default_rng(1).normal(size=(5, 3, 2)).astype(dtype).T
    for back in (unpack_field(pack_field(values)), unpack_arrays(pack_arrays({"a": values}))["a"]):
        assert (back.dtype, back.shape) == (values.dtype, values.shape)
        assert back.tobytes() == values.tobytes()
