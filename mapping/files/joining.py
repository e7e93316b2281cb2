"""Joins the rows of all inputs into one set of tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from mapping.cdm.columns import Table
from mapping.cdm.rows import Cell, Row, Tables, Values
from mapping.cdm.schema import TABLES
from mapping.files import codes
from mapping.files.cells import is_guid
from mapping.files.links import PRODUCT, RULE_MAPPING, Link
from mapping.files.names import FOOTPRINTS, find_tables
from mapping.findings import Finding
from mapping.identifiers import derived_id


@dataclass(slots=True)
class Described:
    """What a flat row says of one related row."""

    values: Values = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)


class Joiner:
    def __init__(self) -> None:
        self._tables: Tables = {}
        self._described: list[tuple[Table, Row, Link, Described]] = []
        self._index: dict[tuple[str, str], Row] = {}

    def add_table(self, table: Table) -> None:
        self._tables.setdefault(table.name, [])

    def add(self, table: Table, row: Row, related: Mapping[Link, Described]) -> None:
        self._tables[table.name].append(row)
        self._described += ((table, row, link, other) for link, other in related.items())

    def tables(self) -> Tables:
        """Call once, after the last row."""
        for name, rows in self._tables.items():
            if name != FOOTPRINTS.name:
                rows[:] = _without_repeats(TABLES[name], rows)
            if self._described:
                for row in rows:
                    self._remember(TABLES[name], row)
        # A list's entries point at the product, so lookups are settled first.
        for table, row, link, described in sorted(self._described, key=lambda d: d[2].number > 0):
            if link.number:
                self._add_to_list(row, link, described)
            else:
                self._look_up(table, row, link, described)
        return self._tables

    def _look_up(self, table: Table, row: Row, link: Link, described: Described) -> None:
        type_column = f"{link.name}Type"
        stated = find_tables(str(row.values.get(type_column, "")))
        related = stated[0] if stated else TABLES[link.tables[0]]
        for name in link.tables:
            if (key := TABLES[name].key.name) in described.values:
                related = related if stated else TABLES[name]
                described.values[related.key.name] = described.values.pop(key)
        if cell := row.values.get(link.name):
            is_key = is_guid(str(cell)) and related.key.name not in described.values
            is_key |= self._is_key(related, cell)
            column = related.key.name if is_key else "name"
            if (other := described.values.setdefault(column, cell)) != cell and not is_guid(
                str(cell)
            ):
                message = f'"{other}" differs from "{cell}" in the same row. Make them agree.'
                _add(
                    row, codes.CONFLICTING_CELLS.at(row.source, described.headers[column], message)
                )
        row.values[link.name] = self._merge(related, row, described)
        if link.name not in row.headers:
            row.headers = {**row.headers, link.name: next(iter(described.headers.values()))}
        if type_column in table.by_name and not stated and len(link.tables) == 1:
            row.values[type_column] = str(related.logical_name)

    def _is_key(self, table: Table, cell: Cell) -> bool:
        known = self._index.get((table.name, str(cell).casefold()))
        return known is not None and known.values.get(table.key.name) == cell

    def _add_to_list(self, row: Row, link: Link, described: Described) -> None:
        related = TABLES[link.tables[0]]
        if link.name != "rule":
            if product := row.values.get(PRODUCT):
                described.values["sustainabilityproduct"] = product
                self._merge(related, row, described, by_name=False)
        elif footprint := row.values.get(FOOTPRINTS.key.name) or row.values.get("name"):
            rule = self._merge(related, row, described, by_name=False)
            values: Values = {"productfootprint": footprint, "productorsectorspecificrule": rule}
            self._tables.setdefault(RULE_MAPPING, []).append(Row(values, row.source))
        else:
            message = "A row with rules needs a name or an id."
            _add(row, codes.UNREADABLE_CELL.at(row.source, "name", message))

    def _merge(self, table: Table, row: Row, described: Described, by_name: bool = True) -> str:
        """Finds or makes the related row, and gives what a lookup to it holds."""
        values, key = described.values, table.key.name
        if key not in values and not (by_name and "name" in values):
            values[key] = derived_id(table.name, *(f"{n}={values[n]}" for n in sorted(values)))
        reference = str(values.get(key) or values["name"])
        known = self._index.get((table.name, reference.casefold()))
        if known is None:
            known = Row(values, row.source, described.headers)
            self._tables.setdefault(table.name, []).append(known)
            self._remember(table, known)
        for name, value in values.items():
            other = known.values.setdefault(name, value)
            # A lookup's label may be older than the row that it points at.
            is_label = name == "name" and (key not in values or name in described.headers)
            if other != value and not is_label:
                message = (
                    f'"{value}" differs from "{other}", which {known.source} gives for the same '
                    f"{table.display.lower()}. Make them agree, or give the two different names."
                )
                header = described.headers.get(name, name)
                _add(row, codes.CONFLICTING_CELLS.at(row.source, header, message))
        return reference

    def _remember(self, table: Table, row: Row) -> None:
        for name in (table.key.name, "name"):
            if name in row.values:
                self._index.setdefault((table.name, str(row.values[name]).casefold()), row)


def _add(row: Row, finding: Finding) -> None:
    row.findings = [*row.findings, finding]


def _without_repeats(table: Table, rows: list[Row]) -> list[Row]:
    """Two inputs often both bring the same unit or account, under the same key."""
    first: dict[object, Row] = {}
    kept = []
    for row in rows:
        key = row.values.get(table.key.name)
        earlier = row if key is None else first.setdefault(key, row)
        if earlier is row or earlier.values != row.values or row.findings:
            kept.append(row)
    return kept
