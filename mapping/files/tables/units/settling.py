"""Converts the figures of each row, or refuses them."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache

from mapping.cdm.basis import is_for_amount
from mapping.cdm.columns import Table
from mapping.cdm.related import Related
from mapping.cdm.rows import Row, Values
from mapping.cdm.units import Units
from mapping.decimals import divide, plain
from mapping.files import codes
from mapping.files.cells.stated_units import Statements
from mapping.files.cells.values import Formatted
from mapping.files.tables.footers import drop_footers
from mapping.files.tables.headers import Target
from mapping.files.tables.joining import Described
from mapping.files.tables.links import Link
from mapping.files.tables.sheet import Line, Sheet
from mapping.files.tables.units.factors import Factors, Reading, RowBasis
from mapping.files.tables.units.measured import (
    AMOUNTS,
    DECLARED_UNITS,
    MEASURED,
    UNIT_COLUMNS,
    Measured,
    Unsettled,
)
from mapping.files.tables.units.of_columns import ColumnStatements, take_unit_row
from mapping.files.tables.units.of_rows import RowStatements, from_cell
from mapping.findings import Finding
from mapping.settings import MappingSettings


class FigureUnits:
    """Give `columns` every line of the sheet to survey, and then each row to `settle`."""

    def __init__(
        self,
        table: Table,
        sheet: Sheet,
        targets: Mapping[str, Target],
        settings: MappingSettings,
        findings: list[Finding],
    ) -> None:
        """Takes the row of units, the totals and the notes out of the sheet's lines."""
        self._table, self._sheet, self._targets = table, sheet, targets
        kinds = {
            h: MEASURED[t.column.name] for h, t in targets.items() if t.column.name in MEASURED
        }
        # A quantity's unit may be the only one that its row has, and the figures are per that.
        self._kinds = dict(sorted(kinds.items(), key=lambda item: item[1] is not Measured.QUANTITY))
        if sheet.is_laid_out:
            take_unit_row(sheet, targets, kinds)
            findings += drop_footers(sheet, {h: target.column for h, target in targets.items()})
        units = Units(Related({}), settings)
        self.columns = ColumnStatements(sheet, targets, kinds, units)
        self.rows = RowStatements(sheet, targets, kinds)
        self._factors = Factors(units, settings)
        self._reading = lru_cache(maxsize=4096)(self._work_out)

    def settle(self, line: Line, row: Row, related: Mapping[Link, Described]) -> list[Finding]:
        """Converts the row's figures in place, and takes out those that cannot be."""
        findings = list(self.rows.commented(line))
        if self._is_usual and not (
            self._sheet.has_shown and any(type(line.cells.get(h)) is Formatted for h in self._kinds)
        ):
            return findings
        beside = self.rows.from_cells_beside(line)
        figures: dict[str, tuple[Values, Reading]] = {}
        factors: dict[tuple[Link | None, str], Fraction] = {}
        for header in filter(line.cells.__contains__, self._kinds):
            link, name = self._targets[header].link, self._name(header)
            described = related.get(link) if link else row
            if not described or name not in described.values:
                continue
            try:
                reading = self._read(header, line, described.values, beside.get(header, ()))
                if (link, name) not in factors:
                    factors[link, name] = reading.factor
                    figures[header] = described.values, reading
                elif factors[link, name] != reading.factor:
                    raise Unsettled(
                        f"Two columns both mean {name}, in different units. Remove one."
                    )
            except Unsettled as trouble:
                findings.append(self._refuse(header, line, described.values, str(trouble)))
        for header, (values, reading) in figures.items():
            if other := values.get(self._name(header)) and self._left_behind(header, figures):
                message = (
                    f'"{other.strip()}" follows {figures[other][1].cause}, and nothing says '
                    "whether this column does too. Write its unit in its header."
                )
                findings.append(self._refuse(header, line, values, message))
            else:
                findings += self._convert(header, line, values, reading)
        return findings

    def stated(self, header: str, line: Line) -> Statements:
        """All that the sheet says of one cell's unit."""
        cell = line.cells.get(header)
        own = from_cell(cell, self._name(header)) if isinstance(cell, Formatted) else ()
        beside = self.rows.from_cells_beside(line).get(header, ())
        return (*self.columns.stated[header], *beside, *own)

    @cached_property
    def _is_usual(self) -> bool:
        return not self.rows.beside and all(map(self._needs_nothing, self._kinds))

    def _name(self, header: str) -> str:
        return self._targets[header].column.name

    def _needs_nothing(self, header: str) -> bool:
        if self._kinds[header] is Measured.QUANTITY:
            return not self.columns.stated[header]
        try:
            is_based = any(each.per for each in self.columns.stated[header])
            return not is_based and self._reading(header, (), RowBasis()).size == 1
        except Unsettled:
            return False

    def _read(self, header: str, line: Line, values: Values, beside: Statements) -> Reading:
        name, cell = self._name(header), line.cells[header]
        if isinstance(cell, Formatted):
            beside += from_cell(cell, name)
        unit_columns = UNIT_COLUMNS.get(name, DECLARED_UNITS)
        unit = next((str(values[each]) for each in unit_columns if each in values), "")
        basis = RowBasis(unit)
        if any(each.per for each in (*self.columns.stated[header], *beside)):
            amount = next((values[each] for each in AMOUNTS if each in values), None)
            if amount and isinstance(amount, Decimal):
                basis = RowBasis(unit, amount, is_for_amount(values, name))
        reading = self._reading(header, beside, basis)
        if reading.unit:
            # Only the plain table of purchases calls it "unit".
            is_plain = "unit" in self._table.by_name and "unit" in unit_columns
            values["unit" if is_plain else unit_columns[0]] = reading.unit
        return reading

    def _work_out(self, header: str, more: Statements, basis: RowBasis) -> Reading:
        statements = self.columns.stated[header] + more
        return self._factors.reading(header, self._kinds[header], statements, basis)

    def _left_behind(self, header: str, figures: Mapping[str, tuple[Values, Reading]]) -> str:
        """A column of emissions that was converted, where this one has nothing to go by."""
        own = figures[header][1]
        for other, (_, reading) in figures.items():
            if self._kinds[other] is self._kinds[header] is Measured.EMISSIONS and (
                (reading.size != 1 and not own.has_unit)
                or (reading.basis != 1 and not own.has_basis)
            ):
                return other
        return ""

    def _convert(
        self, header: str, line: Line, values: Values, reading: Reading
    ) -> Iterator[Finding]:
        stated, factor = values.get(self._name(header)), reading.factor
        if reading.unit:
            message = f'The row names no unit, so "{reading.unit}" was taken from {reading.cause}.'
            yield codes.STATED_UNIT_USED.at(line.source, header.strip(), message)
        if factor != 1 and isinstance(stated, Decimal) and stated:
            exact = Fraction(stated) * factor
            value, is_exact = divide(Decimal(exact.numerator), Decimal(exact.denominator))
            values[self._name(header)] = value
            kind = self._kinds[header]
            unit = "" if kind is Measured.QUANTITY else f" {kind.value}"
            unit += " for the row's unit" if reading.basis != 1 else ""
            message = (
                f"{plain(stated)} became {plain(value)}{unit}{'' if is_exact else ', rounded'}, "
                f"because of {reading.cause}."
            )
            yield codes.STATED_UNIT_USED.at(line.source, header.strip(), message)

    def _refuse(self, header: str, line: Line, values: Values, message: str) -> Finding:
        values.pop(self._name(header), None)
        return codes.UNIT_IN_DOUBT.at(line.source, header.strip(), message)
