"""Joins the rows of all inputs into one set of tables."""

from bisect import bisect
from collections.abc import Mapping
from dataclasses import dataclass, field

from mapping.cdm.columns import Table
from mapping.cdm.related import name_folded
from mapping.cdm.rows import Cell, Row, Tables, Values
from mapping.cdm.schema import TABLES
from mapping.files import codes
from mapping.files.io.spool import Spool
from mapping.files.tables.cell_reader import is_guid
from mapping.files.tables.counting import left_out
from mapping.files.tables.links import LISTS, PRODUCT, RULE_MAPPING, Link
from mapping.files.tables.names import FOOTPRINTS, find_tables
from mapping.files.tables.row_states import RowState
from mapping.files.tables.spooled_rows import PackedRows
from mapping.findings import Finding
from mapping.identifiers import derived_id
from mapping.key_index import KeyIndex

_USING_LOOKUPS = (FOOTPRINTS.name, "PurchasedGoodAndService", LISTS["sku"])
"""Without the row that it looks up, such a row would pass for another product or company."""


@dataclass(slots=True)
class Described:
    """What a flat row says of one related row."""

    values: Values = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)


class Joiner:
    def __init__(self) -> None:
        self._tables: dict[str, PackedRows] = {}
        self._flat = Spool[tuple[str, int, Mapping[Link, Described]]](
            lambda it: (
                cell for each in it[2].values() for cell in (each.values, *each.values.values())
            )
        )
        self._indexes: dict[str, KeyIndex] = {}
        self._states: dict[str, dict[int, RowState]] = {}
        self.findings: list[Finding] = []
        """About the rows that were left out. `tables` fills this, and `withdrawn` too."""
        self.withdrawn: list[str] = []

    def add_table(self, name: str) -> PackedRows:
        if name not in self._tables:
            self._tables[name] = PackedRows()
        return self._tables[name]

    def add(
        self,
        table: Table,
        row: Row,
        related: Mapping[Link, Described],
        state: RowState | None = None,
    ) -> None:
        rows = self._tables[table.name]
        if state:
            self._states.setdefault(table.name, {})[len(rows)] = state
        if related:
            self._flat.append((table.name, len(rows), related))
        rows.append(row)

    def tables(self) -> Tables:
        """Call once, after the last row."""
        removed: dict[str, list[int]] = {}
        pending: dict[str, dict[str, str]] = {}
        for name, states in self._states.items():
            out = left_out(TABLES[name], self._tables[name], states)
            self._tables[name].remove_at(out.places)
            removed[name], pending[name] = sorted(out.places), out.pending
            self.findings += out.findings
            self.withdrawn += out.withdrawn
        for name, added_at, related in self._flat:
            gone = removed.get(name, [])
            before = bisect(gone, added_at)
            if before and gone[before - 1] == added_at:
                continue
            place = added_at - before
            row = self._tables[name][place]
            # A list's entries point at the product, so lookups are settled first.
            for link in sorted(related, key=lambda link: link.number > 0):
                if link.number:
                    self._add_to_list(row, link, related[link])
                else:
                    self._look_up(TABLES[name], row, link, related[link])
            self._tables[name][place] = row
        self._indexes.clear()
        for name in self._tables.keys() & _USING_LOOKUPS:
            _refuse_pending_lookups(TABLES[name], self._tables[name], pending)
        for name, rows in self._tables.items():
            if name != FOOTPRINTS.name:
                rows.remove_at(_repeats(TABLES[name], rows))
        return self._tables

    def _look_up(self, table: Table, row: Row, link: Link, described: Described) -> None:
        type_column = f"{link.name}Type"
        stated = find_tables(str(row.values.get(type_column, "")))
        related = stated[0] if stated else self._target(link, row, described)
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

    def _target(self, link: Link, row: Row, described: Described) -> Table:
        """The table that has the row which is looked up, or else the first that has its columns."""
        tables, cell = [TABLES[name] for name in link.tables], row.values.get(link.name)
        if len(tables) > 1 and cell and (having := [t for t in tables if self._is_key(t, cell)]):
            return having[0]
        return max(tables, key=lambda table: described.values.keys() <= table.by_name.keys())

    def _is_key(self, table: Table, cell: Cell) -> bool:
        places = self._index(table).places(str(cell).casefold())
        return any(self._tables[table.name][at].values.get(table.key.name) == cell for at in places)

    def _add_to_list(self, row: Row, link: Link, described: Described) -> None:
        related = TABLES[link.tables[0]]
        if link.name != "rule":
            if product := row.values.get(PRODUCT):
                described.values["sustainabilityproduct"] = product
                self._merge(related, row, described, by_name=False)
        elif footprint := row.values.get(FOOTPRINTS.key.name) or row.values.get("name"):
            rule = self._merge(related, row, described, by_name=False)
            values: Values = {"productfootprint": footprint, "productorsectorspecificrule": rule}
            self.add_table(RULE_MAPPING).append(Row(values, row.source))
        else:
            message = "A row with rules needs a name or an id."
            _add(row, codes.UNREADABLE_CELL.at(row.source, "name", message))

    def _merge(self, table: Table, row: Row, described: Described, by_name: bool = True) -> str:
        """Finds or makes the related row, and gives what a lookup to it holds."""
        values, key = described.values, table.key.name
        if key not in values and not (by_name and "name" in values):
            values[key] = derived_id(table.name, *(f"{n}={values[n]}" for n in sorted(values)))
        reference = str(values.get(key) or values["name"])
        rows, index = self.add_table(table.name), self._index(table)
        if not (places := index.places(reference.casefold())):
            _remember(index, table, values, len(rows))
            rows.append(Row(values, row.source, described.headers))
            return reference
        known = rows[places[0]]
        if not values.keys() <= known.values.keys():
            known.values.update({n: value for n, value in values.items() if n not in known.values})
            rows[places[0]] = known
        for name, value in values.items():
            other = known.values[name]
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

    def _index(self, table: Table) -> KeyIndex:
        """The place of the first row with each key and each name."""
        if table.name not in self._indexes:
            index = self._indexes[table.name] = KeyIndex()
            for place, row in enumerate(self._tables.get(table.name, ())):
                _remember(index, table, row.values, place)
        return self._indexes[table.name]


def _remember(index: KeyIndex, table: Table, values: Values, place: int) -> None:
    for name in (table.key.name, "name"):
        if name in values:
            index.first(str(values[name]).casefold(), place)


def _add(row: Row, finding: Finding) -> None:
    row.findings = [*row.findings, finding]


def _refuse_pending_lookups(
    table: Table, rows: PackedRows, pending: Mapping[str, Mapping[str, str]]
) -> None:
    lookups = [(c.name, pending[t]) for c in table.columns for t in c.targets if pending.get(t)]
    for place, row in enumerate(rows) if lookups else ():
        for name, sources in lookups:
            if name in row.values and (source := sources.get(name_folded(row.values[name]))):
                message = f"It looks up {source}, which awaits approval. Approve that row first."
                _add(
                    row, codes.LOOKS_UP_PENDING.at(row.source, row.headers.get(name, name), message)
                )
                rows[place] = row


def _repeats(table: Table, rows: PackedRows) -> set[int]:
    """Two inputs often both bring the same unit or account, under the same key."""
    keys = KeyIndex()
    repeats = set()
    for place, row in enumerate(rows):
        key = row.values.get(table.key.name)
        earlier = place if key is None else keys.first(key, place)
        if earlier != place and rows[earlier].values == row.values and not row.findings:
            repeats.add(place)
    return repeats
