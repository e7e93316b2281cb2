"""What a cell may hold besides text, a number or a date."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from mapping.decimals import plain

DecimalMark = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy"]
Cells = Sequence[object]


def is_empty(cell: object) -> bool:
    return isinstance(cell, str) and (not cell or cell.isspace())


@dataclass(frozen=True, slots=True)
class Percent:
    """A workbook's cell that is shown as a percentage. `shown` is 62.5 for a stored 0.625."""

    shown: Decimal

    def __str__(self) -> str:
        return f"{self.shown}%"


@dataclass(frozen=True, slots=True)
class Formatted:
    """A workbook's number that is shown with more than its digits."""

    number: float
    label: str = ""
    """The unit that its number format prints."""
    thousands: int = 0
    """How many times its number format divides it by 1,000."""
    is_merged: bool = False
    """It is repeated from a row above, with which its cell is merged."""
    comment: str = ""

    def __str__(self) -> str:
        return plain(Decimal(repr(self.number).removesuffix(".0")))


@dataclass(frozen=True, slots=True)
class Broken:
    """A workbook's cell with no usable value."""

    reason: str


@dataclass(frozen=True, slots=True)
class Struck(Broken):
    """A workbook's cell that is struck through."""

    text: str

    def __str__(self) -> str:
        return self.text


UNCALCULATED = Broken("Its formula was never worked out. Open the workbook in Excel, and save it.")
