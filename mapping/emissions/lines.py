"""One row of activity, and the emissions that it stands for.

Amounts are `Fraction`s, so that prorating and converting lose nothing before the one rounding.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from mapping.decimals import EXACT, trimmed
from mapping.errors import InputError

PLACES = 8
Activity = Literal["fuel", "purchase"]
Method = Literal["supplier", "average", "spend", "fuel"]


def rounded(amount: Fraction, places: int = PLACES) -> Decimal:
    """Half-even."""
    return trimmed(Decimal(round(amount * 10**places)).scaleb(-places, EXACT))


def kilograms(amount: Fraction, places: int = 3) -> str:
    """With thousands apart. What is not zero never shows as zero."""
    return f"{rounded(amount, places) or rounded(amount, 15):,f}"


@dataclass(frozen=True, slots=True)
class Period:
    start: date
    end: date
    """The first day after it."""

    def __post_init__(self) -> None:
        if self.end <= self.start:
            raise InputError(
                f"The period from {self.start} to {self.end} has no days. The end is the first "
                "day after it: the year 2025 runs from 2025-01-01 to 2026-01-01."
            )

    def share_of(self, first: date, last: date) -> Fraction:
        """How many of the days from `first` to `last`, both included, lie inside."""
        after = last.toordinal() + 1
        inside = min(after, self.end.toordinal()) - max(first, self.start).toordinal()
        return Fraction(max(inside, 0), after - first.toordinal())


@dataclass(slots=True, kw_only=True)
class Line:
    source: str
    activity: Activity
    category: int | None = None
    """Of Scope 3. None is Scope 1."""
    party_id: int = 0
    what: str = ""
    """The fuel, or the product."""
    first: date | None = None
    last: date | None = None
    share: Fraction = Fraction(1)
    """Of the row's days that lie in the period."""
    quantity: Decimal | None = None
    unit: str = ""
    quality: str | None = None
    factor: Fraction | None = None
    """kgCO2e for one of `unit`."""
    emissions: Fraction | None = None
    """kgCO2e in the period, biogenic included. None is a gap, which is never zero."""
    biogenic: Fraction = Fraction(0)
    supplier: str | None = None
    partner: str | None = None
    footprint_id: str | None = None
    wanted: str | None = None
    """For a gap that a supplier's footprint would close, the product's id."""
    method: Method | None = None
    reason: str | None = None
    """Why its footprint or factor was chosen."""
    factor_id: str | None = None
    removals: Fraction = Fraction(0)
    """kgCO2e, 0 or less. They stand beside the emissions, and are not taken off them."""
    primary_share: Decimal | None = None
    warnings: tuple[str, ...] = ()
    """Those that `validate` gives for its footprint."""
    part: str | None = None
    spend: Decimal | None = None
    currency: str | None = None
    facility: str | None = None
    is_scope_2: bool = False

    @property
    def scope(self) -> int:
        return 3 if self.category else 2 if self.is_scope_2 else 1

    @property
    def heading(self) -> str:
        return f"Scope 3, category {self.category}" if self.category else f"Scope {self.scope}"

    def count(self, factor: Fraction, biogenic_share: Fraction = Fraction(0)) -> None:
        if self.quantity is not None:
            self.factor = factor
            self.emissions = Fraction(self.quantity) * factor * self.share
            self.biogenic = self.emissions * biogenic_share


@dataclass(frozen=True, slots=True)
class Total:
    rows: int
    covered: int
    emissions: Fraction
    """kgCO2e of the covered rows, biogenic included."""
    biogenic: Fraction
    removals: Fraction = Fraction(0)

    @classmethod
    def of(cls, lines: Iterable[Line]) -> "Total":
        total = Sum()
        for line in lines:
            total.add(line)
        return total.total

    @property
    def fossil(self) -> Fraction:
        """All that the GHG Protocol reports inside the scopes, which is more than fossil fuels."""
        return self.emissions - self.biogenic

    @property
    def percent_covered(self) -> Decimal:
        """Rounded down, so that one gap among many rows never reads as 100."""
        return rounded(Fraction(self.covered * 1000 // (self.rows or 1), 10))


class Sum:
    """Fractions with one denominator are added as integers, which is many times as quick."""

    __slots__ = ("_amounts", "covered", "rows")

    def __init__(self) -> None:
        self.rows = self.covered = 0
        self._amounts: tuple[dict[int, int], ...] = ({}, {}, {})

    def add(self, line: Line) -> None:
        self.rows += 1
        if line.emissions is None:
            return
        self.covered += 1
        for sums, amount in zip(
            self._amounts, (line.emissions, line.biogenic, line.removals), strict=True
        ):
            above, below = amount.as_integer_ratio()
            if above:
                sums[below] = sums.get(below, 0) + above

    @property
    def total(self) -> Total:
        emissions, biogenic, removals = (
            sum((Fraction(above, below) for below, above in sums.items()), Fraction(0))
            for sums in self._amounts
        )
        return Total(self.rows, self.covered, emissions, biogenic, removals)
