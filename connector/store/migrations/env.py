"""Alembic's entry point. Migrations run in the caller's transaction, so all or none apply."""

from alembic import context

context.configure(connection=context.config.attributes["connection"], transactional_ddl=True)
with context.begin_transaction():
    context.run_migrations()
