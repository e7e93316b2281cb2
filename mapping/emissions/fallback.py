"""Purchases with no footprint, from the user's own factors: by quantity, or by spend."""

import re
from fractions import Fraction

from mapping.cdm.cells import Cells
from mapping.cdm.related import LookupFault
from mapping.cdm.units import Measure, UnitError
from mapping.decimals import plain
from mapping.emissions import codes
from mapping.emissions.activity import Ledger
from mapping.emissions.lines import Line
from mapping.findings import errors

TABLE = "Factors"


class _Unfit(ValueError):
    pass


def count_by_factor(
    ledger: Ledger, line: Line, cells: Cells, factor_id: str, measures: list[Measure]
) -> None:
    """`measures` are what one of the row's units may be taken for."""
    try:
        _count(ledger, line, factor_id, measures)
    except (_Unfit, LookupFault, UnitError) as fault:
        cells.add(
            codes.NO_FACTOR,
            "factorid",
            f'there is no footprint, and the factor "{factor_id}" cannot be used: {fault}',
        )


def _count(ledger: Ledger, line: Line, factor_id: str, measures: list[Measure]) -> None:
    row = next(iter(rows := ledger.related.matches(TABLE, factor_id)), None)
    if row is None or len(rows) > 1:
        raise _Unfit(f"the factors have {'several rows' if rows else 'no row'} with that id.")
    cells = Cells(TABLE, row, ledger.related, [], {})
    kilograms, per = cells.get("kgco2e"), cells.get("per")
    if kilograms is None or kilograms < 0 or not per or errors(cells.findings):
        raise _Unfit(
            f'{row.source} needs a figure of 0 or more under "kgCO2e", and a unit under "Per".'
        )
    try:
        unit = ledger.units.measure(per)
    except UnitError:
        if not re.fullmatch("[A-Za-z]{3}", per) or per.lower() in ("ton", "gal", "bbl"):
            raise
        if line.spend is None or line.currency != per.upper():
            has = f"is in {line.currency}" if line.currency else "has no spend and currency"
            raise _Unfit(f"it is per {per}, and the row {has}. No currency is converted.") from None
        line.method, line.emissions = (
            "spend",
            Fraction(line.spend) * Fraction(kilograms) * line.share,
        )
    else:
        ratio = next(filter(None, (measure.ratio_to(unit) for measure in measures)), None)
        if not ratio:
            raise _Unfit(f'it is per {per}, and the row is in "{line.unit}".')
        line.method = "average"
        line.count(ratio * Fraction(kilograms))
    line.factor_id = cells.get("factorid")
    source = cells.get("source") or row.source
    line.reason = (
        f"There is no footprint. The factor is {plain(kilograms)} kgCO2e per {per}, from {source}."
    )
