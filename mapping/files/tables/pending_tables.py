"""Rows on their way out. A header needs every row's columns, so the rows wait on disk."""

from collections.abc import Iterable, Iterator, Mapping

from mapping.cdm.columns import Column, Table
from mapping.cdm.rows import Row, Values
from mapping.cdm.schema import TABLES
from mapping.files.io.spool import Spool
from mapping.files.tables.names import columns_of


class PendingTable:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.rows = Spool[Values](cells_of)
        self._filled: set[str] = set()

    def add(self, values: Values) -> None:
        self._filled.update(values)
        self.rows.append(values)

    @property
    def columns(self) -> list[Column]:
        """Those that some row fills, in the schema's order. For no rows, the essential ones."""
        columns = columns_of(self.table)
        if unknown := self._filled - columns.keys():
            raise ValueError(f"{self.table.name} has no column {min(unknown)}")
        if not self._filled:
            return [column for column in columns.values() if column.key or column.required]
        return [column for name, column in columns.items() if name in self._filled]


class PendingTables:
    def __init__(self) -> None:
        self.tables: dict[str, PendingTable] = {}

    def add(self, tables: Mapping[str, Iterable[Values | Row]]) -> None:
        for name, rows in tables.items():
            if name not in self.tables:
                self.tables[name] = PendingTable(TABLES[name])
            for row in rows:
                self.tables[name].add(row.values if isinstance(row, Row) else row)

    def __iter__(self) -> Iterator[PendingTable]:
        return iter(self.tables.values())


def cells_of(values: Values) -> Iterable[object]:
    return values, *values.values()
