"""Reads CSV and its kin."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from mapping.errors import InputError
from mapping.files.io import limits
from mapping.files.io.limits import check_limit
from mapping.files.tables.grid import HEADER_ROWS, Knows, fill_sheet, find_header
from mapping.files.tables.sheet import Sheet
from mapping.findings import Finding

_DELIMITERS = ",;\t|"
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE = 200_000
_END_MARKS = "\x1a\x00"


def read_delimited(
    chunks: Iterable[str],
    sheet: Sheet,
    knows: Knows,
    findings: list[Finding],
    delimiter: str | None = None,
) -> None:
    """Fills the sheet. One that already has headers is of a file with no header row."""
    # The limit is the process's, and its default is below what one Dataverse cell may hold.
    csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_RECORD))
    chunks = iter(chunks)
    head = next(chunks, "")
    if stated := _SEP_LINE.match(head):
        delimiter, head = stated[1], head[stated.end() :]
    delimiter = delimiter or _find_delimiter(head[:_SAMPLE].rstrip(_END_MARKS), knows)
    if len(delimiter) != 1 or delimiter in '"\r\n ':
        raise InputError(f'{sheet.source}: "{delimiter}" cannot separate cells.')
    sheet.usual_point = delimiter == ","
    lines = _lines(chain([head], chunks), sheet)
    fill_sheet(sheet, _rows(lines, delimiter, sheet.source), knows, findings, ragged=True)


def _lines(chunks: Iterable[str], sheet: Sheet) -> Iterator[str]:
    """A chunk's last line waits for the next chunk, which may hold the rest of it."""
    last = ""
    for chunk in chunks:
        *lines, last = io.StringIO(last + chunk, newline="").readlines() or [""]
        yield from lines
        check_limit(sheet.source, len(last), 3 * limits.MAX_RECORD, "characters in one line")
    last = last.rstrip(_END_MARKS)
    sheet.ends_abruptly = bool(last) and not last.endswith(("\n", "\r"))
    yield last


def _reader(lines: Iterable[str], delimiter: str, *, strict: bool) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _find_delimiter(sample: str, knows: Knows) -> str:
    """The one that brings out the most known headers, and failing that the most cells."""

    def merit(delimiter: str) -> tuple[int, int]:
        rows = filter(any, _reader(io.StringIO(sample, newline=""), delimiter, strict=False))
        top = [row[: limits.MAX_COLUMNS] for row in islice(rows, HEADER_ROWS)]
        # Names are compared without punctuation, so a whole line could pass for one.
        start, known = find_header(top, lambda cell: not set(cell) & set(";\t|") and knows(cell))
        return known, len(top[start]) if top else 0

    return max((d for d in _DELIMITERS if d in sample), key=merit, default=",")


def _rows(lines: Iterable[str], delimiter: str, source: str) -> Iterator[list[str]]:
    """Strictly, since a quote that is never closed would swallow the rows after it."""
    number = 0
    try:
        for row in _reader(_without_padding(lines, delimiter), delimiter, strict=True):
            number += 1
            yield row
    except csv.Error as error:
        cause = (
            f"a cell is longer than the limit of {limits.MAX_RECORD:,} characters"
            if "limit" in str(error)
            else 'a quoted cell is not closed where it should be. Write a quote inside one as ""'
        )
        raise InputError(f"{source} row {number + 1}: {cause}.") from None


def _without_padding(lines: Iterable[str], delimiter: str) -> Iterator[str]:
    """Drops the blanks between a quoted cell and the separator after it."""
    edge = rf"[^{re.escape(delimiter)}\r\n]"
    blank = "[ ]" if delimiter == "\t" else r"[ \t]"
    quoted = re.compile(rf'(?<!{edge}) *+("(?:[^"]++|"")*+)(?:("){blank}*+|\Z)')
    is_open = False
    for line in lines:
        if '"' not in line:
            yield line
            continue
        # A line that starts within a quoted cell borrows the quote that opened it.
        parts = quoted.split('"' + line if is_open else line)
        yield "".join(filter(None, parts))[is_open:]
        is_open = len(parts) > 1 and parts[-2] is None
