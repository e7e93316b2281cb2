"""What reading and writing figures have in common."""

from decimal import Decimal

from mapping.cdm.schema import TABLES
from mapping.footprint import FIELDS, Kind

FOOTPRINT = TABLES["ProductFootprint"]

HEADLINE = "pcfexcludingbiogenic"
FIGURES = tuple(field for field in FIELDS if field.kind is Kind.FIGURE)
RATINGS = tuple(field for field in FIELDS if field.kind is Kind.RATING)
CONTENTS = ("fossil_carbon_content", "biogenic_carbon_content")
"""The two that CDM labels kgCO2e, though PACT means kg of carbon."""
IN_CARBON = "(kg C)"
"""A header with this says that its content is carbon, whatever `carbon_content_unit` says."""
CARBON, CO2 = Decimal(12), Decimal(44)
"""Molar masses."""

CONTENT_DOUBT = (
    "CDM labels carbon contents kgCO2e, and PACT means kg of carbon. The numbers were carried "
    'unchanged, here and in every later row. Set carbon_content_unit to "kgC" or "kgCO2e" '
    "under [mapping]."
)

DIRECT = tuple(
    field
    for field in FIELDS
    if field.cdm in FOOTPRINT.by_name
    and field.kind in (Kind.TEXT, Kind.TIME, Kind.INTEGER, Kind.BOOLEAN, Kind.PERCENT, Kind.CHOICE)
    and field.name not in ("created", "status", "declared_unit", "region", "country", "subdivision")
)
"""The fields that are a column of the footprint's row as they stand."""
