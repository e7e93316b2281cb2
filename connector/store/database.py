"""Connections and transactions, on SQLite or PostgreSQL."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError
from sqlalchemy.exc import TimeoutError as PoolTimeout

from connector.errors import SettingsError, StoreError

_LOCK_WAIT = 60
"""Seconds to wait for another writer."""
_TAKE_TURN = (
    f"SELECT set_config('lock_timeout', '{_LOCK_WAIT}s', true), "
    # A writer on a machine that has frozen or vanished must not keep the lock for good.
    "set_config('idle_in_transaction_session_timeout', '120s', true), "
    f"pg_advisory_xact_lock({int.from_bytes(b'PACT')}, hashtext(current_schema()))"
)
_DISK_FULL, _NO_LOCK = "53100", "55P03"
"""PostgreSQL's codes, since its messages are in the server's language."""
_CONNECTING = {
    "connect_timeout": 10,
    "application_name": "pact-connector",
    # Without these, a call to a server that has vanished waits for a quarter of an hour or more.
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 25_000,
}
"""The URL's own parameters go before these."""


class Database:
    def __init__(self, url: str, folder: Path) -> None:
        self.url = _resolved(url, folder)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        shown = self.url.set(drivername=self.url.get_backend_name(), query={})
        self.name = str(self.url.database if self.is_sqlite else shown)
        """With no password."""
        self.engine = _sqlite(self.url) if self.is_sqlite else _postgresql(self.url)

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One consistent view."""
        with self.explaining(), self.engine.connect() as connection:
            connection.exec_driver_sql(
                "BEGIN" if self.is_sqlite else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
            )
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """Writers take turns, on both databases, so what one reads stays true until it commits."""
        with self.explaining(), self.engine.begin() as connection:
            connection.exec_driver_sql("BEGIN IMMEDIATE" if self.is_sqlite else _TAKE_TURN)
            yield connection

    @contextmanager
    def explaining(self) -> Iterator[None]:
        try:
            yield
        except (DBAPIError, PoolTimeout, self.engine.dialect.loaded_dbapi.Error) as error:
            raise self.failure(error) from error

    def failure(self, error: Exception) -> StoreError:
        # The driver's own message: SQLAlchemy's adds the parameters, which are footprints.
        original = getattr(error, "orig", error)
        cause, state = str(original).strip().split("\n")[0], getattr(original, "sqlstate", None)
        if "disk is full" in cause or "No space left" in cause or state == _DISK_FULL:
            cause = "the disk is full. Free some space and run the command again; nothing is lost"
        elif "disk I/O error" in cause:
            cause += ". The disk may be full, or over a quota"
        elif "database is locked" in cause or state == _NO_LOCK:
            cause = f"another process has been writing for over {_LOCK_WAIT} seconds. Try again"
        return StoreError(f"Database {self.name}: {cause.rstrip('.')}.")


def _resolved(text: str, folder: Path) -> URL:
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        url = URL.create("unknown")
    if url.get_backend_name() in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return url.set(database=str(folder / str(url.database)))
    raise SettingsError("[database] url must be sqlite:///FILE or postgresql://USER@HOST/NAME.")


def _sqlite(url: URL) -> Engine:
    engine = create_engine(
        url, max_overflow=-1, connect_args={"timeout": _LOCK_WAIT, "isolation_level": None}
    )

    @event.listens_for(engine, "connect")
    def prepare(connection: sqlite3.Connection, _: Any) -> None:
        connection.execute("PRAGMA foreign_keys = ON")
        # Always, since any write may leave a copy of a row where a purge would not reach it.
        connection.execute("PRAGMA secure_delete = ON")
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA cache_size = -16000")
        connection.execute("PRAGMA journal_size_limit = 67108864")

    return engine


def _postgresql(url: URL) -> Engine:
    try:
        return create_engine(
            url,
            pool_pre_ping=True,
            max_overflow=20,
            # At a stricter level, a writer would see the data as it was before its turn came.
            isolation_level="READ COMMITTED",
            connect_args={name: _CONNECTING[name] for name in _CONNECTING.keys() - url.query.keys()}
            | {"client_encoding": "utf8"},
        )
    except ImportError:
        raise SettingsError(
            "PostgreSQL needs its driver: pip install 'pact-connector[postgres]'."
        ) from None
