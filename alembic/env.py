"""Alembic's entry point. `refugia migrate` hands it a connection with an open transaction."""

from alembic import context

from refugia.store.migrations import all_tables

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=all_tables(),
    transactional_ddl=True,
)
context.run_migrations()
