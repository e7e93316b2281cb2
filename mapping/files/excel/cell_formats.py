"""What calamine does not tell of a worksheet: its formats, failed formulas, and layout."""

import posixpath
import re
import zipfile
from array import array
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import IO, NamedTuple, TypeVar
from xml.parsers import expat

from mapping.errors import InputError
from mapping.files.cells.number_formats import changes_meaning
from mapping.files.cells.stated_units import statements_in_prose
from mapping.files.io import limits
from mapping.files.io.limits import check_limit

_BUILT_IN = {"9": "0%", "10": "0.00%"}
_TRUE = ("1", "true")
_SLICE = 200_000
"""How many cells are loaded at a time."""
_MAX_OPENING = limits.MB
"""The XML above the rows, which each slice repeats."""

Attributes = dict[str, str]
T = TypeVar("T")


class CellStyle(NamedTuple):
    number_format: str
    """Empty unless it changes what the number means."""
    is_struck: bool


@dataclass(slots=True)
class Marks:
    """Cells by row and then column, both from 0."""

    styles: dict[int, dict[int, CellStyle]] = field(default_factory=dict)
    failed: dict[int, dict[int, bool]] = field(default_factory=dict)
    """True for an error, and false for a formula that needs a stored result."""
    comments: dict[int, dict[int, str]] = field(default_factory=dict)
    hidden_rows: "array[int]" = field(default_factory=lambda: array("I"))
    """Those that hold something."""
    hidden_columns: list[range] = field(default_factory=list)
    has_formulas: bool = False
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
        self.days_from_1904 = any(item.get("date1904") in _TRUE for _, item in book)
        calculation = next((item for tag, item in book if tag == "calcPr"), {})
        self.awaits_calculation = calculation.get("fullCalcOnLoad") in _TRUE
        """A program wrote it, and left its formulas for Excel to work out."""
        self.may_be_stale = calculation.get("calcCompleted", "1") not in _TRUE or (
            calculation.get("calcMode") == "manual"
            and calculation.get("calcOnSave", "1") not in _TRUE
        )
        self._styles = self._read_styles()

    def marks(self, sheet: str, source: str) -> Marks:
        """Raises `InputError` for a sheet past the limits, before it is loaded."""
        marks = Marks(comments=self._comments(sheet))
        row = column = -1
        height = width = 0
        cell: Attributes = {}
        parser = expat.ParserCreate()
        top, in_order, is_hidden = 0, True, False

        def start(tag: str, attributes: Attributes) -> None:
            nonlocal row, column, cell, height, width, top, in_order, is_hidden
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
                    if style := self._styles.get(cell.get("s", "0")):
                        _of_row(marks.styles, row)[column] = style
                    if is_hidden:
                        marks.hidden_rows.append(row)
                        is_hidden = False
                    if cell.get("t") == "e":
                        _of_row(marks.failed, row)[column] = True
                case "f":
                    marks.has_formulas = True
                    if cell.get("t") != "str" or self.awaits_calculation:
                        _of_row(marks.failed, row)[column] = False
                case "col" if attributes.get("hidden") in _TRUE:
                    first, last = int(attributes["min"]), int(attributes["max"])
                    marks.hidden_columns.append(range(first - 1, last))
                case "row":
                    _share(marks.styles, row)
                    _share(marks.failed, row)
                    is_hidden = attributes.get("hidden") in _TRUE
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

    def _comments(self, sheet: str) -> dict[int, dict[int, str]]:
        """Those that state a unit, by row and column. A threaded one has a copy among them."""
        folder, name = posixpath.split(self.part_of(sheet))
        links = f"{folder}/_rels/{name}.rels"
        found: dict[int, dict[int, str]] = {}
        place, texts = "", list[str]()

        def start(tag: str, attributes: Attributes) -> None:
            nonlocal place
            if _local(tag) == "comment":
                place = attributes["ref"].partition(":")[0]
                texts.clear()

        def end(tag: str) -> None:
            if _local(tag) == "comment":
                # Excel puts a long notice before its copy of a threaded comment.
                text = " ".join("".join(texts).rpartition("\nComment:")[2].split())
                if statements_in_prose(text):
                    letters = place.rstrip("0123456789")
                    row = found.setdefault(int(place[len(letters) :]) - 1, {})
                    row[_column_index(letters)] = text

        for _, link in self._elements(links) if self.has_part(links) else ():
            part = posixpath.normpath(posixpath.join("/", folder, link.get("Target", "")))[1:]
            if link.get("Type", "").endswith("/comments") and self.has_part(part):
                parser = expat.ParserCreate()
                parser.CharacterDataHandler, parser.EndElementHandler = texts.append, end
                self._parse(part, start, parser)
        return found

    def part_of(self, sheet: str) -> str:
        return self._sheets.get(sheet) or ""

    def has_part(self, part: str) -> bool:
        return part.lower() in self._parts

    def open_part(self, part: str) -> IO[bytes]:
        return self._archive.open(self._parts[part.lower()])

    def _read_styles(self) -> dict[str, CellStyle]:
        if not self.has_part("xl/styles.xml"):
            return {}
        codes, used, section = dict(_BUILT_IN), [], ""
        fonts, struck = -1, set[str]()
        for tag, item in self._elements("xl/styles.xml"):
            if tag in ("numFmts", "fonts", "cellStyleXfs", "cellXfs", "dxfs"):
                section = tag
            elif (section, tag) == ("numFmts", "numFmt"):
                codes[item.get("numFmtId", "")] = item.get("formatCode", "")[:255]
            elif (section, tag) == ("fonts", "font"):
                fonts += 1
            elif (section, tag) == ("fonts", "strike") and item.get("val", "1") in _TRUE:
                struck.add(str(fonts))
            elif (section, tag) == ("cellXfs", "xf"):
                used.append(item)
        codes = {number: code for number, code in codes.items() if changes_meaning(code)}
        styles = (
            CellStyle(codes.get(item.get("numFmtId", "0"), ""), item.get("fontId", "0") in struck)
            for item in used
        )
        return {str(number): style for number, style in enumerate(styles) if any(style)}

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


def _share(rows: dict[int, dict[int, T]], row: int) -> None:
    """Most rows are marked as the one above is, and one copy serves them all."""
    if row in rows and rows[row] == rows.get(row - 1):
        rows[row] = rows[row - 1]


def _of_row(rows: dict[int, dict[int, T]], row: int) -> dict[int, T]:
    """For changing. A file may come back to a row, which must then stop sharing its marks."""
    marks = rows.setdefault(row, {})
    if marks is rows.get(row - 1) or marks is rows.get(row + 1):
        marks = rows[row] = dict(marks)
    return marks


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
