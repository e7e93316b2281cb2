"""Writes workbooks: a sheet for each table, with display names, labels and frozen headers."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from tempfile import TemporaryDirectory
from typing import IO, Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from mapping.cdm.columns import Column, Table
from mapping.cdm.rows import Cell
from mapping.errors import InputError
from mapping.files.cells.apostrophes import guard
from mapping.files.cells.numbers import from_float
from mapping.files.csv.writer import cell_text
from mapping.files.tables.headers import NOT_READ
from mapping.files.tables.names import FOOTPRINTS, find_column, spelled
from mapping.files.tables.pending_tables import PendingTables
from mapping.files.types import WRITTEN_BY

MAX_TEXT = WRITTEN_BY[".xlsx"].longest_text
"""The most characters that a cell holds."""
_NAMED = {
    "sustainabilityproductitem": "Product name",
    "declaredunit": "Unit name",
    "company": "Company name",
}
HEADER = {"bold": True, "bg_color": "#DDE7F0", "bottom": 1, "text_wrap": True, "valign": "top"}

Worksheet = Any
"""XlsxWriter has no type annotations."""


class Book:
    """Rows are written from the top down, and are not kept in memory."""

    def __init__(self, workbook: Any, wrapped: bool) -> None:
        self.workbook, self._wrapped = workbook, wrapped
        self._widths: dict[str, Sequence[int]] = {}
        self._header = workbook.add_format(HEADER)
        style = {"text_wrap": True, "valign": "top", "align": "left"} if wrapped else {}
        self._plain = workbook.add_format(style) if wrapped else None
        # The prefix keeps text from becoming a formula when someone enters the cell and leaves it.
        self._text = workbook.add_format(style | {"quote_prefix": True})
        self._date = workbook.add_format(style | {"num_format": "yyyy-mm-dd"})
        self._time = workbook.add_format(style | {"num_format": "yyyy-mm-dd hh:mm:ss"})
        self._recent = lru_cache(maxsize=2048)(self._typed)
        """Most of a column's cells are the same few."""

    def add_sheet(self, name: str, headers: Sequence[str], widths: Sequence[int] = ()) -> Worksheet:
        sheet = self.workbook.add_worksheet(name[:31])
        sheet.freeze_panes(1, 0)
        if not widths:
            sheet.set_row(0, 48)
        widths = self._widths[sheet.name] = widths or [22] * len(headers)
        for column, header in enumerate(headers):
            sheet.set_column(column, column, widths[column])
            sheet.write_string(0, column, header, self._header)
        return sheet

    def write_row(self, sheet: Worksheet, row: int, cells: Sequence[Cell | None]) -> None:
        if self._wrapped:
            # Not every program fits a row to its text. A line breaks early, at a space.
            pairs = zip(cells, self._widths[sheet.name], strict=False)
            if (lines := max(len(str(cell)) // (width - 2) + 1 for cell, width in pairs)) > 1:
                sheet.set_row(row, 15 * lines)
        writers = {str: sheet.write_string, float: sheet.write_number, date: sheet.write_datetime}
        for column, cell in enumerate(cells):
            if cell is None:
                continue
            is_short = type(cell) in (str, int, date) and len(str(cell)) < 500
            kind, value, style = self._recent(cell) if is_short else self._typed(cell)
            if writers[kind](row, column, value, style):
                raise InputError(
                    f'Sheet "{sheet.name}" row {row + 1} is past what a workbook holds: '
                    f"1,048,576 rows, and {MAX_TEXT:,} characters in a cell. Write CSV or JSON."
                )

    def _typed(self, cell: Cell) -> tuple[type, object, Any]:
        """What a cell's number or date cannot hold exactly is written as text."""
        match cell:
            case str():
                return str, guard(cell, formulas=False), self._text
            case bool():
                return str, "Yes" if cell else "No", self._plain
            case int() | Decimal() if from_float(float(f"{cell:.15g}")) == cell:
                return float, float(cell), self._plain
            case datetime() if cell.year > 1900 and not cell.microsecond and not cell.utcoffset():
                return date, cell.replace(tzinfo=None), self._time
            case date() if cell.year > 1900 and not isinstance(cell, datetime):
                return date, cell, self._date
        return str, cell_text(cell), self._text


@contextmanager
def new_book(stream: IO[bytes], *, wrapped: bool = False) -> Iterator[Book]:
    """`wrapped` shows long text whole, for a workbook that is read rather than worked with."""
    with TemporaryDirectory() as scratch:
        options = {"constant_memory": True, "use_zip64": True, "tmpdir": scratch}
        workbook = xlsxwriter.Workbook(stream, options)
        yield Book(workbook, wrapped)
        try:
            workbook.close()
        except FileCreateError as error:
            raise error.args[0] from None


def display_header(table: Table, column: Column, prefix: str) -> str:
    """The CDM name where the display name would be taken for another column."""
    is_own = column.name in table.by_name and find_column(table, column.display) is column
    return column.display if is_own else spelled(column, prefix)


def write_workbook(stream: IO[bytes], pending: PendingTables, prefix: str) -> None:
    with new_book(stream) as book:
        for entry in pending:
            columns = entry.columns
            headers = [display_header(entry.table, column, prefix) for column in columns]
            # A key's display name is often that of a lookup to it, and tells the table less well.
            if len(entry.table.name) > 31:
                headers = [c.name if c.key else h for c, h in zip(columns, headers, strict=True)]
            named = _lookups_by_name(entry.table, pending)
            headers += [f"{title} {NOT_READ}" for title, _ in named.values()]
            sheet = book.add_sheet(entry.table.name, headers)
            for number, values in enumerate(entry.rows, 1):
                cells = [_labelled(values.get(column.name), column) for column in columns]
                cells += [names.get(values.get(name)) for name, (_, names) in named.items()]
                book.write_row(sheet, number, cells)
            sheet.autofilter(0, 0, len(entry.rows), len(headers) - 1)


def _lookups_by_name(
    table: Table, pending: PendingTables
) -> dict[str, tuple[str, dict[Cell | None, Cell | None]]]:
    """A footprint's row holds ids, which tell a person nothing. By lookup: a title, and names."""
    named: dict[str, tuple[str, dict[Cell | None, Cell | None]]] = {}
    for lookup, title in _NAMED.items() if table is FOOTPRINTS else ():
        targets = [it for it in pending if it.table.name in table.by_name[lookup].targets]
        names = {row.get(it.table.key.name): row.get("name") for it in targets for row in it.rows}
        if names and table.by_name[lookup] in pending.tables[table.name].columns:
            named[lookup] = title, names
    return named


def _labelled(cell: Cell | None, column: Column) -> Cell | None:
    return column.options.get(cell, cell) if isinstance(cell, int) else cell
