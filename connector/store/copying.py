"""Copies every table into another database, of either kind, and reads the copy back."""

import hashlib
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import Any

from sqlalchemy import Connection, Table, TableClause, TypeDecorator, column, func, select, table

from connector.errors import StoreError
from connector.store.database import Database
from connector.store.schema import metadata
from connector.store.upgrade import upgrade

_ROWS_AT_ONCE = 200
_Rows = Sequence[Sequence[Any]]


def copy_database(source: Database, target: Database) -> dict[str, int]:
    """As it was at one moment, and all of it or nothing. Returns the rows of each table."""
    upgrade(target, create=True)
    tables = metadata.sorted_tables
    with target.writing() as writing:
        if any(writing.execute(select(1).select_from(t).limit(1)).first() for t in tables):
            raise StoreError(
                f"Database {target.name} holds a connector's data already, and was left as it is. "
                "Name an empty one."
            )
        written = {each.name: _Checksum() for each in tables}
        for each, rows in _contents(source, tables):
            names = each.c.keys()
            values = [dict(zip(names, row, strict=True)) for row in rows]
            writing.execute(_as_stored(each).insert(), values)
            written[each.name].add(rows)
        for each in tables:
            _verify(writing, each, written[each.name], target)
            if not target.is_sqlite:
                _prepare_for_use(writing, each)
    return {name: checksum.rows for name, checksum in written.items()}


def is_in_use(database: Database) -> bool:
    """Whether another process has a SQLite database open. Of PostgreSQL it cannot be told."""
    if not database.is_sqlite:
        return False
    database.engine.dispose()
    with closing(sqlite3.connect(database.name, timeout=0, isolation_level=None)) as probe:
        try:
            probe.execute("PRAGMA locking_mode = EXCLUSIVE")
            probe.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError:
            return True
    return False


class _Checksum:
    """The same in whatever order the rows come, since two databases do not sort text alike."""

    def __init__(self) -> None:
        self.rows = self.total = 0

    def add(self, rows: _Rows) -> None:
        self.rows += len(rows)
        for row in rows:
            cells = (hashlib.sha256(c).digest() if isinstance(c, bytes) else c for c in row)
            self.total += int.from_bytes(hashlib.sha256(repr(list(cells)).encode()).digest())


def _as_stored(source: Table) -> TableClause:
    """With no conversion on the way out or in."""
    kinds = ((c.name, c.type) for c in source.c)
    return table(
        source.name,
        *(column(n, t.impl_instance if isinstance(t, TypeDecorator) else t) for n, t in kinds),
    )


def _rows(connection: Connection, source: Table) -> Iterator[_Rows]:
    query = select(_as_stored(source)).execution_options(yield_per=_ROWS_AT_ONCE)
    with connection.execute(query) as result:
        yield from result.partitions()


def _contents(source: Database, tables: list[Table]) -> Iterator[tuple[Table, _Rows]]:
    """A generator, so that a failure is put down to the database that had it."""
    with source.reading() as reading:
        for each in tables:
            for rows in _rows(reading, each):
                yield each, rows


def _verify(connection: Connection, copy: Table, written: _Checksum, target: Database) -> None:
    found = _Checksum()
    for rows in _rows(connection, copy):
        found.add(rows)
    if vars(found) != vars(written):
        raise StoreError(
            f"Database {target.name}: the table {copy.name} does not read back as it was written, "
            "so nothing was copied."
        )


def _prepare_for_use(connection: Connection, copy: Table) -> None:
    """PostgreSQL's sequences and statistics know nothing of rows that came with their keys."""
    key = copy.autoincrement_column
    if key is not None:
        sequence = func.pg_get_serial_sequence(copy.name, key.name)
        connection.execute(select(func.setval(sequence, func.max(key))))
    connection.exec_driver_sql(f'ANALYZE "{copy.name}"')
