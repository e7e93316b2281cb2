"""What CDM's option sets mean in PACT. Meaning goes by label: integers differ between tables."""

from collections.abc import Mapping

from mapping.cdm.columns import Column
from mapping.cdm.rows import Cell
from mapping.footprint import Status
from mapping.vocabulary import STANDARD_LABELS

STATUSES: dict[str, Status] = {"Active": "Active", "Inactive": "Deprecated"}

STANDARDS = {label: standard for standard, label in STANDARD_LABELS.items()}
STANDARD_COLUMNS = tuple(f"crosssectoralstandardsused{number}" for number in (1, 2, 3))

OPERATORS = {
    "PEF": "PEF",
    "EPD": "EPD International",
    "International": "EPD International",
    "Other": "Other",
}


def label_of(column: Column, cell: Cell) -> str | None:
    """From the integer, or from the label in any letter case."""
    if isinstance(cell, int):
        return column.options.get(cell)
    wanted = str(cell).strip().casefold()
    return next((label for label in column.options.values() if label.casefold() == wanted), None)


def option_for(
    column: Column, meaning: str | None, meanings: Mapping[str, str] | None = None
) -> int | None:
    """The first option whose label is, or in `meanings` stands for, the PACT value."""
    for number, label in column.options.items():
        if (label if meanings is None else meanings.get(label)) == meaning is not None:
            return number
    return None
