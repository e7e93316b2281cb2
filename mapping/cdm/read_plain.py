"""What a supplier's row, or that of an everyday sheet, need not spell out."""

import re
from datetime import UTC, datetime
from decimal import Decimal

from mapping.cdm import codes
from mapping.cdm.draft import Draft
from mapping.cdm.extras import BUYERS_PART, YEAR, columns_for
from mapping.cdm.figures import FIGURES

_USUAL = {
    "status": ("Active", "the footprint is Active"),
    "amount": (Decimal(1), "the amount is 1"),
}
_FIGURE_COLUMNS = frozenset(column for it in FIGURES for column in columns_for(it.name))


def read_year(draft: Draft) -> None:
    """A year is the reference period of a row that has no dates for one."""
    cells, values = draft.cells, draft.values
    year = cells.get(YEAR)
    dates = (*columns_for("reference_start"), *columns_for("reference_end"))
    if not year or any(column in cells.values or column in cells.unreadable for column in dates):
        return
    if found := re.fullmatch("((?:19|20)[0-9]{2})(?:[.,]0+)?", year):
        values["reference_start"] = datetime(int(found[1]), 1, 1, tzinfo=UTC)
        values["reference_end"] = datetime(int(found[1]) + 1, 1, 1, tzinfo=UTC)
        return
    message = (
        f'"{year}" is not a calendar year, such as 2025. For any other period, give its dates in '
        'the columns "Reference period start" and "Reference period end".'
    )
    cells.add(codes.INVALID, YEAR, message)
    cells.unreadable.update(dates)


def fill_usual(draft: Draft) -> None:
    for name, (value, said) in _USUAL.items() if draft.is_plain else ():
        columns = columns_for(name)
        if name not in draft.values and draft.cells.unreadable.isdisjoint(columns):
            draft.values[name] = value
            draft.cells.add(codes.USUAL_VALUE, columns[0], f"it is not given, so {said}.")


def is_unanswered(draft: Draft) -> bool:
    cells = draft.cells
    has_figure = not _FIGURE_COLUMNS.isdisjoint({*cells.values, *cells.unreadable})
    return BUYERS_PART in cells.values and not has_figure
