"""Writes a CDM folder: a manifest, and for each table a definition and a CSV partition."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from typing import IO, Any

from mapping import jsontext
from mapping.cdm.columns import Column, Type
from mapping.files.cdm_folder.manifests import CSV_TRAIT, MANIFEST_ENDING
from mapping.files.csv.writer import write_csv
from mapping.files.tables.names import spelled
from mapping.files.tables.pending_tables import PendingTable, PendingTables

MANIFEST = f"default{MANIFEST_ENDING}"

_PREAMBLE = {
    "jsonSchemaSemanticVersion": "1.0.0",
    "imports": [{"corpusPath": "cdm:/foundations.cdm.json"}],
}
_DATA_TYPES = {
    Type.KEY: "entityId",
    Type.LOOKUP: "entityId",
    Type.TEXT: "string",
    Type.INTEGER: "integer",
    Type.OPTION: "integer",
    Type.DECIMAL: "decimal",
    Type.BOOLEAN: "boolean",
    Type.DATE: "date",
    Type.TIME: "dateTime",
}
_CSV_FORMAT = {
    "traitReference": CSV_TRAIT,
    "arguments": [
        {"name": "columnHeaders", "value": "true"},
        {"name": "delimiter", "value": ","},
        {"name": "encoding", "value": "UTF-8"},
    ],
}


def file_names(table: str) -> tuple[str, str]:
    """Of a table's partition and of its definition."""
    return f"{table}.csv", f"{table}.cdm.json"


def write_cdm_folder(
    create: Callable[[str], AbstractContextManager[IO[bytes]]], pending: PendingTables, prefix: str
) -> None:
    """`create` opens a file of the folder by its name. The manifest comes last."""
    for entry in pending:
        partition, definition = file_names(entry.table.name)
        columns = entry.columns
        with create(partition) as stream:
            rows = ([row.get(column.name) for column in columns] for row in entry.rows)
            write_csv(stream, [spelled(column, prefix) for column in columns], rows)
        with create(definition) as stream:
            stream.write(jsontext.dumps(_definition(entry, prefix), indent=2) + b"\n")
    manifest = {
        **_PREAMBLE,
        "manifestName": "default",
        "entities": [_declaration(entry) for entry in pending],
        "relationships": list(_relationships(pending)),
    }
    with create(MANIFEST) as stream:
        stream.write(jsontext.dumps(manifest, indent=2) + b"\n")


def _entity_path(entry: PendingTable) -> str:
    return f"{file_names(entry.table.name)[1]}/{_entity_name(entry)}"


def _entity_name(entry: PendingTable) -> str:
    return entry.table.name.replace(".", "")


def _declaration(entry: PendingTable) -> dict[str, Any]:
    partition = {"location": file_names(entry.table.name)[0], "exhibitsTraits": [_CSV_FORMAT]}
    return {
        "type": "LocalEntity",
        "entityName": _entity_name(entry),
        "entityPath": _entity_path(entry),
        "dataPartitions": [partition],
    }


def _definition(entry: PendingTable, prefix: str) -> dict[str, Any]:
    entity = {
        "entityName": _entity_name(entry),
        "extendsEntity": "CdmEntity",
        "displayName": entry.table.display,
        "hasAttributes": [_attribute(column, prefix) for column in entry.columns],
    }
    return {**_PREAMBLE, "definitions": [entity]}


def _attribute(column: Column, prefix: str) -> dict[str, Any]:
    attribute: dict[str, Any] = {
        "name": spelled(column, prefix),
        "dataType": _DATA_TYPES[column.type],
        "purpose": "identifiedBy" if column.key else "hasA",
        "displayName": column.display,
        "isNullable": not column.key,
    }
    if column.length:
        attribute["maximumLength"] = column.length
    if column.options:
        attribute["description"] = "; ".join(f"{n}: {label}" for n, label in column.options.items())
    if column.type is Type.DECIMAL:
        # Without this, Spark and Data Factory take a decimal to have four places.
        shape = [{"name": "precision", "value": "38"}, {"name": "scale", "value": "18"}]
        attribute["appliedTraits"] = [
            {"traitReference": "is.dataFormat.numeric.shaped", "arguments": shape}
        ]
    return attribute


def _relationships(pending: PendingTables) -> Iterator[dict[str, str]]:
    for entry in pending:
        for column in entry.columns:
            for target in filter(None, map(pending.tables.get, column.targets)):
                yield {
                    "fromEntity": _entity_path(entry),
                    "fromEntityAttribute": column.name,
                    "toEntity": _entity_path(target),
                    "toEntityAttribute": target.table.key.name,
                }
