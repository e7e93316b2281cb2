"""Finds the table in a grid of cells: its header among the titles, and its rows among the notes."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice, takewhile, zip_longest

from mapping.errors import InputError
from mapping.files import codes
from mapping.files.cells.stated_units import is_only_unit
from mapping.files.cells.values import Cells, Struck, is_empty
from mapping.files.io import limits
from mapping.files.io.limits import check_limit
from mapping.files.tables.footers import TOTAL_WORD
from mapping.files.tables.names import simplified
from mapping.files.tables.sheet import Line, Sheet
from mapping.files.tables.transposed import find_names, turn
from mapping.findings import Finding

Knows = Callable[[str], bool]

HEADER_ROWS = 50
"""How many filled rows are searched for the header."""


def find_header(rows: Sequence[Cells], knows: Knows) -> tuple[int, int]:
    """The index of the row with the most known names, and how many it has."""
    scores = [len({c for c in row if isinstance(c, str) and c and knows(c)}) for row in rows]
    best = max(scores, default=0)
    return (scores.index(best) if scores else 0), best


def fill_sheet(
    sheet: Sheet, rows: Iterable[Cells], knows: Knows, findings: list[Finding], *, ragged: bool
) -> None:
    """Sets the sheet's lines, and its headers unless it has them.

    `ragged` is for text files, where a row of another length than the rest has slipped.
    """
    numbered = ((n, row) for n, row in enumerate(rows, 1) if not all(map(is_empty, row)))
    filled: Iterator[tuple[int, Cells]] = numbered
    header_row: Cells = sheet.headers
    header_rows = [header_row]
    if not sheet.headers:
        top = list(islice(filled, HEADER_ROWS))
        if not top:
            return
        check_limit(sheet.source, max(len(row) for _, row in top), limits.MAX_COLUMNS, "columns")
        sheet.is_laid_out = True
        start, across = find_header([row for _, row in top], knows)
        if not across:
            # With no name known, the header is the first row that is wider than a title.
            widths = [len({cell for cell in row if not is_empty(cell)}) for _, row in top]
            start = next(n for n, width in enumerate(widths) if width * 2 > max(widths))
        name_column, down = find_names([row for _, row in top], knows)
        if down > max(2, across) and any(len(row) > name_column + 1 for _, row in top):
            top += islice(filled, limits.MAX_COLUMNS)
            check_limit(sheet.source, len(top), limits.MAX_COLUMNS, "rows of fields")
            _fill_turned(sheet, top, name_column, knows, findings)
            return
        header_row, end = _whole_header(top, start, knows)
        header_rows = [row for _, row in top[start : end + 1]]
        sheet.headers = distinct_headers(header_row)
        _keep_above(sheet, top[:end], header_row, findings)
        filled = chain(top[end + 1 :], filled)
    lengths = []
    names = {cell for cell in header_row if not is_empty(cell)}
    last = 0
    for number, row in filled:
        follows_gap, last = number > last + 1, number
        pairs = zip(sheet.headers, row, strict=False)
        cells = {header: cell for header, cell in pairs if not is_empty(cell)}
        line = Line(f"{sheet.source} row {number}", cells)
        if row in header_rows:
            continue
        if len(names.intersection(row)) > max(2, len(cells) // 2):
            if not len(sheet.lines) and _gives_units(row, header_row):
                line.cells = {header: cell for header, cell in cells.items() if cell not in names}
                sheet.unit_lines.append(line)
            else:
                _check_repeated_header(line.source, row, header_row)
            continue
        if sheet.has_struck and _is_struck(line, findings):
            continue
        if not all(map(is_empty, row[len(sheet.headers) :])):
            line.findings = [_misshapen(line, len(row), len(sheet.headers))]
        if follows_gap:
            sheet.after_gaps.append(len(sheet.lines))
        if isinstance(first := next(iter(cells.values()), 0), str) and TOTAL_WORD.search(first):
            sheet.named_totals.append(len(sheet.lines))
        sheet.lines.append(line)
        lengths.append(len(row))
        check_limit(sheet.source, len(sheet.lines), limits.MAX_ROWS, "rows")
    if ragged:
        _mark_slipped(sheet, lengths)
    headed = zip(sheet.headers, header_row, strict=True)
    sheet.unnamed = {header for header, cell in headed if is_empty(cell)}
    for header in sheet.unnamed:
        if not sheet.lines.fill(header):
            sheet.headers.remove(header)


def _fill_turned(
    sheet: Sheet,
    rows: list[tuple[int, Cells]],
    name_column: int,
    knows: Knows,
    findings: list[Finding],
) -> None:
    kept = [
        (number, row)
        for number, row in rows
        if not _is_struck(_line(f"{sheet.source} row {number}", [], row), findings)
    ]
    turned = turn(kept, name_column, knows)
    sheet.is_turned = True
    headers = distinct_headers(turned.names)
    sheet.notes += (_line(f"{sheet.source} row {n}", [], row) for n, row in turned.remarks)
    for column, cells in turned.units:
        sheet.unit_lines.append(_line(_column_source(sheet, column), headers, cells))
    for column, cells in turned.records:
        if not _is_struck(line := _line(_column_source(sheet, column), headers, cells), findings):
            sheet.lines.append(line)
            if turned.are_examples:
                message = "It is headed as an example, and was read as there is no other record."
                findings.append(codes.EXAMPLE_READ.at(line.source, "", message))
    for column in turned.skipped:
        message = "It was taken for advice or an example, and not read as a record."
        findings.append(codes.ROW_SKIPPED.at(_column_source(sheet, column), "", message))
    # A list of the columns' names, as in a guide, must not pass for a table of no rows.
    if turned.records:
        sheet.headers = [h for h in headers if sheet.lines.fill(h) or knows(h)]


def _column_source(sheet: Sheet, column: int) -> str:
    return f"{sheet.source} column {column_letters(column)}"


def _line(source: str, headers: Sequence[str], row: Cells) -> Line:
    named = chain(headers, (f"cell {place}" for place in range(len(headers), len(row))))
    return Line(source, {h: c for h, c in zip(named, row, strict=False) if not is_empty(c)})


def _is_struck(line: Line, findings: list[Finding]) -> bool:
    """Reports a line that is struck through from end to end."""
    if not line.cells or not all(isinstance(cell, Struck) for cell in line.cells.values()):
        return False
    message = "It is struck through, so it was taken as deleted and not read."
    findings.append(codes.ROW_SKIPPED.at(line.source, "", message))
    return True


def _whole_header(top: list[tuple[int, Cells]], start: int, knows: Knows) -> tuple[Cells, int]:
    """Its names and its last row. Of two rows, the lower names what the upper only groups."""

    def is_name(cell: object) -> bool:
        return isinstance(cell, str) and knows(cell)

    def joined(upper: Cells, lower: Cells) -> Cells:
        pairs = zip_longest(upper, lower, fillvalue="")
        return [over if is_empty(under) and is_name(over) else under for over, under in pairs]

    number, row = top[start]
    if start + 1 < len(top) and top[start + 1][0] == number + 1:
        pairs = list(zip_longest(row, top[start + 1][1], fillvalue=""))
        new = [(over, under) for over, under in pairs if not is_empty(under) and under != over]
        if new and all(is_name(under) and not is_name(over) for over, under in new):
            return [over if is_empty(under) else under for over, under in pairs], start + 1
    if start and top[start - 1][0] == number - 1 and sum(map(is_name, top[start - 1][1])) > 1:
        return joined(top[start - 1][1], row), start
    return row, start


def _gives_units(row: Cells, header_row: Cells) -> bool:
    """Whether it is the second row of a header whose other names are merged over both."""
    pairs = zip_longest(row, header_row, fillvalue="")
    own = [str(cell) for cell, name in pairs if cell != name and not is_empty(cell)]
    return any(map(is_only_unit, own)) and not any(cell in header_row for cell in own)


def distinct_headers(row: Cells) -> list[str]:
    """A repeated header gets trailing spaces, which mean nothing but keep its cells apart."""
    seen: Counter[str] = Counter()
    headers = []
    for place, cell in enumerate(row):
        header = " ".join(str(cell).split()) or f"column {column_letters(place)}"
        headers.append(header + " " * seen[header])
        seen[header] += 1
    return headers


def column_letters(place: int) -> str:
    """As a spreadsheet names the column: A for 0, and AA for 26."""
    rest, last = divmod(place, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)


def _keep_above(
    sheet: Sheet, rows: list[tuple[int, Cells]], header_row: Cells, findings: list[Finding]
) -> None:
    """A title has a cell or two. A sort that takes the header along leaves whole rows above it."""
    width = sum(not is_empty(cell) for cell in header_row)
    for number, row in rows:
        line = _line(f"{sheet.source} row {number}", sheet.headers, row)
        line.cells = {h: cell for h, cell in line.cells.items() if cell not in header_row}
        words = [cell for cell in line.cells.values() if not is_only_unit(str(cell))]
        if len(words) > max(2, width // 3):
            message = "It is above the header, and was not read. If it is a row, move it below."
            findings.append(codes.ROW_SKIPPED.at(line.source, "", message))
            line.cells = {
                header: cell for header, cell in line.cells.items() if "co2" in str(cell).lower()
            }
        sheet.above.append(line)


def _check_repeated_header(source: str, row: Cells, header_row: Cells) -> None:
    """Exports that were pasted one below the other must have their columns in one order."""
    pairs = zip_longest(row, header_row, fillvalue="")
    if any(simplified(str(cell)) not in ("", simplified(str(name))) for cell, name in pairs):
        raise InputError(
            f"{source}: it is a second header, with other columns than the first. "
            "Put the rows below it in a file or a sheet of their own."
        )


def _mark_slipped(sheet: Sheet, lengths: list[int]) -> None:
    """Some programs leave off empty ends, so a short row is in order unless the file ends in it."""
    width = len(sheet.headers)
    counts = Counter(lengths)
    # Totals and notes at the end may lack the separator that every row ends in.
    rows = len(lengths) - sum(1 for _ in takewhile(lambda n: n <= width, reversed(lengths)))
    is_footer = len(lengths) - rows < rows
    longest = width + 1 if counts[width + 1] == rows > 1 and is_footer else width
    short = sum(count for length, count in counts.items() if length < width)
    for place, length in enumerate(lengths):
        is_cut = short == 1 and length < width and 0 < place == len(lengths) - 1
        if length > longest or (is_cut and sheet.ends_abruptly):
            line = sheet.lines[place]
            line.findings = line.findings or [_misshapen(line, length, width)]
            sheet.lines[place] = line


def _misshapen(line: Line, length: int, width: int) -> Finding:
    fix = (
        "Put quotes around a cell that holds the separator, such as a decimal comma."
        if length > width
        else "The file seems to be cut short."
    )
    message = f"The row has {length} cells, and the header has {width}. {fix}"
    return codes.MISSHAPEN_ROW.at(line.source, "", message)
