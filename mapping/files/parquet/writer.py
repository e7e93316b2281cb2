"""Writes the flat table as Parquet, or each CDM table as a Delta table."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, date, datetime, time
from itertools import islice
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from deltalake import DeltaTable, write_deltalake
from deltalake.exceptions import DeltaError

from mapping.cdm.columns import Column, Type
from mapping.cdm.rows import Cell, Values
from mapping.cdm.schema import TABLES
from mapping.errors import InputError
from mapping.files.cdm_folder.guard import changing_folder
from mapping.files.io.atomic import unwritable
from mapping.files.tables.flat import flatten
from mapping.files.tables.names import spelled
from mapping.files.tables.pending_tables import PendingTable, PendingTables
from mapping.output import Output

_TYPES = {
    Type.DECIMAL: pa.decimal128(38, 18),
    Type.INTEGER: pa.int64(),
    Type.BOOLEAN: pa.bool_(),
    Type.DATE: pa.date32(),
    Type.TIME: pa.timestamp("us", "UTC"),
}
_ROWS_AT_ONCE = 5000
_OURS = "Written by pact-connector, which replaces all of its rows."


def write_flat(tables: PendingTables, output: Output, prefix: str) -> None:
    columns, rows = flatten(tables, prefix)
    schema = pa.schema((header, _type(it, pa.string())) for header, it in columns.items())
    with output.open() as stream, pq.ParquetWriter(stream, schema) as file:
        for batch in _batches(schema, list(columns), rows, output.path):
            file.write_batch(batch)


def write_delta(tables: PendingTables, output: Output, prefix: str) -> None:
    """A table of an earlier run that has no rows now is emptied."""
    assert output.path
    folders = {name: output.path / name.replace(".", "") for name in TABLES}
    try:
        earlier = [
            name for name, folder in folders.items() if _is_ours(folder, name in tables.tables)
        ]
        output.path.mkdir(parents=True, exist_ok=True)
        with changing_folder(output.path):
            for name in dict.fromkeys((*tables.tables, *earlier)):
                _replace(folders[name], tables.tables.get(name), prefix)
    except DeltaError as error:
        raise InputError(f"{output.path}: it could not be written: {error}") from None
    except OSError as error:
        raise unwritable(output.path, error) from None


def _is_ours(folder: Path, is_needed: bool) -> bool:
    is_table = folder.is_dir() and DeltaTable.is_deltatable(str(folder))
    is_ours = is_table and DeltaTable(folder).metadata().description == _OURS
    if is_table and is_needed and not is_ours:
        raise InputError(f"{folder}: it is another program's table. Write to another folder.")
    return is_ours


def _replace(folder: Path, entry: PendingTable | None, prefix: str) -> None:
    if entry is None:
        DeltaTable(folder).delete()
    else:
        columns: Mapping[str, Column] = {spelled(it, prefix): it for it in entry.columns}
        schema = pa.schema((header, _type(it, pa.int32())) for header, it in columns.items())
        batches = _batches(schema, [it.name for it in columns.values()], entry.rows, folder)
        rows = pa.RecordBatchReader.from_batches(schema, batches)
        write_deltalake(folder, rows, mode="overwrite", schema_mode="overwrite", description=_OURS)
    # Only files that were replaced a week ago go, so that no reader loses those that it is reading.
    DeltaTable(folder).vacuum(dry_run=False)


def _type(column: Column, of_options: Any) -> Any:
    return of_options if column.type is Type.OPTION else _TYPES.get(column.type, pa.string())


def _batches(schema: Any, names: list[str], rows: Iterable[Values], place: object) -> Iterator[Any]:
    stream = iter(rows)
    while some := list(islice(stream, _ROWS_AT_ONCE)):
        arrays = []
        for name, field in zip(names, schema, strict=True):
            try:
                arrays.append(
                    pa.array([_fitted(row.get(name), field.type) for row in some], field.type)
                )
            except (pa.ArrowException, OverflowError, UnicodeError) as error:
                raise InputError(
                    f'{place}: "{field.name}" has a value that {field.type} cannot hold exactly: '
                    f"{error}. Write CSV or JSON."
                ) from None
        yield pa.record_batch(arrays, schema)


def _fitted(cell: Cell | None, kind: Any) -> Cell | None:
    if cell is None or isinstance(cell, str):
        return cell
    if type(cell) is date and pa.types.is_timestamp(kind):
        return datetime.combine(cell, time(), UTC)
    return str(cell) if pa.types.is_string(kind) else cell
