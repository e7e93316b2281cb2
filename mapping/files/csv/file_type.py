"""CSV's entry in the table of file types."""

from decimal import Decimal

from mapping.cdm.rows import Cell, Values
from mapping.decimals import plain
from mapping.files.cells.numbers import number_readings
from mapping.files.csv.reader import read_delimited
from mapping.files.csv.writer import write_csv
from mapping.files.intake import Intake, OpenFile
from mapping.files.tables.flat import flatten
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
    columns, rows = flatten(tables, prefix)
    if not any(_shows_point(cell) for row in rows for cell in row.values()):
        rows = map(_padded, rows)
    cells, delimiter = (
        (map(row.get, columns) for row in rows),
        "," if output.ending == ".csv" else "\t",
    )
    with output.open() as stream:
        write_csv(stream, list(columns), cells, delimiter=delimiter, marked=True)


def _shows_point(cell: Cell) -> bool:
    return isinstance(cell, Decimal) and len(number_readings(plain(cell))) == 1


def _padded(row: Values) -> Values:
    """In a file with no other decimals, `1.234` could be a thousand, and `1.2340` cannot."""
    return {
        name: Decimal(f"{cell:f}0") if isinstance(cell, Decimal) and "." in plain(cell) else cell
        for name, cell in row.items()
    }
