"""Rows as JSON objects, which is how the Dataverse Web API gives them."""

import re
from collections.abc import Mapping, Sequence

from mapping.cdm.schema import TABLES
from mapping.files.io import limits
from mapping.files.io.limits import check_limit
from mapping.files.tables.links import find_link
from mapping.files.tables.row_states import DELETED
from mapping.files.tables.sheet import Line, Sheet


def json_sheet(source: str, names: Sequence[str], declared: str | None) -> Sheet:
    return Sheet(source=source, names=names, declared=declared, verbatim=True, decimal_mark="point")


def table_of_context(context: str) -> str | None:
    """The entity set in `https://.../$metadata#accounts(name)`."""
    found = re.search(r"#(\w+)", context)
    return found and found[1]


def add_row(sheet: Sheet, source: str, row: Mapping[str, object]) -> None:
    """A lookup filled by `$expand` becomes columns such as `msdyn_declaredunit.msdyn_name`."""
    if _is_deletion(row):
        # The id may be the row's address, `accounts(key)`.
        ids = (str(row[name]) for name in ("id", "@id", "@odata.id") if row.get(name))
        key = next((each.rpartition("(")[2].rstrip(")") for each in ids), None)
        row = {**({"id": key} if key else row), DELETED.name: True}
    cells: dict[str, object] = {}
    for name, value in row.items():
        if isinstance(value, dict) and _is_expanded(name):
            cells.update((f"{name}.{inner}", cell) for inner, cell in value.items())
        else:
            cells[name] = value
    if not cells.keys() <= set(sheet.headers):
        sheet.headers = list(dict.fromkeys((*sheet.headers, *cells)))
        check_limit(sheet.source, len(sheet.headers), limits.MAX_COLUMNS, "columns")
    filled = {name: cell for name, cell in cells.items() if cell is not None}
    if filled:
        sheet.lines.append(Line(source, filled))


def _is_deletion(row: Mapping[str, object]) -> bool:
    """A reply of changes tells of one in the form of OData 4.0, or of 4.01."""
    if row.get("reason") == "deleted":
        is_bare = row.keys() == {"id", "reason"}
        return is_bare or "$deletedEntity" in str(row.get("@odata.context"))
    return "@removed" in row or "@odata.removed" in row


def _is_expanded(name: str) -> bool:
    """Any other object is the value of an extra column."""
    return any(find_link(table, name) for table in TABLES.values())
