"""A table as a file holds it, before its headers and cells are understood."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

from mapping.files.packed import Numbering, Packed
from mapping.files.spool import Spool
from mapping.findings import Finding

DecimalMark = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy"]


@dataclass(frozen=True, slots=True)
class Percent:
    """A workbook's cell that is shown as a percentage. `shown` is 62.5 for a stored 0.625."""

    shown: Decimal

    def __str__(self) -> str:
        return f"{self.shown}%"


@dataclass(frozen=True, slots=True)
class Broken:
    """A workbook's cell whose formula has no usable result."""

    reason: str


@dataclass(slots=True)
class Line:
    source: str
    cells: dict[str, object]
    """By header, with empty cells left out."""
    findings: Sequence[Finding] = ()


class Lines:
    """Kept in a temporary file. Each access gives a copy."""

    def __init__(self) -> None:
        self._spool = Spool[tuple[str, Packed, Sequence[Finding]]]()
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
        return Line(source, self._headers.unpack(cells), findings)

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
