"""The columns whose numbers have a unit, and what each of them counts."""

from enum import Enum

from mapping.cdm.extras import columns_for
from mapping.cdm.figures import FIGURES


class Unsettled(Exception):
    """The message says what the sheet states, and how to put it right."""


class Measured(Enum):
    """What a column's numbers count. The value is the unit that they are kept in."""

    EMISSIONS = "kgCO2e"
    CARBON = "kg"
    MASS = "kg of mass"
    QUANTITY = "the row's unit"


AMOUNTS = columns_for("amount")
DECLARED_UNITS = columns_for("declared_unit")
UNIT_COLUMNS = {
    **dict.fromkeys(AMOUNTS, DECLARED_UNITS),
    "quantity": ("quantityunit", "unit"),
    "fuelquantity": ("fuelquantityunit",),
    "goodsquantity": ("goodsunit",),
    "weight": ("weightunit",),
    "volume": ("volumeunit",),
}
"""By a column of quantities: those that may hold its unit."""
MEASURED = dict.fromkeys(UNIT_COLUMNS, Measured.QUANTITY) | {
    name: Measured.MASS
    if field.name == "product_mass"
    else Measured.CARBON
    if field.name.endswith("carbon_content")
    else Measured.EMISSIONS
    for field in FIGURES
    for name in columns_for(field.name)
    if field.name != "land_area_occupation"
}
