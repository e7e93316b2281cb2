"""Following lookups between tables, by id or by name, in constant time."""

from collections.abc import Iterable
from itertools import islice
from unicodedata import normalize

from mapping.cdm.rows import Row, Tables
from mapping.cdm.schema import TABLES
from mapping.identifiers import as_uuid
from mapping.key_index import KeyIndex

_REMEMBERED = 1000
_NAME_COLUMNS = {"ESG.FuelType": "FuelTypeName", "ESG.UnitOfMeasure": "UnitOfMeasureName"}
_BOOKKEEPING = ("createdOn", "modifiedOn")


class LookupFault(ValueError):
    """An id has no row, or a reference fits several. The message says what to do."""


def name_folded(reference: object) -> str:
    """The form in which ids and names are compared."""
    text = str(reference)
    return as_uuid(text) or " ".join(normalize("NFC", text).split()).casefold()


def same_values(one: Row, other: Row) -> bool:
    names = (one.values.keys() | other.values.keys()).difference(_BOOKKEEPING)
    return all(one.values.get(name) == other.values.get(name) for name in names)


def values_hash(row: Row) -> int:
    """Equal for rows with the `same_values`."""
    return hash(frozenset(item for item in row.values.items() if item[0] not in _BOOKKEEPING))


def is_active(row: Row) -> bool:
    return row.values.get("statecode") != 1


class Related:
    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self._indexes: dict[tuple[str, str], KeyIndex] = {}
        self._recent: dict[tuple[str, str], list[Row]] = {}
        self._found: dict[tuple[str, str], list[int]] = {}
        """What a reference fits, where it took a look at several rows to tell."""

    def find(self, table: str, reference: object) -> Row | None:
        """The row with that id or name. None for a name with no row. Raises `LookupFault`."""
        rows = self.matches(table, reference)
        if len(rows) > 1:
            raise LookupFault(
                f'"{reference}" fits several {TABLES[table].entity} rows that differ '
                f"({rows[0].source} and {rows[1].source}). Remove one, or point at one by its id."
            )
        if not rows and as_uuid(str(reference)):
            raise LookupFault(
                f"no {TABLES[table].entity} row has the id {reference}. "
                "Add that table to the input, or write the name instead of the id."
            )
        return rows[0] if rows else None

    def matches(self, table: str, reference: object) -> list[Row]:
        """None, one, or two of the different rows that it fits. Active rows come first."""
        key = (table, name_folded(reference))
        if key not in self._recent:
            if len(self._recent) >= _REMEMBERED:
                self._recent.clear()
            self._recent[key] = [self.tables[table][place] for place in self._places(*key)]
        return self._recent[key]

    def pointing_at(self, references: Iterable[object], table: str, column: str) -> list[Row]:
        """The active rows of `table` whose lookup holds one of the references."""
        if not self.tables.get(table):
            return []
        index = self._by(table, column)
        wanted = dict.fromkeys(name_folded(each) for each in references if each is not None)
        rows = (self.tables[table][place] for each in wanted for place in index.places(each))
        return list(filter(is_active, rows))

    def _places(self, table: str, wanted: str) -> list[int]:
        if (table, wanted) in self._found:
            return self._found[table, wanted]
        keyed = self._by(table, TABLES[table].key.name).places(wanted)
        places = keyed or self._by(table, _NAME_COLUMNS.get(table, "name")).places(wanted)
        if len(places) > 1:
            rows = self.tables[table]
            if not keyed:
                places = [place for place in places if is_active(rows[place])] or places
            first = rows[places[0]]
            rivals = (place for place in places if not same_values(rows[place], first))
            self._found[table, wanted] = [places[0], *islice(rivals, 1)]
        return self._found.get((table, wanted), places)

    def _by(self, table: str, column: str) -> KeyIndex:
        if (table, column) not in self._indexes:
            index = self._indexes[table, column] = KeyIndex()
            for place, row in enumerate(self.tables.get(table, ())):
                if column in row.values:
                    index.add(name_folded(row.values[column]), place)
        return self._indexes[table, column]
