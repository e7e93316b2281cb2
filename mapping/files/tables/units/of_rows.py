"""What a row's own cells, their formats and their comments say of its figures' unit."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import islice, pairwise

from mapping.codes import UNIT_IN_COMMENT
from mapping.files.cells.stated_units import (
    Statements,
    is_only_unit,
    placed,
    statements_in_label,
    statements_in_prose,
)
from mapping.files.cells.values import Formatted
from mapping.files.tables.headers import Target
from mapping.files.tables.sheet import Line, Sheet
from mapping.files.tables.units.measured import DECLARED_UNITS, Measured, Unsettled
from mapping.files.tables.units.of_columns import ABOUT_EMISSIONS
from mapping.findings import Finding

_ADDED_UP = ("quantity", "fuelquantity", "goodsquantity")
_UNIT_HEADER = re.compile(r"units?\b|einheit|uom|^column [A-Z]+$", re.I)
_BASIS_HEADER = re.compile(r"(?:pcf |footprint )?(?:per|basis|(?:functional|reference) unit)", re.I)
_PEEKED = 50


class RowStatements:
    """`beside` has the columns that give the unit of figures, each with the header to its left."""

    def __init__(
        self, sheet: Sheet, targets: Mapping[str, Target], kinds: Mapping[str, Measured]
    ) -> None:
        self._targets, self._kinds = targets, kinds
        self.beside = _unit_columns(sheet, targets, kinds) if kinds and sheet.is_laid_out else {}
        has_emissions = Measured.EMISSIONS in kinds.values()
        self._comments = [
            h for h, t in targets.items() if has_emissions and t.column.name == "comment"
        ]

    def without_unit_cells(self, line: Line) -> Line:
        """A cell such as `t CO2e` under "Unit" is no declared unit."""
        if not self.beside or not (units := self._gas_units(line)):
            return line
        return replace(line, cells={h: c for h, c in line.cells.items() if h not in units})

    def from_cells_beside(self, line: Line) -> dict[str, Statements]:
        """Where each figure has a unit to its right, that is its own. Otherwise all share them."""
        units = self._gas_units(line)
        are_paired = len(units) > 1 and all(self.beside[header] in self._kinds for header in units)
        found: dict[str, Statements] = {}
        for header, left in self.beside.items():
            cell = line.cells.get(header)
            if stated := units.get(header):
                kind = Measured.CARBON if stated[0].substance == "C" else Measured.EMISSIONS
                owners = [left] if are_paired else [h for h, k in self._kinds.items() if k is kind]
            elif header in self._targets or not isinstance(cell, str):
                continue
            elif _BASIS_HEADER.fullmatch(header.strip(" *")):
                per = statements_in_label(f"per {cell.removeprefix('per ')}")
                stated = placed(per, _column(header))
                owners = [h for h, k in self._kinds.items() if k is Measured.EMISSIONS]
            elif left in self._kinds and is_only_unit(cell):
                # Beside emissions, a bare "t" could as well be what they are per.
                is_doubtful = self._kinds[left] in (Measured.EMISSIONS, Measured.CARBON)
                stated = tuple(
                    each.at(_column(header), doubtful=is_doubtful and not each.per)
                    for each in statements_in_label(cell)
                )
                owners = [left]
            else:
                continue
            for owner in owners:
                found[owner] = found.get(owner, ()) + stated
        return found

    def commented(self, line: Line) -> Iterator[Finding]:
        for header in self._comments:
            cell = line.cells.get(header)
            if isinstance(cell, str) and ("CO" in cell or "co2" in cell):
                for each in statements_in_prose(cell):
                    is_other = each.substance == "CO2e" and not each.unit.lower().startswith("k")
                    if is_other and (is_only_unit(cell) or ABOUT_EMISSIONS.search(cell)):
                        message = (
                            f"It speaks of {each.unit} CO2e, but a comment changes no figure. "
                            "If that is the figures' unit, write it in their headers."
                        )
                        yield UNIT_IN_COMMENT.at(line.source, header.strip(), message)
                        return

    def _gas_units(self, line: Line) -> dict[str, Statements]:
        found = {}
        for header in self.beside:
            if _is_gas_unit(cell := line.cells.get(header)):
                found[header] = placed(statements_in_label(str(cell)), _column(header))
        return found


def from_cell(cell: Formatted, name: str) -> Statements:
    if cell.is_merged and name in _ADDED_UP:
        raise Unsettled(
            "The cell is merged over several rows, and would be counted for each. "
            "Unmerge it, and give each row its own quantity."
        )
    stated = placed(statements_in_label(cell.label), "the cell's number format")
    scale = Fraction(1, 1000**cell.thousands)
    if scale != 1 and all(each.per for each in stated):
        raise Unsettled(
            f"The cell holds {cell}, but its number format shows it {1 / scale} times smaller. "
            "Give it a plain number format, and check the figure."
        )
    scaled = (each if each.per else replace(each, times=each.times * scale) for each in stated)
    return *scaled, *placed(statements_in_prose(cell.comment), "the cell's comment", doubtful=True)


def _unit_columns(
    sheet: Sheet, targets: Mapping[str, Target], kinds: Mapping[str, Measured]
) -> dict[str, str]:
    top = list(islice(sheet.lines, _PEEKED))
    has_emissions = Measured.EMISSIONS in kinds.values()
    found = {}
    for left, header in pairwise(["", *sheet.headers]):
        cells = [line.cells[header] for line in top if header in line.cells]
        is_free = header not in targets
        if (
            (is_free or targets[header].column.name in DECLARED_UNITS)
            and has_emissions
            and any(map(_is_gas_unit, cells))
        ) or (
            is_free
            and any(is_only_unit(str(cell)) or re.match(r"\d+ ?[a-z]", str(cell)) for cell in cells)
            and (
                (has_emissions and _BASIS_HEADER.fullmatch(header.strip(" *")))
                or (left in kinds and _UNIT_HEADER.search(header))
            )
        ):
            found[header] = left
    return found


def _is_gas_unit(cell: object) -> bool:
    if not isinstance(cell, str) or len(cell) > 60 or "c" not in cell.lower():
        return False
    return is_only_unit(cell) and bool(statements_in_label(cell)[0].substance)


def _column(header: str) -> str:
    return header if header.startswith("column ") else f'the column "{header.strip()}"'
