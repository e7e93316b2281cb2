"""Reads a file of product ids to ask a supplier for."""

import re
from collections.abc import Iterator
from pathlib import Path

from connector.errors import UsageError
from mapping.files import decode_text

_ROW = re.compile(r'(?:(?<![^,;\t\n])"(?:[^"]|"")*"(?![^,;\t\n])|.)*\n?')
_COMMENT = re.compile(r"#(?!(?:N/?[AVB]|N/D|[A-Z/0]+[!?])$)")
"""Not a failed formula, such as `#N/A` or `#REF!`, where a product is missing."""


def read_product_ids(path: Path) -> list[str]:
    """An id on each line, as a text editor or a spreadsheet saves it. A heading is passed over.

    A URN may hold `,` and `;`. They part columns only in a CSV file, or if the heading has them.
    """
    text, _ = decode_text(path.read_bytes(), str(path))
    separators = set(",;\t" if path.suffix.lower() == ".csv" else "\t")
    urns: dict[str, str] = {}
    for number, line in _rows(text):
        parting = re.escape("".join(separators))
        cells = re.findall(rf'"[^"]*"|[^"{parting}]+', line)
        cells = [re.sub(r"^[\s\0',;\"]+|[\s\0',;\"]+$", "", cell) for cell in cells]
        if not (cells := list(filter(None, cells))) or _COMMENT.match(cells[0]):
            continue
        if not urns and not any(re.search(r"urn:|^\S*\d\S*$", c, re.IGNORECASE) for c in cells):
            separators |= set(line) & set(",;")
            continue
        cell, *others = [cell for cell in cells if "urn:" in cell.lower()] or cells[:1]
        try:
            if others or re.search(r"\s|[,;]urn:|^#", cell, re.IGNORECASE):
                raise ValueError("it must hold one product id, with no space in it")
            urns.setdefault(cell.casefold(), cell)
        except ValueError as error:
            raise UsageError(f"{path} line {number}: {error}.") from None
    if not urns:
        raise UsageError(f"{path} has no product ids. Write one on each line.")
    return list(urns.values())


def _rows(text: str) -> Iterator[tuple[int, str]]:
    """Each with the number of its first line, since a quoted cell may hold line breaks."""
    number = 1
    for row in _ROW.findall("\n".join(text.splitlines())):
        yield number, row.replace("\n", " ")
        number += row.count("\n")
