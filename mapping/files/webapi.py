"""Rows as JSON objects, which is how the Dataverse Web API gives them."""

import re
from collections.abc import Mapping, Sequence

from mapping.cdm.schema import TABLES
from mapping.files import limits
from mapping.files.limits import check_limit
from mapping.files.links import find_link
from mapping.files.sheet import Line, Sheet


def json_sheet(source: str, names: Sequence[str], declared: str | None) -> Sheet:
    return Sheet(source=source, names=names, declared=declared, verbatim=True, decimal_mark="point")


def table_of_context(context: str) -> str | None:
    """The entity set in `https://.../$metadata#accounts(name)`."""
    found = re.search(r"#(\w+)", context)
    return found and found[1]


def add_row(sheet: Sheet, source: str, row: Mapping[str, object]) -> None:
    """A lookup filled by `$expand` becomes columns such as `msdyn_declaredunit.msdyn_name`."""
    if row.get("reason") == "deleted" and "$deletedEntity" in str(row.get("@odata.context")):
        return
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


def _is_expanded(name: str) -> bool:
    """Any other object is the value of an extra column."""
    return any(find_link(table, name) for table in TABLES.values())
