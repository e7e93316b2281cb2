"""CSV's entry in the table of file types."""

from mapping.files.csv.flat import write_flat
from mapping.files.csv.reader import read_delimited
from mapping.files.intake import Intake, OpenFile
from mapping.files.tables.pending_tables import PendingTables
from mapping.files.tables.sheet import Sheet
from mapping.output import Output


def recognises(file: OpenFile) -> bool:
    return True


def read(file: OpenFile, intake: Intake) -> bool:
    name, path = file.source.name, file.source.path
    sheet = Sheet(source=name, names=(path.stem, path.parent.name))
    read_delimited(file.text[1], sheet, intake.knows, intake.findings)
    if not sheet.headers:
        # A failed export leaves such a file, so its name must not make it a table of no rows.
        sheet.names = ()
    return intake.rows.read(name, [sheet])


def write(tables: PendingTables, output: Output, prefix: str) -> None:
    with output.open() as stream:
        write_flat(stream, tables, prefix, "," if output.ending == ".csv" else "\t")
