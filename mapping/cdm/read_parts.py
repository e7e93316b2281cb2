"""The rows of a parts list."""

import re
from collections.abc import Iterator

from mapping.cdm import codes
from mapping.cdm.cells import Cells
from mapping.cdm.related import Related, name_folded
from mapping.cdm.rows import Tables
from mapping.cdm.units import UnitError, Units
from mapping.decimals import plain
from mapping.findings import Finding, errors
from mapping.identifiers import code_key
from mapping.parts import Part
from mapping.settings import MappingSettings

TABLE = "Parts"
_DECIMAL_COMMA = re.compile(r"^(0|\d+(?!,\d{3}(?!\d))),(?=\d)")
"""Not that of `1,250 kg`, which has two readings."""


def read_parts(
    tables: Tables, settings: MappingSettings
) -> Iterator[tuple[Part | None, list[Finding]]]:
    """None for a row with an error. A row that repeats an earlier one gives nothing."""
    related, first = Related(tables), dict[tuple[str, str], tuple[Part, str]]()
    units = Units(related, settings)
    for row in tables.get(TABLE, ()):
        cells = Cells(TABLE, row, related, [], {})
        for column in ("partnumber", "supplier"):
            if column not in cells.values and column not in cells.unreadable:
                cells.add(codes.MISSING, column, "it is empty. Fill it, or remove the row.")
        if size := cells.get("size"):
            size = _DECIMAL_COMMA.sub(r"\1.", size)
            try:
                units.measure(size)
            except UnitError:
                cells.add(codes.UNIT, "size", f'"{size}" is not a size such as "25 kg" or "0.5 l".')
        if errors(cells.findings):
            yield None, cells.findings
            continue
        spend = cells.get("spend")
        part = Part(
            number=cells.get("partnumber"),
            supplier=" ".join(cells.get("supplier").split()),
            description=cells.get("description"),
            supplier_number=cells.get("suppliernumber"),
            unit=cells.get("unit"),
            size=size,
            spend=None if spend is None else plain(spend),
            factor_id=cells.get("factorid"),
            email=cells.get("email"),
        )
        key = (name_folded(part.supplier), code_key(part.number))
        earlier, source = first.setdefault(key, (part, row.source))
        if earlier is part:
            yield part, cells.findings
        elif earlier != part:
            message = f"{source} has this part and supplier too, and was taken. Keep one row."
            cells.add(codes.DUPLICATE, "partnumber", message)
            yield None, cells.findings
