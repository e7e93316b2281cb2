"""Footprints as one table, with their related rows in columns such as `rule1.operator`."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from mapping.cdm.columns import Column, Table
from mapping.cdm.rows import Values
from mapping.cdm.schema import TABLES
from mapping.errors import InputError
from mapping.files.io.spool import Spool
from mapping.files.tables.links import LISTS, PRODUCT, RULE_MAPPING
from mapping.files.tables.names import FOOTPRINTS, spelled
from mapping.files.tables.pending_tables import PendingTables, cells_of
from mapping.key_index import KeyIndex

# Their names identify them, and people change such a cell without a thought for its key.
_BY_NAME = ("Unit", "CountryRegion")
_WITH_OPTIONS = {name: [c for c in it.columns if c.options] for name, it in TABLES.items()}


class FlatTable(NamedTuple):
    columns: dict[str, Column]
    """By header. An option is given by its label."""
    rows: Iterable[Values]
    """By header. They can be gone through more than once."""


def flatten(pending: PendingTables, prefix: str) -> FlatTable:
    if FOOTPRINTS.name in pending.tables:
        own = pending.tables[FOOTPRINTS.name]
    elif len(pending.tables) == 1:
        (own,) = pending
    else:
        raise InputError("These tables do not fit one flat table. Write a workbook or a folder.")
    flattener, rows = _Flattener(pending), Spool[Values](cells_of)
    columns = {spelled(column, prefix): column for column in own.columns}
    renamed = {column.name: header for header, column in columns.items() if column.name != header}
    for values in own.rows:
        row = _labelled(own.table, values)
        row.update({renamed[name]: row.pop(name) for name in renamed.keys() & row.keys()})
        if own.table is FOOTPRINTS:
            row.update(flattener.related_cells(values))
        rows.append(row)
    related = sorted(flattener.columns.items(), key=lambda item: item[0].partition(".")[0])
    return FlatTable(columns | dict(related), rows)


def _labelled(table: Table, values: Values) -> Values:
    row = dict(values)
    for column in _WITH_OPTIONS[table.name]:
        if isinstance(value := row.get(column.name), int):
            row[column.name] = column.options.get(value, value)
    return row


class _Flattener:
    def __init__(self, pending: PendingTables) -> None:
        self._tables = pending.tables
        self._indexes: dict[tuple[str, str], KeyIndex] = {}
        self._lookups = [column for column in FOOTPRINTS.columns if column.targets]
        self.columns: dict[str, Column] = {}
        """The related ones that some row fills, by header."""

    def related_cells(self, footprint: Values) -> Values:
        cells: Values = {}
        for lookup in self._lookups:
            if found := self._find(lookup, footprint.get(lookup.name)):
                table, values = found
                described = self._describe(table, values)
                if "name" in described:
                    cells[lookup.name] = described.pop("name")
                self._add(cells, lookup.name, table, described)
        for kind, name in LISTS.items():
            for number, values in enumerate(self._list(kind, footprint), 1):
                described = self._describe(self._tables[name].table, values)
                described.pop("sustainabilityproduct", None)
                self._add(cells, f"{kind}{number}", self._tables[name].table, described)
        return cells

    def _add(self, cells: Values, via: str, table: Table, described: Values) -> None:
        for name, cell in described.items():
            cells[header := f"{via}.{name}"] = cell
            self.columns[header] = table.by_name[name]

    def _describe(self, table: Table, values: Values) -> Values:
        """A related row's own lookups are given by name."""
        described = _labelled(table, values)
        for column in table.columns:
            if column.targets and (found := self._find(column, values.get(column.name))):
                described[column.name] = found[1].get("name", values[column.name])
        if table.name in _BY_NAME and "name" in described:
            described.pop(table.key.name, None)
        return described

    def _list(self, kind: str, footprint: Values) -> Iterator[Values]:
        if kind != "rule":
            yield from self._pointing(LISTS[kind], "sustainabilityproduct", footprint.get(PRODUCT))
            return
        key = footprint.get(FOOTPRINTS.key.name)
        for mapping in self._pointing(RULE_MAPPING, "productfootprint", key):
            lookup = self._tables[RULE_MAPPING].table.by_name["productorsectorspecificrule"]
            if found := self._find(lookup, mapping.get(lookup.name)):
                yield found[1]

    def _find(self, lookup: Column, key: object) -> tuple[Table, Values] | None:
        for name in lookup.targets:
            if name in self._tables and (found := self._pointing(name, TABLES[name].key.name, key)):
                return TABLES[name], found[-1]
        return None

    def _pointing(self, name: str, column: str, key: object) -> list[Values]:
        if key is None or name not in self._tables:
            return []
        rows = self._tables[name].rows
        if (index := self._indexes.get((name, column))) is None:
            index = self._indexes[name, column] = KeyIndex()
            for place, row in enumerate(rows):
                if row.get(column) is not None:
                    index.add(row[column], place)
        return [rows[place] for place in index.places(key)]
