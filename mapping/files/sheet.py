"""A table as a file holds it, before its headers and cells are understood."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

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


@dataclass(slots=True, kw_only=True)
class Sheet:
    source: str
    names: Sequence[str] = ()
    """What it is called, most telling first: its sheet, its property, its file."""
    declared: str | None = None
    """The table that Dataverse or a manifest says it is."""
    headers: list[str] = field(default_factory=list)
    logical: Mapping[str, str] = field(default_factory=dict)
    """Logical names by header, where the file carries such a map."""
    lines: list[Line] = field(default_factory=list)
    verbatim: bool = False
    """Its text is a program's and is taken as it stands, with no trimming."""
    decimal_mark: DecimalMark | None = None
    """Where the format fixes it."""
    usual_point: bool = False
    """A lone `1.234` has a decimal point, since commas already separate its cells."""
    date_order: DateOrder | None = None
    """Where the format fixes it."""
    days_from_1904: bool = False
    ends_abruptly: bool = False
    """Its last line has no line end."""
