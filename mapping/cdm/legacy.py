"""The deprecated layout, in which the figures stand in a table of their own."""

from mapping.cdm import codes
from mapping.cdm.cells import Cells
from mapping.cdm.draft import shown_cell

LEGACY_TABLE = "DeprecatedProductCarbonFootprint"

_LOOKUP = "sustainabilityproductcarbonfootprint"
_RENAMED = {"productcarbonfootprintassurance": "productfootprintassurance"}
_ITS_OWN = ("sustainabilityproductcarbonfootprintId", "statecode", "name", "origincorrelationid")
_HEADLINE = "pcfexcludingbiogenic"


def merge_legacy(cells: Cells) -> Cells | None:
    """Puts the deprecated row's cells into the footprint's, unless that has figures of its own.

    Two rows' figures are never mixed in that case: each may be for another unit.
    """
    if _LOOKUP not in cells.values:
        return None
    if _HEADLINE in cells.values or _HEADLINE in cells.unreadable:
        for row in cells.related.matches(LEGACY_TABLE, cells.get(_LOOKUP))[:1]:
            if (old := row.values.get(_HEADLINE)) not in (None, cells.get(_HEADLINE)):
                message = f"{row.source} says {old}. This row has its own figures, which were used."
                cells.add(codes.CONFLICT, _HEADLINE, message)
        return None
    legacy = cells.follow(_LOOKUP, LEGACY_TABLE, None)
    if not legacy:
        if _LOOKUP not in cells.unreadable:
            message = (
                f"no {LEGACY_TABLE} row is named {shown_cell(cells.get(_LOOKUP))}. Add that table."
            )
            cells.add(codes.LOOKUP, _LOOKUP, message)
        return None
    cells.unreadable.update(_RENAMED.get(name, name) for name in legacy.unreadable)
    for name, value in legacy.values.items():
        if name in _ITS_OWN:
            continue
        column = _RENAMED.get(name, name)
        if cells.values.get(column, value) != value:
            cells.add(
                codes.CONFLICT,
                column,
                f"{shown_cell(cells.get(column))} differs from {shown_cell(value)} in "
                f"{legacy.row.source}, "
                "which has the figures and was used.",
            )
        cells.take(column, legacy, name)
    return legacy
