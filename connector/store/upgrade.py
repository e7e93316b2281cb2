"""Brings a database up to this release's schema."""

import re
from pathlib import Path

from sqlalchemy import Connection, inspect, text

from connector.errors import StoreError
from connector.store.database import Database

_MIGRATIONS = Path(__file__).parent / "migrations"

REVISIONS = sorted(path.name[:4] for path in (_MIGRATIONS / "versions").glob("[0-9]*.py"))
"""From the file names, so that Alembic is loaded only when there is work for it."""


def upgrade(database: Database, *, create: bool = False) -> None:
    if database.is_sqlite and not Path(database.name).exists():
        if not create:
            raise StoreError(f"Database {database.name} is missing. Restore it from a backup.")
        Path(database.name).touch(mode=0o600)
    with database.reading() as connection:
        revision = _revision(connection)
        if revision is None and not database.is_sqlite:
            _require_utf8(database, connection)
    if revision is None and not create:
        raise StoreError(
            f"Database {database.name} is not a connector's. `init --name NAME --id ID` makes one."
        )
    if revision is not None and not re.fullmatch("[0-9]{4}", revision):
        raise StoreError(
            f"Database {database.name} is another program's, and was left as it is. "
            "Name an empty one."
        )
    if revision is not None and revision not in REVISIONS:
        raise StoreError(
            f"Database {database.name} is from a newer release (schema {revision}; this one "
            f"knows up to {REVISIONS[-1]}), and was left as it is. Upgrade pact-connector."
        )
    if revision != REVISIONS[-1]:
        _migrate(database)


def _revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    return connection.execute(text("SELECT version_num FROM alembic_version")).scalar()


def _require_utf8(database: Database, connection: Connection) -> None:
    """Any other encoding works until a partner's text has a character that it lacks."""
    encoding = connection.execute(text("SHOW server_encoding")).scalar()
    if encoding != "UTF8":
        raise StoreError(
            f"Database {database.name} has the encoding {encoding}, which cannot hold every text. "
            "Create one with ENCODING 'UTF8' TEMPLATE template0."
        )


def _migrate(database: Database) -> None:
    from alembic import command
    from alembic.config import Config

    if database.is_sqlite:
        with database.explaining(), database.engine.connect() as connection:
            # A page holds several footprints, so that few of them spill into overflow pages.
            connection.exec_driver_sql("PRAGMA page_size = 16384")
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
    with database.writing() as connection:
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
        command.upgrade(config, "head")
