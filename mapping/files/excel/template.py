"""A blank workbook for a supplier with no software. Filled in, it is read with no settings."""

from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from mapping.cdm.columns import Column, Type
from mapping.files.excel.reader import NOT_READ
from mapping.files.excel.template_columns import ENTRIES, UNITS, Entry
from mapping.files.excel.writer import HEADER, Book, new_book
from mapping.files.io.atomic import replacing
from mapping.files.tables.headers import Vocabulary
from mapping.files.tables.names import FOOTPRINTS
from mapping.settings import MappingSettings

_ROWS = 10_000
"""How far down the lists and checks reach. Rows below that are still read."""
_NUMBER_FORMATS = {
    Type.TEXT: "@",
    Type.LOOKUP: "@",
    Type.DATE: "yyyy-mm-dd",
    Type.TIME: "yyyy-mm-dd",
}
_INSTRUCTIONS = (
    "Fill in the first sheet, with one row for each product. The other sheets are not read.",
    "Columns marked * are required. Leave a cell empty if you do not know: never write 0 for that.",
    "State every figure for ONE unit. A 10 liter bucket with 21.5 kgCO2e in all is 2.15 a liter.",
)


def write_template(path: Path) -> None:
    with replacing(path) as stream, new_book(stream, wrapped=True) as book:
        _add_form(book)
        example = book.add_sheet(f"Example {NOT_READ}", [_header(entry) for entry in ENTRIES])
        book.write_row(example, 1, [entry.example for entry in ENTRIES])
        _add_guide(book)
        units = book.add_sheet(f"Units {NOT_READ}", ["Unit", "What it is for"], [18, 70])
        for row, cells in enumerate(UNITS.items(), 1):
            book.write_row(units, row, cells)


def _header(entry: Entry) -> str:
    return f"{entry.header} *" if entry.required else entry.header


def _add_form(book: Book) -> None:
    sheet = book.add_sheet("Product footprints", [])
    sheet.freeze_panes(1, 1)
    optional = book.workbook.add_format(HEADER)
    required = book.workbook.add_format(HEADER | {"bg_color": "#FFE2A8"})
    vocabulary = Vocabulary(MappingSettings())
    for place, entry in enumerate(ENTRIES):
        target = vocabulary.target(FOOTPRINTS, entry.header)
        if target is None:
            raise LookupError(f"the template's header {entry.header!r} is not known")
        # As text, a code keeps its leading zeros and all its digits.
        form = {"num_format": _NUMBER_FORMATS.get(target.column.type, "General")}
        sheet.set_column(place, place, 22, book.workbook.add_format(form))
        sheet.write_string(0, place, _header(entry), required if entry.required else optional)
        prompt = {"input_title": entry.header[:32], "input_message": entry.advice}
        sheet.data_validation(1, place, _ROWS, place, _check(target.column) | prompt)


def _check(column: Column) -> dict[str, Any]:
    if column.name == "declaredunit":
        # Other units are understood too, so this list only suggests.
        return {"validate": "list", "source": list(UNITS), "error_type": "information"}
    if column.options:
        # Custom factors fit neither PACT version, and International repeats EPD.
        labels = [x for x in column.options.values() if x not in ("Custom", "International")]
        return {"validate": "list", "source": labels}
    if column.type is Type.BOOLEAN:
        return {"validate": "list", "source": ["Yes", "No"]}
    if column.type is Type.DECIMAL:
        low, high = column.low or 0, column.high or 0
        message = f"Write a number from {Decimal(low):,f} to {high:,}, with no unit."
        limits = {"criteria": "between", "minimum": float(low), "maximum": high}
        return {"validate": "decimal", "error_message": message, **limits}
    if column.type in (Type.DATE, Type.TIME):
        limit = {"criteria": ">=", "value": date(1990, 1, 1)}
        return {"validate": "date", "error_message": "Write a date, such as 2025-01-31.", **limit}
    return {"validate": "any"}


def _add_guide(book: Book) -> None:
    sheet = book.add_sheet(
        f"Guide {NOT_READ}", ["Column", "Required", "What to write"], [46, 12, 100]
    )
    lines = [
        *(("All", None, instruction) for instruction in _INSTRUCTIONS),
        *((entry.header, entry.required, entry.advice) for entry in ENTRIES),
    ]
    for row, cells in enumerate(lines, 1):
        book.write_row(sheet, row, cells)
