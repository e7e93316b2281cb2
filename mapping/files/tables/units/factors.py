"""What a figure must be multiplied by, given all that is stated of its unit."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from mapping.cdm.figures import IN_CARBON
from mapping.cdm.units import Measure, UnitError, Units
from mapping.files.cells.stated_units import Statement, Statements
from mapping.files.tables.units.measured import Measured, Unsettled
from mapping.settings import MappingSettings

_KILOGRAM = Measure("kilogram")


@dataclass(frozen=True, slots=True)
class RowBasis:
    unit: str = ""
    amount: Decimal = Decimal(1)
    is_for_amount: bool = False
    """The column's figure is for the whole amount, as in PACT v3."""


@dataclass(frozen=True, slots=True)
class Reading:
    size: Fraction
    """Of the stated unit, in the column's own."""
    basis: Fraction
    """How many times the figure's basis goes into the row's."""
    unit: str
    """For a row that names none."""
    cause: str
    has_unit: bool
    has_basis: bool

    @property
    def factor(self) -> Fraction:
        return self.size * self.basis


class Factors:
    def __init__(self, units: Units, settings: MappingSettings) -> None:
        self._units, self._settings = units, settings

    def reading(
        self, header: str, kind: Measured, statements: Statements, row: RowBasis
    ) -> Reading:
        """Raises `Unsettled`."""
        sized = [each for each in statements if not each.per]
        based = [each for each in statements if each.per and kind is not Measured.QUANTITY]
        if kind is Measured.QUANTITY:
            size, new_unit = self._quantity_size(sized, row.unit)
            basis = Fraction(1)
        else:
            size = self._figure_size(header, kind, sized)
            basis, new_unit = self._basis(based, row)
        causes = [*(sized if size != 1 or kind is Measured.QUANTITY else ()), *based]
        cause = " and ".join(dict.fromkeys(str(each) for each in causes if not each.doubtful))
        has_unit = any(each.unit for each in sized)
        return Reading(size, basis, new_unit, cause, has_unit, bool(based))

    def _figure_size(self, header: str, kind: Measured, statements: list[Statement]) -> Fraction:
        allowed = {Measured.EMISSIONS: ("", "CO2e"), Measured.MASS: ("",)}.get(kind)
        sizes = {}
        for each in (each for each in statements if each.unit):
            ratio = self._measure(each, each.unit).ratio_to(_KILOGRAM)
            if ratio is None or (allowed and each.substance not in allowed):
                raise Unsettled(f"This column takes {kind.value}, but there is {each}.")
            sizes[each] = ratio * each.times
        substances = {each.substance: each for each in statements if each.substance}
        if len(substances) > 1:
            raise _two_units(*substances.values())
        is_labelled = IN_CARBON.replace(" ", "").lower() in header.replace(" ", "").lower()
        if "C" in substances and self._settings.carbon_content_unit == "kgCO2e" and not is_labelled:
            raise Unsettled(
                f"There is {substances['C']}, but carbon_content_unit says kgCO2e. "
                f'Give the figures in kg of carbon, and end the header with "{IN_CARBON}".'
            )
        return _agreed(sizes) * _multiple(statements)

    def _quantity_size(self, statements: list[Statement], unit: str) -> tuple[Fraction, str]:
        """Its unit is not converted: it must be the row's, or become it."""
        named = [each for each in statements if each.unit]
        if other := next((each for each in named if each.substance), None):
            raise Unsettled(f"This column takes a quantity of goods, but there is {other}.")
        first = next((each for each in named if not each.doubtful), None)
        if not (used := unit or (first and first.unit)):
            if named:
                raise _doubt(named[0])
            return _multiple(statements), ""
        sizes = {}
        for each in named:
            ratio = self._ratio(each, each.unit, used)
            # A format that scales by thousands shows the row's kilograms as tonnes.
            if ratio is None or (ratio != 1 and ratio * each.times != 1):
                raise _two_units(each, f'"{unit}" as the row\'s unit' if unit else first)
            sizes[each] = ratio * each.times
        return _agreed(sizes) * _multiple(statements), "" if unit else used

    def _basis(self, statements: list[Statement], row: RowBasis) -> tuple[Fraction, str]:
        unit, count = row.unit, Fraction(row.amount)
        first = next((s for s in statements if not s.doubtful and not s.per_whole), None)
        used = unit or (first.per if first else "")
        rows_basis = count if row.is_for_amount else 1
        ratios = {}
        for each in statements:
            if each.per_whole and each.per.casefold() != used.casefold():
                if rows_basis != count:
                    raise Unsettled(
                        f"There is {each}, but this column is for one {used or 'unit'}, and the "
                        f"product has {row.amount}. Give the figure for one."
                    )
                continue
            ratio = self._ratio(each, each.per, used) if used else None
            if ratio is None:
                raise _two_units(each, f'"{used}" as the row\'s unit') if used else _doubt(each)
            ratios[each] = rows_basis / ratio
        return _agreed(ratios), "" if unit else used

    def _ratio(self, stated: Statement, name: str, rows_unit: str) -> Fraction | None:
        if name.casefold() == rows_unit.casefold():
            return Fraction(1)
        measure = self._measure(stated, name)
        try:
            return measure.ratio_to(self._units.measure(rows_unit))
        except UnitError:
            return None

    def _measure(self, stated: Statement, name: str) -> Measure:
        try:
            return self._units.measure(name)
        except UnitError as error:
            raise Unsettled(f"There is {stated}, and {error}") from None


def _agreed(sizes: Mapping[Statement, Fraction]) -> Fraction:
    if not sizes:
        return Fraction(1)
    first = min(sizes, key=lambda each: each.doubtful)
    if first.doubtful and sizes[first] != 1:
        raise _doubt(first)
    for other, size in sizes.items():
        if size != sizes[first]:
            raise _two_units(first, other)
    return sizes[first]


def _multiple(statements: list[Statement]) -> Fraction:
    """Of "in thousands" alone. It counts once if a unit, such as `1000 t`, says it too."""
    multiples = {each: each.times for each in statements if not each.unit}
    counted = {each.times for each in statements if each.unit}
    return _agreed({each: times for each, times in multiples.items() if times not in counted})


def _two_units(one: object, other: object) -> Unsettled:
    return Unsettled(f"Two units are stated: {one}, and {other}. Correct the one that is wrong.")


def _doubt(stated: Statement) -> Unsettled:
    return Unsettled(
        f"There is {stated}, which may or may not be about this column. "
        "Move the unit into the header of each column that it is meant for."
    )
