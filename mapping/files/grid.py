"""Finds the table in a grid of cells: its header among the titles, and its rows among the notes."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, islice, zip_longest

from mapping.errors import InputError
from mapping.files import codes, limits
from mapping.files.limits import check_limit
from mapping.files.names import simplified
from mapping.files.sheet import Line, Sheet
from mapping.findings import Finding

Cells = Sequence[object]
Knows = Callable[[str], bool]

HEADER_ROWS = 50
"""How many filled rows are searched for the header."""

_FOOTER = re.compile(r"(?:grand |sub)?totals?:?|sum|summe|gesamt", re.IGNORECASE)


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
    filled = ((n, row) for n, row in enumerate(rows, 1) if not all(map(_is_empty, row)))
    header_row: Cells = sheet.headers
    if not sheet.headers:
        top = list(islice(filled, HEADER_ROWS))
        if not top:
            return
        check_limit(sheet.source, max(len(row) for _, row in top), limits.MAX_COLUMNS, "columns")
        start, _ = find_header([row for _, row in top], knows)
        header_row = top[start][1]
        sheet.headers = _distinct(header_row)
        _report_above(sheet, top[:start], header_row, findings)
        filled = (entry for entry in chain(top[start + 1 :], filled))
    lengths = []
    names = {cell for cell in header_row if not _is_empty(cell)}
    for number, row in filled:
        pairs = zip(sheet.headers, row, strict=False)
        cells = {header: cell for header, cell in pairs if not _is_empty(cell)}
        if row == header_row or len(names.intersection(row)) > max(2, len(cells) // 2):
            _check_repeated_header(f"{sheet.source} row {number}", row, header_row)
            continue
        line = Line(f"{sheet.source} row {number}", cells)
        if not all(map(_is_empty, row[len(sheet.headers) :])):
            line.findings = [_misshapen(line, len(row), len(sheet.headers))]
        sheet.lines.append(line)
        lengths.append(len(row))
        check_limit(sheet.source, len(sheet.lines), limits.MAX_ROWS, "rows")
    _drop_footer(sheet, findings)
    if ragged:
        _mark_slipped(sheet, lengths[: len(sheet.lines)])
    headed = zip(sheet.headers, header_row, strict=True)
    sheet.unnamed = {header for header, cell in headed if _is_empty(cell)}
    for header in sheet.unnamed:
        if not sheet.lines.fill(header):
            sheet.headers.remove(header)


def _is_empty(cell: object) -> bool:
    return isinstance(cell, str) and (not cell or cell.isspace())


def _distinct(row: Cells) -> list[str]:
    """A repeated header gets trailing spaces, which mean nothing but keep its cells apart."""
    seen: Counter[str] = Counter()
    headers = []
    for place, cell in enumerate(row):
        header = " ".join(str(cell).split()) or f"column {_letters(place)}"
        headers.append(header + " " * seen[header])
        seen[header] += 1
    return headers


def _letters(place: int) -> str:
    """As a spreadsheet names the column: A for 0, and AA for 26."""
    rest, last = divmod(place, 26)
    return (_letters(rest - 1) if rest else "") + chr(ord("A") + last)


def _report_above(
    sheet: Sheet, rows: list[tuple[int, Cells]], header_row: Cells, findings: list[Finding]
) -> None:
    """A title has a cell or two. A sort that takes the header along leaves whole rows above it."""
    width = sum(not _is_empty(cell) for cell in header_row)
    for number, row in rows:
        if sum(not _is_empty(cell) for cell in row) > max(2, width // 3):
            message = "It is above the header, and was not read. If it is a row, move it below."
            findings.append(codes.ROW_SKIPPED.at(f"{sheet.source} row {number}", "", message))


def _check_repeated_header(source: str, row: Cells, header_row: Cells) -> None:
    """Exports that were pasted one below the other must have their columns in one order."""
    pairs = zip_longest(row, header_row, fillvalue="")
    if any(simplified(str(cell)) not in ("", simplified(str(name))) for cell, name in pairs):
        raise InputError(
            f"{source}: it is a second header, with other columns than the first. "
            "Put the rows below it in a file or a sheet of their own."
        )


def _drop_footer(sheet: Sheet, findings: list[Finding]) -> None:
    """Takes totals and notes from the end of a table too wide for one cell to be a row of it."""
    dropped = set[int]()
    for place in range(len(sheet.lines) - 1, 0, -1) if len(sheet.headers) > 5 else ():
        line = sheet.lines[place]
        first, *rest = [str(cell).strip() for cell in line.cells.values()] or [""]
        is_note = not rest and sheet.headers[0] in line.cells and " " in first
        is_total = _FOOTER.fullmatch(first) and not any(re.search(r"[^\W\d]{2}", c) for c in rest)
        if not (is_total or (is_note and len(sheet.lines[0].cells) > 5)):
            break
        message = f'"{first[:60]}" was taken for a note or a total, and not read as a row.'
        findings.append(codes.ROW_SKIPPED.at(line.source, "", message))
        dropped.add(place)
    sheet.lines.remove_at(dropped)


def _mark_slipped(sheet: Sheet, lengths: list[int]) -> None:
    """Some programs leave off empty ends, so a short row is in order unless the file ends in it."""
    width = len(sheet.headers)
    counts = Counter(lengths)
    longest = width + 1 if counts[width + 1] == len(lengths) > 1 else width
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
