"""What a person can say that an unknown header means, and where the choice is remembered."""

from collections.abc import Mapping

from connector.settings.editing import Changes
from mapping.cdm.schema import TABLES
from mapping.files.excel.template_columns import ENTRIES
from mapping.settings import MappingSettings

NEVER = "-"
"""The choice for a column that is not to be read."""
_FIRST = {
    "Product or item": "Product name",
    "PCF excluding biogenic (kgCO2e)": "Carbon footprint of one unit, in kgCO2e",
    "Your part number": "Maker's part number",
    "Customer's part number": "Customer's part number",
    "Unit": "Unit",
    "Year": "Year",
}


def meanings(table: str | None) -> dict[str, str]:
    """By the name that is remembered: its label. None is the table of footprints."""
    if table is None:
        return _FIRST | {it.header: it.header for it in ENTRIES if it.header not in _FIRST}
    return {it.display: it.display for it in TABLES[table].columns if not it.key}


def with_matches(
    settings: MappingSettings, supplier: str | None, matches: Mapping[str, str]
) -> MappingSettings:
    if supplier is None:
        return settings.model_copy(update={"columns": settings.columns | dict(matches)})
    known, name = settings.supplier_columns, _as_set(settings, supplier)
    theirs = known.get(name, {}) | dict(matches)
    return settings.model_copy(update={"supplier_columns": known | {name: theirs}})


def remembering(
    settings: MappingSettings, supplier: str | None, matches: Mapping[str, str]
) -> Changes:
    """One supplier's headers say nothing about another's."""
    place = ("supplier_columns", _as_set(settings, supplier)) if supplier else ("columns",)
    return {("mapping", *place, header): name for header, name in matches.items()}


def _as_set(settings: MappingSettings, supplier: str) -> str:
    alike = (it for it in settings.supplier_columns if it.casefold() == supplier.casefold())
    return next(alike, supplier)
