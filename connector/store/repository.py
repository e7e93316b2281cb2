"""What the groups of queries share."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar

from sqlalchemy import ColumnElement, Connection, Row, Select, Table

if TYPE_CHECKING:
    from sqlalchemy.dialects.sqlite import Insert

T = TypeVar("T")
Query = Select[*tuple[Any, ...]]
AnyRow = Row[*tuple[Any, ...]]


def chunks(items: Iterable[T], size: int = 500) -> Iterator[list[T]]:
    iterator = iter(items)
    while chunk := list(islice(iterator, size)):
        yield chunk


def columns_for(record: type, table: Table, **others: ColumnElement[Any]) -> list[Any]:
    """The columns that fill a dataclass, in the order of its fields."""
    names = [field.name for field in fields(record)]
    return [others[name].label(name) if name in others else table.c[name] for name in names]


class Repository:
    """Queries about one subject, inside one transaction."""

    def __init__(self, connection: Connection) -> None:
        self._execute = connection.execute
        self._dialect = connection.dialect.name

    def _insert(self, table: Table, rows: Sequence[dict[str, Any]]) -> None:
        if rows:
            self._execute(table.insert(), rows)

    def _upsert(self, table: Table, rows: Sequence[dict[str, Any]], *changing: str) -> None:
        """Where the primary key is taken, only the `changing` columns are written."""
        if not rows:
            return
        statement = self._insert_with_conflicts(table)
        self._execute(
            statement.on_conflict_do_update(
                index_elements=list(table.primary_key),
                set_={name: statement.excluded[name] for name in changing},
            )
            if changing
            else statement.on_conflict_do_nothing(),
            rows,
        )

    def _insert_with_conflicts(self, table: Table) -> "Insert":
        """Both databases take the same `ON CONFLICT`, but each has its own class for it."""
        if self._dialect == "sqlite":
            from sqlalchemy.dialects.sqlite import insert
        else:
            from sqlalchemy.dialects.postgresql import insert  # type: ignore[assignment]
        return insert(table)

    def _where_in(
        self, query: Query, column: ColumnElement[Any], values: Iterable[Any]
    ) -> Iterator[AnyRow]:
        """Databases limit how many values one statement may take."""
        for chunk in chunks(values):
            yield from self._execute(query.where(column.in_(chunk))).all()

    def _stream(self, query: Query, seq: ColumnElement[int], size: int = 500) -> Iterator[AnyRow]:
        """In the order of `seq`, which the query must select, and in bounded memory."""
        after = 0
        while rows := self._execute(query.where(seq > after).order_by(seq).limit(size)).all():
            yield from rows
            after = rows[-1]._mapping[seq]
