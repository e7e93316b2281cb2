"""A headline figure under an everyday name, which says neither its unit nor what it is for."""

from collections.abc import Iterator
from decimal import Decimal

from mapping.cdm.rows import Row
from mapping.files import codes
from mapping.files.cells.stated_units import Statements, without_unit
from mapping.files.tables.footers import readings
from mapping.files.tables.names import simplified
from mapping.findings import Finding

_NAMES = {
    simplified(name)
    for name in (
        *("PCF", "Product carbon footprint", "Carbon footprint", "Footprint", "PCF value", "CO2e"),
        *("CO2-Fußabdruck", "Empreinte carbone", "Huella de carbono", "Impronta di carbonio"),
        *("Emissions", "GHG emissions", "CO2e emissions", "Emissionen", "GWP"),
    )
}
_AMOUNTS = {
    simplified(name)
    for name in (
        *("Quantity", "Qty", "Amount", "Pack size", "Reference quantity", "Declared amount"),
        *("Menge", "Bezugsmenge", "Quantité", "Cantidad", "Quantità", "Per", "Annual volume"),
    )
}


def is_loose_headline(header: str) -> bool:
    rest = without_unit(header)
    return simplified(rest) in _NAMES or (not rest and "co2" in simplified(header))


def doubts(header: str, stated: Statements, row: Row) -> Iterator[Finding]:
    """`stated` is what the sheet says of the column. A doubt is an error, never a guess."""
    cells = row.original or {}
    if header not in cells:
        return
    amounts = [
        number
        for other, cell in cells.items()
        if simplified(without_unit(other)) in _AMOUNTS
        for number in readings(cell).values()
    ]
    amounts += [it for it in [row.values.get("unitaryproductamount")] if isinstance(it, Decimal)]
    if not any(each.unit for each in stated):
        message = (
            f'Is it in kilograms or tonnes of CO2e? Write "{header.strip()} (kg CO2e)", or so.'
        )
    elif not any(each.per for each in stated) and (more := [it for it in amounts if it != 1]):
        message = (
            f"Is it for one unit, or for all {more[0]:f}? If for one, say so in the header, as in "
            '"PCF (kg CO2e per kg)". If for all, divide it first.'
        )
    else:
        return
    yield codes.UNIT_IN_DOUBT.at(row.source, header.strip(), message)
