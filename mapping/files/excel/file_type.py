"""A workbook's entry in the table of file types."""

from mapping.files.excel.reader import is_workbook, read_workbook
from mapping.files.excel.writer import write_workbook
from mapping.files.intake import Intake, OpenFile
from mapping.files.tables.pending_tables import PendingTables
from mapping.output import Output


def recognises(file: OpenFile) -> bool:
    return file.archive is not None and is_workbook(file.archive)


def read(file: OpenFile, intake: Intake) -> bool:
    assert file.archive
    sheets = read_workbook(file.stream, file.archive, file.source, intake.knows, intake.findings)
    return intake.rows.read(file.source.name, sheets)


def write(tables: PendingTables, output: Output, prefix: str) -> None:
    with output.open() as stream:
        write_workbook(stream, tables, prefix)
