"""The environment's rows as they were last read."""

from collections.abc import Iterator, Mapping

from connector.dataverse.changes import ETAG
from connector.dataverse.metadata import Entities
from mapping import jsontext
from mapping.cdm.extras import RECEIVED_MARK
from mapping.cdm.related import name_folded
from mapping.footprint import JsonObject


class Snapshot:
    """Rows stay as bytes until they are asked for, since a table of accounts can be very long."""

    def __init__(self, entities: Entities, rows: Mapping[str, Mapping[str, bytes]]) -> None:
        self.entities = entities
        self._rows = rows
        self._indexes: dict[tuple[str, str], dict[str, list[str]]] = {}

    def keys(self, table: str) -> Iterator[str]:
        return iter(self._rows.get(table, ()))

    def has(self, table: str, key: str) -> bool:
        return key in self._rows.get(table, ())

    def cells(self, table: str, key: str) -> JsonObject:
        """As the Web API gives them, by CDM name, and the row's ETag. Empty if there is no row."""
        if not self.has(table, key):
            return {}
        row = jsontext.loads(self._rows[table][key])
        attributes = self.entities[table].attributes
        cells = {
            name: row[a.property_name] for name, a in attributes.items() if a.property_name in row
        }
        return cells | {ETAG: row.get(ETAG, "*")}

    def find(self, table: str, column: str, value: object) -> list[str]:
        """The keys of the rows with this value, whatever its letter case and spacing."""
        if (table, column) not in self._indexes:
            index = self._indexes[table, column] = {}
            for key in self.keys(table):
                if (cell := self.cells(table, key).get(column)) is not None:
                    index.setdefault(name_folded(cell), []).append(key)
        index = self._indexes[table, column]
        return index.get(name_folded(value), []) if index else []


def is_marked(cells: JsonObject) -> bool:
    """Whether a connector created the row, or the one that it was copied from."""
    return was_created(cells, "")


def was_created(cells: JsonObject, key: str) -> bool:
    """A mark holds its row's key, so a copy of the row cannot pass for it."""
    return str(cells.get("origincorrelationid", "")).lower().startswith(RECEIVED_MARK + key)


def is_active(cells: JsonObject) -> bool:
    return cells.get("statecode") != 1
