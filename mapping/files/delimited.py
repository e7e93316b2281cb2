"""Reads CSV and its kin."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from mapping.errors import InputError
from mapping.files import limits
from mapping.files.grid import HEADER_ROWS, Knows, fill_sheet, find_header
from mapping.files.sheet import Sheet
from mapping.findings import Finding

_DELIMITERS = ",;\t|"
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE = 200_000


def read_delimited(
    text: str, sheet: Sheet, knows: Knows, findings: list[Finding], delimiter: str | None = None
) -> None:
    """Fills the sheet. One that already has headers is of a file with no header row."""
    # The limit is the process's, and its default is below what one Dataverse cell may hold.
    csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_RECORD))
    text = text.rstrip("\x1a\x00")
    if stated := _SEP_LINE.match(text):
        delimiter, text = stated[1], text[stated.end() :]
    delimiter = delimiter or _find_delimiter(text[:_SAMPLE], knows)
    if len(delimiter) != 1 or delimiter in '"\r\n ':
        raise InputError(f'{sheet.source}: "{delimiter}" cannot separate cells.')
    sheet.usual_point = delimiter == ","
    sheet.ends_abruptly = not text.endswith(("\n", "\r"))
    fill_sheet(sheet, _rows(text, delimiter, sheet.source), knows, findings, ragged=True)


def _reader(text: str, delimiter: str, *, strict: bool) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _find_delimiter(sample: str, knows: Knows) -> str:
    """The one that brings out the most known headers, and failing that the most cells."""

    def merit(delimiter: str) -> tuple[int, int]:
        rows = filter(any, _reader(sample, delimiter, strict=False))
        top = [row[: limits.MAX_COLUMNS] for row in islice(rows, HEADER_ROWS)]
        # Names are compared without punctuation, so a whole line could pass for one.
        start, known = find_header(top, lambda cell: not set(cell) & set(";\t|") and knows(cell))
        return known, len(top[start]) if top else 0

    return max((d for d in _DELIMITERS if d in sample), key=merit, default=",")


def _rows(text: str, delimiter: str, source: str) -> Iterator[list[str]]:
    """Strictly, since a quote that is never closed would swallow the rows after it."""
    if '" ' in text or '"\t' in text:
        text = _without_padding(text, delimiter)
    number = 0
    try:
        for row in _reader(text, delimiter, strict=True):
            number += 1
            yield row
    except csv.Error as error:
        cause = (
            f"a cell is longer than the limit of {limits.MAX_RECORD:,} characters"
            if "limit" in str(error)
            else 'a quoted cell is not closed where it should be. Write a quote inside one as ""'
        )
        raise InputError(f"{source} row {number + 1}: {cause}.") from None


def _without_padding(text: str, delimiter: str) -> str:
    """Drops the blanks between a quoted cell and the separator after it."""
    edge = rf"[^{re.escape(delimiter)}\r\n]"
    blank = "[ ]" if delimiter == "\t" else r"[ \t]"
    return re.sub(rf'(?<!{edge}) *+("(?:[^"]++|"")*+"){blank}*+', r"\1", text)
