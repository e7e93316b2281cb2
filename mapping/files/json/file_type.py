"""JSON's entry in the table of file types."""

from typing import IO

from mapping import jsontext
from mapping.files.intake import Intake, OpenFile
from mapping.files.json.reader import JsonInput
from mapping.files.tables.names import spelled
from mapping.files.tables.pending_tables import PendingTables
from mapping.output import Output


def recognises(file: OpenFile) -> bool:
    start, _ = file.text
    is_named_so = file.named_as is not None and file.named_as.folder == "json"
    return start.startswith(('{"', "{}", "[{", "[]")) or (is_named_so and bool(start))


def read(file: OpenFile, intake: Intake) -> bool:
    def keep(source: str, document: bytes) -> None:
        intake.contents.documents.append((source, document))

    found = JsonInput(file.source, intake.rows.vocabulary, intake.findings, keep)
    found.read(chunk.encode(errors="replace") for chunk in file.text[1])
    intake.contents.has_empty_list |= found.has_empty_list
    has_tables = intake.rows.read(file.source.name, list(found.sheets.values()))
    return has_tables or found.has_empty_list or found.footprints > 0


def write(tables: PendingTables, output: Output, prefix: str) -> None:
    with output.open() as stream:
        _write_json(stream, tables, prefix)


def _write_json(stream: IO[bytes], pending: PendingTables, prefix: str) -> None:
    stream.write(b"{")
    for number, entry in enumerate(pending):
        names = {column.name: spelled(column, prefix) for column in entry.columns}
        rows = ({to: row[name] for name, to in names.items() if name in row} for row in entry.rows)
        # The two models have tables of the same name, which their columns tell apart.
        is_shared = entry.table.entity != entry.table.name and entry.table.entity in pending.tables
        name = entry.table.name if is_shared else entry.table.entity
        stream.write((b",\n  " if number else b"\n  ") + jsontext.dumps(name) + b": ")
        jsontext.write_array(stream, map(jsontext.dumps, rows), depth=1)
    stream.write(b"\n}\n")
