"""Reads xlsx workbooks, Dataverse's Export to Excel among them."""

import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import IO
from urllib.parse import unquote
from xml.parsers.expat import ExpatError

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from mapping.errors import InputError
from mapping.files import codes
from mapping.files.cells.number_formats import as_shown
from mapping.files.cells.values import UNCALCULATED, Broken, Formatted, Struck, is_empty
from mapping.files.excel.cell_formats import CellFormats, Marks
from mapping.files.excel.sheet_slices import open_slices
from mapping.files.io.sources import ZIP_FAULTS, Source
from mapping.files.tables.grid import Knows, column_letters, fill_sheet
from mapping.files.tables.headers import NOT_READ, RELATED_HEADER
from mapping.files.tables.names import find_tables, simplified
from mapping.files.tables.sheet import Sheet
from mapping.findings import Finding

_MAP_SHEET = "hiddenSheet"
_HEADER_MAP = re.compile(r"(\w+):[^:]*:(.+)", re.DOTALL)
_FAILED = Broken("Its formula gives an error, such as #DIV/0!. Mend it, or type the value.")
_STRUCK = "It is struck through, but not all of its row is. Delete it, or take the line away."
_COUNTED = ("ProductFootprint", "Purchases", "PurchasedGoodAndService", "StationaryCombustion")


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return any(name.replace("\\", "/").lower() == "xl/workbook.xml" for name in archive.namelist())


def read_workbook(
    stream: IO[bytes], archive: zipfile.ZipFile, file: Source, knows: Knows, findings: list[Finding]
) -> list[Sheet]:
    try:
        return _sheets(stream, CellFormats(archive), file, knows, findings)
    except BaseException as error:
        # A panic in calamine arrives as a BaseException of a class that cannot be imported.
        faults = (*ZIP_FAULTS, CalamineError, ExpatError, LookupError, OverflowError, OSError)
        if not isinstance(error, faults) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{file.name}: the workbook is damaged. Open it in Excel, and save it again as .xlsx."
        ) from None


def _names_to_read(book: CalamineWorkbook, file: Source, findings: list[Finding]) -> list[str]:
    names = []
    for about in book.sheets_metadata:
        for_people = about.name.strip().lower().endswith(NOT_READ)
        if about.typ != SheetTypeEnum.WorkSheet or about.name == _MAP_SHEET or for_people:
            continue
        if about.visible == SheetVisibleEnum.Visible or find_tables(about.name):
            names.append(about.name)
            is_counted = any(table.name in _COUNTED for table in find_tables(about.name))
            if is_counted and about.visible != SheetVisibleEnum.Visible:
                message = (
                    f'The sheet "{about.name}" is hidden, and was read. '
                    f'To leave it out, end its name with "{NOT_READ}".'
                )
                findings.append(codes.HIDDEN_READ.at(file.name, "", message))
        else:
            message = f'The hidden sheet "{about.name}" was not read.'
            findings.append(codes.FILE_SKIPPED.at(file.name, "", message))
    return names


def _sheets(
    stream: IO[bytes], formats: CellFormats, file: Source, knows: Knows, findings: list[Finding]
) -> list[Sheet]:
    stream.seek(0)
    with CalamineWorkbook.from_filelike(stream) as book:
        table, logical = _header_map(book, formats, file.name)
        names = _names_to_read(book, file, findings)
    named = {
        name: Sheet(
            source=file.name if len(names) == 1 else f'{file.name} sheet "{name}"',
            names=(name, file.path.stem) if len(names) == 1 else (name,),
            days_from_1904=formats.days_from_1904,
        )
        for name in names
    }
    marks = {name: formats.marks(name, sheet.source) for name, sheet in named.items()}
    with open_slices(stream, formats, marks) as load:
        for name, sheet in named.items():
            rows = _rows(partial(load, name), marks[name], sheet, formats.awaits_calculation)
            fill_sheet(
                sheet, rows, lambda h: simplified(h) in logical or knows(h), findings, ragged=False
            )
            findings += _unseen(sheet, marks[name], formats)
    sheets = [sheet for sheet in named.values() if sheet.headers]
    if logical and sheets:
        # Users add sheets and delete columns, so the map is matched by the headers' text.
        mapped = max(sheets, key=lambda s: len(logical.keys() & map(simplified, s.headers)))
        mapped.logical = {
            h: _logical_name(h, logical) for h in mapped.headers if simplified(h) in logical
        }
        mapped.declared = table if len(mapped.logical) * 2 >= len(mapped.headers) else None
    return sheets


def _unseen(sheet: Sheet, marks: Marks, formats: CellFormats) -> Iterator[Finding]:
    """What was read, though the person who saved the workbook did not see it so."""
    count, hidden = len(marks.hidden_rows), [f"row {row + 1}" for row in marks.hidden_rows[:3]]
    if sheet.is_turned:
        columns = [c for c in range(marks.width) if any(c in span for span in marks.hidden_columns)]
        count += len(columns)
        hidden += (f"column {column_letters(column)}" for column in columns[:3])
    if count and sheet.headers:
        more = f" and {count - len(hidden):,} more" if count > len(hidden) else ""
        message = (
            f"What is hidden or filtered out was read too: {', '.join(hidden)}{more}. "
            "Delete what should not count."
        )
        yield codes.HIDDEN_READ.at(sheet.source, "", message)
    if marks.has_formulas and formats.may_be_stale:
        message = (
            "It was saved without working out its formulas, so their results may be old. "
            "Open it in Excel, press F9, and save it."
        )
        yield codes.STALE_FORMULAS.at(sheet.source, "", message)


def _logical_name(header: str, logical: dict[str, str]) -> str:
    """The map puts an alias before a related column. Its header names the lookup, in brackets."""
    name = logical[simplified(header)]
    if "." in name and (related := RELATED_HEADER.fullmatch(header)):
        lookup = logical.get(simplified(related[2]), related[2])
        return f"{lookup}.{name.partition('.')[2]}"
    return name


def _header_map(
    book: CalamineWorkbook, formats: CellFormats, source: str
) -> tuple[str | None, dict[str, str]]:
    """Export to Excel's table, and its logical names by simplified header."""
    if _MAP_SHEET not in book.sheet_names:
        return None, {}
    formats.marks(_MAP_SHEET, source)
    rows = book.get_sheet_by_name(_MAP_SHEET).to_python(nrows=1)
    if not (found := rows and _HEADER_MAP.fullmatch(str(rows[0][0]))):
        return None, {}
    pairs = (pair.partition("=") for pair in found[2].split("&"))
    return found[1], {simplified(unquote(header)): unquote(name) for name, _, header in pairs}


def _values(slices: Iterable[CalamineSheet], least: int) -> Iterator[list[object]]:
    """Every row from the sheet's first, and at least so many. Each starts at column A."""
    number = 0
    for part in slices:
        top, left = part.start or (number, 0)
        yield from ([] for _ in range(number, top))
        margin: list[object] = [""] * left
        for row in part.to_python():
            yield [*margin, *row]
        number = top + part.height
    yield from ([] for _ in range(number, least))


def _rows(
    load: Callable[[int], CalamineSheet], marks: Marks, sheet: Sheet, awaits_calculation: bool
) -> Iterator[list[object]]:
    # Merged cells are listed below the rows, and so in the last slice.
    last = load(len(marks.cuts))
    merged_down: dict[int, list[tuple[int, int]]] = {}
    for (top, left), (bottom, _) in last.merged_cell_ranges or ():
        if bottom > top:
            merged_down.setdefault(top, []).append((left, bottom))
    carried: dict[int, tuple[int, object]] = {}
    # Programs store 0 as the result of a formula that they leave for Excel to work out.
    no_results = ("", 0, "0") if awaits_calculation else ("",)
    slices = chain(map(load, range(len(marks.cuts))), [last])
    for number, row in enumerate(_values(slices, max(marks.failed, default=-1) + 1)):
        row += [""] * (marks.width - len(row))
        for column, is_error in marks.failed.get(number, {}).items():
            row += [""] * (column + 1 - len(row))
            if is_error or row[column] in no_results:
                row[column] = _FAILED if is_error else UNCALCULATED
        for column, (number_format, is_struck) in marks.styles.get(number, {}).items():
            if column >= len(row) or is_empty(cell := row[column]):
                continue
            if is_struck:
                row[column], sheet.has_struck = Struck(_STRUCK, str(cell)), True
            else:
                row[column] = as_shown(cell, number_format)
                sheet.has_shown |= isinstance(row[column], Formatted)
        for column, comment in marks.comments.get(number, {}).items():
            cell = row[column] if column < len(row) else ""
            if isinstance(cell, float | Formatted):
                shown = cell if isinstance(cell, Formatted) else Formatted(cell)
                row[column], sheet.has_shown = replace(shown, comment=comment), True
            else:
                text = " ".join(str(cell).split()) or f"{column_letters(column)}{number + 1}"
                sheet.comments[text] = comment
        # A cell merged down a column is meant for each of its rows.
        for column, (bottom, value) in carried.items():
            if number <= bottom and column < len(row):
                row[column] = value
        for column, bottom in merged_down.get(number, ()):
            if column < len(row):
                carried[column] = (bottom, _repeated(row[column]))
                sheet.has_shown |= isinstance(carried[column][1], Formatted)
        yield row


def _repeated(cell: object) -> object:
    if isinstance(cell, float):
        return Formatted(cell, is_merged=True)
    return replace(cell, is_merged=True) if isinstance(cell, Formatted) else cell
