"""Connections without SQLAlchemy's layers, which cost more than the host's queries do."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from sqlalchemy import Dialect

from connector.store.repository import Query

_MOST_PREPARED = 256
_PLANNING = """SET plan_cache_mode = force_generic_plan; SET jit = off; SET enable_seqscan = off;
    SET enable_hashjoin = off; SET enable_mergejoin = off; SET enable_sort = off"""
"""Each query is written as look-ups in indexes. Left free, PostgreSQL reads whole tables."""
_whole_number = partial(int.from_bytes, signed=True)
_BY_TYPE: dict[int, Callable[[bytes], Any]] = {16: any, 20: _whole_number, 23: _whole_number}
"""For boolean, bigint and integer. The bytes of any other type stay as they are."""


class Statement(NamedTuple):
    sql: str
    names: tuple[str, ...]
    """Of the parameters, in the order of their places."""
    constants: dict[str, Any]

    @classmethod
    def of(cls, query: Query, like: Dialect) -> "Statement":
        style = "qmark" if like.name == "sqlite" else "numeric_dollar"
        compiled = query.compile(dialect=type(like)(paramstyle=style))  # type: ignore[call-arg]
        constants = {name: it for name, it in compiled.params.items() if it is not None}
        return cls(str(compiled), tuple(compiled.positiontup or ()), constants)


class Bare:
    """As it is, for SQLite."""

    def __init__(self, pooled: Any) -> None:
        self._connection = pooled.driver_connection
        self._pooled = pooled
        """Kept alive, since it would close the connection when collected."""
        pooled.detach()

    def rows(self, sql: str, values: list[Any]) -> list[Any]:
        rows: list[Any] = self._connection.execute(sql, values).fetchall()
        return rows

    def close(self) -> None:
        self._connection.close()


class BarePostgreSQL(Bare):
    """Through psycopg's wrapper of libpq, for texts and whole numbers as parameters."""

    def __init__(self, pooled: Any) -> None:
        super().__init__(pooled)
        self._connection.rollback()
        self._connection.autocommit = True
        self._connection.execute(_PLANNING)
        self._libpq = self._connection.pgconn
        self._prepared: dict[str, bytes] = {}

    def rows(self, sql: str, values: list[Any]) -> list[Any]:
        name = self._prepared.get(sql) or self._prepare(sql)
        texts = [str(value).encode() for value in values]
        result = self._checked(self._libpq.exec_prepared(name, texts, None, 1))
        cell, rows, columns = result.get_value, range(result.ntuples), []
        for column in range(result.nfields):
            cells = [cell(row, column) for row in rows]
            read = _BY_TYPE.get(result.ftype(column))
            columns.append([it and read(it) for it in cells] if read else cells)
        return list(zip(*columns, strict=True))

    def _prepare(self, sql: str) -> bytes:
        if len(self._prepared) >= _MOST_PREPARED:
            self._checked(self._libpq.exec_(b"DEALLOCATE ALL"))
            self._prepared.clear()
        name = b"serving%d" % len(self._prepared)
        self._checked(self._libpq.prepare(name, sql.encode()))
        self._prepared[sql] = name
        return name

    @staticmethod
    def _checked(result: Any) -> Any:
        if result.error_message:
            from psycopg.errors import error_from_result

            raise error_from_result(result)
        return result
