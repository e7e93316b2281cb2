"""StationaryCombustion rows times their fuels' factors."""

from mapping.cdm.cells import Cells
from mapping.emissions import codes
from mapping.emissions.activity import Ledger, is_sound
from mapping.emissions.factors import Factors
from mapping.emissions.fuel_factor import NoFactor
from mapping.emissions.lines import Line
from mapping.emissions.own_check import OwnCheck
from mapping.findings import errors

TABLE = "StationaryCombustion"

_FUEL, _OLD_CATEGORY, _LIFESPAN = "fueltypeid", "leasedassetcategory", "lifespaninyears"
_QUANTITIES = (("fuelquantity", "fuelquantityunit"), ("quantity", "quantityunit"))
_COLUMNS = (_FUEL, "category", _LIFESPAN, *_QUANTITIES[0], *_QUANTITIES[1])


def count_fuel(ledger: Ledger, check: OwnCheck) -> None:
    factors = Factors(ledger)
    for line, cells in ledger.rows(TABLE, "fuel", _COLUMNS):
        line.category = _category(cells)
        _count(ledger, factors, line, cells)
        check.add(line, cells)


def _count(ledger: Ledger, factors: Factors, line: Line, cells: Cells) -> None:
    measure = ledger.quantity(line, cells, *_QUANTITIES)
    if not (reference := cells.get(_FUEL)):
        if _FUEL not in cells.unreadable:
            cells.add(
                codes.BAD_ROW, _FUEL, "it is empty, so the row was not counted. Name the fuel."
            )
        return
    try:
        factor = factors.of(reference)
    except NoFactor as fault:
        line.what = ledger.name_of("FuelType", reference) or reference
        cells.add(codes.NO_FACTOR, _FUEL, str(fault))
        return
    line.what = factor.fuel
    if not measure or not is_sound(cells):
        return
    if (ratio := measure.ratio_to(factor.per)) is None:
        cells.add(
            codes.UNITS,
            _QUANTITIES["fuelquantity" not in cells.values][1],
            f'"{line.unit}" does not fit the factor of {factor.fuel}, which is in "{factor.unit}". '
            "No density or heating value is assumed: state both in the same kind of unit.",
        )
        return
    line.count(ratio * factor.kilograms, factor.biogenic_share)
    line.method, line.factor_id, line.reason = "fuel", factor.fuel, factor.origin
    if cells.get(_LIFESPAN) not in (None, 0, 1):
        message = "the quantity was counted as it stands, and not multiplied by this."
        cells.add(codes.ASSUMED, _LIFESPAN, message)


def _category(cells: Cells) -> int | None:
    label = cells.get("category")
    if not label and "category" not in cells.unreadable:
        # Read apart, since a fault in it must not cost a row that it does not decide.
        old = Cells(cells.table, cells.row, cells.related, [], {}, (_OLD_CATEGORY,))
        if _OLD_CATEGORY in old.unreadable:
            cells.findings += errors(old.findings)
        label = old.get(_OLD_CATEGORY)
    return int(label.split()[-1]) if label else None
