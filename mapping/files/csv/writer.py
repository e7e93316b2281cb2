"""Writes CSV that Excel opens safely, and that reads back equal."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from functools import lru_cache
from typing import IO

from mapping.cdm.rows import Cell
from mapping.decimals import plain
from mapping.files.cells.apostrophes import guard
from mapping.times import format_time

_NEEDS_QUOTES = re.compile(r'[",;|\t\r\n]')


def cell_text(cell: Cell | None) -> str:
    match cell:
        case None:
            return ""
        case str():
            return guard(cell)
        case bool():
            return "true" if cell else "false"
        case Decimal():
            return plain(cell)
        case datetime():
            return format_time(cell)
        case _:
            return str(cell)


def write_csv(
    stream: IO[bytes],
    headers: Sequence[str],
    rows: Iterable[Iterable[Cell | None]],
    *,
    delimiter: str = ",",
    marked: bool = False,
) -> None:
    """`marked` adds a byte-order mark, without which Excel does not read UTF-8."""
    text = io.TextIOWrapper(stream, "utf-8", newline="")
    text.write("\ufeff" if marked else "")
    csv.writer(text, delimiter=delimiter).writerow(headers)
    try:
        for row in rows:
            text.write(delimiter.join(map(_field, row)) + "\r\n")
    finally:
        text.detach()


def _field(cell: Cell | None) -> str:
    """Most of a column's texts are the same few."""
    if type(cell) is str and len(cell) < 500:
        return _short_field(cell)
    return _quoted(cell_text(cell))


@lru_cache(maxsize=2048)
def _short_field(text: str) -> str:
    return _quoted(guard(text))


def _quoted(text: str) -> str:
    """Every separator is quoted, not only ours: a German Excel splits `a;=1+1` at the semicolon."""
    if _NEEDS_QUOTES.search(text):
        return '"' + text.replace('"', '""') + '"'
    return text
