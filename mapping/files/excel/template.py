"""A workbook for a supplier with no software. Filled in, it is read with no settings."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

from mapping.cdm.columns import Column, Type
from mapping.cdm.rows import Cell
from mapping.files.excel.template_columns import ENTRIES, FOR_PACT, UNITS, FormColumn
from mapping.files.excel.writer import HEADER, Book, new_book
from mapping.files.io.atomic import replacing
from mapping.files.tables.headers import NOT_READ, Target, Vocabulary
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
    "Only the orange columns, marked *, are required. With the yellow ones, it is a whole PACT "
    "footprint.",
    "Leave a cell empty if you do not know: never write 0 for that.",
    "State every figure for ONE unit. A 10 liter bucket with 21.5 kgCO2e in all is 2.15 a liter.",
)


@cache
def form_targets() -> dict[str, Target]:
    """What each of the form's headers means."""
    vocabulary = Vocabulary(MappingSettings())
    found = {entry.header: vocabulary.target(FOOTPRINTS, entry.header) for entry in ENTRIES}
    if unknown := [header for header, target in found.items() if target is None]:
        raise LookupError(f"the template's header {unknown[0]!r} is not known")
    return {header: target for header, target in found.items() if target}


def write_template(path: Path, rows: Iterable[Mapping[str, Cell | None]] = ()) -> None:
    """`rows` fill it in, by header."""
    with replacing(path) as stream, new_book(stream, wrapped=True) as book:
        form = _add_form(book)
        for number, row in enumerate(rows, 1):
            book.write_row(form, number, [row.get(entry.header) for entry in ENTRIES])
        example = book.add_sheet(f"Example {NOT_READ}", [_header(entry) for entry in ENTRIES])
        book.write_row(example, 1, [entry.example for entry in ENTRIES])
        _add_guide(book)
        units = book.add_sheet(f"Units {NOT_READ}", ["Unit", "What it is for"], [18, 70])
        for number, cells in enumerate(UNITS.items(), 1):
            book.write_row(units, number, cells)


def _header(entry: FormColumn) -> str:
    return f"{entry.header} *" if entry.required else entry.header


def _add_form(book: Book) -> Any:
    sheet = book.add_sheet("Product footprints", [], [22] * len(ENTRIES))
    sheet.set_row(0, 48)
    sheet.freeze_panes(1, 1)
    optional = book.workbook.add_format(HEADER)
    required = book.workbook.add_format(HEADER | {"bg_color": "#FFE2A8"})
    wanted = book.workbook.add_format(HEADER | {"bg_color": "#FFF8D6"})
    for place, entry in enumerate(ENTRIES):
        target = form_targets()[entry.header]
        colour = required if entry.required else wanted if entry in FOR_PACT else optional
        # As text, a code keeps its leading zeros and all its digits.
        form = {"num_format": _NUMBER_FORMATS.get(target.column.type, "General")}
        sheet.set_column(place, place, 22, book.workbook.add_format(form))
        sheet.write_string(0, place, _header(entry), colour)
        prompt = {"input_title": entry.header[:32], "input_message": entry.advice}
        sheet.data_validation(1, place, _ROWS, place, _check(target.column) | prompt)
    return sheet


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
