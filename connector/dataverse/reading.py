"""Footprint rows, with the rows that they use, to records."""

from collections.abc import Container, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import time, tzinfo
from itertools import islice

from connector.dataverse import codes
from connector.dataverse.metadata import (
    AUDIT,
    FOOTPRINT,
    IDENTIFIER,
    LEGACY,
    PRODUCT,
    RULE_MAPPING,
    RULESET,
    SKU,
    Entity,
)
from connector.dataverse.snapshot import Snapshot, is_active, is_marked
from mapping.cdm import read_cdm
from mapping.cdm.columns import Type
from mapping.cdm.extras import PREFIX
from mapping.cdm.rows import Row, Tables
from mapping.cdm.schema import TABLES
from mapping.files import web_api_rows
from mapping.files.tables.counting import pending_note
from mapping.files.tables.row_states import APPROVAL, PENDING
from mapping.findings import Finding
from mapping.footprint import JsonObject
from mapping.record import Record
from mapping.settings import MappingSettings
from mapping.times import parse_time

_AT_ONCE = 1000
_POINTING_AT = {
    FOOTPRINT: ((RULE_MAPPING, "productfootprint"),),
    LEGACY: ((RULE_MAPPING, "productcarbonfootprint"),),
    PRODUCT: ((IDENTIFIER, "sustainabilityproduct"), (SKU, "sustainabilityproduct")),
}
DEPENDENT = {table for links in _POINTING_AT.values() for table, _ in links}
"""Nothing looks these tables up, so nothing shows that one of their rows is missing."""
_SUPPLIERS_WORDS = {
    "company": "Account",
    "sustainabilityproductitem": PRODUCT,
    "sustainabilityproduct": PRODUCT,
    "productfootprintassurance": AUDIT,
    "productcarbonfootprintassurance": AUDIT,
}

_Gathered = dict[str, dict[str, JsonObject]]


def read_records(
    snapshot: Snapshot, settings: MappingSettings, zone: tzinfo, written: Container[str] = ()
) -> Iterator[Record]:
    """A row is passed over if it has the connector's mark, is in `written`, or awaits approval."""
    keys = (key for key, cells in _entered(snapshot, written) if not _is_pending(cells))
    while some := list(islice(keys, _AT_ONCE)):
        rows = _gather(snapshot, some)
        records = read_cdm(typed(snapshot, rows, settings, zone), settings)
        for key, record in zip(rows[FOOTPRINT], records, strict=True):
            _refuse_suppliers_rows(snapshot, rows, key, record)
            yield record


def pending_notes(snapshot: Snapshot, written: Container[str] = ()) -> list[Finding]:
    """How many rows `read_records` passes over since they await approval."""
    entity = snapshot.entities[FOOTPRINT]
    rows = _entered(snapshot, written) if APPROVAL.name in entity.attributes else ()
    sources = [
        source_of(entity, key, cells.get("name")) for key, cells in rows if _is_pending(cells)
    ]
    return [pending_note(entity.table, sources[0], len(sources))] if sources else []


def _entered(snapshot: Snapshot, written: Container[str]) -> Iterator[tuple[str, JsonObject]]:
    for key in snapshot.keys(FOOTPRINT):
        if key not in written and not is_marked(cells := snapshot.cells(FOOTPRINT, key)):
            yield key, cells


def _is_pending(cells: JsonObject) -> bool:
    return cells.get(APPROVAL.name) == PENDING


def is_inactive(cells: JsonObject) -> bool:
    """Of a footprint's row, by either of the two columns that say so."""
    statuses = TABLES[FOOTPRINT].by_name["footprintstatus"].options
    return not is_active(cells) or statuses.get(cells.get("footprintstatus", -1)) == "Inactive"


def typed(snapshot: Snapshot, rows: _Gathered, settings: MappingSettings, zone: tzinfo) -> Tables:
    replies = {
        table: [as_entered(snapshot.entities[table], cells, zone) for cells in by_key.values()]
        for table, by_key in rows.items()
    }
    tables = web_api_rows(replies, settings.model_copy(update={"prefix": PREFIX})).tables
    for table, typed_rows in tables.items():
        entity = snapshot.entities[table]
        headers = {name: attribute.logical_name for name, attribute in entity.attributes.items()}
        for row in typed_rows:
            _place(row, entity, headers)
    return tables


def _gather(snapshot: Snapshot, footprints: list[str]) -> _Gathered:
    found: _Gathered = {}
    waiting = [(FOOTPRINT, key) for key in footprints]
    for table, key in waiting:
        if key in found.get(table, ()):
            continue
        cells = found.setdefault(table, {})[key] = snapshot.cells(table, key)
        for column in TABLES[table].columns:
            if column.targets and (target := cells.get(column.name)):
                # A rule mapping leads back to a footprint, which may be one that is passed over.
                others = (each for each in column.targets if each != FOOTPRINT)
                waiting += [(each, target) for each in others if snapshot.has(each, target)]
        for other, lookup in _POINTING_AT.get(table, ()):
            waiting += [(other, each) for each in snapshot.find(other, lookup, key)]
    return found


def _refuse_suppliers_rows(snapshot: Snapshot, rows: _Gathered, key: str, record: Record) -> None:
    """A supplier's words would be published as ours. This also stops a copy of its footprint."""
    used = list(_looked_up(snapshot, rows, FOOTPRINT, key))
    legacy = rows[FOOTPRINT][key].get("sustainabilityproductcarbonfootprint", "")
    if snapshot.has(LEGACY, legacy):
        used += _looked_up(snapshot, rows, LEGACY, legacy)
    for field, table, target in used:
        if is_marked(related := rows.get(table, {}).get(target, {})):
            message = (
                f'"{related.get("name")}" came from a supplier. Use a row of your own, or, to '
                "publish what this one says, empty its origin correlation id."
            )
            record.findings.append(codes.SUPPLIERS_ROW.at(record.source, field, message))
            record.footprint = None


def _looked_up(
    snapshot: Snapshot, rows: _Gathered, table: str, key: str
) -> Iterator[tuple[str, str, str]]:
    """For each row whose words are published with this one: the column, its table and its key."""
    cells, attributes = rows[table][key], snapshot.entities[table].attributes
    for column, target in _SUPPLIERS_WORDS.items():
        if column in cells:
            item = rows.get(SKU, {}).get(cells[column], {})
            looked_up = item.get("sustainabilityproduct") or cells[column]
            yield attributes[column].logical_name, target, looked_up
    for other, lookup in _POINTING_AT[table]:
        for each in snapshot.find(other, lookup, key):
            if is_active(mapping := rows[other][each]):
                yield "", RULESET, mapping.get("productorsectorspecificrule", "")


def as_entered(entity: Entity, cells: JsonObject, zone: tzinfo) -> JsonObject:
    """With a timestamp that stands for a day turned back into that day."""
    reply = {}
    for name, cell in cells.items():
        if not (attribute := entity.attributes.get(name)):
            continue
        if attribute.column.type is Type.DATE and attribute.in_utc and not attribute.date_only:
            with suppress(ValueError, OverflowError):
                if (local := parse_time(str(cell)).astimezone(zone)).time() == time():
                    cell = local.date().isoformat()
        reply[name] = cell
    return reply


def source_of(entity: Entity, key: object, name: object) -> str:
    """A row's number means nothing to someone who looks for it in an app."""
    quoted = f' "{name}"' if name else ""
    return f"Dataverse {entity.table.display}{quoted} ({key})"


def _place(row: Row, entity: Entity, headers: dict[str, str]) -> None:
    row.source = source_of(entity, row.values.get(entity.table.key.name), row.values.get("name"))
    row.headers = headers
    row.findings = [
        replace(finding, source=row.source, field=headers.get(finding.field, finding.field))
        for finding in row.findings
    ]
