"""Where in the scopes a purchase belongs."""

import re

from mapping.cdm.cells import Cells
from mapping.cdm.units import Measure
from mapping.emissions import codes
from mapping.emissions.lines import Line

COLUMN = "scopecategory"
_NUMBERED = re.compile(
    r"(?:(?:scope ?)?3[.,\s-]+)?(?:cat(?:egory)?\.? ?)?0?(1[0-5]|[1-9])(?:\s*[-:.)]?\s+\D.*)?", re.I
)
_NAMED = {
    "purchased goods": 1,
    "capital goods": 2,
    "fuel- and energy": 3,
    "upstream transport": 4,
    "waste generated": 5,
    "business travel": 6,
    "downstream transport": 9,
}
_ELSEWHERE = {
    "ton kilometer": "Freight may belong in category 4.",
    "kilowatt hour": "Electricity and heat may belong in Scope 2.",
    "megajoule": "Electricity and heat may belong in Scope 2.",
}


def categorise(line: Line, cells: Cells, measure: Measure | None) -> None:
    text = cells.get(COLUMN) or ""
    named = (number for start, number in _NAMED.items() if text.lower().startswith(start))
    number = int(found[1]) if (found := _NUMBERED.fullmatch(text)) else next(named, None)
    line.is_scope_2 = bool(re.fullmatch("(?i)scope ?2", text))
    if line.is_scope_2:
        return
    line.category = number or 1
    if text and not number:
        message = f'"{text}" is no Scope 3 category from 1 to 15, so the row counts in category 1.'
        cells.add(codes.CATEGORY, COLUMN, message)
    elif not text and measure and measure.unit in _ELSEWHERE:
        message = (
            f'it counts in category 1. {_ELSEWHERE[measure.unit]} Say where in a column "Category".'
        )
        cells.add(codes.CATEGORY, "", message)
