"""The live tables that `emissions` counts, as sheets that join those of any files."""

from collections.abc import Container, Iterator

from connector.dataverse.api import Dataverse
from connector.dataverse.changes import filled_cells, pages, query
from connector.dataverse.metadata import ACTIVITY, FOOTPRINT, READ, Entity, read_metadata
from connector.dataverse.reading import as_entered, source_of
from connector.errors import PartnerError
from mapping.cdm.extras import EXTRA_COLUMNS
from mapping.cdm.schema import TABLES
from mapping.files.json.webapi import add_row, json_sheet
from mapping.files.tables.headers import FORMATTED
from mapping.files.tables.sheet import Sheet
from mapping.footprint import JsonObject


def activity_sheets(api: Dataverse, prefix: str, received: Container[str]) -> Iterator[Sheet]:
    """Whole, and with nothing kept. `received` has the keys of rows that the store knows better."""
    entities = read_metadata(api, prefix, (*ACTIVITY, *READ))
    if hidden := api.lacks(*(entity.privileges.get("Read") for entity in entities.values())):
        raise PartnerError(
            "Rows may be hidden from us, so nothing was counted. Give the application user "
            f"{', '.join(hidden)} at organization level."
        )
    for name, entity in entities.items():
        sheet = json_sheet(f"Dataverse {entity.table.display}", (), name)
        for reply in pages(api, query(api, entity), f'odata.include-annotations="{FORMATTED[1:]}"'):
            for row in api.items(reply):
                key, cells = str(row.get(entity.key)).lower(), _cells(api, entity, row)
                if not (name == FOOTPRINT and key in received):
                    add_row(sheet, source_of(entity, key, cells.get("name")), cells)
        if len(sheet.lines):
            yield sheet


def _cells(api: Dataverse, entity: Entity, row: JsonObject) -> JsonObject:
    """A lookup into a table that is not read, such as a facility, holds that row's name."""
    filled, attributes = filled_cells(row), entity.attributes
    cells = {}
    for name, it in attributes.items():
        if it.property_name in filled:
            is_unread = it.column.targets and TABLES.keys().isdisjoint(it.column.targets)
            label = row.get(it.property_name + FORMATTED) if is_unread else None
            cells[name] = label or filled[it.property_name]
    return {
        attributes[name].logical_name if name in EXTRA_COLUMNS else name: cell
        for name, cell in as_entered(entity, cells, api.zone).items()
    }
