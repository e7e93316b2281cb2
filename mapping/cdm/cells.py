"""One footprint's cells, in the neutral model's types, with findings that name their place."""

from collections.abc import Collection
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any

from mapping.cdm import codes
from mapping.cdm.columns import Column, Type
from mapping.cdm.notation import tidy
from mapping.cdm.options import label_of
from mapping.cdm.related import LookupFault, Related
from mapping.cdm.rows import Cell, Row
from mapping.cdm.schema import TABLES
from mapping.decimals import plain, trimmed
from mapping.findings import Code, Finding, Severity


def neutral(cell: Cell) -> Any:
    """One form for a value, whichever file format carried it. Blank text is None."""
    if isinstance(cell, str):
        return tidy(cell) or None
    if isinstance(cell, Decimal):
        return trimmed(cell)
    if isinstance(cell, datetime):
        return cell.astimezone(UTC) if cell.tzinfo else cell.replace(tzinfo=UTC)
    if isinstance(cell, date):
        return datetime(cell.year, cell.month, cell.day, tzinfo=UTC)
    return cell


def fits(column: Column, number: Decimal | int) -> bool:
    return (column.low is None or number >= column.low) and (
        column.high is None or number <= column.high
    )


def range_of(column: Column) -> str:
    return f"{Decimal(column.low or 0):,f} to {column.high:,}"


class Cells:
    """A row's values, with an option as its label. `follow` gives those of a related row."""

    def __init__(
        self,
        table: str,
        row: Row,
        related: Related,
        findings: list[Finding],
        used: dict[str, list[Row]],
        columns: Collection[str] | None = None,
    ) -> None:
        """Only `columns` are read, if given: a fault in a cell that is not used stops nothing."""
        self.table, self.row, self.related = table, row, related
        self.findings, self.used = findings, used
        self.values: dict[str, Any] = {}
        self.unreadable: set[str] = set()
        """Columns whose cell is reported already, and so is not reported as missing too."""
        self._taken_from: dict[str, tuple[Cells, str]] = {}
        used.setdefault(table, []).append(row)
        for finding in row.findings:
            name = next((n for n, h in row.headers.items() if h == finding.field), finding.field)
            if columns is None or name in columns or name not in TABLES[table].by_name:
                findings.append(finding)
                if finding.severity is Severity.ERROR:
                    self.unreadable.add(name)
        by_name = TABLES[table].by_name
        for name, cell in row.values.items():
            if columns is None or name in columns:
                value = self._checked(by_name[name], cell) if name in by_name else neutral(cell)
                if value is not None:
                    self.values[name] = value

    def get(self, column: str) -> Any:
        return self.values.get(column)

    def add(self, code: Code, column: str, message: str) -> None:
        if code.severity is Severity.ERROR:
            self.unreadable.add(column)
        cells, name = self._taken_from.get(column, (self, column))
        self.findings.append(code.at(cells.row.source, cells.header(name), message))

    def header(self, column: str) -> str:
        return self.row.headers.get(column, column)

    def take(self, column: str, other: "Cells", others_column: str) -> None:
        """Reads another row's cell as if it were this row's."""
        self.values[column] = other.values[others_column]
        self._taken_from[column] = (other, others_column)

    def follow(self, column: str, table: str, columns: Collection[str] | None) -> "Cells | None":
        """None for an empty cell, for a name with no row, and after a finding about the lookup."""
        if column not in self.values:
            return None
        try:
            row = self.related.find(table, self.values[column])
        except LookupFault as fault:
            self.add(codes.LOOKUP, column, str(fault))
            return None
        return self.beside(table, row, columns) if row else None

    def beside(self, table: str, row: Row, columns: Collection[str] | None) -> "Cells":
        return Cells(table, row, self.related, self.findings, self.used, columns)

    @property
    def references(self) -> tuple[Cell | None, Cell | None]:
        """What a lookup to this row may hold."""
        return self.row.values.get(TABLES[self.table].key.name), self.row.values.get("name")

    def _checked(self, column: Column, cell: Cell) -> Any:
        if column.type is Type.OPTION:
            label = label_of(column, cell)
            if label is None:
                valid = ", ".join(f"{name} ({number})" for number, name in column.options.items())
                self.add(codes.INVALID, column.name, f'"{cell}" is not one of {valid}.')
            return label
        if column.type is Type.LOOKUP:
            return neutral(str(cell))
        if isinstance(cell, Decimal | int) and column.type in (Type.DECIMAL, Type.INTEGER):
            if not fits(column, cell):
                message = f"{plain(Decimal(cell))} is outside {range_of(column)}. Correct it."
                if column.name == "biogeniccarbonwithdrawal":
                    message += " CDM states a withdrawal as a positive number."
                self.add(codes.OUT_OF_RANGE, column.name, message)
                return None
            return trimmed(Decimal(cell)) if column.type is Type.DECIMAL else cell
        return neutral(cell)
