"""Runs the migrations on the connection, and in the transaction, of `hubarc.store.migrate`."""

from alembic import context

from hubarc.store.tables import Base

context.configure(
    connection=context.config.attributes["connection"],
    # The migrations' constraints take their names from this metadata's convention.
    target_metadata=Base.metadata,
    transactional_ddl=True,
)
with context.begin_transaction():
    context.run_migrations()
