"""Writes tables or PACT documents in the format that a path's ending picks."""

import os
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

import msgspec

from mapping import jsontext
from mapping.cdm.extras import PREFIX
from mapping.cdm.rows import Row, Values
from mapping.cdm.schema import TABLES
from mapping.errors import InputError
from mapping.files.cdm_folder.guard import changing_folder
from mapping.files.cdm_folder.writer import MANIFEST, file_names, write_cdm_folder
from mapping.files.csv.flat import write_flat
from mapping.files.excel.writer import write_workbook
from mapping.files.io.atomic import replacing
from mapping.files.tables.names import spelled
from mapping.files.tables.pending_tables import PendingTables

FOLDER = "a folder"
TABLE_FORMATS = (".json", ".csv", ".tsv", ".xlsx", ".zip", FOLDER)
DOCUMENT_FORMATS = (".json", ".jsonl", ".ndjson")


def output_format(path: Path | None, formats: tuple[str, ...]) -> str:
    """Standard output, a pipe or a device takes JSON. Raises `InputError`."""
    if path is None or (path.exists() and not path.is_file() and not path.is_dir()):
        return ".json"
    is_folder = path.is_dir() or (not path.exists() and not path.suffix[1:2].isalpha())
    ending = FOLDER if is_folder else path.suffix.lower()
    if ending not in formats:
        what = "CDM tables" if FOLDER in formats else "PACT footprints"
        raise InputError(
            f"{path}: the ending picks the format, and {what} are written as "
            f"{', '.join(formats[:-1])} or {formats[-1]}."
        )
    return ending


def write_tables(
    tables: Mapping[str, Iterable[Values | Row]], path: Path | None, prefix: str = PREFIX
) -> None:
    """`tables` is by the keys of `schema.TABLES`. A `path` of None is standard output."""
    pending = PendingTables()
    pending.add(tables)
    write_pending(pending, path, prefix)


def write_pending(pending: PendingTables, path: Path | None, prefix: str) -> None:
    ending = output_format(path, TABLE_FORMATS)
    if path and ending == FOLDER:
        _write_folder(path, pending, prefix)
        return
    with replacing(path) as stream:
        if ending == ".json":
            _write_json(stream, pending, prefix)
        elif ending == ".xlsx":
            write_workbook(stream, pending, prefix)
        elif ending == ".zip":
            with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
                write_cdm_folder(lambda n: archive.open(n, "w", force_zip64=True), pending, prefix)
        else:
            write_flat(stream, pending, prefix, "," if ending == ".csv" else "\t")


def write_documents(stream: IO[bytes], documents: Iterable[bytes], ending: str) -> None:
    """Only the blanks between a document's tokens change."""
    if ending == ".json":
        stream.write(b'{\n  "data": ')
        _write_array(stream, documents)
        stream.write(b"\n}\n")
    else:
        for document in documents:
            stream.write(msgspec.json.format(document, indent=-1) + b"\n")


def _write_array(stream: IO[bytes], items: Iterable[bytes]) -> None:
    separator = b"["
    for item in items:
        text = b"\n" + msgspec.json.format(item, indent=2)
        stream.write(separator + text.replace(b"\n", b"\n    "))
        separator = b","
    stream.write(b"[]" if separator == b"[" else b"\n  ]")


def _write_json(stream: IO[bytes], pending: PendingTables, prefix: str) -> None:
    stream.write(b"{")
    for number, entry in enumerate(pending):
        names = {column.name: spelled(column, prefix) for column in entry.columns}
        rows = ({to: row[name] for name, to in names.items() if name in row} for row in entry.rows)
        # The two models have tables of the same name, which their columns tell apart.
        is_shared = entry.table.entity != entry.table.name and entry.table.entity in pending.tables
        name = entry.table.name if is_shared else entry.table.entity
        stream.write((b",\n  " if number else b"\n  ") + jsontext.dumps(name) + b": ")
        _write_array(stream, map(jsontext.dumps, rows))
    stream.write(b"\n}\n")


def _write_folder(path: Path, pending: PendingTables, prefix: str) -> None:
    """No file is replaced until all are written. Tables of an earlier run do not linger."""
    # They close from the last to the first: the tables take their places, and then the manifest.
    with ExitStack() as guard, ExitStack() as last, ExitStack() as first:

        @contextmanager
        def create(name: str) -> Iterator[IO[bytes]]:
            stream = (last if name == MANIFEST else first).enter_context(replacing(path / name))
            yield stream
            stream.flush()
            os.fsync(stream.fileno())

        write_cdm_folder(create, pending, prefix)
        earlier = guard.enter_context(changing_folder(path))
        for table in TABLES.keys() - pending.tables.keys():
            partition, definition = file_names(table)
            if jsontext.dumps(partition) in earlier:
                (path / partition).unlink(missing_ok=True)
                (path / definition).unlink(missing_ok=True)
