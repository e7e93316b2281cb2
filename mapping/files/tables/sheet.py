"""A table as a file holds it, before its headers and cells are understood."""

from array import array
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from mapping.files.cells.values import DateOrder, DecimalMark
from mapping.files.io.spool import Spool
from mapping.files.tables.spooled_rows import Numbering, Packed
from mapping.findings import Finding


@dataclass(slots=True)
class Line:
    source: str
    cells: dict[str, object]
    """By header, with empty cells left out."""
    findings: Sequence[Finding] = ()


class Lines:
    """Kept in a temporary file if they are many. Each access gives a copy."""

    def __init__(self) -> None:
        self._spool = Spool[tuple[str, Packed, Sequence[Finding]]](lambda it: it[1][1])
        self._headers = Numbering[str]()

    def append(self, line: Line) -> None:
        self._spool.append((line.source, self._headers.pack(line.cells), line.findings))

    def __setitem__(self, place: int, line: Line) -> None:
        self._spool[place] = (line.source, self._headers.pack(line.cells), line.findings)

    def remove_at(self, places: set[int]) -> None:
        self._spool.remove_at(places)

    def fill(self, header: str) -> bool:
        """Whether any line has had a cell under this header."""
        return header in self._headers

    def __len__(self) -> int:
        return len(self._spool)

    def __getitem__(self, place: int) -> Line:
        source, cells, findings = self._spool[place]
        return Line(source, self._headers.unpack(cells), findings[:])

    def __iter__(self) -> Iterator[Line]:
        return (self[place] for place in range(len(self)))


@dataclass(slots=True, kw_only=True)
class Sheet:
    source: str
    names: Sequence[str] = ()
    """What it is called, most telling first: its sheet, its property, its file."""
    declared: str | None = None
    """The table that Dataverse or a manifest says it is."""
    headers: list[str] = field(default_factory=list)
    unnamed: set[str] = field(default_factory=set)
    """The headers that stand in for an empty cell."""
    logical: Mapping[str, str] = field(default_factory=dict)
    """Logical names by header, where the file carries such a map."""
    lines: Lines = field(default_factory=Lines)
    verbatim: bool = False
    """Its text is a program's and is taken as it stands, with no trimming."""
    decimal_mark: DecimalMark | None = None
    """Where the format fixes it."""
    usual_point: bool = False
    """A lone `1.234` has a decimal point, since commas already separate its cells."""
    date_order: DateOrder | None = None
    """Where the format fixes it."""
    in_percent: set[str] = field(default_factory=set)
    """The columns, by CDM name, in which some cell has a percent sign."""
    days_from_1904: bool = False
    ends_abruptly: bool = False
    """Its last line has no line end."""
    is_laid_out: bool = False
    """Its header had to be found, so a person may have put totals and notes among its rows."""
    is_turned: bool = False
    """Its records are columns."""
    above: list[Line] = field(default_factory=list)
    """The titles and headings above the header."""
    unit_lines: list[Line] = field(default_factory=list)
    """Each cell gives the unit of its own column."""
    notes: list[Line] = field(default_factory=list)
    comments: dict[str, str] = field(default_factory=dict)
    """A workbook's comments that state a unit, by the text of their cell. See also `Shown`."""
    named_totals: "array[int]" = field(default_factory=lambda: array("I"))
    """The places of the lines that start with a word such as Total."""
    after_gaps: "array[int]" = field(default_factory=lambda: array("I"))
    """The places of the lines that follow an empty row."""
    has_shown: bool = False
    """Some cell is a `Shown`."""
    has_struck: bool = False
    """Some cell is a `Struck`."""

    def remove_first_line(self) -> None:
        self.lines.remove_at({0})
        for places in (self.named_totals, self.after_gaps):
            places[:] = array("I", (place - 1 for place in places if place))
