"""Tables that are headed by PACT's property names, some of which CDM uses in another sense."""

from collections.abc import Mapping

from mapping.cdm.columns import Column
from mapping.cdm.extras import EXTRA_COLUMNS, PREFIX, PROPERTY, V3_HEADLINE
from mapping.cdm.figures import FIGURES, HEADLINE
from mapping.files.tables.names import FOOTPRINTS, columns_of, property_column, simplified
from mapping.footprint import FIELDS, Kind

_PLAIN_WORDS = {
    word: EXTRA_COLUMNS[PREFIX + word]
    for word in ("status", "created", "updated", "assurance", "verification", "extensions")
}
"""In any other table, such a header may mean anything."""
_TIMES = {
    field.cdm: property_column(field.v3)
    for field in FIELDS
    if field.kind is Kind.TIME and field.v3 and field.name != "created"
}
"""CDM keeps only their days."""
_V2_FIGURES = {
    field.cdm: columns_of(FOOTPRINTS)[PROPERTY + field.cdm] for field in FIGURES if field.cdm
}
_V3_NUMBERS = {
    field.cdm: property_column(field.v3)
    for field in FIELDS
    if field.kind in (Kind.FIGURE, Kind.RATING, Kind.PERCENT)
    and field.v3
    and field.v3.rpartition(".")[2].lower() == field.cdm
}
"""Those that v3 and CDM call by one name, for all that their bases and ranges differ."""


def property_headers(columns: Mapping[str, Column | None]) -> dict[str, Column]:
    """The headers of a footprint table that mean PACT's property, and the column for each.

    `columns` has what each header would mean in a CDM table, with None for an unknown one.
    """
    headers = {column.name: simplified(header) for header, column in columns.items() if column}
    if V3_HEADLINE in headers and HEADLINE not in headers:
        meanings = _TIMES | _V3_NUMBERS
    elif headers.get(HEADLINE, "").startswith("pcfpcf") or (
        headers.get(f"{PREFIX}productnamecompany") == "productnamecompany"
        and "sustainabilityproductitem" not in headers
    ):
        meanings = _TIMES | _V2_FIGURES
    else:
        return {}
    found = {}
    for header, column in columns.items():
        name = simplified(header)
        if name in _PLAIN_WORDS and (column is None or column.name == "statecode"):
            found[header] = _PLAIN_WORDS[name]
        elif column and column.name in meanings and not name.startswith("msdyn"):
            found[header] = meanings[column.name]
    return found
