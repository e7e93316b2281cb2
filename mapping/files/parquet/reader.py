"""The rows of a Parquet file, a few at a time."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from pathlib import PurePath
from typing import IO, Any
from urllib.parse import unquote
from uuid import UUID

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from mapping.decimals import plain, trimmed
from mapping.errors import InputError
from mapping.files.cells.values import Broken
from mapping.files.intake import OpenFile
from mapping.files.io import limits
from mapping.files.io.limits import check_expansion, check_limit
from mapping.files.json.webapi import add_row, json_sheet
from mapping.files.tables.grid import distinct_headers
from mapping.files.tables.sheet import Sheet

LOG = "_delta_log"
_CELLS_AT_ONCE = 100_000
_LONG_ROWS_AT_ONCE = 100
_DICTIONARY_BYTES = 4_000_000
_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


def read_file(file: OpenFile) -> Sheet:
    source = file.source
    for folder in source.on_disk.resolve().parents if source.on_disk else ():
        if (folder / LOG).is_dir():
            raise InputError(
                f"{source.name}: it is a part of a Delta table, whose log says which files count. "
                f"Name the table's folder, {folder}."
            )
    # Spark keeps a column that it partitions by only in the folders' names: `year=2025`.
    path: PurePath = source.on_disk or source.path
    parent, stated = path.parent, dict[str, object]()
    while "=" in parent.name:
        name, _, value = map(unquote, parent.name.partition("="))
        stated[name], parent = None if value == _NO_VALUE else value, parent.parent
    sheet = json_sheet(source.name, (path.name.partition(".")[0], parent.stem), file.table)
    for number, row in enumerate(rows_of(file.stream, source.name, sheet), 1):
        add_row(sheet, f"{source.name} row {number}", stated | row)
    return sheet


def rows_of(
    stream: IO[bytes], name: str, sheet: Sheet, renamed: Mapping[str, str] | None = None
) -> Iterator[dict[str, object]]:
    """By header. With `renamed`, only those columns are read. The sheet gets the headers."""
    size = stream.seek(0, 2)
    try:
        file, at_once = _opened(stream, name, size)
        names = file.schema_arrow.names
        # pandas adds its row numbers.
        wanted = [n for n in names if (n in renamed if renamed else "__index_level_" not in n)]
        headers = distinct_headers([renamed[n] if renamed else n for n in wanted])
        sheet.headers = list(dict.fromkeys((*sheet.headers, *headers)))
        expanded = 0
        columns = None if wanted == names else wanted
        for batch in file.iter_batches(at_once, columns=columns, use_threads=False):
            expanded += sum(_size(column, name) for column in batch.columns)
            check_limit(name, expanded, limits.MAX_BYTES, "bytes of text")
            for cells in zip(*map(_cells, batch.columns), strict=True):
                yield dict(zip(headers, cells, strict=True))
    except (pa.ArrowException, OSError, ValueError, OverflowError, KeyError) as error:
        if isinstance(error, InputError):
            raise
        cause = str(error).strip().partition("\n")[0][:200].rstrip(".")
        raise InputError(
            f"{name}: it cannot be read as Parquet: {cause}. Export it again."
        ) from None


def _opened(stream: IO[bytes], name: str, size: int) -> tuple[Any, int]:
    """The file, and how many rows to take at once.

    As a dictionary, a long text that every row repeats is held once. But a dictionary grows
    until its group of rows ends, so a column with much different text is read plainly.
    """
    about = pq.read_metadata(stream)
    check_limit(name, about.num_rows, limits.MAX_ROWS, "rows")
    check_limit(name, about.num_columns, limits.MAX_COLUMNS, "columns")
    groups = map(about.row_group, range(about.num_row_groups))
    expanded, texts, spelled_out = 0, set(), set()
    for chunk in (group.column(n) for group in groups for n in range(about.num_columns)):
        expanded += chunk.total_uncompressed_size
        if chunk.physical_type == "BYTE_ARRAY":
            texts.add(chunk.path_in_schema)
            large = chunk.total_uncompressed_size > _DICTIONARY_BYTES
            if large or "DELTA" in "".join(chunk.encodings):
                spelled_out.add(chunk.path_in_schema)
    check_expansion(name, size, expanded)
    file = pq.ParquetFile(
        stream,
        metadata=about,
        read_dictionary=(texts - spelled_out) & set(about.schema.to_arrow_schema().names),
        buffer_size=2**16,
        pre_buffer=False,
        coerce_int96_timestamp_unit="us",
    )
    return file, _LONG_ROWS_AT_ONCE if spelled_out else _CELLS_AT_ONCE // (about.num_columns or 1)


def _size(column: Any, name: str) -> int:
    is_coded = pa.types.is_dictionary(column.type)
    values = column.dictionary if is_coded else column
    if values.type not in (pa.string(), pa.large_string(), pa.binary(), pa.large_binary()):
        return int(column.nbytes)
    lengths = pc.binary_length(values)
    check_limit(name, pc.max(lengths).as_py() or 0, limits.MAX_RECORD, "bytes in one cell")
    return pc.sum(lengths.take(column.indices) if is_coded else lengths).as_py() or 0


def _cells(column: Any) -> list[object]:
    kind = column.type
    if pa.types.is_dictionary(kind):
        used = pc.unique(column.indices).drop_null()
        values = dict(zip(used.to_pylist(), _cells(column.dictionary.take(used)), strict=True))
        return list(map(values.get, column.indices.to_pylist()))
    if pa.types.is_floating(kind):
        exact = 2 ** {16: 11, 32: 24, 64: 53}[kind.bit_width]
        return [text and _printed(text, exact) for text in column.cast(pa.string()).to_pylist()]
    if pa.types.is_timestamp(kind):
        column = column.cast(pa.timestamp("us", kind.tz), safe=False)
    return list(map(as_cell, column.to_pylist()))


def _printed(text: str, exact: int) -> object:
    """A float is the decimal that it prints as. Past `exact` it has lost digits, and shows it."""
    number = Decimal(text)
    if not number.is_finite():
        return "NaN" if number.is_nan() else Broken("It is infinite.")
    return Decimal(plain(number)) if abs(number) < exact else Decimal(f"{number:e}").normalize()


def as_cell(value: object) -> object:
    match value:
        case str():
            return value or None
        case Decimal():
            return trimmed(value)
        case UUID():
            return str(value)
        case bytes():
            try:
                return value.decode() or None
            except UnicodeDecodeError:
                return Broken("It holds bytes that are not text.")
    return value
