"""What calamine does not tell of a worksheet: percent formats, failed formulas, and its layout."""

import posixpath
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import IO
from xml.parsers import expat

from mapping.errors import InputError
from mapping.files import limits
from mapping.files.limits import check_limit

_BUILT_IN = {"9": "0%", "10": "0.00%"}
_LITERALS = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]')
_SLICE = 200_000
"""How many cells are loaded at a time."""
_MAX_OPENING = limits.MB
"""The XML above the rows, which each slice repeats."""

Attributes = dict[str, str]


@dataclass(slots=True)
class Marks:
    """Cells by row and then column, both from 0."""

    formats: dict[int, dict[int, str]] = field(default_factory=dict)
    """`%`, or the zeros of a format such as `00000`."""
    failed: dict[int, dict[int, bool]] = field(default_factory=dict)
    """True for an error, and false for a formula that needs a stored result."""
    width: int = 0
    rows_start: int = 0
    """Where the first row starts in the sheet's XML, in bytes."""
    cuts: list[int] = field(default_factory=list)
    """Where each slice of rows after the first starts."""
    closing: str = ""
    """The tags that end the XML after a slice."""


class CellFormats:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        book = self._elements("xl/workbook.xml")
        targets = {
            item.get("Id"): posixpath.normpath(posixpath.join("/xl", item.get("Target", "")))[1:]
            for _, item in self._elements("xl/_rels/workbook.xml.rels")
        }
        self._sheets = {
            item.get("name"): targets.get(value)
            for tag, item in book
            for name, value in item.items()
            if tag == "sheet" and _local(name) == "id"
        }
        self.days_from_1904 = any(item.get("date1904") in ("1", "true") for _, item in book)
        self._styles = self._read_styles()

    def marks(self, sheet: str, source: str) -> Marks:
        """Raises `InputError` for a sheet past the limits, before it is loaded."""
        marks = Marks()
        row = column = -1
        height = width = 0
        cell: Attributes = {}
        parser = expat.ParserCreate()
        top, in_order = 0, True

        def start(tag: str, attributes: Attributes) -> None:
            nonlocal row, column, cell, height, width, top, in_order
            match _local(tag):
                case "c":
                    cell = attributes
                    place = attributes.get("r", "")
                    letters = place.rstrip("0123456789")
                    column = _column_index(letters) if letters else column + 1
                    row = int(place[len(letters) :]) - 1 if letters else row
                case "v" | "is":
                    in_order = in_order and row >= top
                    if row >= height or column >= width:
                        height, width = max(height, row + 1), max(width, column + 1)
                        _check_extent(source, height, width)
                    if form := self._styles.get(cell.get("s", "0")):
                        marks.formats.setdefault(row, {})[column] = form
                    if cell.get("t") == "e":
                        marks.failed.setdefault(row, {})[column] = True
                case "f" if cell.get("t") != "str":
                    marks.failed.setdefault(row, {})[column] = False
                case "row":
                    row, column = int(attributes.get("r", row + 2)) - 1, -1
                    if not (marks.rows_start or height):
                        marks.rows_start = parser.CurrentByteIndex
                    # A row with no number of its own would be taken for a sheet's first.
                    elif (row - top) * width >= _SLICE and row >= height and "r" in attributes:
                        marks.cuts.append(parser.CurrentByteIndex)
                        top = row
                case "worksheet" | "sheetData":
                    marks.closing = f"</{tag}>{marks.closing}"

        self._parse(self.part_of(sheet), start, parser)
        marks.width = width
        if not in_order or marks.rows_start > _MAX_OPENING:
            marks.cuts.clear()
        return marks

    def part_of(self, sheet: str) -> str:
        return self._sheets.get(sheet) or ""

    def has_part(self, part: str) -> bool:
        return part.lower() in self._parts

    def open_part(self, part: str) -> IO[bytes]:
        return self._archive.open(self._parts[part.lower()])

    def _read_styles(self) -> dict[str, str]:
        if not self.has_part("xl/styles.xml"):
            return {}
        codes, used, section = dict(_BUILT_IN), [], ""
        for tag, item in self._elements("xl/styles.xml"):
            if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
                section = tag
            elif (section, tag) == ("numFmts", "numFmt"):
                codes[item.get("numFmtId", "")] = _LITERALS.sub("", item.get("formatCode", ""))
            elif (section, tag) == ("cellXfs", "xf"):
                used.append(item.get("numFmtId", "0"))
        return {
            str(style): "%" if "%" in code else code
            for style, number in enumerate(used)
            if "%" in (code := codes.get(number, "")) or re.fullmatch("0{2,40}", code)
        }

    def _elements(self, part: str) -> list[tuple[str, Attributes]]:
        elements: list[tuple[str, Attributes]] = []
        parser = expat.ParserCreate()
        self._parse(part, lambda tag, found: elements.append((_local(tag), found)), parser)
        return elements

    def _parse(
        self, part: str, start: Callable[[str, Attributes], None], parser: expat.XMLParserType
    ) -> None:
        def refuse(*_: object) -> None:
            raise ValueError("a workbook has no document type declaration")

        parser.StartElementHandler = start
        parser.StartDoctypeDeclHandler = refuse
        with self.open_part(part) as stream:
            while data := stream.read(1 << 20):
                parser.Parse(data)
        parser.Parse(b"", True)


def _check_extent(source: str, height: int, width: int) -> None:
    check_limit(source, height, limits.MAX_ROWS + 1, "rows")
    check_limit(source, width, limits.MAX_COLUMNS, "columns")
    if height * width > limits.MAX_CELLS:
        raise InputError(
            f"{source}: its cells span {height:,} rows and {width:,} columns, past the limit of "
            f"{limits.MAX_CELLS:,} cells. Delete stray cells far from the table, or split it."
        )


def _local(tag: str) -> str:
    return tag[tag.find(":") + 1 :]


@cache
def _column_index(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError("a cell has no proper address")
    return sum((ord(c) - 64) * 26**power for power, c in enumerate(letters.upper()[::-1])) - 1
